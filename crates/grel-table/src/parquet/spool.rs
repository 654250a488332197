//! A block as bytes, which wait until every column's type is known. Of an untouched column they hold nothing: the
//! block says which rows of the input to copy.
//!
//! It has its count of rows and its place in the input, a head for each column, its rows there, and then the cells.

use std::borrow::Cow;
use std::io;
use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use crate::arrow::Kinds;
use crate::buffer::Buffer;
use crate::packed::{pack, unpack};
use crate::{Error, SpillStore, StoredBytes};

/// How a missing number is stored.
const NONE: u64 = u64::MAX;
const BLOCK_HEAD: usize = 16;
const COLUMN_HEAD: usize = 32;

/// A block, which has at least one row.
pub(super) struct Spooled {
    pub(super) rows: u64,
    /// Where its block of the input begins, if its rows are that one's and in order.
    pub(super) first_row: Option<u64>,
    width: usize,
    bytes: StoredBytes,
}

/// Some rows of one block of the input.
pub(super) struct Selection {
    /// Where the block begins.
    pub(super) first_row: u64,
    /// The rows, counted from `first_row`, in rising order.
    pub(super) rows: Vec<u32>,
}

/// What a block says of one column.
pub(super) struct Head {
    /// The column of the input that it equals in the selected rows.
    pub(super) source: Option<usize>,
    pub(super) kinds: Kinds,
    /// Where its cells are in the block. The range is empty if they were left in the input.
    pub(super) cells: Range<usize>,
}

/// The cells of one column of one block.
pub(super) struct Part<'a>(Cow<'a, [u8]>);

pub(super) fn write_block<'a>(
    first_row: Option<u64>,
    rows: &[u32],
    columns: impl ExactSizeIterator<Item = (Option<usize>, Cow<'a, [Val<'a>]>)>,
    arena: &Arena,
) -> Buffer<u8> {
    let mut out = Buffer::new();
    out.extend([rows.len() as u64, first_row.unwrap_or(NONE)].map(u64::to_le_bytes).as_flattened());
    out.spare(columns.len() * COLUMN_HEAD);
    out.advance(columns.len() * COLUMN_HEAD);
    if first_row.is_some() {
        for row in rows {
            out.extend(&row.to_le_bytes());
        }
    }
    for (column, (source, cells)) in columns.enumerate() {
        let start = out.len();
        for &cell in cells.iter() {
            pack(cell, arena, &mut out);
        }
        let source = source.map_or(NONE, |source| source as u64);
        let head = [source, Kinds::of(&cells).0.into(), start as u64, out.len() as u64];
        out[head_of(column)].copy_from_slice(head.map(u64::to_le_bytes).as_flattened());
    }
    out
}

fn head_of(column: usize) -> Range<usize> {
    BLOCK_HEAD + column * COLUMN_HEAD..BLOCK_HEAD + (column + 1) * COLUMN_HEAD
}

fn words<const N: usize>(bytes: &[u8]) -> [u64; N] {
    std::array::from_fn(|word| u64::from_le_bytes(bytes.as_chunks().0[word]))
}

impl Head {
    pub(super) fn of(block: &[u8], column: usize) -> Head {
        Head::read(&block[head_of(column)])
    }

    fn read(bytes: &[u8]) -> Head {
        let [source, kinds, start, end] = words(bytes);
        let source = if source == NONE { None } else { Some(source as usize) };
        Head { source, kinds: Kinds(kinds as u8), cells: start as usize..end as usize }
    }
}

impl Spooled {
    pub(super) fn keep(block: &[u8], width: usize, spill: &Arc<SpillStore>) -> Result<Spooled, Error> {
        let [rows, first_row] = words(block);
        let target = || format!("a temporary file in {}", std::env::temp_dir().display());
        let bytes = spill.keep(block).map_err(|cause| Error::Write { target: target(), cause })?;
        let first_row = if first_row == NONE { None } else { Some(first_row) };
        Ok(Spooled { rows, first_row, width, bytes })
    }

    pub(super) fn size(&self) -> usize {
        self.bytes.size()
    }

    pub(super) fn head(&self, column: usize) -> io::Result<Head> {
        Ok(Head::read(&self.bytes.read(head_of(column))?))
    }

    pub(super) fn part(&self, column: usize) -> io::Result<Part<'_>> {
        self.bytes.read(self.head(column)?.cells).map(Part)
    }

    pub(super) fn selection(&self) -> io::Result<Option<Selection>> {
        let Some(first_row) = self.first_row else { return Ok(None) };
        let start = head_of(self.width).start;
        let bytes = self.bytes.read(start..start + 4 * self.rows as usize)?;
        let rows = bytes.as_chunks().0.iter().map(|&row| u32::from_le_bytes(row));
        Ok(Some(Selection { first_row, rows: rows.collect() }))
    }
}

impl Part<'_> {
    pub(super) fn cells(&self) -> impl Iterator<Item = Val<'_>> {
        unpack(&self.0)
    }
}
