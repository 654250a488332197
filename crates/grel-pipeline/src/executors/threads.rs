//! Running a plan on a table in one piece. Each stage that needs the whole table ends a pass, and the rows wait
//! for the next in memory or on disk.

use std::sync::Arc;

use grel_value::internal::{Frozen, Val};

use super::Job;
use super::execution::{Execution, Prepared};
use super::operators::Operators;
use crate::engine::{Batch, Entries, Packed, Sorter, Source, Store, Work, collect_table};
use crate::error::Error;
use crate::plan::{Finding, Need, Plan, SortKeys, Stage, Task};
use crate::report::Report;

/// A run whose passes are done but for the last, so that its columns are known.
pub struct LastPass<'j> {
    execution: Execution<'j>,
    source: Box<dyn Source + 'j>,
    /// The number of the first stage that has not run.
    next: usize,
}

impl<'j> Job<'j> {
    /// Checks the steps against `header`, and runs all but their last pass.
    pub fn start(self, header: &[String], source: Box<dyn Source + 'j>) -> Result<LastPass<'j>, Error> {
        LastPass::reach(Execution::new(&Prepared::new(self), header, None, Default::default()), source)
    }
}

impl<'j> LastPass<'j> {
    pub(super) fn reach(execution: Execution<'j>, mut source: Box<dyn Source + 'j>) -> Result<Self, Error> {
        execution.tell(source.take_notes());
        let mut run = LastPass { execution, source, next: 0 };
        run.execution.check()?;
        while let Some(length) =
            run.plan().stages[run.next..].iter().position(|stage| stage.need() == Need::Table)
        {
            run.source = run.run_through(run.next + length)?;
            run.execution.check()?;
        }
        Ok(run)
    }

    pub fn plan(&self) -> &Plan {
        &self.execution.plan
    }

    /// `prepare` makes something of each batch of the result, and `accept` takes those in order.
    pub fn run<Part: Send>(
        &mut self,
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let end = self.plan().stages.len();
        self.run_pass(end, self.operators(end), prepare, accept)
    }

    /// Runs the last pass, and holds its rows.
    pub(super) fn store(&mut self) -> Result<Store, Error> {
        let end = self.plan().stages.len();
        self.hold(end, self.operators(end), self.plan().columns.slots().into())
    }

    /// What has happened so far, as an error if the run is strict and anything was amiss.
    pub fn report(&self) -> Result<Report, Error> {
        self.execution.report()
    }

    /// Runs the pass that a stage ends, and gives the rows for the next.
    fn run_through(&mut self, last: usize) -> Result<Box<dyn Source + 'j>, Error> {
        let (mut operators, stage) = (self.operators(last), &self.plan().stages[last]);
        let (slots, columns, options) =
            (stage.slots(), Arc::clone(&stage.columns), self.execution.job.options);
        let store = match &stage.task {
            Task::Sort(keys) => return self.sort(last + 1, operators, &*Arc::clone(keys), slots),
            Task::Measure(measure) => {
                let found = operators.measure(stage, measure);
                let store = self.hold(last + 1, operators, slots)?;
                self.execution.learn(Finding::Greatest(found()));
                store
            }
            &Task::Count(expression) => {
                let counts = operators.count(stage, expression);
                let store = self.hold(last + 1, operators, slots)?;
                self.execution.counts.insert(last, counts());
                store
            }
            Task::Gather(gather) => {
                let (gather, mut store) = (Arc::clone(gather), self.hold(last + 1, operators, slots)?);
                self.execution.learn(Finding::Value(store.preview(|rows| gather.run(rows))?.into()));
                store
            }
            Task::Rebuild(rebuild) => {
                let (rebuild, mut old) = (Arc::clone(rebuild), self.hold(last + 1, operators, slots)?);
                let (names, new) =
                    rebuild.run(&mut old, options.memory_budget, options.read.limits.columns)?;
                self.execution.learn(Finding::Names(names));
                let result = self.plan().stages[last].result.clone().unwrap_or_default();
                new.with_slots(result.slots().into())
            }
            _ => {
                let mut store = self.hold(last + 1, operators, slots)?;
                let copy = store.preview(|rows| collect_table((*columns).clone(), rows))?;
                self.execution.copies.insert(last, copy.into());
                store
            }
        };
        Ok(Box::new(store))
    }

    /// The operators of the stages up to `end`, none of which needs the whole table.
    fn operators(&self, end: usize) -> Operators {
        let mut operators = Operators::default();
        self.plan().stages[self.next..end].iter().for_each(|stage| add(stage, &mut operators));
        operators
    }

    fn run_pass<Part: Send>(
        &mut self,
        end: usize,
        operators: Operators,
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let stages = std::mem::replace(&mut self.next, end)..end;
        self.execution.run_pass(&mut *self.source, stages, &operators.0, prepare, accept)
    }

    fn hold(&mut self, end: usize, operators: Operators, slots: Arc<[usize]>) -> Result<Store, Error> {
        let mut store = Store::new(&slots, self.execution.job.options.memory_budget);
        self.run_pass(end, operators, |batch, _| Ok(Packed::of(batch, &slots)), |packed| store.push(packed))?;
        Ok(store)
    }

    fn sort(
        &mut self,
        end: usize,
        operators: Operators,
        keys: &dyn SortKeys,
        slots: Arc<[usize]>,
    ) -> Result<Box<dyn Source + 'j>, Error> {
        let mut sorter = Sorter::new(&slots, self.execution.job.options.memory_budget);
        self.run_pass(
            end,
            operators,
            |batch, work| {
                let ((keys, groups), tags) = (keys.of(batch, work), batch.tags.clone());
                let (columns, mut entries, mut start) = (batch.columns(&slots), Entries::default(), 0);
                for (end, rows) in groups {
                    entries.push(&keys[std::mem::replace(&mut start, end)..end], rows, &tags, &columns);
                }
                Ok(entries)
            },
            |entries| sorter.push(entries),
        )?;
        Ok(Box::new(sorter.finish()?))
    }
}

fn add(stage: &Stage, operators: &mut Operators) {
    match &stage.task {
        Task::Each(work) => operators.parallel(stage, Arc::clone(work)),
        Task::Number => operators.number(stage, [0, 0], true),
        Task::Carry(carry) => operators.carry(stage, carry, Frozen::new(Val::Null)),
        Task::Distinct(digest) => operators.distinct(stage, digest, <_>::default()),
        Task::Regroup(boundary) => operators.regroup(stage, boundary),
        Task::Records(boundary) => {
            operators.find_records(stage, boundary);
            operators.number(stage, [0, 0], true);
        }
        Task::Sort(_)
        | Task::Measure(_)
        | Task::Count(_)
        | Task::Gather(_)
        | Task::Copy
        | Task::Rebuild(_) => {
            unreachable!("such a stage ends its pass")
        }
    }
}
