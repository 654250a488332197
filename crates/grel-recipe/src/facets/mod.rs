//! Facets: which rows a step applies to.

mod list;
mod range;
mod scatterplot;
mod text;

use std::sync::Arc;

use grel_value::internal::{Arena, Fault, Val};

pub(crate) use self::range::milliseconds;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::json::{Json, Parsed, Refusal, Text};
use crate::plan::{Evaluated, Expression, Need, Planner, Role};
use crate::report::TroubleKind;

/// A step's `engineConfig`.
#[derive(Default)]
pub(crate) struct Facets {
    facets: Vec<Facet>,
    pub(crate) is_by_record: bool,
}

enum Facet {
    Plain(Plain),
    Scatterplot(scatterplot::Scatterplot),
}

/// A facet that tests the result of one expression.
#[derive(Clone)]
struct Plain {
    column: Option<Text>,
    expression: Text,
    test: Arc<dyn Test>,
    /// Keeps the rows that fail the test.
    is_inverted: bool,
    /// Whether a record needs every one of its rows to be kept, rather than any.
    needs_every_row: bool,
    need: Need,
}

trait Test: Send + Sync {
    /// Fails only if the test itself runs past a limit.
    fn matches<'a>(&self, result: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>>;

    /// What a user should hear of this result.
    fn trouble(&self, _result: Val<'_>) -> Option<TroubleKind> {
        None
    }
}

/// An array matches if any of its items does.
#[inline]
fn any_item<'a>(result: Val<'a>, arena: &'a Arena, matches: impl Fn(Val<'a>) -> bool) -> bool {
    result.items(arena).map_or_else(|| matches(result), |items| items.iter().copied().any(&matches))
}

/// OpenRefine drops a facet whose column is missing, so a step can reach every row by mistake.
const IGNORED: Need = Need::Relied("this facet is ignored and the step applies to more rows");

impl Facets {
    pub(crate) fn read(operation: Json<'_>) -> Parsed<Facets> {
        let Some(config) = operation.get("engineConfig") else { return Ok(Facets::default()) };
        let facets =
            config.each("facets", |facet| match facet.name("type")?.trim_start_matches("core/") {
                "list" => list::read(facet),
                "text" => text::read(facet),
                "range" => range::read_numbers(facet),
                "timerange" => range::read_times(facet),
                "scatterplot" => scatterplot::read(facet),
                other => Err(Refusal::Unsupported(format!("it has a facet of the unknown type {other:?}"))),
            })?;
        // A facet in which nothing is chosen filters nothing.
        Ok(Facets { facets: facets.into_iter().flatten().collect(), is_by_record: is_by_record(config)? })
    }

    /// Keeps the rows on which an expression is true.
    pub(crate) fn condition(expression: &str, column: Option<&str>) -> Facets {
        let plain =
            Plain { need: Need::Required, ..Plain::new(column.map(Text::from), expression.into(), IsTrue) };
        Facets { facets: vec![Facet::Plain(plain)], is_by_record: false }
    }

    /// Plans the choice of rows for the next stage, and what `expression`, which that stage runs, needs.
    pub(crate) fn plan(&self, plan: &mut Planner<'_>, expression: Option<&Expression>) -> Result<(), Error> {
        let mut filters = Vec::new();
        for facet in &self.facets {
            filters.extend(match facet {
                Facet::Plain(plain) => {
                    plain.compile(plan)?.map(|expression| Filter::Plain(expression.into(), plain.clone()))
                }
                Facet::Scatterplot(plot) => plot.compile(plan)?.map(|plot| Filter::Scatterplot(plot.into())),
            });
        }
        let is_by_record = self.is_by_record && !filters.is_empty();
        plan.prepare(filters.iter().flat_map(Filter::expressions).chain(expression), is_by_record);
        if !filters.is_empty() {
            plan.parallel(Select { filters, is_by_record });
        }
        Ok(())
    }
}

pub(crate) fn is_by_record(json: Json<'_>) -> Parsed<bool> {
    Ok(json
        .optional("mode", |mode| mode.word(&[("row-based", false), ("record-based", true)]))?
        .unwrap_or(false))
}

