//! Rows that outlive their pass, by column. A column that a pass leaves as it was is not stored again: the new store
//! shares it, batch by batch, with the old one, or leaves it in an input that can be read twice.

use std::sync::{Arc, Mutex};

use grel_table::internal::{Chunk, Reader, SpillStore, StoredBytes};
use grel_value::internal::Arena;

use super::batch::{Batch, Origin, Tag};
use super::codec::write_cell;
use super::lock;
use super::source::{Piece, Source};
use crate::error::Error;

/// The rows that a pass left. Cloning a store copies no row.
#[derive(Clone, Default)]
pub(crate) struct Store {
    /// The batches, each with the number of rows before it.
    batches: Vec<(u64, Arc<Stored>)>,
    rows: u64,
}

/// The rows of one batch.
pub struct Stored {
    rows: usize,
    tags: Arc<StoredBytes>,
    /// For each row, its row in the block of the input, if any column is left there.
    block_rows: Option<StoredBytes>,
    columns: Vec<(usize, StoredColumn)>,
}

enum StoredColumn {
    Cells(Arc<StoredBytes>),
    /// The cells were left in this column of the input.
    InInput(usize),
}

impl Stored {
    /// `may_leave` says that the input will be read again.
    pub(crate) fn of(
        batch: &mut Batch<'_>,
        slots: &[usize],
        may_leave: bool,
        spill: &Arc<SpillStore>,
    ) -> Result<Stored, Error> {
        let keep = |bytes: &[u8]| spill.keep(bytes).map_err(Error::Temporary);
        let mut bytes = Vec::new();
        let mut columns = Vec::new();
        for &slot in slots {
            let kept = match batch.origin(slot) {
                Some(Origin::Chunk(column)) if may_leave => StoredColumn::InInput(column),
                Some(Origin::Stored(cells)) if batch.has_all_stored_rows() => {
                    StoredColumn::Cells(Arc::clone(cells))
                }
                _ => {
                    bytes.clear();
                    for &cell in batch.columns(&[slot])[0] {
                        write_cell(cell, &mut bytes);
                    }
                    match batch.stored_before(slot) {
                        Some(before) if before.holds(&bytes) => StoredColumn::Cells(Arc::clone(before)),
                        _ => StoredColumn::Cells(keep(&bytes)?.into()),
                    }
                }
            };
            columns.push((slot, kept));
        }
        let tag_bytes = Vec::from_iter(batch.tags.iter().map(|tag| tag.0.to_le_bytes()));
        let tags = match batch.stored_tags {
            Some(before) if before.holds(tag_bytes.as_flattened()) => Arc::clone(before),
            _ => keep(tag_bytes.as_flattened())?.into(),
        };
        let is_left = columns.iter().any(|(_, kept)| matches!(kept, StoredColumn::InInput(_)));
        let mut block_rows = None;
        if is_left {
            let row_bytes = Vec::from_iter(batch.chunk_rows().iter().map(|row| row.to_le_bytes()));
            block_rows = Some(keep(row_bytes.as_flattened())?);
        }
        Ok(Stored { rows: batch.len(), tags, block_rows, columns })
    }

    /// With `rows_before`, each row gets its number in the store, in place of that in the input.
    pub(super) fn batch<'a>(
        &'a self,
        chunk: Option<&'a Chunk>,
        rows_before: Option<u64>,
        arena: &'a Arena,
    ) -> Batch<'a> {
        let read = |stored: &'a StoredBytes| stored.read_in(0..stored.size(), arena);
        let tags = read(&self.tags).as_chunks().0.iter().map(|&tag| Tag(u64::from_le_bytes(tag)));
        let tags: Vec<Tag> = match rows_before {
            Some(before) => tags.zip(before + 1..).map(|(tag, row)| Tag::new(row, tag.marks())).collect(),
            None => tags.collect(),
        };
        let block_rows = self.block_rows.iter().flat_map(|rows| read(rows).as_chunks().0);
        let mut block_rows = Vec::from_iter(block_rows.map(|&row| u32::from_le_bytes(row)));
        block_rows.resize(tags.len(), 0);
        let origins = self.columns.iter().map(|(slot, kept)| match kept {
            StoredColumn::Cells(cells) => (*slot, Origin::Stored(cells)),
            &StoredColumn::InInput(column) => (*slot, Origin::Chunk(column)),
        });
        let mut batch = Batch::of_stored(tags, chunk.map(|chunk| (chunk, block_rows)), origins, arena);
        batch.stored_tags = Some(&self.tags);
        batch
    }

    /// Fails if any of its bytes could not be read back.
    pub(super) fn check(&self) -> Result<(), Error> {
        self.tags.store().check().map_err(Error::Temporary)
    }
}

