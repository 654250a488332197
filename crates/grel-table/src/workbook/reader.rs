//! Choosing a workbook's sheet, finding the table on it, and handing out its rows.

use std::io::{BufReader, Read};
use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Quoted, Val};

use super::book::Book;
use super::sheet::{Sheet, Unsolved};
use crate::block::{Cells, most_rows};
use crate::cell::counted;
use crate::header::{Line, SAMPLE_LINES, Top, column_names};
use crate::input::{Bytes, Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, Note, ReadOptions, cell_text};

const BLOCK_ROWS: usize = 2048;
/// The most text in a block of several rows.
const BLOCK_BYTES: usize = 16 << 20;
/// The most text that is copied to look for the header.
const SAMPLE_BYTES: usize = 256 << 20;

pub(crate) fn open(bytes: Bytes, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    let file = source.to_file(bytes.take(options.limits.workbook.saturating_add(1))).map_err(Error::Read)?;
    let mut book = Book::open(BufReader::new(file), options.limits)?;
    let mut notes = Vec::new();
    let name = choose_sheet(&mut book, options, &mut notes)?;
    let sheet = book.load(&name, options.limit.unwrap_or(usize::MAX).saturating_add(sample_rows(options)))?;

    let sample = Sample::new(&sheet, options);
    let top_row = sample.first_row + sample.top.line;
    notes.extend(sample.top.note(&sample.lines, top_row as u64 + 1, options));
    let first_row = (top_row + usize::from(sample.top.has_header)).min(sheet.height());
    let rows = first_row..sheet.height().min(first_row.saturating_add(options.limit.unwrap_or(usize::MAX)));

    let extents = || (top_row..rows.end).filter_map(|row| sheet.extent(row));
    // OpenRefine keeps an empty margin, and a recipe may well remove its columns by name.
    let keeps_margin = !sample.top.has_header || options.expected_columns.iter().any(|name| name == "Column");
    let left = extents().map(|extent| extent.start).min().filter(|_| !keeps_margin).unwrap_or(0);
    let width = extents().map(|extent| extent.end - left).max().unwrap_or(0);
    // One stray cell in the far corner makes a table of 17 billion empty ones.
    if rows.len() as u64 * width as u64 > options.limits.workbook {
        let what = "cells in a sheet, counting the empty ones; clear any stray cell far from the table";
        return Err(Error::Limit { line: rows.end as u64, limit: options.limits.workbook, what });
    }
    notes.extend(sheet.unsolved.as_ref().map(unsolved_note).map(Note::from));
    let header = extents().next().filter(|_| sample.top.has_header).map(|extent| left..extent.end);
    let header = line(&sheet, top_row, header.unwrap_or_default());
    let columns = column_names(&header, width.max(options.columns.unwrap_or(0)));

    let block_rows =
        most_rows(columns.len()).min((BLOCK_BYTES / sheet.longest_row.max(1)).clamp(1, BLOCK_ROWS));
    let blocks =
        SheetBlocks { sheet: Arc::new(sheet), rows, left, block_rows, progress: source.progress.clone() };
    Ok(Opened { format: book.format, dialect: None, columns, notes, blocks: Box::new(blocks) })
}

