//! `multivalued-cell-join`: the cells under one key become one, and rows that are left empty go.

use std::sync::Arc;

use grel_value::internal::Val;

use super::{Operation, is_filled};
use crate::engine::{Batch, Boundary, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::Planner;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(JoinCells {
        column: json.name("columnName")?,
        key: json.name("keyColumnName")?,
        separator: json.name("separator")?,
    }))
}

struct JoinCells {
    column: Text,
    key: Text,
    separator: Text,
}

impl Operation for JoinCells {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let (slot, key) = (plan.column(&self.column), plan.column(&self.key));
        plan.regroup(Boundary::Where(vec![key], is_filled));
        plan.cells_change(slot);
        plan.parallel(Join { slot, key, separator: self.separator.text.clone(), slots: plan.slots() });
        Ok(())
    }
}

struct Join {
    slot: usize,
    key: usize,
    separator: String,
    slots: Arc<[usize]>,
}

impl Parallel for Join {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let (arena, length) = (batch.arena(), batch.len());
        let keys = batch.column(self.key);
        let starts: Vec<usize> = (0..length).filter(|&row| is_filled(&keys[row])).chain([length]).collect();
        let groups = starts.windows(2).map(|pair| pair[0]..pair[1]).filter(|rows| rows.len() > 1);
        let cells = batch.column(self.slot);
        for rows in groups.clone() {
            let mut joined = arena.text_buf(32);
            for &cell in cells[rows.clone()].iter().filter(|cell| !cell.is_blank()) {
                joined.push_str(if joined.is_empty() { "" } else { &self.separator });
                joined.push_val(cell);
            }
            cells[rows.clone()].fill(Val::Null);
            cells[rows.start] = joined.into();
        }
        let columns = batch.columns(&self.slots);
        let is_empty = |&row: &usize| !columns.iter().any(|column| is_filled(&column[row]));
        let emptied: Vec<u32> = groups.flatten().filter(is_empty).map(|row| row as u32).collect();
        batch.remove(&emptied);
        Ok(())
    }
}
