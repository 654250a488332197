//! Some thousand rows, held by column. A column that no step touches is never read from its chunk.

use std::sync::Arc;

use foldhash::HashMap;
use grel_eval::internal::Grouping;
use grel_table::internal::{Chunk, Encoded, Encoder, OutColumn, StoredBytes};
use grel_value::internal::{Arena, Marks, Recon, Val};

use super::codec::read_column;

pub struct Batch<'a> {
    pub(crate) tags: Vec<Tag>,
    slots: Vec<Slot<'a>>,
    chunk: Option<&'a Chunk>,
    /// For each row, its row in the chunk.
    chunk_rows: Vec<u32>,
    /// How many rows the stored columns have.
    stored_row_count: usize,
    /// The stored rows that are left, or `None` if all are.
    remaining_stored_rows: Option<Vec<u32>>,
    /// The tags as they were stored, for the next store to share if they stay the same.
    pub(super) stored_tags: Option<&'a Arc<StoredBytes>>,
    arena: &'a Arena,
    /// The rows that have each text in one slot, for as long as that holds.
    index: Option<(usize, HashMap<&'a str, Vec<u32>>)>,
    /// The rows that the facets chose for the stage after them. `None` is all.
    pub(crate) selection: Option<Vec<u32>>,
    /// For each chosen row, what the stage before worked out to spare an in-order stage the time.
    pub(crate) digests: Vec<[u64; 2]>,
    /// The index of the first row. This and the next two fields are right only after the stages that work them out.
    pub(crate) first_row: usize,
    pub(crate) first_record: usize,
    pub(crate) grouping: Grouping,
    /// The batch that ends a pass starts empty, so that a stage can let go of what it held back.
    pub(crate) is_last: bool,
    /// Whether no row of the whole table follows. It is known once the rows are numbered.
    pub(crate) ends_table: bool,
}

#[derive(Default)]
struct Slot<'a> {
    /// The column that the slot still equals, if anything. An output or a store may take that as it is.
    source: Option<Origin<'a>>,
    /// The cells, once they are asked for. With no source either, the column is blank.
    cells: Option<Vec<Val<'a>>>,
    /// The cells as they were stored, even once a stage has written to the slot, since it may have changed none.
    stored_before: Option<&'a Arc<StoredBytes>>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    /// This column of the chunk.
    Chunk(usize),
    Stored(&'a Arc<StoredBytes>),
}

/// Stands for a new, empty row in [`Batch::spread`].
pub(crate) const BLANK_ROW: u32 = u32::MAX;

/// What stays with a row: the row of the input that it came from, its star and its flag.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tag(pub(super) u64);

impl Tag {
    /// Set on a row that a step added, which has only the number of a row near it.
    const ADDED: u64 = 1 << 63;
    /// Set on a row that a step made part of the record above, so that its blank key is meant.
    const CONTINUES: u64 = 1 << 62;

    pub(crate) fn new(input_row: u64, marks: Marks) -> Tag {
        Tag(input_row << 2 | u64::from(marks.starred) << 1 | u64::from(marks.flagged))
    }

    /// Counted from 1.
    pub(crate) fn input_row(self) -> u64 {
        (self.0 & !(Tag::ADDED | Tag::CONTINUES)) >> 2
    }

    /// The tag of this row once a step has made it part of the record above.
    pub(crate) fn continuing(self) -> Tag {
        Tag(self.0 | Tag::CONTINUES)
    }

    /// The tag of this row under another number. It stays part of its record.
    pub(crate) fn renumbered(self, input_row: u64) -> Tag {
        let tag = Tag::new(input_row, self.marks());
        if self.continues_record() { tag.continuing() } else { tag }
    }

    /// Whether a step added the row or made it part of the record above.
    pub(crate) fn continues_record(self) -> bool {
        self.0 & (Tag::ADDED | Tag::CONTINUES) != 0
    }

    pub(crate) fn marks(self) -> Marks {
        Marks { starred: self.0 & 2 != 0, flagged: self.0 & 1 != 0 }
    }

