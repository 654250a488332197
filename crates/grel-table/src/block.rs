//! Some rows of a table: a [`Block`] as it was cut from the input, and a [`Chunk`] once it is parsed.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use grel_value::internal::{Arena, Marks, Val};

use crate::Error;
use crate::cleaning::Cleaning;

/// Whole rows, not yet parsed. A reader gives no block without a row.
pub struct Block {
    rows: usize,
    parse: Box<dyn FnOnce() -> Result<Box<dyn Cells>, Error> + Send>,
    pub(crate) cleaning: Cleaning,
}

/// Rows whose cells can be read, a column at a time.
pub struct Chunk {
    rows: usize,
    cells: Box<dyn Cells>,
    cleaning: Cleaning,
    /// See [`Chunk::rounded_integers`].
    rounded_integers: Mutex<BTreeMap<usize, String>>,
}

/// How a format holds the rows of a chunk.
pub(crate) trait Cells: Any + Send + Sync {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>);

    fn size_in_bytes(&self) -> usize;

    /// The star and the flag of each row, if the format has them.
    fn marks(&self) -> &[Marks] {
        &[]
    }

    /// The [`Chunk::rounded_integers`] of the chunk that these cells come from, if they come from one.
    fn rounded_integers(&self) -> BTreeMap<usize, String> {
        BTreeMap::new()
    }

    /// The cells as JSON, if they are more than their values tell: objects, arrays or exact numbers.
    fn read_json<'a>(&'a self, _column: usize, _rows: &[u32], _arena: &'a Arena) -> Option<Vec<&'a str>> {
        None
    }
}

/// The most rows in a block. Short rows of a wide table take little room only until they are read.
pub(crate) fn most_rows(width: usize) -> usize {
    ((1 << 19) / width.max(1)).max(1)
}

impl Block {
    pub(crate) fn new<C: Cells>(
        rows: usize,
        parse: impl FnOnce() -> Result<C, Error> + Send + 'static,
    ) -> Block {
        Block { rows, parse: Box::new(|| Ok(Box::new(parse()?))), cleaning: Cleaning::default() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// Parses the rows. Any thread may do so.
    pub fn parse(self) -> Result<Chunk, Error> {
        Ok(Chunk {
            rows: self.rows,
            cells: (self.parse)()?,
            cleaning: self.cleaning,
            rounded_integers: Mutex::default(),
        })
    }
}

impl Chunk {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether the chunk has no rows.
    pub fn is_empty(&self) -> bool {
        self.rows == 0
    }

    /// The memory that the chunk holds.
    pub fn size_in_bytes(&self) -> usize {
        self.cells.size_in_bytes()
    }

    /// The star and the flag of each row, or nothing if the format has none.
    pub fn marks(&self) -> &[Marks] {
        self.cells.marks()
    }

    /// Appends the column's cell in each of `rows`, which may come in any order and more than once. A blank
    /// cell is null. The arena must be unlimited.
    pub fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let start = out.len();
        self.cells.read_column(column, rows, arena, out);
        if !self.cleaning.is_none()
            && let Some(text) = self.cleaning.apply(&mut out[start..])
        {
            let mut rounded = self.rounded_integers.lock().unwrap_or_else(PoisonError::into_inner);
            rounded.entry(column).or_insert_with(|| text.to_owned());
        }
    }

    /// Each column that was read so far in which guessing types made a float of an integer, with one such integer.
    pub fn rounded_integers(&self) -> BTreeMap<usize, String> {
        let mut rounded = self.cells.rounded_integers();
        rounded.extend(self.rounded_integers.lock().unwrap_or_else(PoisonError::into_inner).clone());
        rounded
    }

    /// The rows as they were stored, if reading changes no cell.
    pub(crate) fn untouched(&self) -> Option<&dyn Cells> {
        if self.cleaning.is_none() { Some(&*self.cells) } else { None }
    }

    /// The [`Chunk::untouched`] rows, if they are in the format `C`, whose encoder can then copy them.
    pub(crate) fn untouched_as<C: Cells>(&self) -> Option<&C> {
        (self.untouched()? as &dyn Any).downcast_ref()
    }
}