impl Plain {
    fn new(column: Option<Text>, expression: Text, test: impl Test + 'static) -> Plain {
        Plain {
            column,
            expression,
            test: Arc::new(test),
            is_inverted: false,
            needs_every_row: false,
            need: IGNORED,
        }
    }

    fn read(facet: Json<'_>, test: impl Test + 'static) -> Parsed<Plain> {
        let (column, expression) = read_probe(facet, "columnName", "expression")?;
        Ok(Plain::new(column, expression, test))
    }

    fn compile(&self, plan: &mut Planner<'_>) -> Result<Option<Expression>, Error> {
        compile_probe(plan, self.column.as_ref(), &self.expression, self.need)
    }
}

/// A facet's column, which the star and flag facets lack, and its expression.
fn read_probe(
    facet: Json<'_>,
    column: &'static str,
    expression: &'static str,
) -> Parsed<(Option<Text>, Text)> {
    let expression = facet.optional(expression, Json::expression)?.unwrap_or_else(|| "value".into());
    // With no column `value` is null, and a facet on blanks would match every row.
    let is_of_value = expression.trim_start_matches("grel:") == "value";
    let column = if is_of_value { Some(facet.name(column)?) } else { facet.optional(column, Json::text)? };
    Ok((column.filter(|column| is_of_value || !column.is_empty()), expression))
}

fn compile_probe(
    plan: &mut Planner<'_>,
    column: Option<&Text>,
    expression: &Text,
    need: Need,
) -> Result<Option<Expression>, Error> {
    if column.is_some_and(|column| plan.find(column, need).is_none()) {
        return Ok(None);
    }
    plan.compile(expression, column.map(|column| &**column), Role::Other).map(Some)
}

struct IsTrue;

impl Test for IsTrue {
    fn matches<'a>(&self, result: Val<'a>, _: &'a Arena) -> Result<bool, Fault<'a>> {
        Ok(result.is_true())
    }

    fn trouble(&self, result: Val<'_>) -> Option<TroubleKind> {
        match result {
            Val::Bool(_) | Val::Null => None,
            Val::Error(_) => Some(TroubleKind::ConditionError),
            Val::Text(text) if result.is_true() || text.eq_ignore_ascii_case("false") => None,
            _ => Some(TroubleKind::NotBoolean),
        }
    }
}

enum Filter {
    Plain(Box<Expression>, Plain),
    Scatterplot(Box<scatterplot::Compiled>),
}

impl Filter {
    fn expressions(&self) -> &[Expression] {
        match self {
            Filter::Plain(expression, _) => std::slice::from_ref(expression),
            Filter::Scatterplot(plot) => &plot.axes,
        }
    }

    /// For each row of the batch, whether it is kept. Only `rows` are tested.
    fn run<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
    ) -> Result<Vec<bool>, Error> {
        let (expression, plain) = match self {
            Filter::Plain(expression, plain) => (expression, plain),
            Filter::Scatterplot(plot) => return plot.run(batch, rows, work),
        };
        let mut kept = vec![false; batch.len()];
        expression.for_each(batch, rows, work, |work, evaluated| {
            if let Some(trouble) = plain.test.trouble(evaluated.result) {
                evaluated.count(trouble, work);
            }
            let matches = plain.test.matches(evaluated.result, work.scratch).unwrap_or_else(|fault| {
                Evaluated { result: fault.into(), ..evaluated }.count(TroubleKind::ConditionError, work);
                false
            });
            kept[evaluated.row] = matches != plain.is_inverted;
            Ok(())
        })?;
        Ok(kept)
    }
}

struct Select {
    filters: Vec<Filter>,
    is_by_record: bool,
}

impl Parallel for Select {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut rows = batch.take_selection();
        for filter in &self.filters {
            let mut kept = filter.run(batch, &rows, work)?;
            let needs_every_row = matches!(filter, Filter::Plain(_, plain) if plain.needs_every_row);
            for record in batch.grouping.records.iter().filter(|_| self.is_by_record) {
                let kept = &mut kept[record.clone()];
                kept.fill(if needs_every_row { !kept.contains(&false) } else { kept.contains(&true) });
            }
            rows.retain(|&row| kept[row as usize]);
        }
        batch.selection = Some(rows);
        Ok(())
    }
}
