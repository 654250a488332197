//! `fill-down` and `blank-down`. "The cell above" is that of the last row which the facets chose.

use std::sync::Arc;

use grel_value::internal::Val;

use crate::engine::{Batch, Carry};
use crate::plan::{Operation, Planner, Stage, Task};
use crate::steps::Column;
use crate::steps::facets::{Facets, Mode, StepEffect};
use crate::steps::json::Parsed;

operation! {
    /// Gives each blank cell the value above it. In record mode, nothing carries into the next record.
    pub struct FillDown: "core/fill-down" {
        /// The rows to go through.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to fill.
        "columnName" column: Column,
    }
    example: r#"{"columnName": "city"}"#, "name,city\nAda,London\nMary,\n" => "name,city\nAda,London\nMary,London\n"
}

operation! {
    /// Empties each cell that repeats the one above it.
    pub struct BlankDown: "core/blank-down" {
        /// The rows to go through.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to thin out.
        "columnName" column: Column,
    }
    example: r#"{"columnName": "city"}"#, "name,city\nAda,London\nMary,London\n" => "name,city\nAda,London\nMary,\n"
}

impl Operation for FillDown {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Down::plan(plan, &self.facets, &self.column, true)
    }
}

impl Operation for BlankDown {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Down::plan(plan, &self.facets, &self.column, false)
    }
}

struct Down {
    slot: usize,
    /// In record mode, nothing carries past a filled cell here.
    key: Option<usize>,
    fills: bool,
}

impl Down {
    fn plan(plan: &mut Planner<'_>, facets: &Facets, column: &Column, fills: bool) -> Parsed<()> {
        let slot = plan.column(column);
        facets.plan(plan, StepEffect::Cells, None)?;
        let key = if facets.mode == Mode::Records { plan.key_slot() } else { None };
        let stage = Stage::new(
            if fills { "fill down" } else { "blank down" },
            Task::Carry(Arc::new(Down { slot, key, fills })),
        );
        plan.push(stage.reading([slot]).reading(key).writing([slot]));
        Ok(())
    }
}

impl Carry for Down {
    fn run<'a>(&self, batch: &mut Batch<'a>, mut above: Val<'a>) -> Val<'a> {
        let rows = batch.take_selection();
        let starts: Vec<bool> = self
            .key
            .map(|key| batch.column(key).iter().map(|key| !key.is_blank()).collect())
            .unwrap_or_default();
        let mut cells = batch.take(self.slot);
        for row in rows.into_iter().map(|row| row as usize) {
            if starts.get(row) == Some(&true) {
                above = Val::Null;
            }
            let cell = cells[row];
            match (cell.is_blank(), self.fills) {
                (false, false) if cell.plain() == above.plain() => {
                    cells[row] = Val::Null;
                    batch.tags[row] = batch.tags[row].continuing();
                }
                (false, _) => above = cell,
                (true, false) => above = Val::Null,
                (true, true) if above.is_null() => {}
                (true, true) => cells[row] = above,
            }
        }
        batch.set(self.slot, cells);
        above
    }

    fn last<'a>(&self, batch: &mut Batch<'a>) -> Option<Val<'a>> {
        for row in batch.take_selection().into_iter().rev() {
            let cell = batch.column(self.slot)[row as usize];
            let is_start = self.key.is_some_and(|key| !batch.columns(&[key])[0][row as usize].is_blank());
            if !cell.is_blank() {
                return Some(cell);
            }
            if is_start || !self.fills {
                return Some(Val::Null);
            }
        }
        None
    }
}
