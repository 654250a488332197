//! Opening delimited text, and cutting it into whole rows.

use std::ops::Range;

use super::chunk::DelimitedChunk;
use super::detect::detect;
use super::doubts::Doubts;
use super::plain::{RowEnd, cells, scan_row, skip_line_ends};
use super::scan::{FindRows, Widest};
use super::{Dialect, is_line_end, vectors};
use crate::cell::counted;
use crate::header::{add_header_line, column_names, column_number};
use crate::input::{Cut, Piece, Pieces, Place, Source, Text, TextFormat, count_lines};
use crate::reader::Opened;
use crate::{Block, Error, Format, Note, ReadOptions, TableLimits};

pub(crate) fn open(
    mut text: Text,
    source: &mut Source,
    format: Option<Format>,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let mut notes = Vec::new();
    let (dialect, has_header) = detect(&mut text, format.unwrap_or(Format::Csv), options, &mut notes)?;
    let mut rows = Rows {
        layout: Layout {
            dialect,
            width: options.columns.unwrap_or(0),
            limits: options.limits,
            drops_blank_excess: !source.can_retry,
            doubted_width: None,
        },
        doubts: Doubts::new(options),
    };
    let mut header = Vec::new();
    let header_lines = if has_header { options.header_lines.unwrap_or(1) } else { 0 };
    for _ in 0..header_lines {
        let Some(piece) = text.cut(&mut rows, 1)? else { break };
        rows.learn_columns(&piece)?;
        add_header_line(
            &mut header,
            cells(piece.text()?.as_bytes(), first_row(&piece.bytes, dialect), dialect),
        );
        rows.doubts.width = Some(header.len());
        let may_lack_quotes = dialect.delimiter == b'\t' && dialect.has_quotes() && options.quote.is_none();
        rows.layout.doubted_width = if may_lack_quotes { Some(header.len()) } else { None };
    }
    let named = rows.width();
    let pieces = Pieces::open(rows, text, source, options)?;
    let columns = column_names(&header, pieces.format.width());
    if has_header && let Some(first) = columns.get(named) {
        let added = counted(columns.len() - named, "column");
        notes.push(format!("some rows are longer than the header: added {added}, from {first:?} on").into());
    }
    let format = format.unwrap_or(if dialect.delimiter == b'\t' { Format::Tsv } else { Format::Csv });
    Ok(Opened { format, dialect: Some(dialect), columns, notes, blocks: Box::new(pieces) })
}

/// The offset of the first row that is no comment.
fn first_row(bytes: &[u8], dialect: Dialect) -> usize {
    let lines = bytes.split_inclusive(|&byte| is_line_end(byte));
    lines.take_while(|line| is_line_end(line[0]) || dialect.is_comment(line)).map(<[u8]>::len).sum()
}

struct Rows {
    layout: Layout,
    doubts: Doubts,
}

/// What every block of one file has in common.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) dialect: Dialect,
    pub(super) width: usize,
    pub(super) limits: TableLimits,
    /// Where the input cannot be read again, empty cells past the last column are not worth failing for.
    pub(super) drops_blank_excess: bool,
    /// The header's width, in TSV whose quotes may yet turn out to be text.
    pub(super) doubted_width: Option<usize>,
}

impl TextFormat for Rows {
    fn find_rows(
        &mut self,
        bytes: &[u8],
        Place { line, .. }: Place,
        is_last: bool,
        most_rows: usize,
    ) -> Result<Cut, Error> {
        let Layout { dialect, limits, .. } = self.layout;
        let line_at = |at| line + count_lines(&bytes[..at]);
        let on_plain =
            &mut |row: Range<usize>| self.doubts.look_at(&bytes[row.clone()], dialect, || line_at(row.start));
        let (cut, stop) = vectors::run(FindRows { bytes, dialect, is_last, most_rows, on_plain });
        let unclosed = |at| Error::UnclosedQuote { line: line_at(at) };
        let cannot_close = is_last || limits.check_row(bytes.len(), || line).is_err();
        match stop {
            _ if cut.length > 0 => Ok(cut),
            RowEnd::Runaway(at) => Err(unclosed(at)),
            RowEnd::InQuote(at) if cannot_close => Err(unclosed(at)),
            _ => Ok(cut),
        }
    }

    fn learn_columns(&mut self, piece: &Piece) -> Result<(), Error> {
        self.layout.width = self.width().max(self.layout.widest(piece)?);
        Ok(())
    }

    fn width(&self) -> usize {
        self.layout.width
    }

    fn may_gain(&self, name: &str) -> bool {
        column_number(name).is_some_and(|number| number > self.width())
    }

    fn block(&self, piece: Piece) -> Block {
        let layout = self.layout;
        Block::new(piece.rows, move || DelimitedChunk::parse(piece, layout))
    }

    fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.doubts.notes)
    }
}

impl Layout {
    /// The number of fields in the widest row, if that is within the limit.
    pub(super) fn widest(&self, piece: &Piece) -> Result<usize, Error> {
        let widest = vectors::run(Widest { bytes: &piece.bytes, dialect: self.dialect });
        self.limits.check_columns(widest, || piece.line_at(self.first_row_of(widest, &piece.bytes)))?;
        Ok(widest)
    }

    /// The offset of the first row that has `width` fields.
    fn first_row_of(&self, width: usize, bytes: &[u8]) -> usize {
        let mut start = 0;
        loop {
            start = skip_line_ends(bytes, start);
            let mut fields = 0;
            match scan_row(bytes, start, true, self.dialect, |_| fields += 1) {
                RowEnd::At(end) if fields < width && end > start => start = end,
                _ => return start,
            }
        }
    }
}
