//! One pass over the table. Each thread takes a piece and carries it through every operator, so that its rows
//! stay in that core's cache. Threads meet only at the source, at an operator with state, and at the sink.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use grel_net::{Client, Failure, FailureKind, without_userinfo};
use grel_value::Limits;
use grel_value::internal::{Arena, Val};

use super::batch::{Batch, Tag};
use super::source::{Opened, Piece, Source};
use super::{Compiled, Event, Expression, Tally};
use crate::error::Error;
use crate::report::{Sample, TroubleKind};

/// An operator that may work on any number of batches at once.
pub(crate) trait Parallel: Send + Sync {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error>;
}

/// An operator with state, which sees the batches one at a time and in order.
pub(crate) trait InOrder: Send {
    fn run<'a>(&mut self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error>;
}

pub(crate) enum Operator {
    Parallel(Arc<dyn Parallel>),
    /// An operator that has no state of its own, but runs something that may, such as a script.
    InTurn(Arc<dyn Parallel>),
    InOrder(Mutex<Box<dyn InOrder>>),
}

/// What a thread lends to the operators for one batch.
pub struct Work<'a> {
    /// Memory for evaluations, under the limits. It lasts as long as the batch.
    pub(crate) scratch: &'a Arena,
    expressions: &'a [Option<Compiled>],
    network: &'a Client,
    tally: &'a mut Tally,
    step: usize,
    batch: u64,
}

impl<'a> Work<'a> {
    pub(super) fn compiled(&self, expression: Expression) -> &'a Compiled {
        self.expressions[expression.0].as_ref().expect("a stage lists the expressions that it runs")
    }

    /// The place of the current step.
    pub(crate) fn step(&self) -> usize {
        self.step
    }

    /// The client, for a step that has told the planner that it needs the network.
    pub(crate) fn network(&self) -> &'a Client {
        self.network
    }

    /// Counts a cell whose question has no answer, or gives the error if the run must stop.
    #[cold]
    pub(crate) fn count_failure(
        &mut self,
        failure: &Failure,
        tag: Tag,
        cell: Option<Val<'_>>,
    ) -> Result<(), Error> {
        let kind = match failure.kind {
            FailureKind::NotCached => TroubleKind::NotCached,
            FailureKind::HostNotAllowed => TroubleKind::HostNotAllowed,
            FailureKind::Status(_) | FailureKind::Failed => TroubleKind::RequestFailed,
            FailureKind::Cancelled | FailureKind::Cache | FailureKind::Unusable => {
                return Err(failure.clone().into());
            }
        };
        let text = cell.as_ref().and_then(Val::as_text).map(without_userinfo);
        let cell = text.as_deref().map(Val::Text).or(cell);
        let cell = cell.map(Val::plain);
        let is_blank = cell.is_some_and(crate::report::is_empty);
        self.tally.add(self.step, Event::Trouble(kind), self.batch, is_blank, || {
            let mut sample =
                Sample::new(tag.input_row(), cell.into(), Arena::unlimited().error(failure).into());
            sample.advice.extend(failure.advice.as_deref().cloned());
            sample
        });
        Ok(())
    }

    /// Counts something that happened to a cell in the current step.
    #[cold]
    pub(crate) fn count(&mut self, event: Event, tag: Tag, cell: Option<Val<'_>>, result: Val<'_>) {
        let cell = cell.map(Val::plain);
        let is_blank = cell.is_some_and(crate::report::is_empty);
        self.tally.add(self.step, event, self.batch, is_blank, || {
            Sample::new(tag.input_row(), cell.into(), result)
        });
    }

    /// Counts something that happened to a filled cell, and that no result explains.
    #[cold]
    pub(crate) fn count_because(&mut self, event: Event, tag: Tag, cell: Val<'_>, why: impl Display) {
        self.tally.add(self.step, event, self.batch, false, || Sample::because(tag.input_row(), cell, why));
    }

    /// Counts one event for each of these cells, for a cost that hardly grows with their number.
    pub(crate) fn count_all<'c>(
        &mut self,
        event: Event,
        mut cells: impl Iterator<Item = (Tag, Val<'c>)>,
        why: &str,
    ) {
        for (tag, cell) in cells.by_ref().take(Tally::SAMPLES) {
            self.count_because(event, tag, cell, why);
        }
        self.tally.add_more(self.step, event, cells.count());
    }
}

