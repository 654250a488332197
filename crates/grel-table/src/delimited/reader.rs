//! The serial part of reading: the header, the width, and pieces of whole rows.

use std::collections::VecDeque;

use super::chunk::{DelimitedBlock, Layout};
use super::detect::detect;
use super::plain::{RowEnd, cells, scan_row, skip_line_ends};
use super::scan::{FindRows, Widest};
use super::{Dialect, words};
use crate::block::{Block, most_rows};
use crate::cell::counted;
use crate::header::column_names;
use crate::input::{BLOCKS_AHEAD, Piece, Source, Text, count_lines};
use crate::reader::{Blocks, Opened};
use crate::{Error, Format, ReadOptions};

pub(crate) struct DelimitedReader {
    text: Text,
    layout: Layout,
    rows_left: usize,
    /// Pieces that were cut to learn the width.
    waiting: VecDeque<Piece>,
}

impl DelimitedReader {
    pub(crate) fn open(
        mut text: Text,
        source: &mut Source,
        format: Option<Format>,
        options: &ReadOptions,
    ) -> Result<Opened, Error> {
        let mut notes = Vec::new();
        let (dialect, has_header) = detect(&mut text, format.unwrap_or(Format::Csv), options, &mut notes)?;
        let layout =
            Layout { dialect, width: 0, limits: options.limits, drops_blank_excess: !source.can_retry };
        let rows_left = options.limit.unwrap_or(usize::MAX);
        let mut reader = DelimitedReader { text, layout, rows_left, waiting: VecDeque::new() };
        let header = if has_header { reader.read_header()? } else { Vec::new() };
        reader.layout.width = header.len().max(options.columns.unwrap_or(0));
        options.limits.check_columns(reader.layout.width, || 1)?;

        let asked_width = reader.layout.width;
        while reader.waiting.len() < BLOCKS_AHEAD
            && let Some(piece) = reader.cut_and_measure()?
        {
            reader.waiting.push_back(piece);
        }
        if reader.waiting.len() == BLOCKS_AHEAD && options.scan_width && source.can_rewind() {
            let (place, rows_left) = (reader.text.place(), reader.rows_left);
            while reader.cut_and_measure()?.is_some() {}
            reader.text = Text::resume(source, place, options)?;
            reader.rows_left = rows_left;
        }

        let columns = column_names(&header, reader.layout.width);
        if has_header && columns.len() > asked_width {
            let (added, first) = (counted(columns.len() - asked_width, "column"), &columns[asked_width]);
            notes.push(format!("some rows are longer than the header: added {added}, from {first:?} on"));
        }
        let format = format.unwrap_or(if dialect.delimiter == b'\t' { Format::Tsv } else { Format::Csv });
        Ok(Opened { format, delimiter: Some(dialect.delimiter), columns, notes, blocks: Box::new(reader) })
    }

    fn read_header(&mut self) -> Result<Vec<String>, Error> {
        let Some(piece) = cut(&mut self.text, self.layout, 1)? else { return Ok(Vec::new()) };
        self.layout.measure(&piece)?;
        let bytes = piece.text()?.as_bytes();
        Ok(cells(bytes, skip_line_ends(bytes, 0), self.layout.dialect).0)
    }

    fn cut(&mut self) -> Result<Option<Piece>, Error> {
        if self.rows_left == 0 {
            return Ok(None);
        }
        let piece = cut(&mut self.text, self.layout, self.rows_left.min(most_rows(self.layout.width)))?;
        self.rows_left -= piece.as_ref().map_or(0, |piece| piece.rows);
        Ok(piece)
    }

    fn cut_and_measure(&mut self) -> Result<Option<Piece>, Error> {
        let Some(piece) = self.cut()? else { return Ok(None) };
        self.layout.width = self.layout.width.max(self.layout.measure(&piece)?);
        Ok(Some(piece))
    }
}

impl Blocks for DelimitedReader {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let piece = match self.waiting.pop_front() {
            None => self.cut()?,
            waiting => waiting,
        };
        Ok(piece.map(|piece| DelimitedBlock { piece, layout: self.layout }.into()))
    }

    fn take_notes(&mut self) -> Vec<String> {
        self.text.take_notes()
    }
}

fn cut(text: &mut Text, layout: Layout, most_rows: usize) -> Result<Option<Piece>, Error> {
    let Layout { dialect, limits, .. } = layout;
    text.cut(|bytes, line, is_last| {
        let (cut, stop) = words::run(FindRows { bytes, dialect, is_last, most_rows });
        let unclosed = |at| Error::UnclosedQuote { line: line + count_lines(&bytes[..at]) };
        let is_hopeless = |at| {
            let has_lines = || memchr::memchr2(b'\n', b'\r', &bytes[at..]).is_some();
            is_last || limits.check_row(bytes.len(), || line).is_err() && has_lines()
        };
        match stop {
            _ if cut.length > 0 => Ok(cut),
            RowEnd::Runaway(at) => Err(unclosed(at)),
            RowEnd::InQuote(at) if is_hopeless(at) => Err(unclosed(at)),
            _ => Ok(cut),
        }
    })
}

impl Layout {
    /// The number of fields in the widest row.
    pub(super) fn measure(&self, piece: &Piece) -> Result<usize, Error> {
        let widest = words::run(Widest { bytes: &piece.bytes, dialect: self.dialect });
        self.limits
            .check_columns(widest, || piece.line_at(first_row_of(widest, &piece.bytes, self.dialect)))?;
        Ok(widest)
    }
}

/// The offset of the first row that has `width` fields.
fn first_row_of(width: usize, bytes: &[u8], dialect: Dialect) -> usize {
    let mut start = 0;
    loop {
        start = skip_line_ends(bytes, start);
        let mut fields = 0;
        match scan_row(bytes, start, true, dialect, |_| fields += 1) {
            RowEnd::At(end) if fields < width && end > start => start = end,
            _ => return start,
        }
    }
}
