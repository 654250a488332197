//! Running a GREL expression over the rows of one batch.

use std::sync::LazyLock;

use grel_eval::internal::{Evaluator, Lookup};
use grel_value::internal::{Arena, Columns, Part, Recon, Reconciled, Record, RowView, Trap, Traps, Val};

use super::cache::{Cache, Caches};
use super::expression::CompiledProgram;
use super::{Batch, Event, Tag, Work};
use crate::report::TroubleKind;

pub(crate) struct Evaluating<'a> {
    expression: &'a CompiledProgram,
    evaluator: Evaluator<'a>,
    /// Empty if the expression reads only `value`.
    rows: &'a [RowView<'a>],
    scratch: &'a Arena,
    cells: &'a Arena,
    /// Those of the latest evaluation.
    traps: Traps,
    cache: Option<Cache>,
}

impl<'a> Evaluating<'a> {
    /// What evaluations may leave in the batch's memory before each gets memory of its own.
    const CROWDED: usize = 32 << 20;

    /// Copies what the expression reads of each row, so the batch is free to change while it runs.
    pub(super) fn new(expression: &'a CompiledProgram, batch: &mut Batch<'a>, work: &Work<'a>) -> Self {
        let (program, scratch, cells) = (&expression.program, work.scratch, batch.arena());
        let reads = program.reads();
        let rows = if reads.needs_row() {
            views(program.inputs(), program.columns(), reads.record, batch)
        } else {
            &[]
        };
        scratch.begin();
        let evaluator = program.evaluator(scratch, Some(cells.alloc(Lookup::new(&expression.lookups))));
        let cache = expression.caches.as_ref().map(Caches::take);
        Evaluating { expression, evaluator, rows, scratch, cells, traps: Traps::default(), cache }
    }

    #[inline(always)]
    pub(crate) fn run(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        match value {
            Val::Text(text) if self.cache.as_mut().is_some_and(Cache::is_on) => {
                self.recall(row, text).fresh()
            }
            Val::Reconciled(cell) => self.run_reconciled(row, cell).fresh(),
            _ => self.evaluate(row, value),
        }
    }

    #[inline(never)]
    fn run_reconciled(&mut self, row: usize, cell: &Reconciled<'a>) -> Val<'a> {
        if self.scratch.memory_used() > Evaluating::CROWDED {
            return self.run_apart(row, cell.value, Some(cell.recon));
        }
        self.evaluator.use_recon(Some(cell.recon));
        let result = self.evaluate(row, cell.value);
        self.evaluator.use_recon(None);
        result
    }

    fn recall(&mut self, row: usize, value: &'a str) -> Val<'a> {
        if let Some((result, traps)) = self.cache.as_mut().and_then(|cache| cache.recall(value, self.cells)) {
            self.traps = traps;
            return result;
        }
        let result = self.evaluate(row, Val::Text(value));
        self.cache.iter_mut().for_each(|cache| cache.learn(value, result, self.traps));
        result
    }

    #[inline(always)]
    fn evaluate(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        if self.scratch.memory_used() > Evaluating::CROWDED {
            return self.run_apart(row, value, None).fresh();
        }
        let result = self.evaluator.run(value, self.rows.get(row));
        self.traps = self.scratch.traps();
        result
    }

    #[cold]
    fn run_apart(&mut self, row: usize, value: Val<'a>, recon: Option<&Recon<'_>>) -> Val<'a> {
        let (scratch, tables) = (Arena::new(*self.scratch.limits()), Lookup::new(&self.expression.lookups));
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

    /// Counts what the latest evaluation did without complaint.
    #[inline]
    pub(crate) fn count_traps(&self, work: &mut Work<'_>, tag: Tag, cell: Option<Val<'_>>, result: Val<'_>) {
        const EVENTS: [(Trap, Event); 6] = [
            (Trap::TextAsNumber, Event::Trouble(TroubleKind::TextAsNumber)),
            (Trap::MissingColumn, Event::Trouble(TroubleKind::MissingColumn)),
            (Trap::CrossMiss, Event::Trouble(TroubleKind::CrossMiss)),
            (Trap::DateRolledOver, Event::Trouble(TroubleKind::DateRolledOver)),
            (Trap::DayFirst, Event::DayOrder { is_day_first: true }),
            (Trap::MonthFirst, Event::DayOrder { is_day_first: false }),
        ];
        if self.traps.is_empty() {
            return;
        }
        for &(trap, event) in EVENTS.iter().filter(|(trap, _)| self.traps.contains(*trap)) {
            // What a miss leads to is mostly an error, which is counted in its own right.
            work.count(
                event,
                tag,
                cell,
                if trap == Trap::CrossMiss { Val::Error(&"no match") } else { result },
            );
        }
    }
}

impl Drop for Evaluating<'_> {
    fn drop(&mut self) {
        if let Some((caches, cache)) = self.expression.caches.as_ref().zip(self.cache.take()) {
            caches.give_back(cache);
        }
    }
}

/// Each row with its cells in `slots`. `names` are the columns, with their places among those.
pub(super) fn views<'a>(
    slots: &[usize],
    names: &'a Columns,
    with_records: bool,
    batch: &mut Batch<'a>,
) -> &'a [RowView<'a>] {
    let (arena, length, first_row) = (batch.arena(), batch.len(), batch.first_row);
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
