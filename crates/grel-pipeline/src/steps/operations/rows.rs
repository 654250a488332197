//! Removing, keeping, starring and flagging the rows that the facets choose.

use grel_value::internal::Marks;

use super::torn_records;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Stage, Step};
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;

operation! {
    /// Removes the chosen rows. With no facets, that is every row.
    pub struct RemoveRows: "core/row-removal" {
        /// The rows to remove.
        "engineConfig" facets: Facets = Facets::none(),
    }
    example: r#"{"engineConfig": {"facets": [{"type": "text", "columnName": "city", "query": "lon"}]}}"#,
        "city\nLondon\nParis\n" => "city\nParis\n"
}

impl Operation for RemoveRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Action::Remove.plan(plan, &self.facets)
    }
}

operation! {
    /// Keeps only the chosen rows.
    pub struct KeepRows: "core/row-keep-matched" {
        /// The rows to keep.
        "engineConfig" facets: Facets = Facets::none(),
    }
    example: r#"{"engineConfig": {"facets": [{"type": "text", "columnName": "city", "query": "lon"}]}}"#,
        "city\nLondon\nParis\n" => "city\nLondon\n"
}

impl Operation for KeepRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Action::Keep.plan(plan, &self.facets)
    }
}

operation! {
    /// Stars the chosen rows, for a later step that reads `row.starred`. Stars are not exported.
    pub struct Star: "core/row-star" {
        /// The rows to star.
        "engineConfig" facets: Facets = Facets::none(),
        /// `true` adds the star, and `false` takes it away.
        "starred" is_starred: bool = false,
    }
    example: r#"{"starred": true, "engineConfig": {"facets": [{"type": "text", "columnName": "city", "query": "lon"}]}}"#,
        "city\nLondon\nParis\n" => "city\nLondon\nParis\n"
}

impl Operation for Star {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Action::Star(self.is_starred).plan(plan, &self.facets)
    }
}

operation! {
    /// Flags the chosen rows, for a later step that reads `row.flagged`. Flags are not exported.
    pub struct Flag: "core/row-flag" {
        /// The rows to flag.
        "engineConfig" facets: Facets = Facets::none(),
        /// `true` adds the flag, and `false` takes it away.
        "flagged" is_flagged: bool = false,
    }
    example: r#"{"flagged": true, "engineConfig": {"facets": [{"type": "text", "columnName": "city", "query": "lon"}]}}"#,
        "city\nLondon\nParis\n" => "city\nLondon\nParis\n"
}

impl Operation for Flag {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        Action::Flag(self.is_flagged).plan(plan, &self.facets)
    }
}

impl RemoveRows {
    /// Keeps the rows on which a condition is true, in a way that every version of OpenRefine knows.
    pub fn unless(condition: &str, column: Option<&str>) -> RemoveRows {
        RemoveRows { facets: Facets::opposite_condition(condition, column) }
    }
}

/// The step of `grel filter`.
pub fn filter(condition: &str, column: Option<&str>) -> Step {
    Step::lone(RemoveRows::unless(condition, column))
}

#[derive(Clone, Copy)]
enum Action {
    Remove,
    Keep,
    Star(bool),
    Flag(bool),
}

impl Action {
    fn plan(self, plan: &mut Planner<'_>, facets: &Facets) -> Parsed<()> {
        let words = match self {
            Action::Remove => "remove the chosen rows",
            Action::Keep => "keep the chosen rows",
            Action::Star(_) | Action::Flag(_) => {
                facets.plan(plan, StepEffect::Cells, None)?;
                plan.push(Stage::each(
                    "mark the chosen rows",
                    OnChosenRows { action: self, record_key: None },
                ));
                return Ok(());
            }
        };
        facets.plan(plan, StepEffect::Rows, None)?;
        let record_key = torn_records::key_at_risk(plan);
        let stage = Stage::each(words, OnChosenRows { action: self, record_key });
        plan.push(stage.dropping_rows().reading(record_key));
        Ok(())
    }
}

struct OnChosenRows {
    action: Action,
    /// The slot of the key column, if removing rows may take records apart.
    record_key: Option<usize>,
}

impl Parallel for OnChosenRows {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        if let Some(key) = self.record_key {
            let is_kept =
                |row: usize| rows.binary_search(&(row as u32)).is_ok() == matches!(self.action, Action::Keep);
            torn_records::count_parted(batch, key, work, |row, first| is_kept(row) && !is_kept(first));
        }
        let mut mark = |change: &dyn Fn(Marks) -> Marks| {
            for &row in &rows {
                let tag = &mut batch.tags[row as usize];
                *tag = tag.marked(change(tag.marks()));
            }
        };
        match self.action {
            Action::Star(starred) => mark(&|marks| Marks { starred, ..marks }),
            Action::Flag(flagged) => mark(&|marks| Marks { flagged, ..marks }),
            Action::Remove => batch.remove(&rows),
            Action::Keep => batch.retain(&rows),
        }
        Ok(())
    }
}
