//! An expression in a step: compiling it, and preparing what it reads.

use std::sync::Arc;

use grel_eval::{Compiler, Program};
use grel_value::internal::Val;

use super::memory::Memories;
use super::runner::Runner;
use super::tables::StepTables;
use super::{Planner, Role, Site};
use crate::engine::{Batch, Tag, Work};
use crate::error::Error;
use crate::json::Text;
use crate::report::TroubleKind;
use crate::tally::Event;

pub(crate) struct Expression {
    /// `None` in the outline and after an error, when nothing will run.
    program: Option<Program>,
    pub(super) tables: StepTables,
    /// `None` if the result depends on more than `value`.
    pub(super) memories: Option<Memories>,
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
        match self.program(source, column, role) {
            Some(program) => self.with_tables(program, 0),
            None => Ok(Expression { program: None, tables: StepTables::default(), memories: None }),
        }
    }

    /// `depth` counts the `facetCount`s that the program is inside.
    pub(super) fn with_tables(&mut self, program: Program, depth: usize) -> Result<Expression, Error> {
        let (reads, allowance) = (program.reads(), self.allowance.clone());
        let memories = (!reads.needs_row() && !reads.varies).then(|| Memories::new(allowance));
        Ok(Expression { tables: self.tables_for(reads, depth)?, memories, program: Some(program) })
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
    pub(super) fn program(&self) -> &Program {
        self.program.as_ref().expect("a plan with an error is never run")
    }

    /// The slot that `value` comes from.
    pub(crate) fn current(&self) -> Option<usize> {
        self.program().current()
    }

    /// Gives `each` the row, its current cell and the result, for each of `rows`.
    pub(crate) fn for_each<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
        mut each: impl FnMut(&mut Work<'a>, Evaluated<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut runner = Runner::new(self, batch, work);
        let column = self.current().map(|slot| (slot, batch.lend(slot)));
        let outcome = rows.iter().try_for_each(|&row| {
            let (row, tag) = (row as usize, batch.tags[row as usize]);
            let cell = column.as_ref().map(|(_, cells)| cells[row]);
            let result = runner.run(row, cell.into());
            runner.count_traps(work, tag, cell, result);
            each(work, Evaluated { row, tag, cell, result })
        });
        column.into_iter().for_each(|(slot, cells)| batch.give_back(slot, cells));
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
