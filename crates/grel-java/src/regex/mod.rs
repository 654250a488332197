//! Java's regular expressions.
//!
//! `syntax` reads a pattern into a tree, and `engine` finds its matches. A position is a byte of the text,
//! and may lie between the `halves` of a surrogate pair, because Java's may.

mod cache;
mod engine;
pub mod halves;
pub mod literal;
mod replace;
mod splice;
mod syntax;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use foldhash::HashMap;
use grel_value::internal::{Arena, Fault, PatternError};
use grel_value::{Limits, Object};

use self::engine::Engine;
pub use self::replace::{Template, replace_literal};
pub use self::splice::Splice;

/// A compiled `java.util.regex.Pattern`.
pub struct Regex {
    engine: Engine,
    group_names: HashMap<String, usize>,
}

/// Checks the syntax of a pattern without compiling it.
pub fn check(pattern: &str, case_insensitive: bool) -> Result<(), PatternError> {
    syntax::parse(pattern, case_insensitive, &Limits::default()).map(drop)
}

/// Checks a replacement against the groups of a pattern. A faulty pattern is for [`check`] to report.
pub fn check_replacement(pattern: &str, replacement: &str) -> Result<(), String> {
    if Template::is_plain(replacement) {
        return Ok(());
    }
    let regex = Regex::new(pattern, false, &Limits::default());
    regex.map_or(Ok(()), |regex| Template::new(replacement, &regex).map(drop))
}

impl Regex {
    /// A pattern that starts with `(?U)` has Java's `UNICODE_CHARACTER_CLASS`.
    pub fn new(pattern: &str, case_insensitive: bool, limits: &Limits) -> Result<Regex, PatternError> {
        let tree = syntax::parse(pattern, case_insensitive, limits)?;
        Ok(Regex { engine: Engine::new(&tree, pattern, case_insensitive, limits), group_names: tree.names })
    }

    fn source(&self) -> &str {
        self.engine.source()
    }

    /// Roughly the bytes that it takes.
    pub fn size(&self) -> usize {
        self.engine.size()
    }

    /// The number of capturing groups.
    #[inline]
    pub fn groups(&self) -> usize {
        self.engine.groups()
    }

    /// The steps to charge for a faulty pattern, whose fault may come after any number of large classes.
    pub fn steps_to_refuse(pattern: &str) -> usize {
        pattern.len().saturating_mul(16)
    }

    /// Whether the pattern matches anywhere in `text`.
    #[inline]
    pub fn is_match<'a>(&self, text: &str, arena: &'a Arena) -> Result<bool, Fault<'a>> {
        let mut is_found = false;
        self.each_match(text, arena, |_| {
            is_found = true;
            false
        })?;
        Ok(is_found)
    }

    /// Java's `Pattern.split`. A positive `limit` is the most pieces, and 0 drops empty pieces at the end.
    pub fn split<'a>(&self, text: &'a str, limit: i32, arena: &'a Arena) -> Result<&'a [&'a str], Fault<'a>> {
        let mut pieces = arena.list_buf(8);
        self.each_piece(text, limit, arena, |piece| pieces.push(piece))?;
        if limit == 0 && !text.is_empty() {
            pieces.truncate(pieces.iter().rposition(|piece| !piece.is_empty()).map_or(0, |last| last + 1));
        }
        arena.overrun().map_or(Ok(pieces.finish()), Err)
    }

    /// Visits the text between matches, empty pieces at the end included, while `visit` returns true.
    #[inline]
    pub fn each_piece<'a>(
        &self,
        text: &'a str,
        limit: i32,
        arena: &'a Arena,
        mut visit: impl FnMut(&'a str) -> bool,
    ) -> Result<(), Fault<'a>> {
        let mut cuts_left = if limit > 0 { limit as usize - 1 } else { usize::MAX };
        let mut start = 0;
        if cuts_left > 0 {
            self.each_match(text, arena, |found| {
                let Range { start: cut, end } = found.range();
                // An empty match at the very start cuts nothing off.
                end == 0 || {
                    let piece = halves::slice(text, start..cut, arena);
                    start = end;
                    cuts_left -= 1;
                    visit(piece) && cuts_left > 0
                }
            })?;
        }
        visit(halves::slice(text, start..text.len(), arena));
        Ok(())
    }

    /// Visits the matches in order while `visit`, which must not search, returns true.
    #[inline]
    pub fn each_match<'a>(
        &self,
        text: &str,
        arena: &'a Arena,
        visit: impl FnMut(Match<'_>) -> bool,
    ) -> Result<(), Fault<'a>> {
        self.engine.each_match(text, arena, visit)
    }

    /// Java's `matches`: what `read` makes of a match of the whole text.
    #[inline]
    pub fn match_whole<'a, T>(
        &self,
        text: &str,
        arena: &'a Arena,
        read: impl FnOnce(Match<'_>) -> T,
    ) -> Result<Option<T>, Fault<'a>> {
        self.engine.match_whole(text, arena, read)
    }
}

impl Object for Regex {
    fn type_name(&self) -> &str {
        "java.util.regex.Pattern"
    }

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.source())
    }

    fn weight(&self) -> usize {
        self.source().len()
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "/{}/", self.source())
    }
}

/// One match: the start and the end of each group, of which the first is the whole.
#[derive(Clone, Copy)]
pub struct Match<'m>(&'m [usize]);

/// The position of a group that took no part in a match.
const UNSET: usize = usize::MAX;

impl Match<'_> {
    /// Where the whole match is.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.0[0]..self.0[1]
    }

    /// Where a group is, if it took part.
    #[inline]
    pub fn group(self, group: usize) -> Option<Range<usize>> {
        let range = self.0[2 * group]..self.0[2 * group + 1];
        (range.end != UNSET).then_some(range)
    }
}
