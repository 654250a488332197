//! The stages that tell batches about their neighbours: row indices, whole groups and records.

use std::sync::Arc;

use grel_eval::internal::RowKind;

use super::Planner;
use crate::engine::{Batch, Boundary, InOrder, Parallel, Regroup, Work};
use crate::error::Error;

impl Planner<'_> {
    /// To be called by a step that adds, removes or moves rows.
    pub(crate) fn rows_change(&mut self) {
        self.is_numbered = false;
    }

    /// Makes each batch know the index of its first row.
    pub(crate) fn number_rows(&mut self) {
        if !std::mem::replace(&mut self.is_numbered, true) {
            self.in_order(Number::default());
        }
    }

    /// Makes each batch hold whole groups.
    pub(crate) fn regroup(&mut self, boundary: Boundary) {
        self.load(self.slots());
        self.in_order(Regroup::new(boundary, &self.slots()));
        self.rows_change();
    }

    /// Makes each batch hold whole records, and know them.
    pub(crate) fn group_records(&mut self) {
        self.regroup(Boundary::Where(self.key_slot().into_iter().collect(), |key| !key.is_blank()));
        self.parallel(Group(self.slots()));
        self.number_rows();
    }

    /// The first column, whose cells start records.
    pub(crate) fn key_slot(&self) -> Option<usize> {
        self.columns.slots().first().copied()
    }

    /// Reads columns in parallel, ahead of a stage that would read them while other threads wait.
    pub(crate) fn load(&mut self, slots: impl Into<Arc<[usize]>>) {
        self.parallel(Load(slots.into()));
    }
}

struct Load(Arc<[usize]>);

impl Parallel for Load {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        batch.columns(&self.0);
        Ok(())
    }
}

struct Group(Arc<[usize]>);

impl Parallel for Group {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = 0..batch.len();
        let columns = batch.columns(&self.0);
        batch.grouping = rows.map(|row| RowKind::of(columns.iter().map(|column| column[row]))).collect();
        Ok(())
    }
}

#[derive(Default)]
struct Number {
    rows: usize,
    records: usize,
}

impl InOrder for Number {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        (batch.first_row, batch.first_record) = (self.rows, self.records);
        self.rows += batch.len();
        self.records += batch.grouping.records.len();
        Ok(())
    }
}
