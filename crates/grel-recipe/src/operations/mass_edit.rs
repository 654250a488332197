//! `mass-edit`: replaces whole cells from a list, as clustering and editing in a facet do.

use std::sync::Arc;

use foldhash::HashMap;
use grel_eval::Value;
use grel_value::internal::{Val, Width};

use super::Operation;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed, Text};
use crate::plan::{Expression, Planner, Role, Runner};

pub(super) fn read(json: Json<'_>) -> Parsed<Box<dyn Operation>> {
    let mut edits = Edits::default();
    json.field("edits")?.list(|edit| {
        let (from, to) =
            (edit.each("from", |from| Ok(from.spelling().unwrap_or_default()))?, edits.targets.len());
        edits.targets.push(edit.cell("to", "type")?);
        edits.blank = if edit.flag("fromBlank")? || from == [""] { Some(to) } else { edits.blank };
        edits.error = if edit.flag("fromError")? { Some(to) } else { edits.error };
        edits.by_text.extend(from.into_iter().map(|from| (from.into(), to)));
        Ok(())
    })?;
    let expression = json.optional("expression", Json::expression)?.unwrap_or_else(|| "value".into());
    Ok(Box::new(MassEdit {
        facets: Facets::read(json)?,
        column: json.name("columnName")?,
        expression,
        edits: edits.into(),
    }))
}

struct MassEdit {
    facets: Facets,
    column: Text,
    expression: Text,
    edits: Arc<Edits>,
}

/// Each points into `targets`. Of two edits of one value, the later counts.
#[derive(Default)]
struct Edits {
    by_text: HashMap<Box<str>, usize>,
    blank: Option<usize>,
    error: Option<usize>,
    targets: Vec<Value>,
}

impl Operation for MassEdit {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        let slot = plan.column(&self.column);
        let expression = plan.compile(&self.expression, Some(&self.column), Role::Other)?;
        self.facets.plan(plan, Some(&expression))?;
        plan.cells_change(slot);
        plan.parallel(Replace { expression, slot, edits: self.edits.clone() });
        Ok(())
    }
}

struct Replace {
    expression: Expression,
    slot: usize,
    edits: Arc<Edits>,
}

impl Parallel for Replace {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let (rows, arena, edits) = (batch.take_selection(), batch.arena(), &*self.edits);
        let mut runner = Runner::new(&self.expression, batch, work);
        let cells = batch.column(self.slot);
        for row in rows.into_iter().map(|row| row as usize) {
            let edit = match runner.run(row, cells[row]) {
                Val::Error(_) => edits.error,
                Val::Null | Val::Text("") => edits.blank,
                result => edits.by_text.get(result.to_text(arena)).copied(),
            };
            cells[row] = match edit.map(|edit| edits.targets[edit].borrow_in(arena)) {
                None | Some(Val::Null) => continue,
                // Java reads a small number in JSON as an `Integer`.
                Some(Val::Int(number, _)) if i32::try_from(number).is_ok() => {
                    Val::Int(number, Width::Integer)
                }
                Some(target) => target,
            };
        }
        Ok(())
    }
}
