//! Facets: which rows a step applies to.

mod list;
mod range;
mod scatterplot;
mod select;
mod text;

use std::sync::Arc;

pub use list::{Choice, ChoiceValue, ListFacet};
pub use range::{RangeFacet, TimelineFacet, milliseconds};
pub use scatterplot::ScatterplotFacet;
use select::{Filter, Select, Test};
use serde_json::Value;
pub use text::{SearchMode, TextFacet};

use super::json::{Json, Parsed};
use super::{Column, Field, Shape, Source};
use crate::engine::Expression;
use crate::plan::{IfMissing, Planner, Refusal, Role, Stage, Text};

record! {
    /// Chooses the rows that a step applies to. With no facets, that is all of them.
    pub struct Facets {
        /// A row must pass all of them.
        "facets" facets: Arc<[Facet]> = Arc::default(),
        /// Whether single rows are chosen, or whole records.
        "mode" mode: Mode = Mode::Rows,
    }
    quiet: ["includeDependent"];
}

words! {
    pub enum Mode {
        Rows = "row-based",
        Records = "record-based",
    }
}

#[derive(Clone)]
pub enum Facet {
    List(ListFacet),
    Text(TextFacet),
    Range(RangeFacet),
    Timeline(TimelineFacet),
    Scatterplot(ScatterplotFacet),
}

impl Field for Facet {
    const SHAPE: Shape = Shape::OneOf(&[
        ("list", ListFacet::SHAPE),
        ("text", TextFacet::SHAPE),
        ("range", RangeFacet::SHAPE),
        ("timerange", TimelineFacet::SHAPE),
        ("scatterplot", ScatterplotFacet::SHAPE),
    ]);

    fn read(json: Json<'_>) -> Parsed<Facet> {
        match json.field::<Text>("type", || None)?.trim_start_matches("core/") {
            "list" => Field::read(json).map(Facet::List),
            "text" => Field::read(json).map(Facet::Text),
            "range" => Field::read(json).map(Facet::Range),
            "timerange" => Field::read(json).map(Facet::Timeline),
            "scatterplot" => Field::read(json).map(Facet::Scatterplot),
            other => Err(Refusal::Unsupported(format!("it has a facet of the unknown type {other:?}"))),
        }
    }

    fn write(&self) -> Value {
        let (kind, mut json) = match self {
            Facet::List(facet) => ("list", facet.write()),
            Facet::Text(facet) => ("text", facet.write()),
            Facet::Range(facet) => ("range", facet.write()),
            Facet::Timeline(facet) => ("timerange", facet.write()),
            Facet::Scatterplot(facet) => ("scatterplot", facet.write()),
        };
        if let Some(keys) = json.as_object_mut() {
            keys.shift_insert(0, "type".into(), kind.into());
        }
        json
    }
}

/// What a step does with the rows that are chosen.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StepEffect {
    /// The step changes or marks their cells.
    Cells,
    /// The step keeps or removes them, so passing over a facet could cost every row.
    Rows,
}

/// Plans one step's facets.
struct FacetPlanner<'c, 'p> {
    plan: &'c mut Planner<'p>,
    step_effect: StepEffect,
}

impl Facets {
    pub fn none() -> Facets {
        Facets { facets: Arc::default(), mode: Mode::Rows }
    }

    /// Keeps the rows on which an expression is true.
    pub fn condition(expression: &str, column: Option<&str>) -> Facets {
        Facets::of_list(ListFacet::of_condition(expression, column))
    }

    /// Keeps the rows that [`Facets::condition`] does not.
    pub fn opposite_condition(expression: &str, column: Option<&str>) -> Facets {
        Facets::of_list(ListFacet { is_inverted: true, ..ListFacet::of_condition(expression, column) })
    }

    fn of_list(facet: ListFacet) -> Facets {
        Facets { facets: [Facet::List(facet)].into(), ..Facets::none() }
    }

    /// Plans the choice of rows for the next stage, and what `expression`, which that stage runs, needs.
    pub(super) fn plan(
        &self,
        plan: &mut Planner<'_>,
        step_effect: StepEffect,
        expression: Option<Expression>,
    ) -> Parsed<()> {
        let filters = self.filters(plan, step_effect)?;
        self.select(plan, filters, None, expression, false);
        Ok(())
    }

