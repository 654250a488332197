//! Finding the table on a workbook's sheet, and handing out its rows.

use std::fs::File;
use std::io::{BufReader, Seek};
use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use super::book::Book;
use super::sheet::Sheet;
use super::value::{self, Reading};
use super::{notes, openrefine, tabs};
use crate::block::{Cells, most_rows};
use crate::header::{Line, SAMPLE_LINES, Top, add_header_line, column_names};
use crate::input::{Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, ReadOptions, cell_text};

const BLOCK_ROWS: usize = 2048;
/// The most text in a block of several rows.
const BLOCK_BYTES: usize = 16 << 20;
/// The most text that is copied to look for the header.
const SAMPLE_BYTES: usize = 256 << 20;

pub(crate) fn open(mut file: File, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    file.rewind().map_err(Error::Read)?;
    let mut book = Book::open(BufReader::new(file), options)?;
    let tab = tabs::choose(&mut book, options)?;
    let rows_wanted = options.limit.unwrap_or(usize::MAX).saturating_add(sample_rows(options));
    let sheet = book.load(tab, rows_wanted, options.limits)?;
    let mut notes = book.notes;

    let sample = Sample::new(&sheet, options);
    let top_row = sample.first_row + sample.top.line;
    notes.extend(sample.top.note(&sample.lines, top_row as u64 + 1, options));
    let header_lines = if sample.top.has_header { options.header_lines.unwrap_or(1) } else { 0 };
    let first_row = top_row.saturating_add(header_lines).min(sheet.height());
    let rows = first_row..sheet.height().min(first_row.saturating_add(options.limit.unwrap_or(usize::MAX)));

    let extents = || (top_row..rows.end).filter_map(|row| sheet.extent(row));
    // OpenRefine keeps an empty margin, and a recipe may well remove its columns by name.
    let keeps_margin = options.like_openrefine
        || !sample.top.has_header
        || options.expected_columns.iter().any(|name| name == "Column");
    let left = extents().map(|extent| extent.start).min().filter(|_| !keeps_margin).unwrap_or(0);
    // It also has a column for a cell with nothing but a style.
    let blank_end = |rows| if options.like_openrefine { sheet.blank_end(rows) } else { 0 };
    let width = extents().map(|extent| extent.end - left).fold(blank_end(top_row..usize::MAX), usize::max);
    options.limits.check_columns(width, || top_row as u64 + 1)?;
    // One stray cell in the far corner makes a table of 17 billion empty ones.
    if rows.len() as u64 * width as u64 > options.limits.workbook {
        let what = "cells in a sheet, counting the empty ones; clear any stray cell far from the table";
        return Err(Error::Limit { line: rows.end as u64, limit: options.limits.workbook, what });
    }
    notes.extend(sheet.unsolved.as_ref().map(notes::unsolved));
    let header = extents().next().filter(|_| sample.top.has_header);
    let header = header.map(|extent| left..extent.end.max(blank_end(top_row..top_row + 1)));
    let mut header = line(&sheet, top_row, header.unwrap_or_default(), options);
    for row in top_row + 1..first_row {
        add_header_line(
            &mut header,
            line(&sheet, row, left..sheet.extent(row).map_or(left, |extent| extent.end), options),
        );
    }
    let columns = column_names(&header, width.max(options.columns.unwrap_or(0)));
    notes.extend(notes::on_openrefine(&sheet, rows.clone(), (left, &columns), options));

    let block_rows =
        most_rows(columns.len()).min((BLOCK_BYTES / sheet.longest_row.max(1)).clamp(1, BLOCK_ROWS));
    let rest = SheetChunk { sheet: Arc::new(sheet), rows, left, reading: reading(options) };
    let blocks = SheetBlocks { rest, block_rows, progress: source.progress.clone() };
    Ok(Opened { format: book.common.format, dialect: None, columns, notes, blocks: Box::new(blocks) })
}

fn reading(options: &ReadOptions) -> Reading {
    if options.like_openrefine { openrefine::read } else { value::read }
}

pub(super) fn sample_rows(options: &ReadOptions) -> usize {
    SAMPLE_LINES
        .saturating_add(options.skip.unwrap_or(0))
        .saturating_add(options.header_lines.unwrap_or(1) - 1)
}

/// The first rows of a sheet as text, all as wide as the widest.
pub(super) struct Sample {
    first_row: usize,
    pub(super) lines: Vec<Line>,
    pub(super) top: Top,
}

impl Sample {
    pub(super) fn new(sheet: &Sheet, options: &ReadOptions) -> Sample {
        let mut rows = options.skip.unwrap_or(0)..sheet.height();
        let first_row = rows.find(|&row| sheet.extent(row).is_some()).unwrap_or(sheet.height());
        let rows = first_row..sheet.height().min(first_row + SAMPLE_LINES);
        let extents = rows.clone().filter_map(|row| sheet.extent(row));
        let columns = extents.reduce(|one, other| one.start.min(other.start)..one.end.max(other.end));
        let lines: Vec<Line> = rows
            .take((SAMPLE_BYTES / sheet.longest_row.max(1)).max(2))
            .map(|row| line(sheet, row, sheet.extent(row).and(columns.clone()).unwrap_or_default(), options))
            .collect();
        Sample { first_row, top: Top::find(&lines, options), lines }
    }
}

fn line(sheet: &Sheet, row: usize, columns: Range<usize>, options: &ReadOptions) -> Line {
    let arena = Arena::unlimited();
    columns
        .map(|column| cell_text(sheet.get(row, column, reading(options), &arena), &arena).to_owned())
        .collect()
}

struct SheetBlocks {
    /// The rows that are still to come.
    rest: SheetChunk,
    block_rows: usize,
    progress: Progress,
}

impl Blocks for SheetBlocks {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let count = self.rest.rows.len().min(self.block_rows);
        let rows = self.rest.rows.start..self.rest.rows.start + count;
        self.rest.rows.start = rows.end;
        self.progress.set_share(rows.end, self.rest.rows.end);
        let chunk = SheetChunk { rows, ..self.rest.clone() };
        Ok((count > 0).then(|| Block::new(count, || Ok(chunk))))
    }
}

#[derive(Clone)]
struct SheetChunk {
    sheet: Arc<Sheet>,
    rows: Range<usize>,
    left: usize,
    reading: Reading,
}

impl Cells for SheetChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let get = |row| self.sheet.get(self.rows.start + row, self.left + column, self.reading, arena);
        out.extend(rows.iter().map(|&row| get(row as usize)));
    }

    fn size_in_bytes(&self) -> usize {
        self.sheet.size as usize / self.sheet.height() * self.rows.len()
    }
}
