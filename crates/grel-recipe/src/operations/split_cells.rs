//! `multivalued-cell-split`: each part of a cell gets a row. It takes the rows below if they have room.

use std::sync::Arc;

use grel_value::internal::Val;

use super::splitter::Splitter;
use super::{Operation, is_filled};
use crate::engine::{BLANK_ROW, Batch, Boundary, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Text};
use crate::plan::Planner;
use crate::report::TroubleKind;
use crate::tally::Event;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let splitter = match Splitter::read(json, "(?U)")? {
        // OpenRefine leaves the cells whole if the first length is zero.
        Splitter::Lengths(lengths) if lengths.first() == Some(&0) => Splitter::Lengths(Vec::new()),
        splitter => splitter,
    };
    Ok(Box::new(SplitCells { column: json.name("columnName")?, key: json.name("keyColumnName")?, splitter }))
}

struct SplitCells {
    column: Text,
    key: Text,
    splitter: Splitter,
}

impl Operation for SplitCells {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let (slot, key) = (plan.column(&self.column), plan.column(&self.key));
        plan.regroup(Boundary::Where(vec![slot, key], is_filled));
        plan.cells_change(slot);
        plan.parallel(Split { slot, key, splitter: self.splitter.clone(), slots: plan.slots() });
        Ok(())
    }
}

struct Split {
    slot: usize,
    key: usize,
    splitter: Splitter,
    slots: Arc<[usize]>,
}

impl Parallel for Split {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let (arena, tags) = (batch.arena(), batch.tags.clone());
        let columns = batch.columns(&[self.slot, self.key]);
        let has_room = |row: &usize| columns.iter().all(|column| !is_filled(&column[*row]));
        let (mut picks, mut cells) = (Vec::new(), Vec::new());
        let mut rows = (0..tags.len()).peekable();
        while let Some(row) = rows.next() {
            let cell = columns[0][row];
            let parts = if is_filled(&cell) {
                self.splitter.split(cell.printed(arena), work.scratch)
            } else {
                Ok(&[][..])
            };
            let parts = parts.unwrap_or_else(|fault| {
                work.count(Event::Trouble(TroubleKind::CellError), tags[row], Some(cell), fault.into());
                &[]
            });
            picks.push(row as u32);
            if parts.len() < 2 {
                cells.push(cell);
            } else {
                picks.extend(
                    parts[1..].iter().map(|_| rows.next_if(has_room).map_or(BLANK_ROW, |row| row as u32)),
                );
                cells.extend(parts.iter().map(|&part| Val::Text(part)));
            }
        }
        batch.spread(&self.slots, &picks);
        batch.set(self.slot, cells);
        Ok(())
    }
}
