//! `row-addition`: new rows at an index.

use std::sync::Arc;

use grel_eval::Value;
use grel_value::internal::Marks;

use super::Operation;
use crate::engine::{BLANK_ROW, Batch, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed};
use crate::plan::Planner;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let row = |row: Json<'_>| {
        let cells = row.each("cells", |cell| match cell.optional("e", Json::text)? {
            Some(message) => Ok(Value::error(message.text)),
            None => cell.cell("v", "t"),
        })?;
        Ok(NewRow { cells, marks: Marks { starred: row.flag("starred")?, flagged: row.flag("flagged")? } })
    };
    // Under the older key, only the number of rows counts.
    let rows = if json.get("addedRows").is_some() {
        json.each("addedRows", row)?
    } else {
        json.each("rows", |_| Ok(NewRow::default()))?
    };
    Ok(Box::new(AddRows {
        rows: rows.into(),
        index: json.optional("index", Json::count)?.unwrap_or(0),
        slots: Arc::default(),
        has_last_rows: true,
    }))
}

#[derive(Clone)]
struct AddRows {
    rows: Arc<[NewRow]>,
    /// Past the last row, they go last.
    index: usize,
    slots: Arc<[usize]>,
    has_last_rows: bool,
}

#[derive(Default)]
struct NewRow {
    /// By slot, which is how OpenRefine stores a row too.
    cells: Vec<Value>,
    marks: Marks,
}

impl Operation for AddRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        plan.number_rows();
        let cells = self.rows.iter().flat_map(|row| row.cells.iter().enumerate());
        cells.filter(|(_, cell)| !matches!(cell, Value::Null)).for_each(|(slot, _)| plan.cells_change(slot));
        plan.parallel(AddRows { slots: plan.slots(), has_last_rows: plan.has_last_rows(), ..self.clone() });
        plan.rows_change();
        Ok(())
    }
}

impl Parallel for AddRows {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let Some(at) = self
            .index
            .checked_sub(batch.first_row)
            .filter(|&at| at < batch.len() || batch.is_last && self.has_last_rows)
        else {
            return Ok(());
        };
        let (at, arena) = (at.min(batch.len()), batch.arena());
        let mut rows: Vec<u32> = (0..batch.len() as u32).collect();
        rows.splice(at..at, self.rows.iter().map(|_| BLANK_ROW));
        batch.spread(&self.slots, &rows);
        for (new, row) in self.rows.iter().zip(at..) {
            batch.tags[row] = batch.tags[row].marked(new.marks);
            for (slot, cell) in new.cells.iter().enumerate().filter(|(slot, _)| self.slots.contains(slot)) {
                batch.column(slot)[row] = cell.borrow_in(arena);
            }
        }
        Ok(())
    }
}
