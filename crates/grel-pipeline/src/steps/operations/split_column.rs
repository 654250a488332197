//! `column-split`: one column into several. How many is known only after every row has been seen.

use std::ops::Range;
use std::sync::Arc;

use grel_table::internal::{is_integer_as_float, number_in};
use grel_value::internal::Val;

use super::splitter::{SplitMode, Splitter, Splitting};
use crate::engine::{Batch, Event, Parallel, Work};
use crate::error::Error;
use crate::plan::{Measure, Measures, Operation, Planner, Stage, Task, Text, numbered_stem};
use crate::report::TroubleKind;
use crate::steps::Column;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;

operation! {
    /// Splits a column into numbered ones, as many as the cell with the most parts needs.
    pub struct SplitColumn: "core/column-split" {
        /// The rows to split.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to split.
        "columnName" column: Column,
        /// Whether to split at a separator, or into parts of fixed lengths.
        "mode" mode: Option<SplitMode> = None,
        /// The text between the parts.
        "separator" separator: Option<Text> = None,
        /// Whether the separator is a regular expression.
        "regex" is_regex: bool = false,
        /// The lengths of the parts, to split by those and not at a separator.
        "fieldLengths" lengths: Option<Arc<[i32]>> = None,
        /// The most parts, of which the last keeps the rest. 0 means no limit.
        "maxColumns" most: i32 = 0,
        /// Whether parts that look like numbers become numbers.
        "guessCellType" guesses_types: bool = false,
        /// Whether the column itself goes.
        "removeOriginalColumn" removes_original: bool = false,
    }
    example: r#"{"columnName": "name", "mode": "separator", "separator": " ", "removeOriginalColumn": true}"#,
        "name\nAda Lovelace\nHypatia\n" => "name 1,name 2\nAda,Lovelace\nHypatia,\n"
}

impl Operation for SplitColumn {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let how = Splitting {
            mode: self.mode,
            separator: &self.separator,
            is_regex: self.is_regex,
            lengths: &self.lengths,
        };
        let splitter = how.splitter(self.most, "", plan)?;
        let slot = plan.column(&self.column);
        self.facets.plan(plan, StepEffect::Cells, None)?;
        // The chosen cells wait in a column of their own, so that the facets run only once.
        let chosen = plan.add_hidden("chosen cells", plan.columns().len());
        let count = Task::Measure(Arc::new(CountParts { splitter: splitter.clone(), slot, chosen }));
        let found = plan.measure(Stage::new("count the parts", count).reading([slot]).writing([chosen]));

        let mut width = None;
        if let Some([most, ..]) = found
            && plan.check_width(most as usize, &self.column)
        {
            width = Some(most as usize);
        }
        if width.is_none() {
            plan.expect_numbered_columns(&self.column);
        }
        // The first part takes its slot, since a gap would move the cells of a row that is added later.
        plan.edit_columns(|columns| columns.retain(|&(_, other)| other != chosen));
        let position = plan.position(&self.column);
        let parts = plan.add_all(plan.numbered_names(&self.column, width.unwrap_or(0)), position + 1);
        let spread = Spread { splitter, chosen, parts: parts.clone(), guesses_types: self.guesses_types };
        plan.push(Stage::each("put the parts into new columns", spread).reading([chosen]).writing(parts));
        plan.edit_columns(|columns| columns.retain(|&(_, other)| !(other == slot && self.removes_original)));
        Ok(())
    }

    fn may_make(&self, column: &str) -> bool {
        numbered_stem(column) == Some(&self.column)
    }
}

struct CountParts {
    splitter: Splitter,
    slot: usize,
    chosen: usize,
}

impl Measure for CountParts {
    fn run<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        work: &mut Work<'a>,
        greatest: &mut Measures,
    ) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let cells = batch.lend(self.slot);
        let mut chosen = vec![Val::Null; cells.len()];
        let mut width = 0;
        for row in rows.into_iter().map(|row| row as usize).filter(|&row| !cells[row].is_blank()) {
            let text = cells[row].printed(arena);
            match self.splitter.split(text, work.scratch) {
                Ok(parts) => {
                    chosen[row] = Val::Text(text);
                    width = width.max(parts.len());
                }
                // The original may be about to go, so the cell is kept as the first part's error.
                Err(fault) => {
                    work.count(
                        Event::Trouble(TroubleKind::CellError),
                        batch.tags[row],
                        Some(cells[row]),
                        fault.into(),
                    );
                    chosen[row] = arena.fault(text).into();
                    width = width.max(1);
                }
            }
        }
        greatest[0] = width as f64;
        batch.give_back(self.slot, cells);
        batch.set(self.chosen, chosen);
        Ok(())
    }
}

struct Spread {
    splitter: Splitter,
    chosen: usize,
    parts: Range<usize>,
    guesses_types: bool,
}

impl Parallel for Spread {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut columns = vec![vec![Val::Null; batch.len()]; self.parts.len()];
        for (row, cell) in batch.take(self.chosen).into_iter().enumerate().filter(|(_, cell)| !cell.is_null())
        {
            let Some(parts) = cell.as_text().and_then(|text| self.splitter.split(text, work.scratch).ok())
            else {
                columns[0][row] = cell;
                continue;
            };
            for (column, &part) in columns.iter_mut().zip(parts) {
                let number = if self.guesses_types { number_in(part.trim()) } else { None };
                column[row] = number.unwrap_or(Val::Text(part));
                if self.guesses_types && is_integer_as_float(part.trim(), column[row]) {
                    let event = Event::Trouble(TroubleKind::RoundedInteger);
                    work.count(event, batch.tags[row], Some(Val::Text(part)), column[row]);
                }
            }
        }
        for (slot, cells) in self.parts.clone().zip(columns) {
            batch.set(slot, cells);
        }
        Ok(())
    }
}
