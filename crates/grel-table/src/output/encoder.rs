//! The parallel part of writing.

use std::borrow::Cow;
use std::sync::Arc;

use grel_value::internal::{Arena, Marks, Val};

use crate::buffer::Buffer;
use crate::{Chunk, Error};

/// Where the cells of an output column come from.
#[derive(Clone, Copy)]
pub enum OutColumn<'a> {
    /// That column of the chunk, untouched.
    Source(usize),
    /// One value for each output row.
    Values(&'a [Val<'a>]),
}

/// Prepares rows for the [`Writer`](super::Writer) that gave it out.
#[derive(Clone)]
pub struct Encoder(Arc<dyn Encode>);

/// The parallel part of writing a format.
pub(crate) trait Encode: Send + Sync + 'static {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error>;
}

/// Rows that are ready to be written.
pub struct Encoded {
    pub(crate) bytes: Buffer<u8>,
    /// How many cells the format did not keep as they were.
    pub(crate) changed_cells: usize,
}

impl From<Buffer<u8>> for Encoded {
    fn from(bytes: Buffer<u8>) -> Encoded {
        Encoded { bytes, changed_cells: 0 }
    }
}

/// The rows to encode.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) source: Option<&'a Chunk>,
    pub(crate) rows: &'a [u32],
    pub(crate) columns: &'a [OutColumn<'a>],
    pub(crate) marks: &'a dyn Fn(usize) -> Marks,
    pub(crate) arena: &'a Arena,
}

impl Encoder {
    pub(crate) fn new(format: impl Encode) -> Encoder {
        Encoder(Arc::new(format))
    }

    /// Encodes `rows.len()` rows. `rows[i]` is the row of `source` that the `Source` columns of the row `i`
    /// come from. The arena must be unlimited.
    pub fn encode(
        &self,
        source: Option<&Chunk>,
        rows: &[u32],
        columns: &[OutColumn<'_>],
        arena: &Arena,
    ) -> Result<Encoded, Error> {
        self.encode_marked(source, rows, columns, &|_| Marks::default(), arena)
    }

    /// Encodes rows as [`Encoder::encode`] does, with the star and the flag of each row.
    pub fn encode_marked(
        &self,
        source: Option<&Chunk>,
        rows: &[u32],
        columns: &[OutColumn<'_>],
        marks: &dyn Fn(usize) -> Marks,
        arena: &Arena,
    ) -> Result<Encoded, Error> {
        self.0.encode(Rows { source, rows, columns, marks, arena })
    }
}

/// The column names as a row of text.
pub(crate) fn encode_header(format: &impl Encode, columns: &[String]) -> Result<Encoded, Error> {
    let names: Vec<[Val; 1]> = columns.iter().map(|name| [Val::Text(name)]).collect();
    let columns: Vec<OutColumn> = names.iter().map(|name| OutColumn::Values(name)).collect();
    format.encode(Rows {
        source: None,
        rows: &[0],
        columns: &columns,
        marks: &|_| Marks::default(),
        arena: &Arena::unlimited(),
    })
}

impl<'a> Rows<'a> {
    /// The cells of every column.
    pub(crate) fn all_cells(&self) -> Vec<Cow<'a, [Val<'a>]>> {
        self.columns.iter().map(|&column| self.cells(column)).collect()
    }

    pub(crate) fn cells(&self, column: OutColumn<'a>) -> Cow<'a, [Val<'a>]> {
        match column {
            OutColumn::Values(cells) => cells[..self.rows.len()].into(),
            OutColumn::Source(index) => {
                let mut cells = Vec::new();
                let source = self.source.expect("a source column needs its chunk");
                source.read_column(index, self.rows, self.arena, &mut cells);
                cells.into()
            }
        }
    }
}
