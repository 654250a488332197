//! Opening delimited text, and cutting it into whole rows.

use super::chunk::DelimitedChunk;
use super::detect::detect;
use super::plain::{RowEnd, cells, scan_row, skip_line_ends};
use super::scan::{FindRows, Widest};
use super::{Dialect, vectors};
use crate::cell::counted;
use crate::header::{column_names, column_number};
use crate::input::{Cut, Piece, Pieces, Source, Text, TextFormat, count_lines};
use crate::reader::Opened;
use crate::{Block, Error, Format, ReadOptions, TableLimits};

pub(crate) fn open(
    mut text: Text,
    source: &mut Source,
    format: Option<Format>,
    options: &ReadOptions,
) -> Result<Opened, Error> {
    let mut notes = Vec::new();
    let (dialect, has_header) = detect(&mut text, format.unwrap_or(Format::Csv), options, &mut notes)?;
    let width = options.columns.unwrap_or(0);
    let mut layout = Layout { dialect, width, limits: options.limits, drops_blank_excess: !source.can_retry };
    let mut header = Vec::new();
    if has_header && let Some(piece) = text.cut(&layout, 1)? {
        layout.learn_columns(&piece)?;
        header = cells(piece.text()?.as_bytes(), skip_line_ends(&piece.bytes, 0), dialect).0;
    }
    let pieces = Pieces::open(layout, text, source, options)?;
    let columns = column_names(&header, pieces.format.width);
    if let Some(first) = columns.get(layout.width).filter(|_| has_header) {
        let added = counted(columns.len() - layout.width, "column");
        notes.push(format!("some rows are longer than the header: added {added}, from {first:?} on").into());
    }
    let format = format.unwrap_or(if dialect.delimiter == b'\t' { Format::Tsv } else { Format::Csv });
    Ok(Opened { format, delimiter: Some(dialect.delimiter), columns, notes, blocks: Box::new(pieces) })
}

/// What every block of one file has in common.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) dialect: Dialect,
    pub(super) width: usize,
    pub(super) limits: TableLimits,
    /// Where the input cannot be read again, empty cells past the last column are not worth failing for.
    pub(super) drops_blank_excess: bool,
}

impl TextFormat for Layout {
    fn find_rows(&self, bytes: &[u8], line: u64, is_last: bool, most_rows: usize) -> Result<Cut, Error> {
        let (cut, stop) = vectors::run(FindRows { bytes, dialect: self.dialect, is_last, most_rows });
        let unclosed = |at| Error::UnclosedQuote { line: line + count_lines(&bytes[..at]) };
        let is_hopeless = is_last || self.limits.check_row(bytes.len(), || line).is_err();
        match stop {
            _ if cut.length > 0 => Ok(cut),
            RowEnd::Runaway(at) => Err(unclosed(at)),
            RowEnd::InQuote(at) if is_hopeless => Err(unclosed(at)),
            _ => Ok(cut),
        }
    }

    fn learn_columns(&mut self, piece: &Piece) -> Result<(), Error> {
        self.width = self.width.max(self.widest(piece)?);
        Ok(())
    }

    fn width(&self) -> usize {
        self.width
    }

    fn may_gain(&self, name: &str) -> bool {
        column_number(name).is_some_and(|number| number > self.width)
    }

    fn block(&self, piece: Piece) -> Block {
        let layout = *self;
        Block::new(piece.rows, move || DelimitedChunk::parse(piece, layout))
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
