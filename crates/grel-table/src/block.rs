//! Some rows of a table: a [`Block`] as it was cut from the input, and a [`Chunk`] once it is parsed.

use grel_value::internal::{Arena, Val};

use crate::Error;
use crate::cell::Cleaning;
use crate::delimited::{DelimitedBlock, DelimitedChunk};

/// Whole rows, not yet parsed. A reader gives no block without a row.
pub struct Block {
    rows: Unparsed,
    pub(crate) cleaning: Cleaning,
}

enum Unparsed {
    Delimited(DelimitedBlock),
}

/// Rows whose cells can be read, a column at a time.
pub struct Chunk {
    rows: Parsed,
    cleaning: Cleaning,
}

enum Parsed {
    Delimited(DelimitedChunk),
}

/// The most rows in a block. Short rows of a wide table take little room only until they are written.
pub(crate) fn most_rows(width: usize) -> usize {
    ((1 << 19) / width.max(1)).max(1)
}

impl Block {
    pub fn rows(&self) -> usize {
        match &self.rows {
            Unparsed::Delimited(block) => block.rows(),
        }
    }

    pub fn parse(self) -> Result<Chunk, Error> {
        let rows = match self.rows {
            Unparsed::Delimited(block) => Parsed::Delimited(block.parse()?),
        };
        Ok(Chunk { rows, cleaning: self.cleaning })
    }
}

impl From<DelimitedBlock> for Block {
    fn from(block: DelimitedBlock) -> Block {
        Block { rows: Unparsed::Delimited(block), cleaning: Cleaning::default() }
    }
}

impl Chunk {
    pub fn len(&self) -> usize {
        match &self.rows {
            Parsed::Delimited(chunk) => chunk.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The memory that the chunk holds.
    pub fn size_in_bytes(&self) -> usize {
        match &self.rows {
            Parsed::Delimited(chunk) => chunk.size_in_bytes(),
        }
    }

    /// Appends the column's cell in each of `rows`, which may come in any order and more than once. A blank
    /// cell is null. The arena must be unlimited.
    pub fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let start = out.len();
        match &self.rows {
            Parsed::Delimited(chunk) => chunk.read_column(column, rows, arena, out),
        }
        if !self.cleaning.is_none() {
            self.cleaning.apply(&mut out[start..]);
        }
    }

    /// The rows as they were stored, if reading changes no cell.
    fn untouched(&self) -> Option<&Parsed> {
        self.cleaning.is_none().then_some(&self.rows)
    }

    pub(crate) fn as_delimited(&self) -> Option<&DelimitedChunk> {
        let Parsed::Delimited(chunk) = self.untouched()?;
        Some(chunk)
    }
}
