//! Running a plan on a table in one piece. Each stage that needs the whole table ends a pass, and the rows wait
//! for the next in memory or on disk.

use std::sync::{Arc, Mutex};

use grel_table::internal::{Note, Reader, SpillStore, parallel};
use grel_value::internal::{Frozen, Val};

use super::Job;
use super::execution::{Execution, PreparedJob};
use super::operators::Operators;
use crate::engine::{
    Batch, Counter, Entries, Sorter, Source, StepTally, Store, Stored, Values, Work, lock, searchable,
};
use crate::error::Error;
use crate::plan::{Finding, Need, Plan, SortKeys, Stage, Task};
use crate::report::Report;

/// A run whose passes are done but for the last, so that its columns are known.
pub struct LastPass<'j> {
    execution: Execution<'j>,
    source: Box<dyn Source + 'j>,
    /// The input, while the rows are still those of its blocks and it can give them again.
    input: Option<Arc<Mutex<Reader>>>,
    /// The number of the first stage that has not run.
    next: usize,
}

impl<'j> Job<'j> {
    /// Checks the steps against `header`, and runs all but their last pass.
    pub fn start(self, header: &[String], source: Box<dyn Source + 'j>) -> Result<LastPass<'j>, Error> {
        LastPass::reach(Execution::new(&PreparedJob::new(self), header, None), source, None)
    }
}

impl<'j> LastPass<'j> {
    pub(super) fn reach(
        execution: Execution<'j>,
        mut source: Box<dyn Source + 'j>,
        input: Option<Arc<Mutex<Reader>>>,
    ) -> Result<Self, Error> {
        execution.tell(source.take_notes());
        let mut run = LastPass { execution, source, input, next: 0 };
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
    pub(super) fn store(&mut self, spill: &Arc<SpillStore>) -> Result<Store, Error> {
        let end = self.plan().stages.len();
        let columns = Arc::clone(&self.plan().columns);
        self.input = None;
        let mut store = self.hold(end, self.operators(end), columns.slots(), spill)?;
        store.drop_empty_batches();
        Ok(store)
    }

    /// Runs the last pass, and counts the values of the column at a position.
    /// Unless it `is_typed`, the number 1 and the text "1" are one value.
    pub fn count(&mut self, position: usize, is_typed: bool) -> Result<Values, Error> {
        let counter = Counter::new(is_typed, &self.execution.spill);
        let slot = self.plan().columns.slots()[position];
        self.run(|batch, _| counter.add(&batch.lend(slot), batch.arena()), Ok)?;
        counter.values(self.threads())
    }

    pub fn threads(&self) -> usize {
        parallel::threads(self.execution.job.options.threads)
    }

    pub(super) fn notes(&self) -> Vec<Note> {
        lock(&self.execution.notes).clone()
    }

    /// What has happened so far, as an error if the run is strict and anything was amiss.
    pub fn report(&self) -> Result<Report, Error> {
        self.execution.report()
    }

    /// Runs the pass that a stage ends, and gives the rows for the next.
    fn run_through(&mut self, last: usize) -> Result<Box<dyn Source + 'j>, Error> {
        let mut operators = self.operators(last);
        let stage = &self.plan().stages[last];
        let slots = stage.slots();
        let columns = Arc::clone(&stage.columns);
        let options = self.execution.job.options;
        let spill = Arc::clone(&self.execution.spill);
        let threads = self.threads();
        // Only counting and measuring can do without the columns that they do not read.
        let task = &self.execution.plan.stages[last].task;
        if !matches!(task, Task::Measure(_) | Task::Count(_)) {
            self.input = None;
        }
        let stage = &self.plan().stages[last];
        let store = match &stage.task {
            Task::Sort(keys) => return self.sort(last + 1, operators, &*Arc::clone(keys), slots),
            Task::Measure(measure) => {
                let found = operators.measure(stage, measure);
                let store = self.hold(last + 1, operators, &slots, &spill)?;
                self.execution.learn(Finding::Greatest(found()));
                store
            }
            &Task::Count(expression) => {
                let counter = Arc::new(Counter::new(false, &spill));
                operators.count_into(stage, expression, &counter);
                let store = self.hold(last + 1, operators, &slots, &spill)?;
                self.execution.counts.insert(last, Box::new(counter.index(threads)?));
                store
            }
            Task::Gather(gather) => {
                let gather = Arc::clone(gather);
                let store = self.hold(last + 1, operators, &slots, &spill)?;
                self.execution
                    .learn(Finding::Value(gather.run(&mut store.clone().read_alone(false))?.into()));
                store
            }
            Task::Rebuild(rebuild) => {
                let rebuild = Arc::clone(rebuild);
                let old = self.hold(last + 1, operators, &slots, &spill)?;
                let step = self.plan().stages[last].step;
                let mut tally = StepTally { tally: &mut self.execution.tally, step };
                let (names, new) = rebuild.run(&mut old.read_alone(false), options, &mut tally)?;
                self.execution.learn(Finding::Names(names));
                let result = self.plan().stages[last].result.clone().unwrap_or_default();
                return Ok(Box::new(new.with_slots(result.slots().into()).finish()?));
            }
            _ => {
                let store = self.hold(last + 1, operators, &slots, &spill)?;
                let copy = searchable(store.clone(), &columns, &spill, options.memory_budget, threads)?;
                self.execution.copies.insert(last, copy.into());
                store
            }
        };
        let rows = store.read(self.input.as_ref())?;
        self.input.clone_from(&rows.input);
        Ok(Box::new(rows))
    }

    /// The operators of the stages up to `end`, none of which needs the whole table.
    fn operators(&self, end: usize) -> Operators {
        let mut operators = Operators::default();
        for stage in &self.plan().stages[self.next..end] {
            add(stage, &mut operators);
        }
        operators
    }

    fn run_pass<Part: Send>(
        &mut self,
        end: usize,
        operators: Operators,
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<(), Error> {
        let stages = self.next..end;
        self.next = end;
        self.execution.run_pass(&mut *self.source, stages, &operators.0, prepare, accept)
    }

    fn hold(
        &mut self,
        end: usize,
        operators: Operators,
        slots: &[usize],
        spill: &Arc<SpillStore>,
    ) -> Result<Store, Error> {
        let mut store = Store::default();
        let may_leave = self.input.is_some();
        let keep = |stored| {
            store.push(stored);
            Ok(())
        };
        self.run_pass(end, operators, |batch, _| Stored::of(batch, slots, may_leave, spill), keep)?;
        Ok(store)
    }

    fn sort(
        &mut self,
        end: usize,
        operators: Operators,
        keys: &dyn SortKeys,
        slots: Arc<[usize]>,
    ) -> Result<Box<dyn Source + 'j>, Error> {
        let mut sorter = Sorter::new(&slots, self.execution.job.options.memory_budget, self.threads());
        self.run_pass(
            end,
            operators,
            |batch, work| {
                let (keys, groups) = keys.of(batch, work);
                let tags = batch.tags.clone();
                let columns = batch.columns(&slots);
                let mut entries = Entries::default();
                let mut start = 0;
                for (end, rows) in groups {
                    entries.push(&keys[start..end], rows, &tags, &columns);
                    start = end;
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
