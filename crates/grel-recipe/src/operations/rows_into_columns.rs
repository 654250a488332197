//! `transpose-rows-into-columns`: every few cells of a column go side by side.

use std::ops::Range;

use grel_value::internal::Val;

use super::Operation;
use crate::engine::{Batch, Boundary, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::Planner;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let count = json.field("rowCount")?;
    match count.count()? {
        0 => Err(count.malformed("\"rowCount\" must be 1 or more")),
        count => Ok(Box::new(RowsIntoColumns { column: json.name("columnName")?, count })),
    }
}

struct RowsIntoColumns {
    column: Text,
    count: usize,
}

impl Operation for RowsIntoColumns {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let (slot, position) = (plan.column(&self.column), plan.position(&self.column));
        if !plan.check_width(self.count, &self.column) {
            return Ok(());
        }
        plan.regroup(Boundary::Every(self.count));
        let kept = plan.columns().slots().iter().copied().filter(|&other| other != slot).collect();
        let made = plan.add_all(plan.numbered_names(&self.column, self.count), position + 1);
        plan.edit_columns(|columns| _ = columns.remove(position));
        plan.parallel(Lay { slot, kept, made });
        Ok(())
    }
}

struct Lay {
    slot: usize,
    kept: Vec<usize>,
    made: Range<usize>,
}

impl Parallel for Lay {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let (cells, count) = (batch.take(self.slot), self.made.len());
        let is_first = |row: usize| row.is_multiple_of(count);
        // The other rows of a group stay only if they have something left in them.
        let others = batch.columns(&self.kept);
        let stays = |&row: &usize| is_first(row) || others.iter().any(|column| !column[row].is_null());
        let rows: Vec<u32> = (0..cells.len()).filter(stays).map(|row| row as u32).collect();
        batch.spread(&self.kept, &rows);
        batch.unmark();
        for (offset, slot) in self.made.clone().enumerate() {
            let cell = |&row: &u32| {
                Val::from(cells.get(row as usize + offset).copied().filter(|_| is_first(row as usize)))
            };
            batch.set(slot, rows.iter().map(cell).collect());
        }
        Ok(())
    }
}
