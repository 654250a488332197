//! An expression in a step: compiling it, preparing what it reads, and running it over a batch.

use std::sync::Arc;

use grel_eval::internal::Evaluator;
use grel_eval::{Compiler, Program};
use grel_value::internal::{Arena, Part, Record, RowView, Trap, Traps, Val};

use super::tables::StepTables;
use super::{Planner, Role, Site};
use crate::engine::{Batch, Tag, Work};
use crate::error::Error;
use crate::json::Text;
use crate::report::{Event, TroubleKind};

pub(crate) struct Expression {
    /// `None` in the outline and after an error, when nothing will run.
    program: Option<Program>,
    tables: StepTables,
}

impl Planner<'_> {
    /// Compiles an expression with `column` as the current one. This may end the pass, so a step compiles all
    /// its expressions before it calls [`Planner::prepare`] or adds a stage.
    pub(crate) fn compile(
        &mut self,
        source: &Text,
        column: Option<&str>,
        role: Role,
    ) -> Result<Expression, Error> {
        let program = self.program(source, column, role);
        let tables = program.as_ref().map(|program| self.tables_for(program.reads(), 0)).transpose()?;
        Ok(Expression { program, tables: tables.unwrap_or_default() })
    }

    fn program(&mut self, source: &Text, column: Option<&str>, role: Role) -> Option<Program> {
        if self.run.is_none() {
            self.outline_expression(source, role);
            return None;
        }
        let compiled = self.compiler(column).compile(source);
        for diagnostic in
            compiled.as_ref().map_or_else(|error| error.diagnostics(), |program| program.warnings())
        {
            self.problem(diagnostic.clone(), Some(source));
        }
        compiled.ok()
    }

    pub(super) fn compiler(&self, column: Option<&str>) -> Compiler {
        let compiler = Compiler::new().limits(self.options.limits).schema(self.columns.clone());
        column.map_or_else(|| compiler.clone(), |column| compiler.clone().current_column(column))
    }

    fn outline_expression(&mut self, source: &Text, role: Role) {
        if let Some(named_columns) = self.named_columns.filter(|_| source.contains("cells")) {
            let required: Vec<_> = named_columns(source)
                .into_iter()
                .filter(|name| self.columns.slot(name).is_none() && self.is_from_input(name))
                .collect();
            self.found.required.extend(required);
        }
        let columns = self.is_sure().then(|| Arc::clone(&self.columns));
        let step = self.step_name(self.step);
        self.found.sites.push(Site {
            step,
            source: source.text.clone(),
            span: source.span.clone(),
            role,
            columns,
        });
    }

    /// Adds the stages that these expressions need before they can run, and records too if asked.
    pub(crate) fn prepare<'e>(
        &mut self,
        expressions: impl IntoIterator<Item = &'e Expression>,
        needs_records: bool,
    ) {
        let reads: Vec<_> = expressions
            .into_iter()
            .filter_map(|expression| Some(expression.program.as_ref()?.reads()))
            .collect();
        if needs_records || reads.iter().any(|reads| reads.record) {
            self.group_records();
        } else if reads.iter().any(|reads| reads.row_index) {
            self.number_rows();
        }
    }
}

impl Expression {
    pub(super) fn new(program: Program, tables: StepTables) -> Expression {
        Expression { program: Some(program), tables }
    }

    fn program(&self) -> &Program {
        self.program.as_ref().expect("a plan with an error is never run")
    }

    /// The slot that `value` comes from.
    pub(crate) fn current(&self) -> Option<usize> {
        self.program().current()
    }

