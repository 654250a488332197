//! Rows whose columns are known only when all are read. They wait in a temporary file.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use crate::block::{Cells, most_rows};
use crate::buffer::Buffer;
use crate::input::{Progress, copy_failed};
use crate::packed::{pack, unpack};
use crate::reader::Blocks;
use crate::spill::SpooledFile;
use crate::{Block, Error, ReadOptions, SpillStore, TableLimits};

const BLOCK_SIZE: usize = 128 << 10;
const IN_MEMORY: usize = 4 << 20;

/// Takes cells a *record* at a time: some rows, which may be filled in any order.
///
/// A stored row is its length and its cells. A cell is its column, its length and its packed value.
pub(crate) struct Spool {
    file: BufWriter<SpooledFile>,
    rows: usize,
    most_rows: usize,
    block_rows: usize,
    limits: TableLimits,
    record: Buffer<u8>,
    /// Each cell of the record, with its row.
    cells: Vec<(usize, Range<usize>)>,
    arena: Arena,
}

impl Spool {
    pub(crate) fn new(options: &ReadOptions) -> Spool {
        Spool {
            file: BufWriter::with_capacity(BLOCK_SIZE, SpillStore::spooled_file(IN_MEMORY)),
            rows: 0,
            most_rows: options.limit.unwrap_or(usize::MAX),
            block_rows: options.block_rows.unwrap_or(usize::MAX).max(1),
            limits: options.limits,
            record: Buffer::new(),
            cells: Vec::new(),
            arena: Arena::unlimited(),
        }
    }

    /// Whether it has as many rows as were asked for.
    pub(crate) fn is_full(&self) -> bool {
        self.rows >= self.most_rows
    }

    /// `row` counts from the record's first, and `line` is where the cell stands in the input.
    #[inline]
    pub(crate) fn put(&mut self, row: usize, column: usize, cell: Val<'_>, line: u64) -> Result<(), Error> {
        self.limits.check_cell(cell.as_text().map_or(0, str::len), || line)?;
        self.limits.check_columns(column + 1, || line)?;
        let start = self.record.len();
        self.record.extend(&(column as u64).to_le_bytes());
        pack(if cell.as_text() == Some("") { Val::Null } else { cell }, &self.arena, &mut self.record);
        let length = (self.record.len() - start - 8) as u32;
        self.record[start + 4..start + 8].copy_from_slice(&length.to_le_bytes());
        self.cells.push((row, start..self.record.len()));
        self.limits.check_record(self.record.len(), || line)
    }

    /// Stores the record's rows. One that was given no cell, not even null, is no row.
    pub(crate) fn end_record(&mut self) -> Result<(), Error> {
        self.cells.sort_by_key(|&(row, _)| row);
        for row in self.cells.chunk_by(|one, other| one.0 == other.0).take(self.most_rows - self.rows) {
            let length: usize = row.iter().map(|(_, cell)| cell.len()).sum();
            self.file.write_all(&(length as u32).to_le_bytes()).map_err(failed)?;
            for (_, cell) in row {
                self.file.write_all(&self.record[cell.clone()]).map_err(failed)?;
            }
            self.rows += 1;
        }
        self.cells.clear();
        self.record.truncate(0);
        Ok(())
    }

    /// `places` says where each stored column stands in the table.
    pub(crate) fn finish(self, places: Vec<usize>, progress: &Progress) -> Result<Box<dyn Blocks>, Error> {
        let mut file = self.file.into_inner().map_err(|error| failed(error.into_error()))?;
        file.rewind().map_err(failed)?;
        let file = BufReader::with_capacity(BLOCK_SIZE, file);
        let block_rows = self.block_rows.min(most_rows(places.len()));
        Ok(Box::new(Spooled {
            file,
            rows: 0..self.rows,
            block_rows,
            places: places.into(),
            progress: progress.clone(),
        }))
    }
}

fn failed(cause: io::Error) -> Error {
    Error::Read(copy_failed(&cause))
}

struct Spooled {
    file: BufReader<SpooledFile>,
    /// The rows that are still to come.
    rows: Range<usize>,
    block_rows: usize,
    places: Arc<[usize]>,
    progress: Progress,
}

impl Blocks for Spooled {
    fn is_excerpt(&self) -> bool {
        true
    }

    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let mut bytes = Buffer::new();
        let mut ends = Vec::new();
        let places = self.places.clone();
        while bytes.len() < BLOCK_SIZE && ends.len() < self.block_rows && self.rows.next().is_some() {
            let mut length = [0; 4];
            self.file.read_exact(&mut length).map_err(failed)?;
            let length = u32::from_le_bytes(length) as usize;
            self.file.read_exact(bytes.spare(length)).map_err(failed)?;
            bytes.advance(length);
            ends.push(bytes.len());
        }
        self.progress.set_share(self.rows.start, self.rows.end);
        if ends.is_empty() {
            return Ok(None);
        }
        Ok(Some(Block::new(ends.len(), move || Ok(Rows::index(bytes, &ends, &places)))))
    }
}

struct Rows {
    bytes: Buffer<u8>,
    /// Where each row's value in each column starts, or 0 if it has none.
    starts: Vec<u32>,
    width: usize,
}

impl Rows {
    fn index(bytes: Buffer<u8>, ends: &[usize], places: &[usize]) -> Rows {
        let width = places.len();
        let mut at = 0;
        let word = |at: usize| bytes[at..].first_chunk().map_or(0, |word| u32::from_le_bytes(*word)) as usize;
        let mut starts = vec![0; ends.len() * width];
        for (row, &end) in ends.iter().enumerate() {
            while at < end {
                starts[row * width + places[word(at)]] = at as u32 + 8;
                at += 8 + word(at + 4);
            }
        }
        Rows { bytes, starts, width }
    }
}

impl Cells for Rows {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], _: &'a Arena, out: &mut Vec<Val<'a>>) {
        let cell = |row: usize| match self.starts[row * self.width..][..self.width].get(column) {
            None | Some(0) => None,
            Some(&start) => unpack(&self.bytes[start as usize..]).next(),
        };
        out.extend(rows.iter().map(|&row| cell(row as usize).unwrap_or(Val::Null)));
    }

    fn size_in_bytes(&self) -> usize {
        self.bytes.size_in_bytes() + size_of_val(self.starts.as_slice())
    }
}
