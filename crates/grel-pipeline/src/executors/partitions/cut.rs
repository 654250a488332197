//! Cutting a plan at its exchanges, to find the operators of one pass.

use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use grel_value::internal::{FacetCounts, Unanswered};

use super::Partition;
use super::exchange::{Exchange, Exchanged, Findings};
use crate::engine::{Batch, Boundary, InOrder, Work};
use crate::error::Error;
use crate::executors::execution::Execution;
use crate::executors::operators::Operators;
use crate::plan::{Finding, Measures, Stage, Task};

/// One pass of a plan.
#[derive(Default)]
pub(super) struct Cut {
    pub(super) stages: Range<usize>,
    pub(super) operators: Operators,
    /// The slots of the rows that come in, unless they are the input's.
    pub(super) entrance: Option<Arc<[usize]>>,
    /// The exchange that ends the pass, with its probe. The last pass has none.
    pub(super) exit: Option<(Exchange, Probe)>,
    /// How many exchanges lie behind it.
    pub(super) number: usize,
    /// For each exchange of counts, the choices that were asked for and not at hand.
    pub(super) unanswered: Vec<(usize, Arc<Unanswered>)>,
}

/// Sees the batches of a pass in order, and writes down what the other partitions must know.
pub(super) type Probe = Box<dyn FnMut(&mut Batch<'_>, &mut Work<'_>, &mut Findings) + Send>;

/// What an exchange that lies behind gave to the stages after its own.
enum Outcome {
    Nothing,
    Greatest(Measures),
    Counts(FacetCounts),
}

/// Goes through the exchanges that the partition has behind it, planning again where they found something.
pub(super) fn next_pass(execution: &mut Execution<'_>, partition: &Partition) -> Cut {
    let mut cutter = Cutter { partition, cut: Cut::default() };
    while let Some(stage) = execution.plan.stages.get(cutter.cut.stages.end) {
        let number = cutter.cut.stages.end;
        cutter.cut.stages.end += 1;
        match cutter.add(stage) {
            Some(Outcome::Nothing) => {}
            Some(Outcome::Greatest(greatest)) => execution.learn(Finding::Greatest(greatest)),
            Some(Outcome::Counts(counts)) => {
                execution.counts.insert(number, Box::new(counts));
            }
            None => break,
        }
    }
    cutter.cut
}

struct Cutter<'p> {
    partition: &'p Partition,
    cut: Cut,
}

impl<'p> Cutter<'p> {
    /// Adds the operators of a stage. It gives `None` if the pass ends there.
    fn add(&mut self, stage: &Stage) -> Option<Outcome> {
        match &stage.task {
            Task::Each(work) => self.cut.operators.parallel(stage, Arc::clone(work)),
            Task::Number => {
                let before = self.count_earlier(stage)?;
                self.cut.operators.number(stage, before, self.partition.is_last);
            }
            Task::Carry(carry) => {
                let probed = Arc::clone(carry);
                let exchanged = self.exchange(stage, Exchange::Carry, move |batch, _, findings| {
                    if let Some(cell) = probed.last(batch) {
                        findings.carry(cell);
                    }
                })?;
                self.cut.operators.carry(stage, carry, exchanged.carried());
            }
            Task::Distinct(digest) => {
                self.cut.operators.parallel(stage, Arc::clone(digest));
                let mut entered = HashSet::default();
                let exchanged = self.exchange(stage, Exchange::Duplicates, move |batch, _, findings| {
                    for &[hash, check] in &batch.digests {
                        if entered.insert(hash) {
                            findings.enter(&hash.to_be_bytes(), check);
                        }
                    }
                })?;
                let seen = exchanged
                    .entries()
                    .filter_map(|(hash, check)| Some((u64::from_be_bytes(*hash.first_chunk()?), check)));
                self.cut.operators.distinct(stage, digest, seen.collect());
            }
            Task::Regroup(boundary) => {
                self.move_groups(stage, boundary)?;
                self.cut.operators.regroup(stage, boundary);
            }
            Task::Records(boundary) => {
                self.move_groups(stage, boundary)?;
                self.cut.operators.find_records(stage, boundary);
                let before = self.count_earlier(stage)?;
                // Only the cells pass an exchange, so the records must be found again.
                self.cut.operators.find_records(stage, boundary);
                self.cut.operators.number(stage, before, self.partition.is_last);
            }
            Task::Sort(keys) => {
                let keys = Arc::clone(keys);
                self.exchange(stage, Exchange::Sort, move |batch, work, findings| {
                    let (keys, groups) = keys.of(batch, work);
                    let mut start = 0;
                    for (end, rows) in groups {
                        let key = &keys[start..end];
                        start = end;
                        findings.keys.extend(rows.map(|_| key.to_vec()));
                    }
                })?;
            }
            Task::Measure(measure) => {
                let found = self.cut.operators.measure(stage, measure);
                let exchanged = self
                    .exchange(stage, Exchange::Greatest, move |_, _, findings| findings.measure(found()))?;
                return Some(Outcome::Greatest(exchanged.greatest()));
            }
            &Task::Count(expression) => {
                let take = self.cut.operators.count(stage, expression);
                let exchanged = self.exchange(stage, Exchange::Counts, move |_, _, findings| {
                    let counts = take();
                    findings.add(counts.blanks_and_errors());
                    for (choice, rows) in counts.choices() {
                        findings.enter(choice.as_bytes(), rows as u64);
                    }
                })?;
                let unanswered = Arc::<Unanswered>::default();
                self.cut.unanswered.push((exchanged.exchange, unanswered.clone()));
                return Some(Outcome::Counts(exchanged.counts(unanswered)));
            }
            // These are refused.
            Task::Gather(_) | Task::Copy | Task::Rebuild(_) => return None,
        }
        Some(Outcome::Nothing)
    }

