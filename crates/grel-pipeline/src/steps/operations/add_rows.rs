//! `row-addition`: new rows at an index.

use std::sync::Arc;

use grel_eval::Value;
use grel_value::internal::Marks;

use crate::engine::{BLANK_ROW, Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Text};
use crate::steps::Scalar;
use crate::steps::fields::typed;
use crate::steps::json::Parsed;

operation! {
    /// Adds rows.
    pub struct AddRows: "core/row-addition" {
        /// The new rows.
        "addedRows" rows: Option<Arc<[NewRow]>> = None,
        /// What older recipes have instead. Only its length counts, and the rows are empty.
        "rows" empty_rows: Option<Arc<[()]>> = None,
        /// The place of the first, counted from 0. Past the last row, they go last.
        "index" index: usize = 0,
    }
    example: r#"{"addedRows": [{"cells": [{"v": "Bern"}]}], "index": 1}"#, "city\nOslo\nRiga\n" => "city\nOslo\nBern\nRiga\n"
}

record! {
    /// One new row.
    pub struct NewRow {
        /// Its cells, in the order in which the columns were made. A blank one is null.
        "cells" cells: Arc<[Option<NewCell>]> = Arc::default(),
        /// Whether it has a star.
        "starred" is_starred: bool = false,
        /// Whether it has a flag.
        "flagged" is_flagged: bool = false,
    }
}

record! {
    /// One new cell.
    pub struct NewCell {
        /// Its value.
        "v" value: Option<Scalar> = None,
        /// `date` if the value is one.
        "t" kind: Option<Text> = None,
        /// The message of an error that it holds instead.
        "e" error: Option<Text> = None,
    }
    quiet: ["r"];
}

impl Operation for AddRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let rows = match (&self.rows, &self.empty_rows) {
            (Some(rows), _) => rows.iter().map(NewRow::values).collect::<Parsed<_>>()?,
            (None, empty) => vec![Default::default(); empty.as_ref().map_or(0, |rows| rows.len())],
        };
        let insert = Insert { rows, index: self.index, slots: plan.slots() };
        let is_filled = |slot: &usize| {
            insert
                .rows
                .iter()
                .any(|(cells, _)| cells.get(*slot).is_some_and(|cell| !matches!(cell, Value::Null)))
        };
        let filled: Vec<usize> = plan.slots().into_iter().filter(is_filled).collect();
        plan.number_rows();
        plan.push(Stage::each("add the rows", insert).writing(filled).moving_rows());
        Ok(())
    }
}

impl NewRow {
    fn values(&self) -> Parsed<(Vec<Value>, Marks)> {
        let value = |cell: &Option<NewCell>| match cell {
            Some(NewCell { error: Some(message), .. }) => Ok(Value::error(message.text.clone())),
            Some(NewCell { value, kind, .. }) => typed(value, kind),
            None => Ok(Value::Null),
        };
        Ok((
            self.cells.iter().map(value).collect::<Parsed<_>>()?,
            Marks { starred: self.is_starred, flagged: self.is_flagged },
        ))
    }
}

struct Insert {
    /// The new rows. Their cells are by slot, which is how OpenRefine stores a row too.
    rows: Vec<(Vec<Value>, Marks)>,
    index: usize,
    slots: Vec<usize>,
}

impl Parallel for Insert {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let Some(at) =
            self.index.checked_sub(batch.first_row).filter(|&at| at < batch.len() || batch.ends_table)
        else {
            return Ok(());
        };
        let at = at.min(batch.len());
        let arena = batch.arena();
        let mut rows: Vec<u32> = (0..batch.len() as u32).collect();
        rows.splice(at..at, self.rows.iter().map(|_| BLANK_ROW));
        batch.spread(&self.slots, &rows);
        for ((cells, marks), row) in self.rows.iter().zip(at..) {
            batch.tags[row] = batch.tags[row].marked(*marks);
            for (slot, cell) in cells.iter().enumerate().filter(|(slot, _)| self.slots.contains(slot)) {
                batch.column(slot)[row] = cell.borrow_in(arena);
            }
        }
        Ok(())
    }
}
