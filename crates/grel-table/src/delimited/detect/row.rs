//! The shape of one row, as one dialect splits it.

use super::sample::Sample;
use crate::delimited::plain::{Quotes, RowEnd, for_each_field, quotes_of, unquote};
use crate::delimited::{Dialect, is_line_end};
use crate::header::Line;
use crate::input::count_lines;

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) start: usize,
    pub(super) end: usize,
    /// 0 for an empty line.
    pub(super) width: usize,
    /// How many line ends its quoted cells hold.
    pub(super) breaks: usize,
    pub(super) split: Split,
    /// How many of its fields are not empty.
    pub(super) filled: usize,
    /// How many of its fields are in quotes.
    pub(super) quoted: usize,
    /// How many of its fields have quotes that do not fit.
    pub(super) strays: usize,
}

/// What the delimiter has split.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Split {
    #[default]
    Cells,
    /// A space follows each delimiter.
    Sentence,
    /// A sentence that starts with `#`.
    Comment,
    /// Numbers, at their decimal commas.
    Numbers,
    /// Nothing, since a quote does not close as it should. The row counts as one line of one cell.
    Broken,
}

impl Row {
    /// After a broken row, no quote is followed past its line. Each might lead to the end of the sample again.
    pub(super) fn read(sample: Sample<'_>, start: usize, dialect: Dialect, follows_broken: bool) -> Row {
        let mut row = Row { start, end: start, ..Row::default() };
        if is_line_end(sample.bytes[start]) {
            return row;
        }
        let bytes = if follows_broken { &sample.bytes[..sample.line_end(start)] } else { sample.bytes };
        let mut is_sentence = matches!(dialect.delimiter, b',' | b';');
        let outcome = for_each_field(bytes, start, dialect, |field| {
            let quotes = quotes_of(field, dialect);
            is_sentence &=
                row.width == 0 || field.starts_with(b" ") && !field.trim_ascii_start().starts_with(b"\"");
            row.filled += usize::from(!field.is_empty());
            row.width += 1;
            row.quoted += usize::from(quotes == Quotes::Proper);
            row.strays += usize::from(matches!(quotes, Quotes::ClosedEarly | Quotes::Inside));
        });
        match outcome {
            RowEnd::At(end) => {
                let text = &bytes[start..end];
                let split = match text[0] {
                    _ if dialect.delimiter == b',' && has_decimal_commas(text) => Split::Numbers,
                    b'#' if is_sentence => Split::Comment,
                    _ if is_sentence => Split::Sentence,
                    _ => Split::Cells,
                };
                let breaks = if row.quoted > 0 { count_lines(text) as usize } else { 0 };
                Row { end, split, breaks, ..row }
            }
            // A long cell may well close past the sample.
            RowEnd::InQuote(_) if !sample.is_whole && !follows_broken => {
                Row { end: bytes.len(), width: row.width + 1, ..row }
            }
            _ => Row { end: sample.line_end(start), width: 1, split: Split::Broken, ..row },
        }
    }

    pub(super) fn is_broken(self) -> bool {
        self.split == Split::Broken
    }

    pub(super) fn cells(self, sample: Sample<'_>, dialect: Dialect) -> Line {
        let bytes = &sample.bytes[..self.end];
        let mut cells = Vec::new();
        // The space before a quote stays, since it tells how the table is laid out.
        for_each_field(bytes, self.start, dialect, |field| {
            let field = String::from_utf8_lossy(field);
            let cell = unquote(&field, dialect);
            let is_spaced = field.starts_with(' ') && !cell.starts_with(' ');
            cells.push(if is_spaced { format!(" {cell}") } else { cell.into_owned() });
        });
        if self.width == 0 {
            Vec::new()
        } else if cells.len() == self.width {
            cells
        } else {
            vec![String::from_utf8_lossy(&bytes[self.start..]).into_owned()]
        }
    }
}

/// Whether another delimiter splits the row so that every comma is the one comma of a number.
fn has_decimal_commas(row: &[u8]) -> bool {
    let Some(other) = memchr::memchr3(b';', b'\t', b'|', row).map(|at| row[at]) else { return false };
    let is_number = |cell: &[u8]| {
        let mut parts = cell.split(|&byte| byte == b',');
        let whole = parts.next().unwrap_or_default();
        let fraction = parts.next();
        fraction.is_none_or(|fraction| {
            parts.next().is_none()
                && whole.last().is_some_and(u8::is_ascii_digit)
                && !whole.iter().any(u8::is_ascii_lowercase)
                && fraction.first().is_some_and(u8::is_ascii_digit)
        })
    };
    row.split(|&byte| byte == other).all(is_number)
}