    /// What all the partitions found here, or `None` if that is still to come. Only the cells, the marks and the
    /// selection pass an exchange.
    fn exchange(
        &mut self,
        stage: &Stage,
        exchange: Exchange,
        probe: impl FnMut(&mut Batch<'_>, &mut Work<'_>, &mut Findings) + Send + 'static,
    ) -> Option<Exchanged<'p>> {
        let Some(exchanged) = Exchanged::of(self.partition, self.cut.number) else {
            self.cut.exit = Some((exchange, Box::new(probe)));
            return None;
        };
        let slots = with_selection(stage.columns.slots());
        let keeps_selection = matches!(exchange, Exchange::Carry | Exchange::Duplicates);
        self.cut.operators = Operators::default();
        self.cut
            .operators
            .in_order(stage, Restore { selection: slots[slots.len() - 1], keeps_selection, rows: 0 });
        self.cut.stages.start = self.cut.stages.end;
        self.cut.entrance = Some(slots);
        self.cut.number += 1;
        Some(exchanged)
    }

    /// The rows before this partition, and the records if they have been found.
    fn count_earlier(&mut self, stage: &Stage) -> Option<[usize; 2]> {
        let exchanged = self.exchange(stage, Exchange::Rows, |batch, _, findings| {
            findings.add([batch.len(), batch.grouping.records.len()]);
        })?;
        Some(exchanged.sum_before())
    }

    /// Makes each partition hold whole groups.
    fn move_groups(&mut self, stage: &Stage, boundary: &Boundary) -> Option<Exchanged<'p>> {
        let before = if let Boundary::Every(_) = boundary { self.count_earlier(stage)?[0] } else { 0 };
        let boundary = boundary.clone();
        self.exchange(stage, Exchange::Groups, move |batch, _, findings| {
            if let [loose, 0] = findings.numbers {
                let length = batch.len();
                let start = boundary.find(batch, before + loose as usize, 0..length);
                findings.keys = vec![Vec::new(); start.unwrap_or(length)];
                findings.add([start.unwrap_or(length), start.is_some().into()]);
            }
        })
    }
}

/// The slots of the columns, and then a spare one in which the selection passes an exchange.
pub(super) fn with_selection(slots: &[usize]) -> Arc<[usize]> {
    slots.iter().copied().chain([slots.iter().max().map_or(0, |last| last + 1)]).collect()
}

/// The first operator after an exchange.
struct Restore {
    selection: usize,
    keeps_selection: bool,
    rows: u64,
}

impl InOrder for Restore {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let chosen = (0..).zip(batch.take(self.selection)).filter(|(_, mark)| mark.is_true());
        batch.selection =
            if self.keeps_selection { Some(chosen.map(|(row, _)| row).collect()) } else { None };
        for tag in &mut batch.tags {
            self.rows += 1;
            *tag = tag.renumbered(self.rows);
        }
        Ok(())
    }
}
