//! The engine's operators for each kind of task.

use std::sync::{Arc, Mutex};

use foldhash::HashMap;
use grel_value::internal::{Arena, FacetCounts, Frozen, Val};

use crate::engine::{
    Batch, Boundary, Carry, Carrying, Counter, Distinct, Expression, Group, InOrder, Load, Number, Operator,
    Parallel, Regroup, Work, lock,
};
use crate::error::Error;
use crate::plan::{Measure, Measures, Stage};

/// The operators of one pass, each with its step.
#[derive(Default)]
pub(super) struct Operators(pub(super) Vec<(usize, Operator)>);

impl Operators {
    pub(super) fn parallel(&mut self, stage: &Stage, operator: Arc<dyn Parallel>) {
        // A script may keep state, so it must see the rows in order.
        let kind = if stage.runs_script { Operator::InTurn } else { Operator::Parallel };
        self.0.push((stage.step, kind(operator)));
    }

    pub(super) fn in_order(&mut self, stage: &Stage, operator: impl InOrder + 'static) {
        self.0.push((stage.step, Operator::InOrder(Mutex::new(Box::new(operator)))));
    }

    /// Adds the operator that numbers the rows and records, starting from so many of each.
    pub(super) fn number(&mut self, stage: &Stage, [rows, records]: [usize; 2], reaches_end: bool) {
        self.in_order(stage, Number { rows, records, reaches_end });
    }

    pub(super) fn carry(&mut self, stage: &Stage, carry: &Arc<dyn Carry>, above: Frozen) {
        self.parallel(stage, Arc::new(Load(stage.reads.as_slice().into())));
        self.in_order(stage, Carrying { carry: Arc::clone(carry), above });
    }

    pub(super) fn distinct(&mut self, stage: &Stage, digest: &Arc<dyn Parallel>, seen: HashMap<u64, u64>) {
        self.parallel(stage, Arc::clone(digest));
        let has_other_columns = stage.reads.len() < stage.columns.len();
        self.in_order(stage, Distinct { slots: stage.reads.clone(), seen, has_other_columns });
    }

    pub(super) fn regroup(&mut self, stage: &Stage, boundary: &Boundary) {
        self.parallel(stage, Arc::new(Load(stage.slots())));
        self.in_order(stage, Regroup::new(boundary.clone(), &stage.slots()));
    }

    pub(super) fn find_records(&mut self, stage: &Stage, boundary: &Boundary) {
        self.regroup(stage, boundary);
        self.parallel(stage, Arc::new(Group(stage.slots())));
    }

    /// Adds an operator that measures. It gives a way to ask for what was found, once the pass is done.
    pub(super) fn measure(
        &mut self,
        stage: &Stage,
        measure: &Arc<dyn Measure>,
    ) -> impl Fn() -> Measures + Send + use<> {
        let measuring =
            Arc::new(Measuring { measure: Arc::clone(measure), greatest: Mutex::new(NO_MEASURES) });
        self.parallel(stage, measuring.clone());
        move || *lock(&measuring.greatest)
    }

    pub(super) fn count_into(&mut self, stage: &Stage, expression: Expression, counter: &Arc<Counter>) {
        self.parallel(stage, Arc::new(Counting { expression, sink: Arc::clone(counter) }));
    }

    /// Adds an operator that counts in memory, for one partition. It gives a way to take the counts so far.
    pub(super) fn count(
        &mut self,
        stage: &Stage,
        expression: Expression,
    ) -> impl Fn() -> FacetCounts + Send + use<> {
        let counts = Arc::new(Mutex::default());
        self.parallel(stage, Arc::new(Counting { expression, sink: Arc::clone(&counts) }));
        move || std::mem::take(&mut *lock(&counts))
    }
}

/// The measures of no rows.
pub(super) const NO_MEASURES: Measures = [f64::NEG_INFINITY; 4];

pub(super) fn greatest(one: Measures, other: Measures) -> Measures {
    std::array::from_fn(|place| one[place].max(other[place]))
}

struct Measuring {
    measure: Arc<dyn Measure>,
    greatest: Mutex<Measures>,
}

impl Parallel for Measuring {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut found = NO_MEASURES;
        self.measure.run(batch, work, &mut found)?;
        let mut all = lock(&self.greatest);
        *all = greatest(*all, found);
        Ok(())
    }
}

/// Takes the results of some rows.
trait CountSink: Send + Sync {
    fn add<'a>(&self, results: &[Val<'a>], arena: &'a Arena) -> Result<(), Error>;
}

impl CountSink for Counter {
    fn add<'a>(&self, results: &[Val<'a>], arena: &'a Arena) -> Result<(), Error> {
        Counter::add(self, results, arena)
    }
}

impl CountSink for Mutex<FacetCounts> {
    fn add<'a>(&self, results: &[Val<'a>], arena: &'a Arena) -> Result<(), Error> {
        let mut counts = lock(self);
        for &result in results {
            counts.add_row(result, arena);
        }
        Ok(())
    }
}

struct Counting<T> {
    expression: Expression,
    sink: Arc<T>,
}

impl<T: CountSink> Parallel for Counting<T> {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut results = Vec::new();
        let rows = batch.take_selection();
        self.expression.for_each(batch, &rows, work, |_, evaluated| {
            results.push(evaluated.result);
            Ok(())
        })?;
        self.sink.add(&results, batch.arena())
    }
}
