//! `text-transform` and `column-addition`: an expression's result goes into a cell.

use grel_value::fault;
use grel_value::internal::{Arena, Json as Node, Part, Recon, Val};

use crate::engine::{Batch, Evaluation, Event, Expression, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Role, Stage, Step};
use crate::report::{Sample, TroubleKind};
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::json::Parsed;
use crate::steps::{Column, NewColumn, Source};

operation! {
    /// Replaces each cell of a column with the result of an expression.
    pub struct TextTransform: "core/text-transform" {
        /// The rows to change.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to change, which `value` stands for.
        "columnName" column: Column,
        /// Gives the new cell.
        "expression" expression: Source,
        /// What a cell gets if the expression fails.
        "onError" on_error: OnError = OnError::Keep,
        /// Whether the expression runs again on its own result, until that stays the same.
        "repeat" repeats: bool = false,
        /// The most extra runs. With 0, `repeat` does nothing.
        "repeatCount" repeat_count: i32 = 0,
    }
    example: r#"{"columnName": "city", "expression": "grel:value.toTitlecase()"}"#, "city\nNEW YORK\n" => "city\nNew York\n"
}

operation! {
    /// Adds a column with the results of an expression.
    pub struct ColumnAddition: "core/column-addition" {
        /// The rows to fill.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column that `value` stands for.
        "baseColumnName" column: Column,
        /// Gives the new cell.
        "expression" expression: Source,
        /// What a cell gets if the expression fails. `keep-original` copies the base column's cell.
        "onError" on_error: OnError = OnError::Keep,
        /// The new column.
        "newColumnName" name: NewColumn,
        /// Its place, counted from 0.
        "columnInsertIndex" position: Option<usize> = Some(0),
    }
    example: r#"{"baseColumnName": "name", "expression": "grel:value[0]", "newColumnName": "initial", "columnInsertIndex": 1}"#,
        "name\nAda\n" => "name,initial\nAda,A\n"
}

words! {
    /// What a cell gets when an expression gives an error.
    pub enum OnError {
        Keep = "keep-original",
        Blank = "set-to-blank",
        Store = "store-error",
        /// Stops the run.
        Fail,
    }
}

/// The step of `grel map`. A new column goes straight after its base column.
pub fn map(
    expression: &str,
    column: &str,
    into: Option<&str>,
    condition: Option<&str>,
    on_error: OnError,
) -> Step {
    let facets = match condition {
        Some(condition) => Facets::condition(condition, Some(column)),
        None => Facets::none(),
    };
    let column = column.into();
    let expression = expression.into();
    match into {
        None => Step::lone(TextTransform {
            facets,
            column,
            expression,
            on_error,
            repeats: false,
            repeat_count: 0,
        }),
        Some(name) => Step::lone(ColumnAddition {
            facets,
            column,
            expression,
            on_error,
            name: name.into(),
            position: None,
        }),
    }
}

impl Operation for TextTransform {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let source = plan.column(&self.column);
        let expression = plan.expression(&self.expression, Some(&self.column), Role::Cell)?;
        self.facets.plan(plan, StepEffect::Cells, Some(expression))?;
        let repeats = if self.repeats { self.repeat_count.max(0) } else { 0 };
        plan.push(Evaluate { expression, source, target: source, on_error: self.on_error, repeats }.stage());
        Ok(())
    }
}

impl Operation for ColumnAddition {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let source = plan.column(&self.column);
        let expression = plan.expression(&self.expression, Some(&self.column), Role::Cell)?;
        self.facets.plan(plan, StepEffect::Cells, Some(expression))?;
        if plan.check_free(&self.name) {
            let position = self.position.unwrap_or_else(|| plan.position(&self.column) + 1);
            let position = plan.place(position, plan.columns().len(), &self.name);
            let target = plan.add(&self.name, position);
            plan.push(Evaluate { expression, source, target, on_error: self.on_error, repeats: 0 }.stage());
        }
        Ok(())
    }
}

struct Evaluate {
    expression: Expression,
    source: usize,
    target: usize,
    on_error: OnError,
    repeats: i32,
}

