//! Watching the whole file for quotes that another reading would explain. The first lines settle how it is
//! read, but a row far below may show that to be wrong.

use grel_value::internal::{Advice, Quoted, Remedy};

use super::plain::{Quotes, for_each_field, quotes_of};
use super::{Dialect, is_line_end};
use crate::{Note, NoteKind, ReadOptions};

/// Tells of each kind of odd row once.
pub(super) struct Doubts {
    /// How many cells the header has, once it is read.
    pub(super) width: Option<usize>,
    /// The user has said how the file quotes.
    is_told: bool,
    told: Vec<(Oddity, NoteKind)>,
    pub(super) notes: Vec<Note>,
}

#[derive(Clone, Copy, PartialEq)]
enum Oddity {
    Comment,
    Backslash,
    SpaceBeforeQuote,
    Undoubled,
}

impl Doubts {
    pub(super) fn new(options: &ReadOptions) -> Doubts {
        let is_told = options.quote.is_some() || options.escape.is_some();
        Doubts { width: None, is_told, told: Vec::new(), notes: Vec::new() }
    }

    /// Looks at a row that could not be read by words.
    pub(super) fn look_at(&mut self, row: &[u8], dialect: Dialect, line: impl FnOnce() -> u64) {
        let Some((oddity, width)) = self.oddity(row, dialect) else { return };
        let shifts_cells = self.width.is_some_and(|header| width > header);
        let is_misread = oddity == Oddity::Backslash || oddity != Oddity::Comment && shifts_cells;
        let kind = if is_misread { NoteKind::DoubtfulQuotes } else { NoteKind::Remark };
        if self.told.contains(&(oddity, kind)) {
            return;
        }
        self.told.push((oddity, kind));
        let line = line();
        let text = String::from_utf8_lossy(row);
        let (finding, remedy, effect) = match oddity {
            Oddity::Comment => {
                let text = format!(
                    "the lines that start with # were left out, as in OpenRefine, from line {line} on"
                );
                return self.notes.push(text.into());
            }
            Oddity::Backslash => {
                ("a backslash before a quote", Remedy::set("escape", '\\'), " reads the two as one quote")
            }
            Oddity::SpaceBeforeQuote => {
                ("a space before a quote", Remedy::option("trim"), " reads that as a quoted cell")
            }
            Oddity::Undoubled => (
                "a quote in a quoted cell that is not doubled",
                Remedy::option("no-quotes"),
                " reads every quote as text",
            ),
        };
        let result = if shifts_cells { "now has more cells than the header" } else { "was read as written" };
        let note = kind.note(format!("line {line} has {finding}, and {result}: {}", Quoted(&text)));
        self.notes.push(note.advise(Advice::new("; ", remedy, effect)));
    }

    fn oddity(&self, row: &[u8], dialect: Dialect) -> Option<(Oddity, usize)> {
        if dialect.is_comment(row) {
            return Some((Oddity::Comment, 1));
        }
        if self.is_told || !row.contains(&dialect.quote) {
            return None;
        }
        let mut width = 0;
        let mut oddity = None;
        for_each_field(row, 0, dialect, |field| {
            let has_backslash =
                || dialect.escape_inside().is_none() && field.windows(2).any(|two| two == b"\\\"");
            width += 1;
            oddity = oddity.or(match quotes_of(field, dialect) {
                Quotes::ClosedEarly if has_backslash() => Some(Oddity::Backslash),
                Quotes::ClosedEarly => Some(Oddity::Undoubled),
                Quotes::Inside if field.trim_ascii_start().starts_with(&[dialect.quote]) => {
                    Some(Oddity::SpaceBeforeQuote)
                }
                _ => None,
            });
        });
        Some((oddity?, width))
    }
}

/// Whether a row of several lines would be as many whole rows if its quotes were text. Text seldom holds tabs, so
/// in TSV that is no chance.
pub(super) fn swallows_rows(row: &[u8], width: usize) -> bool {
    let lines = || row.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty());
    width > 1
        && memchr::memchr2(b'\n', b'\r', row).is_some()
        && lines().all(|line| memchr::memchr_iter(b'\t', line).count() + 1 == width)
}
