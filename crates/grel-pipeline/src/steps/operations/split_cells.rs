//! `multivalued-cell-split`: each part of a cell gets a row. It takes the rows below if they have room.

use std::sync::Arc;

use grel_value::internal::Val;

use super::is_filled;
use super::splitter::{SplitMode, Splitter, Splitting};
use crate::engine::{BLANK_ROW, Batch, Boundary, Event, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Text};
use crate::report::TroubleKind;
use crate::steps::Column;
use crate::steps::json::Parsed;

operation! {
    /// Splits each cell of a column, and gives each part a row.
    pub struct SplitCells: "core/multivalued-cell-split" {
        /// The column to split.
        "columnName" column: Column,
        /// The column in which a filled cell starts a new record. It is usually the first.
        "keyColumnName" key: Column,
        /// Whether to split at a separator, or into parts of fixed lengths.
        "mode" mode: Option<SplitMode> = None,
        /// The text between the parts.
        "separator" separator: Option<Text> = None,
        /// Whether the separator is a regular expression.
        "regex" is_regex: bool = false,
        /// The lengths of the parts, to split by those and not at a separator.
        "fieldLengths" lengths: Option<Arc<[i32]>> = None,
    }
    example: r#"{"columnName": "tags", "keyColumnName": "id", "mode": "separator", "separator": ";"}"#,
        "id,tags\n1,a;b\n2,c\n" => "id,tags\n1,a\n,b\n2,c\n"
}

impl Operation for SplitCells {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let how = Splitting {
            mode: self.mode,
            separator: &self.separator,
            is_regex: self.is_regex,
            lengths: &self.lengths,
        };
        let splitter = match how.splitter(0, "(?U)", plan)? {
            // OpenRefine leaves the cells whole if the first length is zero.
            Splitter::Lengths(lengths) if lengths.first() == Some(&0) => Splitter::Lengths(Vec::new()),
            splitter => splitter,
        };
        let slot = plan.column(&self.column);
        let key = plan.column(&self.key);
        plan.regroup(Boundary::Where(vec![slot, key], is_filled));
        let split = Split { slot, key, splitter, slots: plan.slots() };
        plan.push(
            Stage::each("split the cells into rows", split)
                .reading([slot, key])
                .writing([slot])
                .moving_rows(),
        );
        Ok(())
    }
}

struct Split {
    slot: usize,
    key: usize,
    splitter: Splitter,
    slots: Vec<usize>,
}

impl Parallel for Split {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let arena = batch.arena();
        let tags = batch.tags.clone();
        let columns = batch.columns(&[self.slot, self.key]);
        let has_room = |row: &usize| columns.iter().all(|column| !is_filled(&column[*row]));
        let mut picks = Vec::new();
        let mut cells = Vec::new();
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
