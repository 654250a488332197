//! `column-split`: one column into several. How many is known only after every row has been seen.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use grel_table::number_in;
use grel_value::internal::Val;

use super::Operation;
use super::splitter::Splitter;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Exchange, Planner, Unknown};
use crate::report::TroubleKind;
use crate::tally::Event;

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(SplitColumn {
        facets: Facets::read(json)?,
        column: json.name("columnName")?,
        splitter: Splitter::read(json, "")?,
        guesses_types: json.flag("guessCellType")?,
        removes_original: json.flag("removeOriginalColumn")?,
    }))
}

struct SplitColumn {
    facets: Facets,
    column: Text,
    splitter: Splitter,
    guesses_types: bool,
    removes_original: bool,
}

impl Operation for SplitColumn {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let slot = plan.column(&self.column);
        self.facets.plan(plan, None)?;
        // The chosen cells wait in a column of their own, so that the facets run only once.
        let chosen = plan.add("\0chosen cells", plan.columns().len());
        let width = Arc::new(AtomicUsize::new(0));
        plan.parallel(Measure { splitter: self.splitter.clone(), slot, chosen, width: width.clone() });
        plan.barrier()?;

        let here = width.load(Ordering::Relaxed);
        let known = plan.border(Exchange::Width, move |_, findings| {
            findings.numbers[0] = width.load(Ordering::Relaxed) as u64;
        });
        let width = here.max(known.greatest());
        let width = if plan.check_width(width, &self.column) { width } else { 0 };
        let position = plan.position(&self.column);
        let parts = plan.add_all(plan.numbered_names(&self.column, width), position + 1);
        plan.expect_columns(Unknown::Numbered(self.column.text.clone()));
        plan.edit_columns(|columns| {
            columns.retain(|&(_, other)| other != chosen && !(other == slot && self.removes_original))
        });
        plan.parallel(Spread {
            splitter: self.splitter.clone(),
            chosen,
            parts,
            guesses_types: self.guesses_types,
        });
        Ok(())
    }
}

struct Measure {
    splitter: Splitter,
    slot: usize,
    chosen: usize,
    width: Arc<AtomicUsize>,
}

impl Parallel for Measure {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let (rows, arena, cells) = (batch.take_selection(), batch.arena(), batch.lend(self.slot));
        let (mut chosen, mut width) = (vec![Val::Null; cells.len()], 0);
        for row in rows.into_iter().map(|row| row as usize).filter(|&row| !cells[row].is_blank()) {
            let text = cells[row].printed(arena);
            match self.splitter.split(text, work.scratch) {
                Ok(parts) => (chosen[row], width) = (Val::Text(text), width.max(parts.len())),
                // The original may be about to go, so the cell is kept as the first part's error.
                Err(fault) => {
                    work.count(
                        Event::Trouble(TroubleKind::CellError),
                        batch.tags[row],
                        Some(cells[row]),
                        fault.into(),
                    );
                    (chosen[row], width) = (arena.fault(text).into(), width.max(1));
                }
            }
        }
        self.width.fetch_max(width, Ordering::Relaxed);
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
                column[row] =
                    self.guesses_types.then(|| number_in(part.trim())).flatten().unwrap_or(Val::Text(part));
            }
        }
        self.parts.clone().zip(columns).for_each(|(slot, cells)| batch.set(slot, cells));
        Ok(())
    }
}
