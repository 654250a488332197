//! The parallel part of writing.

use std::borrow::Cow;

use grel_value::internal::{Arena, Val};

use crate::buffer::Buffer;
use crate::delimited::DelimitedEncoder;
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
pub struct Encoder(pub(super) Encoding);

#[derive(Clone)]
pub(super) enum Encoding {
    Delimited(DelimitedEncoder),
}

/// Rows that are ready to be written.
pub struct Encoded {
    pub(super) bytes: Buffer<u8>,
    pub(super) trimmed_cells: usize,
}

/// The rows to encode.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub(crate) source: Option<&'a Chunk>,
    pub(crate) rows: &'a [u32],
    pub(crate) columns: &'a [OutColumn<'a>],
    pub(crate) arena: &'a Arena,
}

impl Encoder {
    /// Encodes `rows.len()` rows. `rows[i]` is the row of `source` that the `Source` columns of the row `i`
    /// come from. The arena must be unlimited.
    pub fn encode(
        &self,
        source: Option<&Chunk>,
        rows: &[u32],
        columns: &[OutColumn<'_>],
        arena: &Arena,
    ) -> Result<Encoded, Error> {
        let table = Rows { source, rows, columns, arena };
        let (bytes, trimmed_cells) = match &self.0 {
            Encoding::Delimited(encoder) => encoder.encode(table),
        };
        Ok(Encoded { bytes, trimmed_cells })
    }
}

impl<'a> Rows<'a> {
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
