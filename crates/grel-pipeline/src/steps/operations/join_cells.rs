//! `multivalued-cell-join`: the cells under one key become one, and rows that are left empty go.

use grel_value::internal::Val;

use super::is_filled;
use crate::engine::{Batch, Boundary, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Text};
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Joins each record's cells into one, and removes the rows that are left empty.
    pub struct JoinCells: "core/multivalued-cell-join" {
        /// The column whose cells are joined.
        "columnName" column: Column,
        /// The column in which a filled cell starts a new group. It is usually the first.
        "keyColumnName" key: Column,
        /// What goes between the cells.
        "separator" separator: Text,
    }
    example: r#"{"columnName": "tags", "keyColumnName": "id", "separator": ";"}"#, "id,tags\n1,a\n,b\n2,c\n" => "id,tags\n1,a;b\n2,c\n"
}

impl Operation for JoinCells {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let (slot, key) = (plan.column(&self.column), plan.column(&self.key));
        plan.regroup(Boundary::Where(vec![key], is_filled));
        let join = Join { slot, key, separator: self.separator.text.clone(), slots: plan.slots() };
        plan.push(Stage::each("join the cells", join).reading(plan.slots()).writing([slot]).moving_rows());
        Ok(())
    }
}

struct Join {
    slot: usize,
    key: usize,
    separator: String,
    slots: Vec<usize>,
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
