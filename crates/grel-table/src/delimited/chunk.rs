//! The parallel part of reading: an index of a block's fields, and cells made from it on demand.

use std::borrow::Cow;
use std::ops::Range;

use grel_value::internal::{Arena, Val};

use super::plain::unquote;
use super::reader::Layout;
use super::scan::{FindFields, Index};
use super::words::{self, WORD};
use super::{Dialect, is_line_end};
use crate::Error;
use crate::block::Cells;
use crate::buffer::Buffer;
use crate::cell::text_cell;
use crate::input::Piece;

pub(super) struct DelimitedChunk {
    /// Valid UTF-8, with at least a word of line ends after the last row.
    bytes: Buffer<u8>,
    index: Index,
    dialect: Dialect,
}

impl DelimitedChunk {
    pub(super) fn parse(mut piece: Piece, layout: Layout) -> Result<DelimitedChunk, Error> {
        piece.text()?;
        // The index of a huge row of delimiters would be four times as huge.
        if piece.bytes.len() > 1 << 20 {
            layout.widest(&piece)?;
        }
        piece.bytes.extend(&[b'\n'; WORD]);
        let index = words::run(FindFields { bytes: &piece.bytes, dialect: layout.dialect });
        check_rows(&piece, &index, layout)?;
        Ok(DelimitedChunk { bytes: piece.bytes, index, dialect: layout.dialect })
    }
}

fn check_rows(piece: &Piece, index: &Index, layout: Layout) -> Result<(), Error> {
    let Layout { width, limits, .. } = layout;
    let rows = || index.firsts.iter().zip(index.lasts.iter());
    let widest = rows().map(|(first, last)| last - first + 1).max().unwrap_or(0) as usize;
    if widest <= width && piece.bytes.len() <= limits.cell.min(limits.row) {
        return Ok(());
    }
    for (&first, &last) in rows() {
        let starts = &index.starts[first as usize..last as usize + 2];
        let (cells, line) = (starts.len() - 1, || piece.line_at(starts[0] as usize));
        let lengths = || starts.windows(2).map(|pair| (pair[1] - pair[0] - 1) as usize);
        limits.check_row((starts[cells] - starts[0] - 1) as usize, line)?;
        limits.check_cell(lengths().max().unwrap_or(0), line)?;
        limits.check_columns(cells, line)?;
        if lengths().skip(width).any(|length| length > 0 || !layout.drops_blank_excess) {
            return Err(Error::LongRow { line: line(), cells, columns: width });
        }
    }
    Ok(())
}

/// A chunk's lists as plain slices, which a hot loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    pub(super) bytes: &'a [u8],
    starts: &'a [u32],
    firsts: &'a [u32],
    lasts: &'a [u32],
}

impl Fields<'_> {
    /// The bytes of a row's columns from `first` to `last`, and how many delimiters a short row lacks there.
    #[inline(always)]
    pub(super) fn span(&self, row: u32, first: usize, last: usize) -> (Range<usize>, usize) {
        let (row_first, row_last) = (self.firsts[row as usize] as usize, self.lasts[row as usize] as usize);
        let span = |last: usize| self.starts[row_first + first] as usize..self.starts[last + 1] as usize - 1;
        if row_first + last <= row_last {
            (span(row_first + last), 0)
        } else if row_first + first <= row_last {
            (span(row_last), row_first + last - row_last)
        } else {
            (0..0, last - first)
        }
    }
}

impl DelimitedChunk {
    #[inline(always)]
    pub(super) fn fields(&self) -> Fields<'_> {
        let Index { starts, firsts, lasts, .. } = &self.index;
        Fields { bytes: &self.bytes, starts, firsts, lasts }
    }

    #[expect(unsafe_code, reason = "checking every column's text again would cost more than parsing it")]
    fn text(&self) -> &str {
        // SAFETY: `parse` checked the bytes and added only line ends, and nothing changes them after that.
        unsafe { str::from_utf8_unchecked(&self.bytes) }
    }

    fn has_quoted_return(&self, column: usize, rows: &[u32]) -> bool {
        self.raw_column(column, rows).any(|field| field.first() == Some(&b'"') && field.contains(&b'\r'))
    }

    fn raw_column(&self, column: usize, rows: &[u32]) -> impl Iterator<Item = &[u8]> {
        let fields = self.fields();
        rows.iter().map(move |&row| &fields.bytes[fields.span(row, column, column).0])
    }

    /// Whether these cells are already as they would be written with this delimiter, trimmed or not.
    pub(super) fn is_as_written(&self, column: usize, rows: &[u32], delimiter: u8, trim: bool) -> bool {
        let Index { is_regular, is_canonical, is_trimmed, .. } = self.index;
        if !is_regular || delimiter != self.dialect.delimiter {
            return false;
        }
        let needs_quotes = |text: &[u8]| {
            let is_special = |&byte: &u8| byte == delimiter || byte == b'"' || is_line_end(byte);
            text.iter().any(is_special) && !text.contains(&b'\r')
        };
        let is_padded = |text: &[u8]| text.first().min(text.last()).is_some_and(|&byte| byte <= b' ');
        is_canonical && (is_trimmed || !trim)
            || self.raw_column(column, rows).all(|field| match field {
                [b'"', text @ .., _] => (is_canonical || needs_quotes(text)) && !(trim && is_padded(text)),
                text => !(trim && is_padded(text)),
            })
    }
}

impl Cells for DelimitedChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let (text, fields, dialect) = (self.text(), self.fields(), self.dialect);
        let field = |row| &text[fields.span(row, column, column).0];
        let Index { is_regular, is_canonical, .. } = self.index;
        if is_regular && (is_canonical || dialect.line_end.is_none() || !self.has_quoted_return(column, rows))
        {
            out.extend(rows.iter().map(|&row| text_cell(unquote_regular(field(row), arena))));
        } else {
            out.extend(rows.iter().map(|&row| match unquote(field(row), dialect) {
                Cow::Borrowed(text) => text_cell(text),
                Cow::Owned(text) => text_cell(arena.copy(&text)),
            }));
        }
    }

    fn size_in_bytes(&self) -> usize {
        let Index { starts, firsts, lasts, .. } = &self.index;
        self.bytes.size_in_bytes() + starts.size_in_bytes() + firsts.size_in_bytes() + lasts.size_in_bytes()
    }
}

/// The text of a field that has no stray quote, and no line end to change.
#[inline(always)]
fn unquote_regular<'a>(field: &'a str, arena: &'a Arena) -> &'a str {
    if !field.starts_with('"') {
        return field;
    }
    let text = &field[1..field.len() - 1];
    if super::encode::has_quote(text.as_bytes()) { undouble_quotes(text, arena) } else { text }
}

#[expect(unsafe_code, reason = "checking the text again would take as long as copying it")]
fn undouble_quotes<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let bytes = arena.filled(text.len(), 0);
    let (mut length, mut is_odd) = (0, false);
    for &byte in text.as_bytes() {
        bytes[length] = byte;
        let is_quote = byte == b'"';
        is_odd ^= is_quote;
        length += usize::from(!(is_quote & is_odd));
    }
    // SAFETY: this is valid text less some ASCII quotes.
    unsafe { str::from_utf8_unchecked(&bytes[..length]) }
}
