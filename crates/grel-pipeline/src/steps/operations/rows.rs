//! Removing, keeping, starring and flagging the rows that the facets choose.

use grel_value::internal::Marks;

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
        let (stage, step_effect) = match self {
            Action::Remove => (Stage::each("remove the chosen rows", self).dropping_rows(), StepEffect::Rows),
            Action::Keep => (Stage::each("keep the chosen rows", self).dropping_rows(), StepEffect::Rows),
            Action::Star(_) | Action::Flag(_) => {
                (Stage::each("mark the chosen rows", self), StepEffect::Cells)
            }
        };
        facets.plan(plan, step_effect, None)?;
        plan.push(stage);
        Ok(())
    }
}

impl Parallel for Action {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, _: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let mut mark = |change: &dyn Fn(Marks) -> Marks| {
            for &row in &rows {
                let tag = &mut batch.tags[row as usize];
                *tag = tag.marked(change(tag.marks()));
            }
        };
        match *self {
            Action::Star(starred) => mark(&|marks| Marks { starred, ..marks }),
            Action::Flag(flagged) => mark(&|marks| Marks { flagged, ..marks }),
            Action::Remove => batch.remove(&rows),
            Action::Keep => batch.retain(&rows),
        }
        Ok(())
    }
}
