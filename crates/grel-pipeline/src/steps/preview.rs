//! Looking at an expression's results without storing them, for a facet or a preview.

use grel_value::internal::{Part, Val};

use super::facets::{Facets, StepEffect};
use super::json::Parsed;
use super::{Column, Source};
use crate::engine::{Batch, Event, Expression, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Role, Stage};
use crate::report::TroubleKind;

/// Leaves the chosen rows, with two columns: the current cell, and the result. That may be anything, so only the last
/// pass may read it.
pub struct Preview {
    pub facets: Facets,
    pub column: Option<Column>,
    pub expression: Source,
}

impl Operation for Preview {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let column = self.column.as_ref();
        if let Some(column) = column {
            plan.column(column);
        }
        let expression =
            plan.expression(&self.expression, column.map(|column| &*column.text), Role::Other)?;
        self.facets.plan(plan, StepEffect::Rows, Some(expression))?;
        let cell_slot = plan.add_hidden("cell", 0);
        let result_slot = plan.add_hidden("result", 1);
        let evaluate = Evaluate { expression, cell_slot, result_slot };
        plan.push(
            Stage::each("run the expression", evaluate)
                .running([expression])
                .writing([cell_slot, result_slot])
                .dropping_rows(),
        );
        plan.edit_columns(|columns| columns.truncate(2));
        Ok(())
    }
}

struct Evaluate {
    expression: Expression,
    cell_slot: usize,
    result_slot: usize,
}

impl Parallel for Evaluate {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let mut cells = Vec::with_capacity(rows.len());
        let mut results = Vec::with_capacity(rows.len());
        self.expression.for_each(batch, &rows, work, |work, evaluated| {
            if evaluated.failed_on_blanks {
                work.count(Event::StayedBlank, evaluated.tag, evaluated.cell, evaluated.result);
            } else if evaluated.result.is_error() {
                evaluated.count(TroubleKind::CellError, work);
            }
            cells.push(Val::from(evaluated.cell).plain());
            results.push(match evaluated.result {
                Val::Part(Part::Cell(row, slot)) => row.value(slot as usize),
                result => result,
            });
            Ok(())
        })?;
        batch.retain(&rows);
        batch.set(self.cell_slot, cells);
        batch.set(self.result_slot, results);
        Ok(())
    }
}
