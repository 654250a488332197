//! A block as bytes, which wait in a temporary file until every column's type is known. Of an untouched
//! column they hold nothing: the block says which rows of the input to copy.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use grel_value::internal::{Arena, Val};

use crate::Error;
use crate::arrow::Kinds;
use crate::buffer::Buffer;
use crate::guard::Failure;
use crate::packed::{pack, unpack};

pub(super) struct Spool {
    file: File,
    sizes: Vec<usize>,
}

impl Spool {
    pub(super) fn new() -> Result<Spool, Error> {
        Ok(Spool { file: tempfile::tempfile().map_err(spool_error)?, sizes: Vec::new() })
    }

    pub(super) fn push(&mut self, block: &[u8]) -> Result<(), Error> {
        self.sizes.push(block.len());
        self.file.write_all(block).map_err(spool_error)
    }

    pub(super) fn for_each(
        &mut self,
        mut each: impl FnMut(Spooled<'_>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut block = Vec::new();
        self.file.rewind()?;
        self.sizes.iter().try_for_each(|&size| {
            block.resize(size, 0);
            self.file.read_exact(&mut block)?;
            each(Spooled::read(&block)?)
        })
    }
}

fn spool_error(cause: io::Error) -> Error {
    Error::Write { target: format!("a temporary file in {}", std::env::temp_dir().display()), cause }
}

/// Some rows of one block of the input.
pub(super) struct Selection {
    /// Where the block begins.
    pub(super) first_row: u64,
    /// Counted from there, and rising.
    pub(super) rows: Vec<u32>,
}

/// A block, which has at least one row.
pub(super) struct Spooled<'a> {
    pub(super) rows: u64,
    pub(super) selection: Option<Selection>,
    pub(super) parts: Vec<Part<'a>>,
}

/// One column of one block.
pub(super) struct Part<'a> {
    /// The column of the input that it equals in the selected rows.
    pub(super) source: Option<usize>,
    pub(super) kinds: Kinds,
    /// Empty if the cells were left in the input.
    pub(super) packed: &'a [u8],
}

const NONE: u64 = u64::MAX;

pub(super) fn write_head(first_row: Option<u64>, rows: &[u32], out: &mut Buffer<u8>) {
    out.extend(&(rows.len() as u64).to_le_bytes());
    out.extend(&first_row.unwrap_or(NONE).to_le_bytes());
    if first_row.is_some() {
        rows.iter().for_each(|row| out.extend(&row.to_le_bytes()));
    }
}

pub(super) fn write_part(source: Option<usize>, cells: &[Val<'_>], arena: &Arena, out: &mut Buffer<u8>) {
    out.extend(&source.map_or(NONE, |column| column as u64).to_le_bytes());
    out.push(Kinds::of(cells).0);
    out.extend(&[0; 8]);
    let start = out.len();
    cells.iter().for_each(|&cell| pack(cell, arena, out));
    let length = (out.len() - start) as u64;
    out[start - 8..start].copy_from_slice(&length.to_le_bytes());
}

impl<'a> Spooled<'a> {
    pub(super) fn read(mut bytes: &'a [u8]) -> Result<Spooled<'a>, Failure> {
        fn take<'a>(bytes: &mut &'a [u8], count: u64) -> Result<&'a [u8], Failure> {
            Ok(bytes.split_off(..count as usize).ok_or("a temporary file was cut short")?)
        }
        fn number(bytes: &mut &[u8]) -> Result<u64, Failure> {
            Ok(u64::from_le_bytes(take(bytes, 8)?.try_into()?))
        }
        let bytes = &mut bytes;
        let (rows, first_row) = (number(bytes)?, number(bytes)?);
        let mut block = Spooled { rows, selection: None, parts: Vec::new() };
        if first_row != NONE {
            let rows = take(bytes, rows * 4)?.as_chunks().0.iter().map(|&row| u32::from_le_bytes(row));
            block.selection = Some(Selection { first_row, rows: rows.collect() });
        }
        while !bytes.is_empty() {
            let (source, kinds, length) = (number(bytes)?, Kinds(take(bytes, 1)?[0]), number(bytes)?);
            let source = (source != NONE).then_some(source as usize);
            block.parts.push(Part { source, kinds, packed: take(bytes, length)? });
        }
        Ok(block)
    }
}

impl<'a> Part<'a> {
    pub(super) fn cells(&self) -> Vec<Val<'a>> {
        unpack(self.packed).collect()
    }
}