    pub(crate) fn marked(self, marks: Marks) -> Tag {
        Tag(self.unmarked().0 | Tag::new(0, marks).0)
    }

    pub(crate) fn unmarked(self) -> Tag {
        Tag(self.0 & !3)
    }
}

impl<'a> Batch<'a> {
    pub(crate) fn empty(arena: &'a Arena) -> Self {
        Batch {
            tags: Vec::new(),
            slots: Vec::new(),
            chunk: None,
            chunk_rows: Vec::new(),
            stored_row_count: 0,
            remaining_stored_rows: None,
            stored_tags: None,
            arena,
            index: None,
            selection: None,
            digests: Vec::new(),
            first_row: 0,
            first_record: 0,
            grouping: Grouping::default(),
            is_last: false,
            ends_table: false,
        }
    }

    pub(super) fn of_chunk(chunk: &'a Chunk, width: usize, rows_before: u64, arena: &'a Arena) -> Self {
        let mut tags: Vec<Tag> =
            (rows_before..).take(chunk.len()).map(|row| Tag::new(row + 1, Marks::default())).collect();
        for (tag, &marks) in tags.iter_mut().zip(chunk.marks()) {
            *tag = tag.marked(marks);
        }
        Batch {
            tags,
            slots: (0..width)
                .map(|column| Slot { source: Some(Origin::Chunk(column)), ..Slot::default() })
                .collect(),
            chunk: Some(chunk),
            chunk_rows: (0..chunk.len() as u32).collect(),
            ..Batch::empty(arena)
        }
    }

    pub(super) fn of_stored(
        tags: Vec<Tag>,
        chunk: Option<(&'a Chunk, Vec<u32>)>,
        origins: impl Iterator<Item = (usize, Origin<'a>)>,
        arena: &'a Arena,
    ) -> Self {
        let (chunk, chunk_rows) = chunk.unzip();
        let stored_row_count = tags.len();
        let chunk_rows = chunk_rows.unwrap_or_default();
        let mut batch = Batch { tags, chunk, chunk_rows, stored_row_count, ..Batch::empty(arena) };
        for (slot, origin) in origins {
            let slot = batch.slot(slot);
            slot.source = Some(origin);
            if let Origin::Stored(cells) = origin {
                slot.stored_before = Some(cells);
            }
        }
        batch
    }

    pub(crate) fn len(&self) -> usize {
        self.tags.len()
    }

    pub(super) fn origin(&mut self, slot: usize) -> Option<Origin<'a>> {
        self.slot(slot).source
    }

    pub(super) fn stored_before(&mut self, slot: usize) -> Option<&'a Arc<StoredBytes>> {
        self.slot(slot).stored_before
    }

    pub(super) fn chunk_rows(&self) -> &[u32] {
        &self.chunk_rows
    }

    pub(super) fn has_all_stored_rows(&self) -> bool {
        self.remaining_stored_rows.is_none()
    }

    /// For each row, its row in the input, counted from 0. A row that a step added blank has none.
    pub fn input_rows(&self) -> impl Iterator<Item = Option<u64>> {
        self.tags
            .iter()
            .map(|tag| if tag.0 & Tag::ADDED == 0 { tag.input_row().checked_sub(1) } else { None })
    }

