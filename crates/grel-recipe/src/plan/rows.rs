//! The stages that tell batches about their neighbours: row indices, whole groups and records.

use std::sync::Arc;

use grel_eval::internal::RowKind;

use super::{Exchange, Planner};
use crate::engine::{Batch, Boundary, InOrder, Parallel, Regroup, Work};
use crate::error::Error;

impl Planner<'_> {
    /// To be called by a step that adds, removes or moves rows.
    pub(crate) fn rows_change(&mut self) {
        self.is_numbered = false;
    }

    /// Makes each batch know the index of its first row.
    pub(crate) fn number_rows(&mut self) {
        if !self.is_numbered {
            let before = self.count_earlier_parts();
            self.number_from(before);
        }
    }

    /// Makes each batch hold whole groups.
    pub(crate) fn regroup(&mut self, boundary: Boundary) {
        self.regroup_parts(boundary.clone());
        self.regroup_batches(boundary);
    }

    /// Makes each part of a table in parts hold whole groups.
    fn regroup_parts(&mut self, boundary: Boundary) {
        let before = if let Boundary::Every(_) = boundary { self.count_earlier_parts()[0] } else { 0 };
        self.border(Exchange::Groups, move |batch, findings| {
            if let [loose, 0] = findings.numbers {
                let length = batch.len();
                let start = boundary.find(batch, before + loose as usize, 0..length);
                findings.keys = vec![Vec::new(); start.unwrap_or(length)];
                findings.add([start.unwrap_or(length), start.is_some().into()]);
            }
        });
    }

    fn regroup_batches(&mut self, boundary: Boundary) {
        self.load(self.slots());
        self.in_order(Regroup::new(boundary, &self.slots()));
        self.rows_change();
    }

    /// Makes each batch hold whole records, and know them. Each step asks anew, since any step before it may have
    /// filled or emptied a key.
    pub(crate) fn group_records(&mut self) {
        let boundary = Boundary::Where(self.key_slot().into_iter().collect(), |key| !key.is_blank());
        self.regroup(boundary.clone());
        self.parallel(Group(self.slots()));
        let before = self.count_earlier_parts();
        // The records did not pass that border.
        if self.is_partitioned() {
            self.regroup_batches(boundary);
            self.parallel(Group(self.slots()));
        }
        self.number_from(before);
    }

    /// The rows before this part of the table, and the records if they are grouped.
    fn count_earlier_parts(&mut self) -> [usize; 2] {
        self.border(Exchange::Rows, |batch, findings| {
            findings.add([batch.len(), batch.grouping.records.len()])
        })
        .sum_before()
    }

    fn number_from(&mut self, [rows, records]: [usize; 2]) {
        self.in_order(Number { rows, records });
        self.is_numbered = true;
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