impl Store {
    pub(crate) fn push(&mut self, stored: Stored) {
        let rows_before = self.rows;
        self.rows += stored.rows as u64;
        self.batches.push((rows_before, stored.into()));
    }

    /// Every pass ends with an empty batch, and these would pile up in a table that goes through many passes. Only
    /// for a store that left nothing in the input.
    pub(crate) fn drop_empty_batches(&mut self) {
        self.batches.retain(|(_, stored)| stored.rows > 0);
    }

    pub(crate) fn rows(&self) -> u64 {
        self.rows
    }

    /// The bytes of its cells.
    pub(crate) fn size(&self) -> u64 {
        let columns = self.batches.iter().flat_map(|(_, stored)| &stored.columns);
        columns
            .map(|(_, kept)| if let StoredColumn::Cells(cells) = kept { cells.size() as u64 } else { 0 })
            .sum()
    }

    pub(crate) fn batch_count(&self) -> usize {
        self.batches.len()
    }

    /// Looks at one batch of a store that left nothing in the input. Its rows have their numbers in the store.
    pub(crate) fn with_batch<T>(
        &self,
        number: usize,
        look: impl FnOnce(&mut Batch<'_>) -> T,
    ) -> Result<T, Error> {
        let (rows_before, stored) = &self.batches[number];
        let arena = Arena::unlimited();
        let seen = look(&mut stored.batch(None, Some(*rows_before), &arena));
        stored.check().map(|()| seen)
    }

    /// The number of the batch that has this row, counted from 0, and the rows before that batch.
    pub(crate) fn batch_of(&self, row: u64) -> (usize, u64) {
        let number = self.batches.partition_point(|&(before, _)| before <= row) - 1;
        (number, self.batches[number].0)
    }

    /// The rows for the next pass. `input` is the one in which columns were left.
    pub(crate) fn read(self, input: Option<&Arc<Mutex<Reader>>>) -> Result<StoreSource, Error> {
        let needs_input = self.batches.iter().any(|(_, stored)| stored.block_rows.is_some());
        let mut source = self.read_alone(false);
        if needs_input && let Some(input) = input {
            lock(input).rewind()?;
            source.input = Some(Arc::clone(input));
        }
        Ok(source)
    }

    /// The rows of a store that left nothing in the input. If it `renumbers`, they stand for a new input.
    pub(crate) fn read_alone(self, renumbers: bool) -> StoreSource {
        StoreSource { batches: self.batches.into_iter(), input: None, renumbers, given: 0, rows: self.rows }
    }
}

/// Frees each batch once it is read, unless another store has it too.
pub(crate) struct StoreSource {
    batches: std::vec::IntoIter<(u64, Arc<Stored>)>,
    /// The input in which columns were left. It gives a block for each batch, as it did the first time.
    pub(crate) input: Option<Arc<Mutex<Reader>>>,
    renumbers: bool,
    given: u64,
    rows: u64,
}

impl Source for StoreSource {
    fn next(&mut self) -> Result<Option<Piece>, Error> {
        let Some((rows_before, stored)) = self.batches.next() else { return Ok(None) };
        self.given = rows_before + stored.rows as u64;
        // The input moves on by a block for each batch, even for one that left nothing in it.
        let next_block = match &self.input {
            Some(input) => lock(input).next_block()?,
            None => None,
        };
        let block = if stored.block_rows.is_some() { next_block } else { None };
        if let Some(rows) = &stored.block_rows {
            let last = rows.read(rows.size().saturating_sub(4)..rows.size()).map_err(Error::Temporary)?;
            let needed = last.first_chunk().map_or(0, |&row| u32::from_le_bytes(row) as usize + 1);
            if block.as_ref().is_none_or(|block| block.rows() < needed) {
                return Err(
                    grel_table::Error::Read(std::io::Error::other("it changed while it was read")).into()
                );
            }
        }
        let rows_before = if self.renumbers { Some(rows_before) } else { None };
        Ok(Some(Piece::Stored { stored, block, rows_before }))
    }

    fn progress(&self) -> (u64, Option<u64>) {
        (self.given, Some(self.rows))
    }
}
