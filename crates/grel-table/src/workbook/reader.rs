//! Finding the table on a workbook's sheet, and handing out its rows.

use std::fs::File;
use std::io::{BufReader, Seek};
use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use super::book::Book;
use super::sheet::Sheet;
use super::value::{self, Reading};
use super::window::Window;
use super::{notes, openrefine, tabs};
use crate::block::{Cells, most_rows};
use crate::header::{Line, SAMPLE_LINES, Top, add_header_line, column_names};
use crate::input::{Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, ReadOptions, cell_text};

pub(super) const BLOCK_ROWS: usize = 2048;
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

    let sample = Sample::new(&sheet, options)?;
    let top_row = sample.first_row + sample.top.line;
    notes.extend(sample.top.note(&sample.lines, top_row as u64 + 1, options));
    let header_lines = if sample.top.has_header { options.header_lines.unwrap_or(1) } else { 0 };
    let first_row = top_row.saturating_add(header_lines).min(sheet.height);
    let rows = first_row..sheet.height.min(first_row.saturating_add(options.limit.unwrap_or(usize::MAX)));

    let filled = sheet.area(top_row..rows.end)?.columns;
    let top = sheet.window(top_row..first_row.max(top_row + 1))?;
    // OpenRefine keeps an empty margin, and a recipe may well remove its columns by name.
    let keeps_margin = options.like_openrefine
        || !sample.top.has_header
        || options.expected_columns.iter().any(|name| name == "Column");
    let left = if keeps_margin { 0 } else { filled.start };
    // It also has a column for a cell with nothing but a style.
    let blank_end = |rows| if options.like_openrefine { sheet.blank_end(rows) } else { 0 };
    let width = (filled.end - left).max(blank_end(top_row..usize::MAX));
    options.limits.check_columns(width, || top_row as u64 + 1)?;
    // One stray cell in the far corner makes a table of 17 billion empty ones.
    if rows.len() as u64 * width as u64 > options.limits.workbook {
        let what = "cells in a sheet, counting the empty ones; clear any stray cell far from the table";
        return Err(Error::Limit { line: rows.end as u64, limit: options.limits.workbook, what });
    }
    notes.extend(sheet.uncalculated.as_ref().map(notes::uncalculated));
    let header_columns = match top.extent(top_row) {
        Some(extent) if sample.top.has_header => left..extent.end.max(blank_end(top_row..top_row + 1)),
        _ => 0..0,
    };
    let mut header = line(&top, top_row, header_columns, options);
    for row in top_row + 1..first_row {
        let end = top.extent(row).map_or(left, |extent| extent.end);
        add_header_line(&mut header, line(&top, row, left..end, options));
    }
    let columns = column_names(&header, width.max(options.columns.unwrap_or(0)));
    notes.extend(notes::on_openrefine(&sheet, rows.clone(), (left, &columns), options)?);

    let block_rows =
        most_rows(columns.len()).min((BLOCK_BYTES / sheet.longest_row.max(1)).clamp(1, BLOCK_ROWS));
    let reading = reading(options);
    let progress = source.progress.clone();
    let blocks = SheetBlocks { sheet: sheet.into(), rows, left, reading, block_rows, progress };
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
    pub(super) fn new(sheet: &Sheet, options: &ReadOptions) -> Result<Sample, Error> {
        let filled = sheet.area(options.skip.unwrap_or(0)..sheet.height)?.rows;
        let first_row = if filled.is_empty() { sheet.height } else { filled.start };
        let rows = first_row..sheet.height.min(first_row + SAMPLE_LINES);
        let columns = sheet.area(rows.clone())?.columns;
        let rows = first_row..rows.end.min(first_row + (SAMPLE_BYTES / sheet.longest_row.max(1)).max(2));
        let window = sheet.window(rows.clone())?;
        let mut lines = Vec::new();
        for row in rows {
            let columns = if window.extent(row).is_some() { columns.clone() } else { 0..0 };
            lines.push(line(&window, row, columns, options));
        }
        Ok(Sample { first_row, top: Top::find(&lines, options), lines })
    }
}

fn line(window: &Window, row: usize, columns: Range<usize>, options: &ReadOptions) -> Line {
    let arena = Arena::unlimited();
    columns
        .map(|column| cell_text(window.get(row, column, reading(options), &arena), &arena).to_owned())
        .collect()
}

struct SheetBlocks {
    sheet: Arc<Sheet>,
    /// The rows that are still to come.
    rows: Range<usize>,
    left: usize,
    reading: Reading,
    block_rows: usize,
    progress: Progress,
}

impl Blocks for SheetBlocks {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let top = self.rows.start;
        let count = self.rows.len().min(self.block_rows);
        self.rows.start += count;
        self.progress.set_share(self.rows.start, self.rows.end);
        if count == 0 {
            return Ok(None);
        }
        let sheet = Arc::clone(&self.sheet);
        let left = self.left;
        let reading = self.reading;
        let parse = move || Ok(SheetChunk { window: sheet.window(top..top + count)?, top, left, reading });
        Ok(Some(Block::new(count, parse)))
    }
}

struct SheetChunk {
    window: Window,
    top: usize,
    left: usize,
    reading: Reading,
}

impl Cells for SheetChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let get = |row| self.window.get(self.top + row, self.left + column, self.reading, arena);
        out.extend(rows.iter().map(|&row| get(row as usize)));
    }

    fn size_in_bytes(&self) -> usize {
        self.window.size_in_bytes()
    }
}