    /// Memory for cells, which lasts as long as the batch.
    pub fn arena(&self) -> &'a Arena {
        self.arena
    }

    pub(crate) fn take_selection(&mut self) -> Vec<u32> {
        self.selection.take().unwrap_or_else(|| (0..self.len() as u32).collect())
    }

    fn slot(&mut self, slot: usize) -> &mut Slot<'a> {
        if slot >= self.slots.len() {
            self.slots.resize_with(slot + 1, Slot::default);
        }
        &mut self.slots[slot]
    }

    /// A column's cells, to change.
    pub(crate) fn column(&mut self, slot: usize) -> &mut Vec<Val<'a>> {
        let cells = self.take(slot);
        self.slot(slot).cells.insert(cells)
    }

    /// Some columns' cells, to look at.
    pub fn columns(&mut self, slots: &[usize]) -> Vec<&[Val<'a>]> {
        for &slot in slots {
            let cells = self.lend(slot);
            self.give_back(slot, cells);
        }
        slots.iter().map(|&slot| self.slots[slot].cells.as_deref().unwrap_or_default()).collect()
    }

    /// A column's cells, to look at while the batch is in use and then to give back unchanged.
    pub(crate) fn lend(&mut self, slot: usize) -> Vec<Val<'a>> {
        match (self.slot(slot).cells.take(), self.slots[slot].source, self.chunk) {
            (Some(cells), ..) => cells,
            (None, Some(Origin::Stored(stored)), _) => {
                let mut cells = read_column(
                    stored.read_in(0..stored.size(), self.arena),
                    self.stored_row_count,
                    self.arena,
                );
                if let Some(rows) = &self.remaining_stored_rows {
                    keep(&mut cells, rows);
                }
                cells
            }
            (None, Some(Origin::Chunk(column)), Some(chunk)) => {
                let mut cells = Vec::with_capacity(self.len());
                chunk.read_column(column, &self.chunk_rows, self.arena, &mut cells);
                cells
            }
            (None, ..) => vec![Val::Null; self.len()],
        }
    }

    pub(crate) fn give_back(&mut self, slot: usize, cells: Vec<Val<'a>>) {
        self.slot(slot).cells = Some(cells);
    }

    /// A column's cells, leaving it blank.
    pub(crate) fn take(&mut self, slot: usize) -> Vec<Val<'a>> {
        let cells = self.lend(slot);
        self.slots[slot].source = None;
        self.index = None;
        cells
    }

    pub(crate) fn set(&mut self, slot: usize, cells: Vec<Val<'a>>) {
        let slot = self.slot(slot);
        slot.source = None;
        slot.cells = Some(cells);
        self.index = None;
    }

    /// The rows whose cell prints as this text. Asking again costs next to nothing until a value changes, since a
    /// recipe may ask thousands of times in a row.
    pub(crate) fn rows_with(&mut self, slot: usize, text: &str) -> Vec<u32> {
        if self.index.as_ref().is_none_or(|(indexed, _)| *indexed != slot) {
            let arena = self.arena;
            let mut rows = HashMap::<_, Vec<u32>>::default();
            for (row, cell) in (0..).zip(self.columns(&[slot])[0]) {
                if !cell.plain().is_null() {
                    rows.entry(cell.plain().printed(arena)).or_default().push(row);
                }
            }
            self.index = Some((slot, rows));
        }
        self.index.as_ref().and_then(|(_, rows)| rows.get(text)).cloned().unwrap_or_default()
    }

    /// Gives each of some rows' cells another reconciliation, or none. No value changes.
    pub(crate) fn rejudge(
        &mut self,
        slot: usize,
        rows: &[u32],
        mut recon: impl FnMut(Val<'a>, Tag) -> Option<&'a Recon<'a>>,
    ) {
        // A batch of the input must still read its cells: the output would copy a slot that keeps its source.
        if rows.is_empty() && matches!(self.origin(slot), Some(Origin::Stored(_))) {
            return;
        }
        let mut cells = self.lend(slot);
        for row in rows.iter().map(|&row| row as usize) {
            cells[row] = cells[row].with_recon(recon(cells[row], self.tags[row]), self.arena);
        }
        self.slots[slot].source = None;
        self.slots[slot].cells = Some(cells);
    }

    /// Keeps only these rows, which must be in rising order.
    pub fn retain(&mut self, rows: &[u32]) {
        if rows.len() == self.len() {
            return;
        }
        self.index = None;
        keep(&mut self.tags, rows);
        if self.chunk.is_some() {
            keep(&mut self.chunk_rows, rows);
        }
        if self.stored_row_count > 0 {
            match &mut self.remaining_stored_rows {
                Some(remaining) => keep(remaining, rows),
                None => self.remaining_stored_rows = Some(rows.to_vec()),
            }
        }
        for slot in &mut self.slots {
            if let Some(cells) = &mut slot.cells {
                keep(cells, rows);
            }
        }
    }

    /// Removes these rows, which must be in rising order.
    pub(crate) fn remove(&mut self, rows: &[u32]) {
        let mut removed = rows.iter().copied().peekable();
        let kept: Vec<u32> = (0..self.len() as u32).filter(|row| removed.next_if_eq(row).is_none()).collect();
        self.retain(&kept);
    }

    /// Drops the rows that have no cell in any of `slots`.
    pub(crate) fn drop_empty_rows(&mut self, slots: &[usize]) {
        let mut empty: Vec<u32> = (0..self.len() as u32).collect();
        for &slot in slots {
            if empty.is_empty() {
                return;
            }
            let cells = self.lend(slot);
            empty.retain(|&row| cells[row as usize].is_null());
            self.give_back(slot, cells);
        }
        self.remove(&empty);
    }

    /// Makes new rows: each a copy of the cells in `slots` of an old row, or [`BLANK_ROW`]. Other slots go.
    pub(crate) fn spread(&mut self, slots: &[usize], rows: &[u32]) {
        let mut spread = Batch { is_last: self.is_last, ..Batch::empty(self.arena) };
        let mut latest = self.tags.first().copied().unwrap_or_default();
        let tag = |&row: &u32| {
            latest = self.tags.get(row as usize).copied().unwrap_or(Tag(latest.unmarked().0 | Tag::ADDED));
            latest
        };
        spread.tags = rows.iter().map(tag).collect();
        for &slot in slots {
            let cells = self.take(slot);
            spread.set(
                slot,
                rows.iter().map(|&row| cells.get(row as usize).copied().unwrap_or_default()).collect(),
            );
        }
        *self = spread;
    }

    /// Rows that a step builds anew have no star or flag.
    pub(crate) fn unmark(&mut self) {
        for tag in &mut self.tags {
            *tag = tag.unmarked();
        }
    }

    /// Puts other rows first. Only the cells in `slots` are kept.
    pub(super) fn prepend(&mut self, mut first: Batch<'a>, slots: &[usize]) {
        for &slot in slots {
            first.column(slot).append(&mut self.take(slot));
        }
        first.tags.append(&mut self.tags);
        *self = Batch { is_last: self.is_last, ..first };
    }

    /// The rows as an output takes them: their chunk, their rows in it, and the columns in `slots`.
    pub fn output(&mut self, slots: &[usize]) -> (Option<&Chunk>, &[u32], Vec<OutColumn<'_>>) {
        self.chunk_rows.resize(self.len(), 0);
        for &slot in slots {
            if !matches!(self.slot(slot).source, Some(Origin::Chunk(_))) {
                self.columns(&[slot]);
            }
        }
        let column = |&slot: &usize| match &self.slots[slot] {
            &Slot { source: Some(Origin::Chunk(column)), .. } => OutColumn::Source(column),
            Slot { cells, .. } => OutColumn::Values(cells.as_deref().unwrap_or_default()),
        };
        (self.chunk, &self.chunk_rows, slots.iter().map(column).collect())
    }

    pub(crate) fn encode(
        &mut self,
        encoder: &Encoder,
        slots: &[usize],
    ) -> Result<Encoded, grel_table::Error> {
        let arena = self.arena;
        let tags = self.tags.clone();
        let (chunk, rows, columns) = self.output(slots);
        encoder.encode_marked(chunk, rows, &columns, &|row| tags[row].marks(), arena)
    }
}

/// Keeps only the items at `rows`, which must be in rising order.
fn keep<T: Copy>(items: &mut Vec<T>, rows: &[u32]) {
    for (place, &row) in rows.iter().enumerate() {
        items[place] = items[row as usize];
    }
    items.truncate(rows.len());
}
