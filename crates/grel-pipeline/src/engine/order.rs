//! The operators that go by the order of the rows, and those that work ahead of them in parallel.

use std::sync::Arc;

use foldhash::HashMap;
use grel_eval::internal::RowKind;
use grel_value::internal::{Frozen, Val};

use super::{Batch, Event, InOrder, Parallel, Work};
use crate::error::Error;
use crate::report::TroubleKind;

/// Reads columns in parallel, ahead of an operator that would read them while other threads wait.
pub(crate) struct Load(pub(crate) Arc<[usize]>);

impl Parallel for Load {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        batch.columns(&self.0);
        Ok(())
    }
}

/// Finds the records of a batch that holds whole ones, by the cells in these slots.
pub(crate) struct Group(pub(crate) Arc<[usize]>);

impl Parallel for Group {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = 0..batch.len();
        let columns = batch.columns(&self.0);
        batch.grouping = rows.map(|row| RowKind::of(columns.iter().map(|column| column[row]))).collect();
        Ok(())
    }
}

/// Tells each batch where in the table it is.
pub(crate) struct Number {
    pub(crate) rows: usize,
    pub(crate) records: usize,
    /// Whether the table ends where this pass does.
    pub(crate) reaches_end: bool,
}

impl InOrder for Number {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        batch.first_row = self.rows;
        batch.first_record = self.records;
        batch.ends_table = batch.is_last && self.reaches_end;
        self.rows += batch.len();
        self.records += batch.grouping.records.len();
        Ok(())
    }
}

/// Work in which one cell carries on from row to row.
pub(crate) trait Carry: Send + Sync {
    /// Takes the cell from above the batch, and gives the one for below it.
    fn run<'a>(&self, batch: &mut Batch<'a>, above: Val<'a>) -> Val<'a>;

    /// The cell for below the batch, or `None` if that is the one from above. It changes no cell.
    fn last<'a>(&self, batch: &mut Batch<'a>) -> Option<Val<'a>>;
}

/// Runs a [`Carry`] on each batch in turn.
pub(crate) struct Carrying {
    pub(crate) carry: Arc<dyn Carry>,
    /// The cell that the batch before handed down.
    pub(crate) above: Frozen,
}

impl InOrder for Carrying {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let above = self.above.get().copy_to(batch.arena());
        self.above = Frozen::new(self.carry.run(batch, above));
        Ok(())
    }
}

/// Removes each chosen row whose first digest was seen before. The second tells whether that was right.
pub(crate) struct Distinct {
    pub(crate) slots: Vec<usize>,
    pub(crate) seen: HashMap<u64, u64>,
    /// Whether the rows have other columns, which are lost with a row that is blank in the compared ones.
    pub(crate) has_other_columns: bool,
}

impl InOrder for Distinct {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut removed = Vec::new();
        let rows = batch.take_selection();
        let digests = std::mem::take(&mut batch.digests);
        for (row, [hash, check]) in rows.into_iter().zip(digests) {
            let known = self.seen.len();
            let first = *self.seen.entry(hash).or_insert(check);
            if first != check {
                let arena = batch.arena();
                let tag = batch.tags[row as usize];
                let cells = arena.list(batch.columns(&self.slots).iter().map(|column| column[row as usize]));
                work.count(Event::Trouble(TroubleKind::FalseDuplicate), tag, None, Val::Array(cells));
            }
            if self.seen.len() == known {
                removed.push(row);
            }
        }
        if self.has_other_columns && !removed.is_empty() {
            self.count_blank_rows(batch, &removed, work);
        }
        batch.remove(&removed);
        Ok(())
    }
}

impl Distinct {
    fn count_blank_rows(&self, batch: &mut Batch<'_>, removed: &[u32], work: &mut Work<'_>) {
        let tags = batch.tags.clone();
        let columns = batch.columns(&self.slots);
        for row in removed.iter().map(|&row| row as usize) {
            if columns.iter().all(|column| column[row].is_blank()) {
                work.count_because(
                    Event::Trouble(TroubleKind::BlankDuplicate),
                    tags[row],
                    Val::Null,
                    "removed",
                );
            }
        }
    }
}
