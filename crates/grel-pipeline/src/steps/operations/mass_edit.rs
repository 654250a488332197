//! `mass-edit`: replaces whole cells from a list, as clustering and editing in a facet do.

use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use grel_eval::Value;
use grel_value::internal::{Val, Width};

use super::without_outer_spaces;
use crate::engine::{Batch, Event, Expression, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Role, Stage, Text};
use crate::report::TroubleKind;
use crate::steps::facets::{Facets, StepEffect};
use crate::steps::fields::typed;
use crate::steps::json::Parsed;
use crate::steps::{Column, Scalar, Source};

operation! {
    /// Replaces whole cells from a list, as merging clusters and editing in a facet do.
    pub struct MassEdit: "core/mass-edit" {
        /// The rows to edit.
        "engineConfig" facets: Facets = Facets::none(),
        /// The column to edit.
        "columnName" column: Column,
        /// Gives the text that is looked up in the list.
        "expression" expression: Source = "value".into(),
        /// The replacements. Of two for one value, the later counts.
        "edits" edits: Arc<[Edit]>,
    }
    example: r#"{"columnName": "city", "edits": [{"from": ["Londn", "london"], "to": "London"}]}"#,
        "city\nLondn\nParis\nlondon\n" => "city\nLondon\nParis\nLondon\n"
}

record! {
    /// One replacement.
    pub struct Edit {
        /// The values to replace.
        "from" from: Arc<[Option<Text>]> = Arc::default(),
        /// Whether blank cells are replaced too.
        "fromBlank" is_from_blank: bool = false,
        /// Whether errors are replaced too.
        "fromError" is_from_error: bool = false,
        /// What they become.
        "to" to: Option<Scalar> = None,
        /// Write `date` if `to` is a date.
        "type" kind: Option<Text> = None,
    }
}

impl Operation for MassEdit {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        for edit in self.edits.iter() {
            if edit.kind.is_some() {
                typed(&edit.to, &edit.kind)?;
            }
        }
        let slot = plan.column(&self.column);
        let expression = plan.expression(&self.expression, Some(&self.column), Role::Other)?;
        self.facets.plan(plan, StepEffect::Cells, Some(expression))?;
        let replace = Replace { expression, slot, edits: Arc::clone(&self.edits), table: OnceLock::new() };
        plan.push(Stage::each("replace the listed values", replace).running([expression]).writing([slot]));
        Ok(())
    }
}

struct Replace {
    expression: Expression,
    slot: usize,
    edits: Arc<[Edit]>,
    /// The edits as a lookup table, which is made only for a plan that runs.
    table: OnceLock<Table>,
}

/// What replaces each text, a blank and an error, as a place in `targets`.
#[derive(Default)]
struct Table {
    by_text: HashMap<Box<str>, usize>,
    blank: Option<usize>,
    error: Option<usize>,
    targets: Vec<Value>,
}

impl Table {
    fn of(edits: &[Edit]) -> Table {
        let mut table = Table::default();
        for (to, edit) in edits.iter().enumerate() {
            let from = || edit.from.iter().map(|from| from.as_deref().unwrap_or_default());
            table.targets.push(typed(&edit.to, &edit.kind).unwrap_or(Value::Null));
            if edit.is_from_blank || from().eq([""]) {
                table.blank = Some(to);
            }
            if edit.is_from_error {
                table.error = Some(to);
            }
            table.by_text.extend(from().map(|from| (from.into(), to)));
        }
        table
    }
}

impl Parallel for Replace {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let table = self.table.get_or_init(|| Table::of(&self.edits));
        let mut evaluation = self.expression.on(batch, &rows, work)?;
        let mut cells = batch.take(self.slot);
        for row in rows.into_iter().map(|row| row as usize) {
            let result = evaluation.next(row, cells[row]);
            evaluation.count_traps(work, batch.tags[row], Some(cells[row]), result);
            let edit = match result {
                Val::Error(_) => table.error,
                Val::Null | Val::Text("") => table.blank,
                result => {
                    let text = result.to_text(arena);
                    let edit = table.by_text.get(text).copied();
                    if edit.is_none()
                        && let Some(trimmed) = without_outer_spaces(text)
                        && let Some(&near) = table.by_text.get(trimmed)
                    {
                        let event = Event::Trouble(TroubleKind::SpacesAtEnds);
                        work.count(
                            event,
                            batch.tags[row],
                            Some(cells[row]),
                            table.targets[near].borrow_in(arena),
                        );
                    }
                    edit
                }
            };
            let target = match edit.map(|edit| table.targets[edit].borrow_in(arena)) {
                None | Some(Val::Null) => continue,
                // Java reads a small number in JSON as an `Integer`.
                Some(Val::Int(number, _)) if i32::try_from(number).is_ok() => {
                    Val::Int(number, Width::Integer)
                }
                Some(target) => target,
            };
            cells[row] = target.with_recon(cells[row].recon(), arena);
        }
        batch.set(self.slot, cells);
        Ok(())
    }
}
