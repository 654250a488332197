//! The parallel part of reading: a block's text with its index, and cells made from them on demand.

use std::borrow::Cow;

use grel_value::internal::{Arena, Val};

use super::Dialect;
use super::doubts::swallows_rows;
use super::index::{Fields, FindFields, Index};
use super::plain::unquote;
use super::reader::Layout;
use super::vectors::{self, Pass, Portable, Vectors, WORD};
use crate::Error;
use crate::block::Cells;
use crate::buffer::Buffer;
use crate::cell::text_cell;
use crate::input::Piece;

pub(super) struct DelimitedChunk {
    /// Valid UTF-8, with a word of line feeds after the last row.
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
        // An escape at the very end of the file would take the line end that is added here.
        if let Some(escape) = layout.dialect.escape_outside()
            && piece.bytes.iter().rev().take_while(|&&byte| byte == escape).count() % 2 == 1
        {
            piece.bytes.push(escape);
        }
        piece.bytes.extend(&[b'\n'; WORD]);
        let index =
            vectors::run(FindFields { bytes: &piece.bytes, rows: piece.rows, dialect: layout.dialect });
        if index.widest() > layout.width || piece.bytes.len() > layout.limits.cell.min(layout.limits.row) {
            for row in 0..piece.rows as u32 {
                check_row(index.fields().starts(row), &piece, layout)?;
            }
        }
        if let Some(width) = layout.doubted_width
            && piece.bytes.contains(&b'"')
        {
            let mut rows = (0..piece.rows as u32).map(|row| index.fields().span(row, 0..layout.width).0);
            if let Some(row) = rows.find(|row| swallows_rows(&piece.bytes[row.clone()], width)) {
                return Err(Error::SwallowedRows { line: piece.line_at(row.start) });
            }
        }
        Ok(DelimitedChunk { bytes: piece.bytes, index, dialect: layout.dialect })
    }

    /// The text, which goes on for a word after any field, and where its fields are.
    #[inline(always)]
    pub(super) fn fields(&self) -> (&[u8], Fields<'_>) {
        (&self.bytes, self.index.fields())
    }

    fn raw_column(&self, column: usize, rows: &[u32]) -> impl Iterator<Item = &[u8]> {
        let (bytes, fields) = self.fields();
        rows.iter().map(move |&row| &bytes[fields.span(row, column..column + 1).0])
    }

    /// Whether these cells are already as they would be written with this delimiter, trimmed or not.
    pub(super) fn is_as_written(&self, column: usize, rows: &[u32], delimiter: u8, trim: bool) -> bool {
        let Index { is_regular, is_canonical, .. } = self.index;
        let needs_quotes = |text: &[u8]| Portable.has_special(text, delimiter) && !text.contains(&b'\r');
        let is_kept = |field: &[u8]| match field {
            [b'"', text @ .., _] => (is_canonical || needs_quotes(text)) && !(trim && is_padded(text)),
            text => !(trim && is_padded(text)),
        };
        is_regular
            && delimiter == self.dialect.delimiter
            && (is_canonical && !trim || self.raw_column(column, rows).all(is_kept))
    }
}

/// Whether OpenRefine's export would trim the text.
#[inline(always)]
pub(super) fn is_padded(text: &[u8]) -> bool {
    text.first().zip(text.last()).is_some_and(|(&first, &last)| first.min(last) <= b' ')
}

fn check_row(starts: &[u32], piece: &Piece, layout: Layout) -> Result<(), Error> {
    let Layout { width, limits, .. } = layout;
    let cells = starts.len() - 1;
    let line = || piece.line_at(starts[0] as usize);
    let lengths = || starts.windows(2).map(|pair| (pair[1] - pair[0] - 1) as usize);
    limits.check_row((starts[cells] - starts[0] - 1) as usize, line)?;
    limits.check_cell(lengths().max().unwrap_or(0), line)?;
    limits.check_columns(cells, line)?;
    if lengths().skip(width).any(|length| length > 0 || !layout.drops_blank_excess) {
        return Err(Error::LongRow { line: line(), cells, columns: width });
    }
    Ok(())
}

impl Cells for DelimitedChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let Index { is_regular, is_canonical, .. } = self.index;
        let has_return = |field: &[u8]| field.starts_with(b"\"") && field.contains(&b'\r');
        let keeps_line_ends = is_canonical || self.dialect.line_end.is_none();
        if is_regular && (keeps_line_ends || !self.raw_column(column, rows).any(has_return)) {
            return vectors::run(ReadRegular { chunk: self, column, rows, arena, out });
        }
        out.extend(self.raw_column(column, rows).map(|field| match unquote(as_text(field), self.dialect) {
            Cow::Borrowed(text) => text_cell(text),
            Cow::Owned(text) => text_cell(arena.copy(&text)),
        }));
    }

    fn size_in_bytes(&self) -> usize {
        self.bytes.size_in_bytes() + self.index.size_in_bytes()
    }
}

/// Reads a column that has no stray quote, and no line end to change.
struct ReadRegular<'a, 'b> {
    chunk: &'a DelimitedChunk,
    column: usize,
    rows: &'b [u32],
    arena: &'a Arena,
    out: &'b mut Vec<Val<'a>>,
}

impl Pass for ReadRegular<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run(self, vectors: impl Vectors) {
        let ReadRegular { chunk, column, rows, arena, out } = self;
        let (bytes, fields) = chunk.fields();
        let mut room: &mut [u8] = &mut [];
        out.reserve(rows.len());
        for &row in rows {
            let mut text = &bytes[fields.span(row, column..column + 1).0];
            if let [b'"', inside @ .., _] = text {
                text = inside;
                if vectors.has_quote(text) {
                    if room.len() < text.len() + WORD {
                        room = arena.filled((text.len() + WORD).max(4096), 0);
                    }
                    let length = vectors.copy_undoubled(text, room);
                    (text, room) = room.split_at_mut(length);
                }
            }
            out.push(text_cell(as_text(text)));
        }
    }
}

/// A field of a chunk as text, with or without some of its quotes.
#[inline(always)]
#[expect(unsafe_code, reason = "checking each cell again would cost more than parsing it")]
fn as_text(field: &[u8]) -> &str {
    debug_assert!(str::from_utf8(field).is_ok());
    // SAFETY: `parse` checked the whole text, and it is cut only next to ASCII characters and loses only those.
    unsafe { str::from_utf8_unchecked(field) }
}
