//! Running a GREL expression over the rows of one batch.

use std::sync::LazyLock;
use std::vec::IntoIter;

use grel_eval::internal::{Evaluator, Lookup, Rows};
use grel_value::internal::{
    Arena, Column, Columns, Part, Recon, Reconciled, Record, RowView, Trap, Traps, Val,
};

use super::cache::Cache;
use super::expression::CompiledProgram;
use super::{Batch, Event, Tag, Work};
use crate::report::TroubleKind;

pub(crate) struct GrelEvaluation<'a> {
    expression: &'a CompiledProgram,
    evaluator: Evaluator<'a>,
    /// A view of each row, or none if the expression reads only `value`.
    rows: &'a [RowView<'a>],
    scratch: &'a Arena,
    cells: &'a Arena,
    /// The traps of the latest evaluation.
    traps: Traps,
    cache: Option<Cache>,
    /// The results of the next rows, which were worked out a column at a time.
    results_ahead: IntoIter<Val<'a>>,
    /// The traps that go with those results.
    traps_ahead: IntoIter<Traps>,
}

impl<'a> GrelEvaluation<'a> {
    /// What evaluations may leave in the batch's memory before each gets memory of its own.
    const MOST_SCRATCH_BYTES: usize = 32 << 20;

    /// Copies what the expression reads of each row, so the batch is free to change while it runs on the `chosen` ones.
    pub(super) fn new(
        expression: &'a CompiledProgram,
        batch: &mut Batch<'a>,
        chosen: &[u32],
        work: &Work<'a>,
    ) -> Self {
        let program = &expression.program;
        let scratch = work.scratch;
        let cells = batch.arena();
        let reads = program.reads();
        let rows = if reads.needs_row() {
            views(program.inputs(), program.columns(), reads.record, batch)
        } else {
            &[]
        };
        scratch.begin();
        let mut evaluator = program.evaluator(scratch, Some(cells.alloc(Lookup::new(&expression.lookups))));
        let cache = expression.caches.as_ref().map(|caches| caches.take(chosen.len()));
        let chosen = if cache.as_ref().is_some_and(Cache::is_on) { &[] } else { chosen };
        let current = if chosen.is_empty() { None } else { program.current() };
        let values = batch.columns(current.as_slice()).pop().unwrap_or_default();
        let (results, traps) = by_column(&mut evaluator, scratch, values, rows, chosen);
        GrelEvaluation {
            expression,
            evaluator,
            rows,
            scratch,
            cells,
            traps: Traps::default(),
            cache,
            results_ahead: results.into_iter(),
            traps_ahead: traps.into_iter(),
        }
    }

    pub(super) fn put_texts(&mut self, rows: &mut Vec<u32>, cells: &mut [Val<'a>]) {
        let mut results = Vec::new();
        let mut traps = Vec::new();
        let mut left = Vec::new();
        let ahead = self.results_ahead.as_slice().iter().zip(self.traps_ahead.as_slice());
        for ((result, &trap), row) in ahead.zip(rows.drain(..self.results_ahead.len())) {
            match *result {
                Val::Text(text) if trap.is_empty() => cells[row as usize] = Val::Text(text),
                _ => {
                    results.push(*result);
                    traps.push(trap);
                    left.push(row);
                }
            }
        }
        rows.splice(..0, left);
        self.results_ahead = results.into_iter();
        self.traps_ahead = traps.into_iter();
    }

    /// The result for the next of the chosen rows.
    #[inline(always)]
    pub(crate) fn next(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        let Some((result, traps)) = self.results_ahead.next().zip(self.traps_ahead.next()) else {
            return self.run(row, value).fresh();
        };
        self.traps = traps;
        result
    }

    #[inline(never)]
    pub(crate) fn run(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        match value {
            Val::Text(text) if self.cache.as_ref().is_some_and(Cache::is_on) => {
                self.recall(row, text).fresh()
            }
            Val::Reconciled(cell) => self.run_reconciled(row, cell).fresh(),
            _ => self.evaluate(row, value),
        }
    }

    #[inline(never)]
    fn run_reconciled(&mut self, row: usize, cell: &Reconciled<'a>) -> Val<'a> {
        if self.scratch.memory_used() > GrelEvaluation::MOST_SCRATCH_BYTES {
            return self.run_in_own_arena(row, cell.value, Some(cell.recon));
        }
        self.evaluator.use_recon(Some(cell.recon));
        let result = self.evaluate(row, cell.value);
        self.evaluator.use_recon(None);
        result
    }

    #[inline(always)]
    fn recall(&mut self, row: usize, value: &'a str) -> Val<'a> {
        if let Some((result, traps)) = self.cache.as_mut().and_then(|cache| cache.recall(value, self.cells)) {
            self.traps = traps;
            return result;
        }
        let result = self.evaluate(row, Val::Text(value));
        if let Some(cache) = &mut self.cache {
            cache.learn(value, result, self.traps);
        }
        result
    }

    #[inline(always)]
    fn evaluate(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        if self.scratch.memory_used() > GrelEvaluation::MOST_SCRATCH_BYTES {
            return self.run_in_own_arena(row, value, None).fresh();
        }
        let result = self.evaluator.run(value, self.rows.get(row));
        self.traps = self.scratch.traps();
        result
    }

    #[cold]
    fn run_in_own_arena(&mut self, row: usize, value: Val<'a>, recon: Option<&Recon<'_>>) -> Val<'a> {
        let scratch = Arena::new(*self.scratch.limits());
        let tables = Lookup::new(&self.expression.lookups);
        let mut evaluator = self.expression.program.evaluator(&scratch, Some(&tables));
        evaluator.use_recon(recon);
        let result = evaluator.run(value, self.rows.get(row));
        self.traps = scratch.traps();
        match result {
            Val::Part(Part::Cell(row, slot)) => {
                static NO_COLUMNS: LazyLock<Columns> = LazyLock::new(Columns::default);
                let cells = self.cells.slice(&[row.stored(slot as usize).copy_to(self.cells)]);
                self.cells.alloc(RowView::new(&NO_COLUMNS, cells, 0)).cell(0)
            }
            Val::Part(_) => Val::Array(&[]),
            _ => result.copy_to(self.cells),
        }
    }

    /// The cells of a row that the expression reads, unless it reads only `value`.
    pub(super) fn view(&self, row: usize) -> Option<&RowView<'a>> {
        self.rows.get(row)
    }

    /// Counts what the latest evaluation did without complaint.
    #[inline]
    pub(crate) fn count_traps(&self, work: &mut Work<'_>, tag: Tag, cell: Option<Val<'_>>, result: Val<'_>) {
        const EVENTS: [(Trap, Event); 9] = [
            (Trap::TextAsNumber, Event::Trouble(TroubleKind::TextAsNumber)),
            (Trap::MissingColumn, Event::Trouble(TroubleKind::MissingColumn)),
            (Trap::CrossMiss, Event::Trouble(TroubleKind::CrossMiss)),
            (Trap::DateRolledOver, Event::Trouble(TroubleKind::DateRolledOver)),
            (Trap::JulianDate, Event::Trouble(TroubleKind::JulianDate)),
            (Trap::TextNotSummed, Event::Trouble(TroubleKind::TextNotSummed)),
            (Trap::RoundedInteger, Event::Trouble(TroubleKind::RoundedInteger)),
            (Trap::DayFirst, Event::DayOrder { is_day_first: true }),
            (Trap::MonthFirst, Event::DayOrder { is_day_first: false }),
        ];
        if self.traps.is_empty() {
            return;
        }
        for &(trap, event) in EVENTS.iter().filter(|(trap, _)| self.traps.contains(*trap)) {
            // What a miss leads to is mostly an error, which is counted in its own right.
            let shown = if trap == Trap::CrossMiss { Val::Error(&"no match") } else { result };
            work.count(event, tag, cell, shown);
        }
    }
}

impl Drop for GrelEvaluation<'_> {
    fn drop(&mut self) {
        if let Some(cache) = self.cache.take()
            && let Some(caches) = &self.expression.caches
        {
            caches.give_back(cache);
        }
    }
}