    /// Copies what the expression reads of each row, so the batch is free to change while it runs.
    pub(crate) fn runner<'a>(&'a self, batch: &mut Batch<'a>, work: &Work<'a>) -> Runner<'a> {
        let program = self.program();
        let rows = if program.reads().needs_row() { views(program, batch) } else { &[] };
        work.scratch.begin();
        let evaluator = program.evaluator(work.scratch, Some(&self.tables));
        Runner {
            expression: self,
            evaluator,
            rows,
            scratch: work.scratch,
            cells: batch.arena(),
            traps: Traps::default(),
        }
    }

    /// Gives `each` the row, its current cell and the result, for each of `rows`.
    pub(crate) fn for_each<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
        mut each: impl FnMut(&mut Work<'a>, Evaluated<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut runner = self.runner(batch, work);
        let column = self.current().map(|slot| (slot, batch.take(slot)));
        let outcome = rows.iter().try_for_each(|&row| {
            let (row, tag) = (row as usize, batch.tags[row as usize]);
            let cell = column.as_ref().map(|(_, cells)| cells[row]);
            let result = runner.run(row, cell.into());
            runner.count_traps(work, tag, cell, result);
            each(work, Evaluated { row, tag, cell, result })
        });
        column.map(|(slot, cells)| batch.set(slot, cells));
        outcome
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluated<'a> {
    pub(crate) row: usize,
    pub(crate) tag: Tag,
    /// `None` if there is no current column.
    pub(crate) cell: Option<Val<'a>>,
    pub(crate) result: Val<'a>,
}

impl Evaluated<'_> {
    pub(crate) fn count(self, kind: TroubleKind, work: &mut Work<'_>) {
        work.count(Event::Trouble(kind), self.tag, self.cell, self.result);
    }
}

fn views<'a>(program: &'a Program, batch: &mut Batch<'a>) -> &'a [RowView<'a>] {
    let (arena, length, first_row) = (batch.arena(), batch.len(), batch.first_row);
    let columns = batch.columns(program.inputs());
    let cells = arena.list((0..length).map(|row| arena.list(columns.iter().map(|column| column[row]))));
    let groups = if program.reads().record { &batch.grouping.records[..] } else { &[] };
    let records = groups.iter().zip(batch.first_record..);
    let records = arena.list(records.map(|(rows, index)| Record {
        index,
        first_row: first_row + rows.start,
        rows: &cells[rows.clone()],
    }));
    arena.list((0..length).map(|row| RowView {
        marks: batch.tags[row].marks(),
        record: batch.grouping.owners.get(row).and_then(|&owner| records.get(owner)),
        ..RowView::new(program.columns(), cells[row], first_row + row)
    }))
}

pub(crate) struct Runner<'a> {
    expression: &'a Expression,
    evaluator: Evaluator<'a>,
    /// Empty if the expression reads only `value`.
    rows: &'a [RowView<'a>],
    scratch: &'a Arena,
    cells: &'a Arena,
    /// Those of the latest evaluation.
    traps: Traps,
}

impl<'a> Runner<'a> {
    /// What evaluations may leave in the batch's memory before each gets memory of its own.
    const CROWDED: usize = 32 << 20;

    #[inline]
    pub(crate) fn run(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        if self.scratch.memory_used() > Runner::CROWDED {
            return self.run_apart(row, value);
        }
        let result = self.evaluator.run(value, self.rows.get(row));
        self.traps = self.scratch.traps();
        result
    }

    #[cold]
    fn run_apart(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        let scratch = Arena::new(*self.scratch.limits());
        let result = self
            .expression
            .program()
            .evaluator(&scratch, Some(&self.expression.tables))
            .run(value, self.rows.get(row));
        self.traps = scratch.traps();
        match result {
            Val::Part(Part::Cell(..)) => result.field("value", &scratch).copy_to(self.cells),
            Val::Part(_) => Val::Array(&[]),
            _ => result.copy_to(self.cells),
        }
    }

    /// Counts what the latest evaluation did without complaint.
    #[inline]
    pub(crate) fn count_traps(&self, work: &mut Work<'_>, tag: Tag, cell: Option<Val<'_>>, result: Val<'_>) {
        const EVENTS: [(Trap, Event); 4] = [
            (Trap::CrossMiss, Event::Trouble(TroubleKind::CrossMiss)),
            (Trap::DateRolledOver, Event::Trouble(TroubleKind::DateRolledOver)),
            (Trap::DayFirst, Event::DayOrder { is_day_first: true }),
            (Trap::MonthFirst, Event::DayOrder { is_day_first: false }),
        ];
        if !self.traps.is_empty() {
            EVENTS
                .iter()
                .filter(|(trap, _)| self.traps.contains(*trap))
                .for_each(|&(_, event)| work.count(event, tag, cell, result));
        }
    }
}
