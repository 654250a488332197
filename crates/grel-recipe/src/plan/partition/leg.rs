//! Running one leg on one part.

use std::sync::{Arc, Mutex, PoisonError};

use grel_value::internal::Val;

use super::border::entry_key;
use super::{Entry, Exchange, Findings};
use crate::engine::{Batch, InOrder, Source, Tag, Work, pack_rows};
use crate::error::Error;
use crate::plan::Planner;
use crate::report::Report;
use crate::tally::Tally;

/// A batch, as it leaves a leg.
pub struct Outgoing {
    /// The rows, one after another. From the last leg they have only the columns that have no origin.
    pub bytes: Vec<u8>,
    /// Where each row ends.
    pub ends: Vec<usize>,
    /// For the first rows, or all of them.
    pub keys: Vec<Vec<u8>>,
    pub entries: Vec<Entry>,
}

/// What a part has to say when its rows are through.
pub struct Ending {
    /// For [`Summary::read`](super::Summary::read).
    pub summary: Vec<u8>,
    /// For [`Planner::report_of`].
    pub account: Vec<u8>,
    /// The keys of the counts that it lacked and took for zero, each with its border's number.
    pub questions: Vec<Entry>,
}

impl<'p> Planner<'p> {
    /// The border that ends the leg, or `None` if the recipe does.
    pub fn exchange(&self) -> Option<Exchange> {
        Some(self.partition.as_ref()?.exit.as_ref()?.exchange)
    }

    /// The [`Planner::origins`] where the leg ends.
    pub fn exit_origins(&self) -> Vec<Option<usize>> {
        let exit = self.partition.as_ref().and_then(|partition| partition.exit.as_ref());
        exit.map_or_else(|| self.origins(), |exit| exit.origins.clone())
    }

    /// The slots for [`Piece::of_rows`](crate::engine::Piece::of_rows). The first leg reads the input instead.
    pub fn entrance(&self) -> Option<Arc<[usize]>> {
        self.partition.as_ref()?.entrance.clone()
    }

    /// Runs the leg, on one thread. A batch's [`Batch::input_rows`] count the rows that `source` gave.
    pub fn run_leg(
        mut self,
        source: impl Source + 'p,
        emit: impl FnMut(&mut Batch<'_>, Outgoing) -> Result<(), Error> + Send,
    ) -> Result<Ending, Error> {
        assert_eq!(self.options.threads, Some(1), "a probe must see the batches in order");
        let (mut slots, mut probe) = (self.changed_slots().into(), None);
        let (Some(partition), Some(run)) = (self.partition.take(), &mut self.run) else {
            unreachable!("only `start_leg` plans a leg")
        };
        if let Some(exit) = partition.exit {
            (run.stages, slots, probe) = (exit.stages, Restore::travelling(&exit.slots), Some(exit.probe));
        }
        let (is_last_leg, mut findings) = (probe.is_none(), Findings::default());
        findings.border = partition.borders_passed;
        let state = Mutex::new((probe, &mut findings, emit));
        self.resume(source);
        self.drain(
            |batch, _| {
                let (probe, findings, emit) = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
                if let (Some(probe), Some(&chosen)) = (probe, slots.last()) {
                    let mut marks = vec![Val::Bool(false); batch.len()];
                    let rows = batch.take_selection();
                    rows.iter().for_each(|&row| marks[row as usize] = Val::Bool(true));
                    batch.selection = Some(rows);
                    batch.set(chosen, marks);
                    probe(batch, findings);
                }
                let (bytes, ends) = pack_rows(batch, &slots);
                let (keys, entries) =
                    (std::mem::take(&mut findings.keys), std::mem::take(&mut findings.entries));
                emit(batch, Outgoing { bytes, ends, keys, entries })
            },
            |()| Ok(()),
        )?;

        let account = self.run.as_ref().map(|run| {
            let rows_out = if is_last_leg { run.report.rows_out } else { 0 };
            serde_json::json!([run.report.rows_in, rows_out, run.tally.to_rows()]).to_string()
        });
        let questions = partition.unanswered.iter().flat_map(|(border, choices)| {
            let choices = std::mem::take(&mut *choices.lock().unwrap_or_else(PoisonError::into_inner));
            choices.into_iter().map(|choice| (entry_key(*border, choice.as_bytes()), *border as u64))
        });
        let (account, questions) = (account.unwrap_or_default().into(), questions.collect());
        Ok(Ending { summary: findings.summary(), account, questions })
    }

    /// The report of the whole run, from the plan of the last leg and the accounts of all legs and parts.
    /// `None` if one is not an account.
    pub fn report_of(mut self, accounts: &[Vec<u8>]) -> Option<Report> {
        let run = self.run.as_mut()?;
        for (account, place) in accounts.iter().zip(0..) {
            let (rows_in, rows_out, tally): (u64, u64, _) = serde_json::from_slice(account).ok()?;
            run.report.rows_in += rows_in;
            run.report.rows_out += rows_out;
            run.tally.merge(Tally::from_rows(tally, place)?);
        }
        self.report().ok()
    }
}

/// The first stage after a border.
pub(super) struct Restore {
    /// The slot in which the selection came.
    chosen: usize,
    keeps_selection: bool,
    rows: u64,
}

impl Restore {
    pub(super) fn new(slots: &[usize], keeps_selection: bool) -> Restore {
        Restore { chosen: Restore::spare(slots), keeps_selection, rows: 0 }
    }

    /// The slots of the columns, and then one for the selection.
    pub(super) fn travelling(slots: &[usize]) -> Arc<[usize]> {
        slots.iter().copied().chain([Restore::spare(slots)]).collect()
    }

    fn spare(slots: &[usize]) -> usize {
        slots.iter().max().map_or(0, |last| last + 1)
    }
}

impl InOrder for Restore {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let chosen = (0..).zip(batch.take(self.chosen)).filter(|(_, mark)| mark.is_true());
        batch.selection = self.keeps_selection.then(|| chosen.map(|(row, _)| row).collect());
        for tag in &mut batch.tags {
            self.rows += 1;
            *tag = Tag::new(self.rows, tag.marks());
        }
        Ok(())
    }
}
