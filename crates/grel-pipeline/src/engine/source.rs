//! Where the rows of a pass come from.

use std::sync::{Arc, Mutex};

use grel_table::internal::{Block, Chunk, Note, Reader};
use grel_value::internal::{Arena, Val};

use super::batch::{Batch, Tag};
use super::codec::Packed;
use super::lock;
use super::store::Stored;
use crate::error::Error;

/// Gives pieces of a table in order. One thread calls it at a time, so it should do little.
pub trait Source: Send {
    fn next(&mut self) -> Result<Option<Piece>, Error>;

    /// How much was given so far, and how much there is if that is known: in bytes, or else in rows.
    fn progress(&self) -> (u64, Option<u64>);

    /// What was guessed since the last call.
    fn take_notes(&mut self) -> Vec<Note> {
        Vec::new()
    }
}

pub enum Piece {
    /// Rows of the input, which has this many columns.
    Block(Block, usize),
    Packed(Packed),
    /// A stored batch, the block in which it left some columns, and the rows before it if they are numbered anew.
    Stored {
        stored: Arc<Stored>,
        block: Option<Block>,
        rows_before: Option<u64>,
    },
}

/// A piece that a batch can borrow from.
pub(super) enum Opened {
    Chunk(Chunk, usize),
    Packed(Packed),
    Stored(Arc<Stored>, Option<Chunk>, Option<u64>),
}

impl Piece {
    pub(super) fn input_rows(&self) -> u64 {
        if let Piece::Block(block, _) = self { block.rows() as u64 } else { 0 }
    }

    pub(super) fn open(self) -> Result<Opened, Error> {
        Ok(match self {
            Piece::Block(block, width) => Opened::Chunk(block.parse()?, width),
            Piece::Packed(packed) => Opened::Packed(packed),
            Piece::Stored { stored, block, rows_before } => {
                Opened::Stored(stored, block.map(Block::parse).transpose()?, rows_before)
            }
        })
    }
}

impl Opened {
    pub(super) fn batch<'a>(&'a self, rows_before: u64, arena: &'a Arena) -> Batch<'a> {
        match self {
            Opened::Chunk(chunk, width) => Batch::of_chunk(chunk, *width, rows_before, arena),
            Opened::Packed(packed) => packed.unpack(arena),
            Opened::Stored(stored, chunk, rows_before) => stored.batch(chunk.as_ref(), *rows_before, arena),
        }
    }

    /// The rows of the input that its batch reads cells from.
    pub(super) fn chunk(&self) -> Option<&Chunk> {
        match self {
            Opened::Chunk(chunk, _) => Some(chunk),
            Opened::Packed(_) => None,
            Opened::Stored(_, chunk, _) => chunk.as_ref(),
        }
    }

    /// Fails if its batch was given blanks for cells that could not be read.
    pub(super) fn check(&self) -> Result<(), Error> {
        if let Opened::Stored(stored, ..) = self { stored.check() } else { Ok(()) }
    }
}

pub(crate) struct FileSource(pub(crate) Arc<Mutex<Reader>>);

impl Source for FileSource {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        let mut reader = lock(&self.0);
        Ok(reader.next_block()?.map(|block| Piece::Block(block, reader.columns().len())))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        lock(&self.0).progress()
    }

    fn take_notes(&mut self) -> Vec<Note> {
        lock(&self.0).take_notes()
    }
}

/// Gives `each` the cells of one slot, on this thread.
pub(crate) fn for_each_cell(
    source: &mut dyn Source,
    slot: usize,
    mut each: impl FnMut(Val<'_>),
) -> Result<(), Error> {
    for_each_row(source, &[slot], |_, cells, _| {
        each(cells[0]);
        Ok(())
    })
}

/// Goes through the rows on this thread, and gives `each` the cells in `slots`, and memory that lasts as long.
pub(crate) fn for_each_row(
    source: &mut dyn Source,
    slots: &[usize],
    mut each: impl for<'a> FnMut(Tag, &[Val<'a>], &'a Arena) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut arena = Arena::unlimited();
    while let Some(piece) = source.next()? {
        arena.reset();
        let opened = piece.open()?;
        let mut batch = opened.batch(0, &arena);
        let tags = batch.tags.clone();
        let mut cells = Vec::new();
        let columns = batch.columns(slots);
        opened.check()?;
        for (row, tag) in tags.into_iter().enumerate() {
            cells.clear();
            cells.extend(columns.iter().map(|column| column[row]));
            each(tag, &cells, &arena)?;
        }
    }
    Ok(())
}
