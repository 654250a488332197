//! Where the rows of a pass come from.

use grel_eval::Table;
use grel_table::{Block, Chunk, Note, Reader};
use grel_value::internal::{Arena, Columns, Val};

use super::batch::{Batch, Tag};
use super::codec::Packed;
use crate::error::Error;

/// Gives pieces of a table in order. One thread calls it at a time, so it should do little.
pub trait Source: Send {
    fn next(&mut self) -> Result<Option<Piece>, Error>;

    /// Bytes given so far, and in all if that is known.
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
}

/// A piece that a batch can borrow from.
pub(super) enum Opened {
    Chunk(Chunk, usize),
    Packed(Packed),
}

impl Piece {
    pub(super) fn input_rows(&self) -> u64 {
        if let Piece::Block(block, _) = self { block.rows() as u64 } else { 0 }
    }

    pub(super) fn open(self) -> Result<Opened, Error> {
        Ok(match self {
            Piece::Block(block, width) => Opened::Chunk(block.parse()?, width),
            Piece::Packed(packed) => Opened::Packed(packed),
        })
    }
}

impl Opened {
    pub(super) fn batch<'a>(&'a self, rows_before: u64, arena: &'a Arena) -> Batch<'a> {
        match self {
            Opened::Chunk(chunk, width) => Batch::of_chunk(chunk, *width, rows_before, arena),
            Opened::Packed(packed) => packed.unpack(arena),
        }
    }
}

pub(crate) struct FileSource(pub(crate) Reader);

impl Source for FileSource {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        Ok(self.0.next_block()?.map(|block| Piece::Block(block, self.0.columns().len())))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        self.0.progress()
    }

    fn take_notes(&mut self) -> Vec<Note> {
        self.0.take_notes()
    }
}

/// Copies all the rows into memory, for `cross`.
pub(crate) fn collect_table(columns: Columns, source: &mut dyn Source) -> Result<Table, Error> {
    let mut outcome = Ok(());
    let table = Table::build(Columns::new(columns.names()), |arena| {
        let mut rows = Vec::new();
        outcome = for_each_row(source, columns.slots(), arena, |tag, cells| rows.push((cells, tag.marks())));
        rows
    });
    outcome.map(|()| table)
}

/// Gives `each` the cells of one slot, on this thread.
pub(crate) fn for_each_cell(
    source: &mut dyn Source,
    slot: usize,
    mut each: impl FnMut(Val<'_>),
) -> Result<(), Error> {
    let mut arena = Arena::unlimited();
    while let Some(piece) = source.next()? {
        arena.reset();
        piece.open()?.batch(0, &arena).take(slot).into_iter().for_each(&mut each);
    }
    Ok(())
}

/// Goes through the rows on this thread, and gives `each` the cells in `slots`, copied into `arena`.
pub(crate) fn for_each_row<'a>(
    source: &mut dyn Source,
    slots: &[usize],
    arena: &'a Arena,
    mut each: impl FnMut(Tag, &'a [Val<'a>]),
) -> Result<(), Error> {
    let mut scratch = Arena::unlimited();
    while let Some(piece) = source.next()? {
        scratch.reset();
        let opened = piece.open()?;
        let mut batch = opened.batch(0, &scratch);
        let tags = batch.tags.clone();
        let columns = batch.columns(slots);
        for (row, tag) in tags.into_iter().enumerate() {
            each(tag, arena.list(columns.iter().map(|column| column[row].copy_to(arena))));
        }
    }
    Ok(())
}
