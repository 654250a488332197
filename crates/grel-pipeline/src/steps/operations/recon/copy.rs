//! `recon-copy-across-columns`: a cell gets the reconciliation of a cell elsewhere that has its value.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use grel_value::internal::{self, Arena, Frozen, Val};

use super::similar::Judgment;
use crate::engine::{Batch, Parallel, Source, Work, for_each_cell};
use crate::error::Error;
use crate::plan::{Gather, IfMissing, Operation, Planner, Stage, Task};
use crate::steps::Column;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;

operation! {
    /// Gives the cells of some columns the reconciliation that the same value has in another, in any chosen row.
    pub struct CopyAcross: "core/recon-copy-across-columns" {
        /// The rows to copy from and to.
        "engineConfig" facets: Facets = Facets::none(),
        /// The reconciled column.
        "fromColumnName" from: Column,
        /// The columns that get its reconciliations.
        "toColumnNames" to: Arc<[Column]>,
        /// Only those with these judgments are copied.
        "judgments" judgments: Arc<[Judgment]> = Arc::default(),
        /// Whether a cell that has a judgment loses it.
        "applyToJudgedCells" replaces_judgments: bool = false,
    }
    example after "core/recon": r#"{"fromColumnName": "city", "toColumnNames": ["born"], "judgments": ["matched"]}"#,
        "city,born\noslo,oslo\n" => "city,born\nOslo,Oslo\n"
}

impl Operation for CopyAcross {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let from = plan.find(&self.from, IfMissing::Warn("nothing is copied"));
        let to: Vec<usize> = self
            .to
            .iter()
            .filter_map(|name| plan.find(name, IfMissing::Warn("nothing is copied to it")))
            .collect();
        let Some(from) = from else { return Ok(()) };
        if to.is_empty() {
            return Ok(());
        }
        self.facets.plan(plan, StepEffect::Cells, None)?;
        let chosen = plan.add_hidden("chosen cells", plan.columns().len());
        let judgments = self.judgments.iter().map(|&judgment| judgment.into()).collect();
        plan.push(
            Stage::each("pick the judged cells", Pick { from, chosen, judgments })
                .reading([from])
                .writing([chosen]),
        );
        let found = plan.gather(
            Stage::new("list them by value", Task::Gather(Arc::new(Latest(chosen)))).reading([chosen]),
        );

        let paste = Paste {
            chosen,
            to: to.clone(),
            replaces_judgments: self.replaces_judgments,
            found,
            places: OnceLock::new(),
        };
        plan.push(
            Stage::each("copy their judgments", paste).reading([chosen]).reading(to.clone()).writing(to),
        );
        plan.edit_columns(|columns| columns.retain(|&(_, slot)| slot != chosen));
        Ok(())
    }
}

/// Fills a column of its own: with the cell to copy, with `true` in any other chosen row, and else with null.
struct Pick {
    from: usize,
    chosen: usize,
    judgments: Vec<internal::Judgment>,
}

impl Parallel for Pick {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let mut chosen = vec![Val::Null; batch.len()];
        let cells = batch.columns(&[self.from])[0];
        for row in rows.into_iter().map(|row| row as usize) {
            let is_copied = cells[row].recon().is_some_and(|recon| self.judgments.contains(&recon.judgment));
            chosen[row] = if is_copied { cells[row] } else { Val::Bool(true) };
        }
        batch.set(self.chosen, chosen);
        Ok(())
    }
}

/// For each value, the last reconciled cell that has it.
struct Latest(usize);

impl Gather for Latest {
    fn run(&self, rows: &mut dyn Source) -> Result<Frozen, Error> {
        let arena = Arena::unlimited();
        let mut latest = HashMap::<String, Val<'_>>::default();
        for_each_cell(rows, self.0, |cell| {
            let Some(recon) = cell.recon() else { return };
            if cell.plain().is_null() {
                return;
            }
            let known = latest.entry(key(cell)).or_default();
            if known.recon().is_none_or(|known| known.id != recon.id) {
                *known = cell.copy_to(&arena);
            }
        })?;
        Ok(Frozen::new(Val::Array(&latest.into_values().collect::<Vec<_>>())))
    }
}

/// The text "1" is not the number 1.
fn key(cell: Val<'_>) -> String {
    format!("{}{cell}", u8::from(cell.plain().as_text().is_some()))
}

struct Paste {
    chosen: usize,
    to: Vec<usize>,
    replaces_judgments: bool,
    /// An array of cells.
    found: Option<Arc<Frozen>>,
    places: OnceLock<HashMap<String, usize>>,
}

impl Parallel for Paste {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let found = self.found.as_ref().and_then(|found| found.get().as_array()).unwrap_or_default();
        let places = self.places.get_or_init(|| found.iter().map(|&cell| key(cell)).zip(0..).collect());
        let rows: Vec<u32> = (0..)
            .zip(batch.take(self.chosen))
            .filter(|(_, mark)| !mark.is_null())
            .map(|(row, _)| row)
            .collect();
        for &slot in &self.to {
            batch.rejudge(slot, &rows, |cell, _| {
                let is_judged = cell.recon().is_some_and(|recon| recon.judgment != internal::Judgment::None);
                let is_open = !cell.plain().is_null() && (self.replaces_judgments || !is_judged);
                match places.get(&key(cell)) {
                    Some(&place) if is_open => found[place].recon(),
                    _ => cell.recon(),
                }
            });
        }
        Ok(())
    }
}
