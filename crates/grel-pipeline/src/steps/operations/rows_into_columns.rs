//! `transpose-rows-into-columns`: every few cells of a column go side by side.

use std::ops::Range;

use grel_value::internal::Val;

use crate::engine::{Batch, Boundary, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, numbered_stem};
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Puts every few cells of a column side by side, in numbered columns.
    pub struct RowsIntoColumns: "core/transpose-rows-into-columns" {
        /// The column whose cells are laid out.
        "columnName" column: Column,
        /// How many cells make one row.
        "rowCount" count: usize,
    }
    example: r#"{"columnName": "line", "rowCount": 2}"#, "line\nAda\nLondon\nEmmy\nErlangen\n" => "line 1,line 2\nAda,London\nEmmy,Erlangen\n"
}

impl Operation for RowsIntoColumns {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        if self.count == 0 {
            return Err(plan.malformed("\"rowCount\" must be 1 or more"));
        }
        let slot = plan.column(&self.column);
        let position = plan.position(&self.column);
        if !plan.check_width(self.count, &self.column) {
            return Ok(());
        }
        plan.regroup(Boundary::Every(self.count));
        let before = plan.slots();
        let kept = plan.slots().into_iter().filter(|&other| other != slot).collect();
        let made = plan.add_all(plan.numbered_names(&self.column, self.count), position + 1);
        let side_by_side = SideBySide { slot, kept, made: made.clone() };
        plan.push(
            Stage::each("lay the cells side by side", side_by_side)
                .reading(before)
                .writing(made)
                .moving_rows(),
        );
        plan.edit_columns(|columns| {
            columns.remove(position);
        });
        Ok(())
    }

    fn may_make(&self, column: &str) -> bool {
        numbered_stem(column) == Some(&self.column)
    }
}

struct SideBySide {
    slot: usize,
    kept: Vec<usize>,
    made: Range<usize>,
}

impl Parallel for SideBySide {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let cells = batch.take(self.slot);
        let count = self.made.len();
        let is_first = |row: usize| row.is_multiple_of(count);
        // The other rows of a group stay only if they have something left in them.
        let others = batch.columns(&self.kept);
        let stays = |&row: &usize| is_first(row) || others.iter().any(|column| !column[row].is_null());
        let rows: Vec<u32> = (0..cells.len()).filter(stays).map(|row| row as u32).collect();
        batch.spread(&self.kept, &rows);
        batch.unmark();
        for (offset, slot) in self.made.clone().enumerate() {
            let cell = |&row: &u32| {
                let row = row as usize;
                match cells.get(row + offset) {
                    Some(&cell) if is_first(row) => cell,
                    _ => Val::Null,
                }
            };
            batch.set(slot, rows.iter().map(cell).collect());
        }
        Ok(())
    }
}