/// The results and the traps of the first of the `chosen` rows: up to those that are costly or have a reconciliation.
fn by_column<'a>(
    evaluator: &mut Evaluator<'a>,
    scratch: &Arena,
    cells: &[Val<'a>],
    all_views: &'a [RowView<'a>],
    chosen: &[u32],
) -> (Vec<Val<'a>>, Vec<Traps>) {
    let mut results = Vec::with_capacity(chosen.len());
    let mut traps = vec![Traps::default(); chosen.len()];
    let mut gathered = Vec::new();
    let mut views = Vec::new();
    for (rows, traps) in chosen.chunks(Evaluator::COLUMN).zip(traps.chunks_mut(Evaluator::COLUMN)) {
        let span = cells.get(rows[0] as usize..=rows[rows.len() - 1] as usize);
        let values = match span {
            Some(span) if span.len() == rows.len() => span,
            _ => {
                gathered.clear();
                gathered.extend(rows.iter().map(|&row| cells.get(row as usize).copied().unwrap_or_default()));
                &gathered[..]
            }
        };
        if scratch.memory_used() > GrelEvaluation::MOST_SCRATCH_BYTES
            || values.iter().any(|value| value.recon().is_some())
        {
            break;
        }
        views.clear();
        views.extend(rows.iter().map_while(|&row| all_views.get(row as usize)));
        let done = results.len();
        results.extend_from_slice(values);
        if !evaluator
            .run_column(Rows { values, views: &views }, Column { values: &mut results[done..], traps })
        {
            results.truncate(done);
            break;
        }
    }
    (results, traps)
}

/// Each row with its cells in `slots`. `names` are the columns, with their places among those.
pub(super) fn views<'a>(
    slots: &[usize],
    names: &'a Columns,
    with_records: bool,
    batch: &mut Batch<'a>,
) -> &'a [RowView<'a>] {
    let arena = batch.arena();
    let length = batch.len();
    let first_row = batch.first_row;
    let columns = batch.columns(slots);
    let cells = arena.list((0..length).map(|row| arena.list(columns.iter().map(|column| column[row]))));
    let groups = if with_records { &batch.grouping.records[..] } else { &[] };
    let records = groups.iter().zip(batch.first_record..);
    let records = arena.list(records.map(|(rows, index)| Record {
        index,
        first_row: first_row + rows.start,
        rows: &cells[rows.clone()],
    }));
    arena.list((0..length).map(|row| RowView {
        marks: batch.tags[row].marks(),
        record: batch.grouping.owners.get(row).and_then(|&owner| records.get(owner)),
        ..RowView::new(names, cells[row], first_row + row)
    }))
}