    /// Plans the choice of rows, where only the rows with some text in a slot may be chosen.
    pub(super) fn plan_among(
        &self,
        plan: &mut Planner<'_>,
        step_effect: StepEffect,
        among: Option<(usize, String)>,
    ) -> Parsed<()> {
        let filters = self.filters(plan, step_effect)?;
        self.select(plan, filters, among, None, false);
        Ok(())
    }

    /// Plans the choice of rows, where the next stage may need whole records.
    pub(super) fn plan_in_records(&self, plan: &mut Planner<'_>, needs_records: bool) -> Parsed<()> {
        let filters = self.filters(plan, StepEffect::Cells)?;
        self.select(plan, filters, None, None, needs_records);
        Ok(())
    }

    fn filters(&self, plan: &mut Planner<'_>, step_effect: StepEffect) -> Parsed<Vec<Filter>> {
        let mut planner = FacetPlanner { plan, step_effect };
        let mut filters = Vec::new();
        for facet in self.facets.iter() {
            // A facet in which nothing is chosen filters nothing.
            filters.extend(match facet {
                Facet::List(facet) => facet.plan(&mut planner)?,
                Facet::Text(facet) => facet.plan(&mut planner)?,
                Facet::Range(facet) => facet.plan(&mut planner)?,
                Facet::Timeline(facet) => facet.plan(&mut planner)?,
                Facet::Scatterplot(facet) => facet.plan(&mut planner)?,
            });
        }
        Ok(filters)
    }

    fn select(
        &self,
        plan: &mut Planner<'_>,
        filters: Vec<Filter>,
        among: Option<(usize, String)>,
        next: Option<Expression>,
        needs_records: bool,
    ) {
        let expressions: Vec<Expression> = filters.iter().flat_map(Filter::expressions).copied().collect();
        let is_by_record = self.mode == Mode::Records && !filters.is_empty();
        plan.prepare(expressions.iter().copied().chain(next), is_by_record || needs_records);
        if !filters.is_empty() || among.is_some() {
            let slot = among.as_ref().map(|&(slot, _)| slot);
            plan.push(
                Stage::each("choose the rows", Select { filters, is_by_record, among })
                    .running(expressions)
                    .reading(slot),
            );
        }
    }
}

impl FacetPlanner<'_, '_> {
    /// A facet's expression on its column, which the star and flag facets lack. `None` if the facet is passed over,
    /// as OpenRefine does where its column is missing or it does not compile.
    fn expression(
        &mut self,
        column: &Option<Column>,
        key: &str,
        source: &Source,
    ) -> Parsed<Option<Expression>> {
        // With no column `value` is null, and a facet on blanks would match every row.
        let is_of_value = source.trim_start_matches("grel:") == "value";
        if is_of_value && column.is_none() {
            return Err(self.plan.missing(key));
        }
        let column = column.as_ref().filter(|column| is_of_value || !column.is_empty());
        let effect = "this facet is ignored and the step applies to more rows";
        let if_missing = if self.step_effect == StepEffect::Rows {
            IfMissing::WarnIfRemoved(effect)
        } else {
            IfMissing::WarnIfOwn(effect)
        };
        if column.is_some_and(|column| self.plan.find(column, if_missing).is_none()) {
            return Ok(None);
        }
        let column = column.map(|column| &*column.text);
        match self.step_effect {
            StepEffect::Rows => self.plan.expression(source, column, Role::Other).map(Some),
            StepEffect::Cells => self.plan.expression_if_valid(source, column),
        }
    }

    /// The expression of a condition. Unlike a facet that was left open in OpenRefine, it is never passed over.
    fn condition(&mut self, column: &Option<Column>, source: &Source) -> Parsed<Expression> {
        let column = column.as_ref().filter(|column| !column.is_empty());
        if let Some(column) = column {
            self.plan.column(column);
        }
        self.plan.expression(source, column.map(|column| &*column.text), Role::Condition)
    }

    fn filter(
        &mut self,
        column: &Option<Column>,
        source: &Source,
        test: impl Test + 'static,
    ) -> Parsed<Option<Filter>> {
        Ok(self.expression(column, "columnName", source)?.map(|expression| Filter::new(expression, test)))
    }
}