pub(crate) struct Pass<'p> {
    pub(crate) source: &'p mut dyn Source,
    /// The operators, each with the step that it is part of.
    pub(crate) operators: &'p [(usize, Operator)],
    /// The step that the sink is part of.
    pub(crate) last_step: usize,
    pub(crate) expressions: &'p [Option<Compiled>],
    pub(crate) threads: usize,
    pub(crate) limits: Limits,
    pub(crate) network: &'p Client,
    /// Hears of the source after each piece, and may stop the pass.
    pub(crate) watch: &'p (dyn Fn(&mut dyn Source) -> bool + Sync),
}

/// What a pass counted.
#[derive(Default)]
pub(crate) struct Totals {
    pub(crate) input_rows: u64,
    pub(crate) output_rows: u64,
    pub(crate) tally: Tally,
    /// The input's columns in which guessing types rounded an integer, each with the first batch and such an integer.
    pub(crate) rounded_integers: BTreeMap<usize, (u64, String)>,
}

impl Totals {
    fn add_rounded_integer(&mut self, column: usize, batch: u64, text: String) {
        if self.rounded_integers.get(&column).is_none_or(|(first, _)| batch < *first) {
            self.rounded_integers.insert(column, (batch, text));
        }
    }
}

impl Pass<'_> {
    /// `prepare` makes something of each batch, in parallel; `accept` takes those things in order.
    pub(crate) fn run<Part: Send>(
        self,
        prepare: impl for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error> + Sync,
        accept: impl FnMut(Part) -> Result<(), Error> + Send,
    ) -> Result<Totals, Error> {
        let running = Running {
            intake: Mutex::new(Intake { source: self.source, next: 0, input_rows: 0, is_done: false }),
            operators: self.operators,
            last_step: self.last_step,
            expressions: self.expressions,
            watch: self.watch,
            limits: self.limits,
            network: self.network,
            window: 2 * self.threads as u64,
            queue: Mutex::new(Queue {
                turns: vec![0; self.operators.len()],
                ready: BTreeMap::new(),
                accepted: 0,
                failure: None,
            }),
            moved: Condvar::new(),
            prepare,
            accept: Mutex::new(accept),
        };
        let mut totals = std::thread::scope(|scope| {
            // A thread that cannot be had only makes the pass slower.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || running.work()).ok();
            let helpers: Vec<_> = (1..self.threads).map_while(spawn).collect();
            let mut totals = running.work();
            for helper in helpers {
                let theirs = helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                totals.output_rows += theirs.output_rows;
                totals.tally.merge(theirs.tally);
                for (column, (batch, text)) in theirs.rounded_integers {
                    totals.add_rounded_integer(column, batch, text);
                }
            }
            totals
        });
        totals.input_rows = lock(&running.intake).input_rows;
        match lock(&running.queue).failure.take() {
            Some((_, error)) => Err(error),
            None => Ok(totals),
        }
    }
}

struct Running<'p, Part, Prepare, Accept> {
    intake: Mutex<Intake<'p>>,
    operators: &'p [(usize, Operator)],
    watch: &'p (dyn Fn(&mut dyn Source) -> bool + Sync),
    last_step: usize,
    expressions: &'p [Option<Compiled>],
    limits: Limits,
    network: &'p Client,
    /// How far a thread may run ahead of the sink, which bounds the memory.
    window: u64,
    queue: Mutex<Queue<Part>>,
    moved: Condvar,
    prepare: Prepare,
    accept: Mutex<Accept>,
}

struct Intake<'p> {
    source: &'p mut dyn Source,
    next: u64,
    input_rows: u64,
    is_done: bool,
}

/// Batches are known by their number in the pass.
struct Queue<Part> {
    /// For each operator, the batch whose turn it is.
    turns: Vec<u64>,
    ready: BTreeMap<u64, Part>,
    accepted: u64,
    /// The earliest batch that failed. Those before it run on, so the error is the same at any thread count.
    failure: Option<(u64, Error)>,
}