/// The sheet that is asked for, or else the first visible one with the most of the expected columns.
fn choose_sheet(book: &mut Book, options: &ReadOptions, notes: &mut Vec<Note>) -> Result<String, Error> {
    let sheets = book.sheets();
    let names = || sheets.iter().map(|(name, _)| name);
    let list = || names().map(|name| Quoted(name).to_string()).collect::<Vec<_>>().join(", ");
    if let Some(asked) = &options.sheet {
        let found = (names().find(|&name| name == asked))
            .or_else(|| names().find(|name| name.trim().to_lowercase() == asked.trim().to_lowercase()))
            .or_else(|| names().nth(asked.parse::<usize>().ok()?.checked_sub(1)?));
        let missing =
            || Error::Options(format!("there is no sheet {}; the sheets are {}", Quoted(asked), list()));
        return found.cloned().ok_or_else(missing);
    }
    if let [(only, _)] = &sheets[..] {
        return Ok(only.clone());
    }
    let mut best = None;
    for (name, is_visible) in &sheets {
        let sample = Sample::new(&book.load(name, sample_rows(options))?, options);
        let has_columns = sample.lines.iter().any(|line| line.len() > 1);
        let merit = (sample.top.matches, *is_visible, !sample.lines.is_empty(), has_columns);
        if best.is_none_or(|(best, _)| merit > best) {
            best = Some((merit, name));
        }
    }
    let (_, name) = best.ok_or(Error::Damaged { format: book.format, reason: "it has no sheet".into() })?;
    notes.push(format!("read the sheet {} of {} (--sheet)", Quoted(name), list()).into());
    Ok(name.clone())
}

fn unsolved_note(&Unsolved { count, row, column }: &Unsolved) -> String {
    let letters = std::iter::successors(Some(column), |column| (column / 26).checked_sub(1));
    let name = letters
        .fold(String::new(), |rest, column| format!("{}{rest}", char::from(b'A' + (column % 26) as u8)));
    format!(
        "read {} with no stored result as null, from {name}{} on; open the file in a spreadsheet and save it",
        counted(count, "formula"),
        u64::from(row) + 1
    )
}

fn sample_rows(options: &ReadOptions) -> usize {
    SAMPLE_LINES.saturating_add(options.skip.unwrap_or(0))
}

/// The first rows of a sheet as text, all as wide as the widest.
struct Sample {
    first_row: usize,
    lines: Vec<Line>,
    top: Top,
}

impl Sample {
    fn new(sheet: &Sheet, options: &ReadOptions) -> Sample {
        let mut rows = options.skip.unwrap_or(0)..sheet.height();
        let first_row = rows.find(|&row| sheet.extent(row).is_some()).unwrap_or(sheet.height());
        let rows = first_row..sheet.height().min(first_row + SAMPLE_LINES);
        let extents = rows.clone().filter_map(|row| sheet.extent(row));
        let columns = extents.reduce(|one, other| one.start.min(other.start)..one.end.max(other.end));
        let lines: Vec<Line> = rows
            .take((SAMPLE_BYTES / sheet.longest_row.max(1)).max(2))
            .map(|row| line(sheet, row, sheet.extent(row).and(columns.clone()).unwrap_or_default()))
            .collect();
        Sample { first_row, top: Top::find(&lines, options), lines }
    }
}

fn line(sheet: &Sheet, row: usize, columns: Range<usize>) -> Line {
    let arena = Arena::unlimited();
    columns.map(|column| cell_text(sheet.get(row, column), &arena).to_owned()).collect()
}

struct SheetBlocks {
    sheet: Arc<Sheet>,
    /// Those that are still to come.
    rows: Range<usize>,
    left: usize,
    block_rows: usize,
    progress: Progress,
}

impl Blocks for SheetBlocks {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let count = self.rows.len().min(self.block_rows);
        let rows = self.rows.start..self.rows.start + count;
        self.rows.start = rows.end;
        self.progress.set_share(rows.end, self.rows.end);
        let chunk = SheetChunk { sheet: self.sheet.clone(), rows, left: self.left };
        Ok((count > 0).then(|| Block::new(count, || Ok(chunk))))
    }
}

struct SheetChunk {
    sheet: Arc<Sheet>,
    rows: Range<usize>,
    left: usize,
}

impl Cells for SheetChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], _: &'a Arena, out: &mut Vec<Val<'a>>) {
        out.extend(
            rows.iter().map(|&row| self.sheet.get(self.rows.start + row as usize, self.left + column)),
        );
    }

    fn size_in_bytes(&self) -> usize {
        self.sheet.size_in_bytes() / self.sheet.height() * self.rows.len()
    }
}
