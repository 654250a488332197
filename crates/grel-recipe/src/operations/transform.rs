//! `text-transform` and `column-addition`: an expression's result goes into a cell.

use grel_value::fault;
use grel_value::internal::{Arena, Json as Node, Part, Val};

use super::Operation;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Expression, Planner, Role, Runner};
use crate::report::{Sample, TroubleKind};
use crate::tally::Event;

/// What a cell gets when the expression gives an error.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnError {
    Keep,
    Blank,
    Store,
    /// Stops the run. OpenRefine has no such choice.
    Fail,
}

pub(super) fn read_transform(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let repeats = if json.flag("repeat")? {
        json.optional("repeatCount", Json::integer)?.unwrap_or(0).max(0)
    } else {
        0
    };
    Transform::read(json, "columnName", Target::Same { repeats })
}

pub(super) fn read_addition(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let position = Some(json.optional("columnInsertIndex", Json::count)?.unwrap_or(0));
    Transform::read(json, "baseColumnName", Target::New { name: json.name("newColumnName")?, position })
}

pub(crate) fn map(
    expression: &str,
    column: &str,
    into: Option<&str>,
    condition: Option<&str>,
    on_error: OnError,
) -> Box<dyn Operation> {
    Box::new(Transform {
        facets: condition.map(|condition| Facets::condition(condition, Some(column))).unwrap_or_default(),
        column: column.into(),
        expression: expression.into(),
        on_error,
        target: into
            .map_or(Target::Same { repeats: 0 }, |name| Target::New { name: name.into(), position: None }),
    })
}

struct Transform {
    facets: Facets,
    column: Text,
    expression: Text,
    on_error: OnError,
    target: Target,
}

enum Target {
    Same {
        repeats: i32,
    },
    /// With no position, straight after its base column.
    New {
        name: Text,
        position: Option<usize>,
    },
}

impl Transform {
    fn read(json: Json<'_>, column: &'static str, target: Target) -> Parsed<Box<dyn Operation>> {
        let words = [
            ("keep-original", OnError::Keep),
            ("set-to-blank", OnError::Blank),
            ("store-error", OnError::Store),
        ];
        Ok(Box::new(Transform {
            expression: json.field("expression")?.expression()?,
            facets: Facets::read(json)?,
            column: json.name(column)?,
            on_error: json.optional("onError", |word| word.word(&words))?.unwrap_or(OnError::Keep),
            target,
        }))
    }
}

impl Operation for Transform {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let source = plan.column(&self.column);
        let expression = plan.compile(&self.expression, Some(&self.column), Role::Cell)?;
        self.facets.plan(plan, Some(&expression))?;
        let (target, repeats) = match &self.target {
            &Target::Same { repeats } => (source, repeats),
            Target::New { name, .. } if !plan.check_free(name) => return Ok(()),
            Target::New { name, position } => {
                let position = position.unwrap_or_else(|| plan.position(&self.column) + 1);
                let position = plan.place(position, plan.columns().len(), name);
                (plan.add(name, position), 0)
            }
        };
        plan.cells_change(target);
        plan.parallel(Evaluate { expression, source, target, on_error: self.on_error, repeats });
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
        let (rows, arena) = (batch.take_selection(), batch.arena());
        let mut runner = Runner::new(&self.expression, batch, work);
        let mut cells = batch.lend(self.source);
        let mut added = if self.target == self.source { None } else { Some(vec![Val::Null; cells.len()]) };
        for row in rows.into_iter().map(|row| row as usize) {
            let (old, tag) = (cells[row], batch.tags[row]);
            let result = runner.run(row, old);
            runner.count_traps(work, tag, Some(old), result);
            let new = match storable(result, arena) {
                Ok(new) => new,
                Err(error) => {
                    let kind =
                        if result.is_error() { TroubleKind::CellError } else { TroubleKind::NotStorable };
                    work.count(Event::Trouble(kind), tag, Some(old), result);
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
            // OpenRefine repeats only after a change that is not a plain null or a copied cell.
            let repeats =
                self.repeats > 0 && !matches!(result, Val::Null | Val::Part(Part::Cell(..))) && new != old;
            added.as_mut().unwrap_or(&mut cells)[row] =
                if repeats { self.repeat(&mut runner, row, new, work) } else { new };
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
    /// Runs the expression on its own result, until that stays the same or is an error.
    fn repeat<'a>(
        &self,
        runner: &mut Runner<'a>,
        row: usize,
        mut current: Val<'a>,
        work: &Work<'a>,
    ) -> Val<'a> {
        let (arena, mut room) = (work.scratch, work.scratch.limits().memory);
        for _ in 0..self.repeats {
            let result = runner.run(row, current);
            match storable(result, arena) {
                Ok(next) if next != current && !matches!(result, Val::Part(_)) => current = next,
                _ => break,
            }
            let Some(left) = room.checked_sub(current.weight() + 256) else {
                return arena.fault("repeating the expression needs more than the memory limit").into();
            };
            room = left;
        }
        current
    }
}

/// What a cell would hold, or else the error.
#[inline(always)]
fn storable<'a>(result: Val<'a>, arena: &'a Arena) -> Result<Val<'a>, Val<'a>> {
    match result {
        Val::Text(_) | Val::Null | Val::Bool(_) | Val::Int(..) | Val::Float(_) | Val::Date(_) => Ok(result),
        Val::Error(_) => Err(result),
        Val::Json(Node::Array(_) | Node::Object(_)) => Ok(Val::Text(result.printed(arena))),
        Val::Part(Part::Cell(..)) => Ok(result.field("value", arena)),
        _ => Err(fault!(arena, "a cell cannot hold {}", result.describe()).into()),
    }
}