impl<Part, Prepare, Accept> Running<'_, Part, Prepare, Accept>
where
    Prepare: for<'a> Fn(&mut Batch<'a>, &mut Work<'a>) -> Result<Part, Error>,
    Accept: FnMut(Part) -> Result<(), Error>,
{
    fn work(&self) -> Totals {
        // Without this, a panic in one thread would leave the others waiting for its batch for ever.
        let _panic_guard = OnPanic(|| self.fail(0, Error::Cancelled));
        let mut cells = Arena::unlimited();
        let mut scratch = Arena::new(self.limits);
        let mut totals = Totals::default();
        while let Some((number, rows_before, piece)) = self.take() {
            cells.reset();
            scratch.reset();
            let carry = || {
                let opened = piece?.map(Piece::open).transpose()?;
                let mut batch = match &opened {
                    Some(opened) => opened.batch(rows_before, &cells),
                    None => Batch::empty(&cells),
                };
                batch.is_last = opened.is_none();
                let mut work = Work {
                    scratch: &scratch,
                    expressions: self.expressions,
                    network: self.network,
                    tally: &mut totals.tally,
                    step: 0,
                    batch: number,
                };
                self.run_operators(&mut batch, &mut work)?;
                work.step = self.last_step;
                let part = (self.prepare)(&mut batch, &mut work);
                totals.output_rows += batch.len() as u64;
                if let Some(chunk) = opened.as_ref().and_then(Opened::chunk) {
                    for (column, text) in chunk.rounded_integers() {
                        totals.add_rounded_integer(column, number, text);
                    }
                }
                if let Some(opened) = &opened {
                    opened.check()?;
                }
                part
            };
            match carry() {
                Ok(part) => self.hand_in(number, part),
                Err(error) => self.fail(number, error),
            }
        }
        totals
    }

    /// The next batch's number, the input rows before it, and its piece, which the last batch lacks.
    fn take(&self) -> Option<(u64, u64, Result<Option<Piece>, Error>)> {
        let mut intake = lock(&self.intake);
        let number = intake.next;
        let rows_before = intake.input_rows;
        if intake.is_done || !self.wait(number, |queue| number < queue.accepted + self.window) {
            return None;
        }
        let piece = intake.source.next();
        let piece = if (self.watch)(intake.source) { piece } else { Err(Error::Cancelled) };
        intake.next += 1;
        match &piece {
            Ok(Some(piece)) => intake.input_rows += piece.input_rows(),
            _ => intake.is_done = true,
        }
        Some((number, rows_before, piece))
    }

    fn run_operators<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        for (index, (step, operator)) in self.operators.iter().enumerate() {
            work.step = *step;
            match operator {
                Operator::Parallel(operator) => operator.run(batch, work)?,
                Operator::InTurn(operator) => {
                    self.in_turn(index, work.batch, || operator.run(batch, work))?
                }
                Operator::InOrder(operator) => {
                    self.in_turn(index, work.batch, || lock(operator).run(batch, work))?
                }
            }
        }
        Ok(())
    }

    /// Runs the operator at `index` once the batches before `number` have been through it.
    fn in_turn(
        &self,
        index: usize,
        number: u64,
        run: impl FnOnce() -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.wait(number, |queue| queue.turns[index] == number) {
            return Err(Error::Cancelled);
        }
        run()?;
        lock(&self.queue).turns[index] += 1;
        self.moved.notify_all();
        Ok(())
    }

    /// Whoever finds the next part ready gives it to the sink, so nobody waits for a turn to write.
    fn hand_in(&self, number: u64, part: Part) {
        let mut queue = lock(&self.queue);
        queue.ready.insert(number, part);
        loop {
            let next = queue.accepted;
            let Some(part) = queue.ready.remove(&next) else { return };
            drop(queue);
            if let Err(error) = lock(&self.accept)(part) {
                return self.fail(next, error);
            }
            queue = lock(&self.queue);
            queue.accepted += 1;
            self.wake(&queue);
        }
    }

    /// Waits for a condition, and says false instead if an earlier batch has failed.
    fn wait(&self, number: u64, holds: impl Fn(&Queue<Part>) -> bool) -> bool {
        let must_stop =
            |queue: &Queue<Part>| queue.failure.as_ref().is_some_and(|(failed, _)| *failed <= number);
        let waited = self.moved.wait_while(lock(&self.queue), |queue| !holds(queue) && !must_stop(queue));
        !must_stop(&waited.unwrap_or_else(PoisonError::into_inner))
    }

    fn fail(&self, number: u64, error: Error) {
        let mut queue = lock(&self.queue);
        if queue.failure.as_ref().is_none_or(|(failed, _)| number < *failed) {
            queue.failure = Some((number, error));
        }
        self.wake(&queue);
    }

    /// Once no batch before a failed one is left, those after it need not wait for the network.
    fn wake(&self, queue: &Queue<Part>) {
        if queue.failure.as_ref().is_some_and(|(failed, _)| *failed <= queue.accepted) {
            self.network.cancel();
        }
        self.moved.notify_all();
    }
}

pub(crate) fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}
