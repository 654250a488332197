//! Classes in square brackets.

use super::case::Case;
use super::escape::Escape;
use super::{Class, LOOKUP, Parsed, Parser};

const VERTICAL_TAB: u32 = 0x0B;

/// The members so far. Java keeps single Latin-1 characters apart from the others, and that shows round a
/// misplaced `&&`.
#[derive(Default)]
struct Members {
    singles: Vec<Class>,
    others: Vec<Class>,
    ends_with_single: bool,
    /// The singles before an `&&`, which come back if another single joins the intersection.
    earlier_singles: Option<Class>,
}

impl Members {
    fn is_empty(&self) -> bool {
        self.singles.is_empty() && self.others.is_empty()
    }

    fn push(&mut self, class: Class, single: bool) {
        match single {
            true => self.singles.extend(self.earlier_singles.take().into_iter().chain([class])),
            false => self.others.push(class),
        }
        self.ends_with_single = single;
    }

    /// What an `&&` with nothing on its right intersects with.
    fn last(&self) -> Option<Class> {
        match self.ends_with_single {
            true => self.others.is_empty().then(|| Class::union(&self.singles)),
            false => self.others.last().cloned(),
        }
    }

    fn union(&self) -> Class {
        Class::union(self.singles.iter().chain(&self.others))
    }
}

impl Parser<'_> {
    /// Reads on from a `[` at `start`.
    pub(super) fn bracket(&mut self, start: usize) -> Parsed<Class> {
        let negated = self.cursor.eat_raw('^');
        let class = self.nested(start, |parser| parser.members(start))?;
        self.cursor.next();
        Ok(if negated { self.negated(class) } else { class })
    }

    /// Reads up to the closing bracket. One that comes first is a member.
    fn members(&mut self, opening: usize) -> Parsed<Class> {
        let mut members = Members::default();
        loop {
            let next = self.cursor.peek();
            let start = self.cursor.mark();
            let (class, single) = match next {
                None => {
                    self.cursor.rewind(opening + 1);
                    return Err(self
                        .cursor
                        .error(opening, r"this `[` is never closed; write `\[` to match one"));
                }
                Some(']') if !members.is_empty() => return Ok(members.union()),
                Some('[') => {
                    self.cursor.next();
                    (self.bracket(start)?, false)
                }
                Some('&') if self.cursor.eat('&') && self.cursor.eat('&') => {
                    let left = std::mem::take(&mut members);
                    members.earlier_singles =
                        Some(Class::union(left.singles.iter().chain(&left.earlier_singles)));
                    (self.intersection(left, opening, start)?, false)
                }
                Some('&') => {
                    // Java steps back one character, so under `(?x)` a space after a lone `&` hides it.
                    self.cursor.rewind(self.cursor.mark() - 1);
                    self.member(start)?
                }
                Some(_) => self.member(start)?,
            };
            self.count(class.size())?;
            members.push(class, single);
        }
    }

    /// Reads on from an `&&` at `start`.
    fn intersection(&mut self, left: Members, opening: usize, start: usize) -> Parsed<Class> {
        let mut right = Vec::new();
        while !matches!(self.cursor.peek(), Some(']' | '&')) {
            let start = self.cursor.mark();
            let class = match self.cursor.eat('[') {
                true => self.bracket(start)?,
                false => self.nested(start, |parser| parser.members(opening))?,
            };
            self.count(class.size())?;
            right.push(class);
        }
        let right = if right.is_empty() { left.last() } else { Some(Class::union(&right)) };
        let right = right.ok_or_else(|| self.cursor.error(start, "`&&` needs a class on its right"))?;
        Ok(if left.is_empty() { right } else { left.union().intersection(&right) })
    }

    /// A character, a range or an escaped class, and whether it is a single Latin-1 character.
    fn member(&mut self, start: usize) -> Parsed<(Class, bool)> {
        let case = self.cursor.flags.case();
        let first = match self.range_end(self.cursor.peek_raw(2) == Some('-'))? {
            Ok(first) => first,
            Err(class) => return Ok((class, false)),
        };
        if self.cursor.peek() != Some('-') || matches!(self.cursor.peek_raw(1), None | Some('[' | ']')) {
            let class = case.variants(first, true);
            let is_latin1 = class.range_from(0x100).is_none();
            self.tree.whole_characters |= !is_latin1 && class != Class::new([(first, first)]);
            return Ok((class, is_latin1));
        }
        self.cursor.next();
        match self.range_end(true)? {
            Ok(last) if first <= last => {
                self.tree.whole_characters |= case != Case::Exact;
                self.count(if case == Case::Unicode { LOOKUP } else { 0 })?;
                Ok((case.range(first, last), false))
            }
            _ => {
                let message =
                    r"a range must run from one character to a later one; write `\-` to match a hyphen";
                Err(self.cursor.error(start, message))
            }
        }
    }

    /// A character, or else the class that stands in its place.
    fn range_end(&mut self, in_range: bool) -> Parsed<Result<u32, Class>> {
        let next = self.cursor.peek();
        let start = self.cursor.mark();
        self.cursor.next();
        if next != Some('\\') {
            return Ok(Ok(next.map_or(0, u32::from)));
        }
        if in_range && self.cursor.eat_raw('v') {
            return Ok(Ok(VERTICAL_TAB));
        }
        match self.escape(start)? {
            Escape::Character(code) => Ok(Ok(code)),
            Escape::Class(class) => Ok(Err(class)),
            Escape::Other(letter) => {
                Err(self.cursor.error(start, format!(r"`\{letter}` means nothing in square brackets")))
            }
        }
    }
}