impl Parallel for Evaluate {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let mut rows = batch.take_selection();
        let arena = batch.arena();
        let mut evaluation = self.expression.on(batch, &rows, work)?;
        let mut cells = batch.lend(self.source);
        let mut added = if self.target == self.source { None } else { Some(vec![Val::Null; cells.len()]) };
        if self.repeats == 0 {
            evaluation.put_texts(&mut rows, added.as_mut().unwrap_or(&mut cells));
        }
        for row in rows.into_iter().map(|row| row as usize) {
            let old = cells[row];
            let tag = batch.tags[row];
            let result = evaluation.next(row, old);
            evaluation.count_traps(work, tag, Some(old), result);
            let new = match storable(result, arena) {
                Ok(new) => new,
                Err(error) => {
                    let keeps_blanks = matches!(self.on_error, OnError::Keep | OnError::Blank);
                    let event = if !result.is_error() {
                        Event::Trouble(TroubleKind::NotStorable)
                    } else if keeps_blanks && evaluation.reads_only_blanks(row, old) {
                        Event::StayedBlank
                    } else {
                        Event::Trouble(TroubleKind::CellError)
                    };
                    work.count(event, tag, Some(old), result);
                    match self.on_error {
                        OnError::Keep => old,
                        OnError::Blank => Val::Null,
                        OnError::Store => error,
                        OnError::Fail => {
                            return Err(Error::Cell(Sample::new(tag.input_row(), old, error).into()));
                        }
                    }
                }
            };
            // A plain null or a copied cell takes the old cell's place whole. Any other result keeps its reconciliation,
            // and only such a change is repeated.
            let replaces_whole = matches!(result, Val::Null | Val::Part(Part::Cell(..)));
            let repeats = self.repeats > 0 && !replaces_whole && new != old.plain();
            let recon = if added.is_none() && !replaces_whole { old.recon() } else { None };
            let new = if repeats { self.repeat(&mut evaluation, row, new, recon, work)? } else { new };
            added.as_mut().unwrap_or(&mut cells)[row] =
                recon.map_or(new, |recon| new.with_recon(Some(recon), arena));
        }
        match added {
            Some(added) => {
                batch.give_back(self.source, cells);
                batch.set(self.target, added);
            }
            None => batch.set(self.target, cells),
        }
        Ok(())
    }
}

impl Evaluate {
    fn stage(self) -> Stage {
        let expression = self.expression;
        let target = self.target;
        Stage::each("run the expression", self).running([expression]).writing([target])
    }

    /// Runs the expression on its own result, until that stays the same or is an error.
    fn repeat<'a>(
        &self,
        evaluation: &mut Evaluation<'a>,
        row: usize,
        mut current: Val<'a>,
        recon: Option<&'a Recon<'a>>,
        work: &Work<'a>,
    ) -> Result<Val<'a>, Error> {
        let arena = work.scratch;
        let mut room = work.scratch.limits().memory;
        for _ in 0..self.repeats {
            let result = evaluation.run_again(row, current.with_recon(recon, arena))?;
            match storable(result, arena) {
                Ok(next) if next != current && !matches!(result, Val::Part(_)) => current = next,
                _ => break,
            }
            let Some(left) = room.checked_sub(current.weight() + 256) else {
                return Ok(arena.fault("repeating the expression needs more than the memory limit").into());
            };
            room = left;
        }
        Ok(current)
    }
}

/// What a cell would hold, or else the error.
#[inline(always)]
pub(super) fn storable<'a>(result: Val<'a>, arena: &'a Arena) -> Result<Val<'a>, Val<'a>> {
    match result {
        Val::Text(_) | Val::Null | Val::Bool(_) | Val::Int(..) | Val::Float(_) | Val::Date(_) => Ok(result),
        Val::Error(_) => Err(result),
        Val::Json(Node::Array(_) | Node::Object(_)) => Ok(Val::Text(result.printed(arena))),
        Val::Part(Part::Cell(row, slot)) => Ok(row.stored(slot as usize)),
        _ => Err(fault!(arena, "a cell cannot hold {}", result.describe()).into()),
    }
}
