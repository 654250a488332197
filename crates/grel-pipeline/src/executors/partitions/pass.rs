//! Running one pass on one partition.

use std::sync::{Arc, Mutex};

use grel_value::internal::Val;

use super::cut::{Cut, with_selection};
use super::exchange::{Entry, Exchange, Findings, entry_key};
use crate::engine::{Batch, Source, Tally, lock, pack_rows};
use crate::error::Error;
use crate::executors::execution::Execution;
use crate::plan::{Plan, Stage};
use crate::report::Report;

pub struct PartitionPass<'j> {
    pub(super) execution: Execution<'j>,
    pub(super) cut: Cut,
}

/// A batch, as it leaves a pass.
pub struct Outgoing {
    /// The rows, one after another. From the last pass they have only the columns that have no origin.
    pub bytes: Vec<u8>,
    /// Where each row ends.
    pub ends: Vec<usize>,
    /// The keys of the first rows, or all of them.
    pub keys: Vec<Vec<u8>>,
    pub entries: Vec<Entry>,
}

/// What a partition has to say when its rows are through.
pub struct Ending {
    /// The bytes for [`Summary::read`](super::Summary::read).
    pub summary: Vec<u8>,
    /// The partition's counts, for [`PartitionPass::report_of`].
    pub account: Vec<u8>,
    /// The keys of the counts that it lacked and took for zero, each with its exchange's number.
    pub questions: Vec<Entry>,
}

impl PartitionPass<'_> {
    pub fn plan(&self) -> &Plan {
        &self.execution.plan
    }

    /// The exchange that ends the pass, or `None` if the recipe does.
    pub fn exchange(&self) -> Option<Exchange> {
        Some(self.cut.exit.as_ref()?.0)
    }

    fn exit_stage(&self) -> Option<&Stage> {
        self.exchange()?;
        Some(&self.plan().stages[self.cut.stages.end - 1])
    }

    /// The [`Plan::origins`] where the pass ends.
    pub fn origins(&self) -> Vec<Option<usize>> {
        let columns = self.exit_stage().map_or(&self.plan().columns, |stage| &stage.columns);
        self.plan().origins_after(self.cut.stages.end, columns)
    }

    /// The slots for [`Piece::of_rows`](crate::engine::Piece::of_rows). The first pass reads the input instead.
    pub fn entrance(&self) -> Option<Arc<[usize]>> {
        self.cut.entrance.clone()
    }

    /// Runs the pass, on one thread. A batch's [`Batch::input_rows`] count the rows that `source` gave.
    pub fn run(
        self,
        mut source: impl Source,
        emit: impl FnMut(&mut Batch<'_>, Outgoing) -> Result<(), Error> + Send,
    ) -> Result<Ending, Error> {
        assert_eq!(self.execution.job.options.threads, Some(1), "a probe must see the batches in order");
        let slots = match self.exit_stage() {
            Some(stage) => with_selection(stage.columns.slots()),
            None => self.plan().changed_slots().into(),
        };
        let PartitionPass { mut execution, cut } = self;
        let is_last = cut.exit.is_none();
        let mut findings = Findings::new(cut.number);
        let state = Mutex::new((cut.exit, &mut findings, emit));
        execution.run_pass(
            &mut source,
            cut.stages,
            &cut.operators.0,
            |batch, work| {
                let (exit, findings, emit) = &mut *lock(&state);
                if let Some((_, probe)) = exit
                    && let Some(&selection) = slots.last()
                {
                    let mut marks = vec![Val::Bool(false); batch.len()];
                    let rows = batch.take_selection();
                    for &row in &rows {
                        marks[row as usize] = Val::Bool(true);
                    }
                    batch.selection = Some(rows);
                    batch.set(selection, marks);
                    probe(batch, work, findings);
                }
                let (bytes, ends) = pack_rows(batch, &slots);
                let keys = std::mem::take(&mut findings.keys);
                let entries = std::mem::take(&mut findings.entries);
                emit(batch, Outgoing { bytes, ends, keys, entries })
            },
            |()| Ok(()),
        )?;

        let rows_out = if is_last { execution.report.rows_out } else { 0 };
        let account = serde_json::json!([execution.report.rows_in, rows_out, execution.tally.to_rows()]);
        let mut questions = Vec::new();
        for (exchange, choices) in &cut.unanswered {
            for choice in std::mem::take(&mut *lock(choices)) {
                questions.push((entry_key(*exchange, choice.as_bytes()), *exchange as u64));
            }
        }
        Ok(Ending { summary: findings.summary(), account: account.to_string().into(), questions })
    }

    /// The report of the whole run, from the last pass and the accounts of all passes and partitions. `None` if one
    /// is not an account.
    pub fn report_of(self, accounts: &[Vec<u8>]) -> Option<Report> {
        let mut execution = self.execution;
        for (account, place) in accounts.iter().zip(0..) {
            let (rows_in, rows_out, tally): (u64, u64, _) = serde_json::from_slice(account).ok()?;
            execution.report.rows_in += rows_in;
            execution.report.rows_out += rows_out;
            execution.tally.merge(Tally::from_rows(tally, place)?);
        }
        execution.report().ok()
    }
}
