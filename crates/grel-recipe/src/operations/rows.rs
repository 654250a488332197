//! Removing, keeping, starring and flagging the rows that the facets choose.

use grel_value::internal::Marks;

use super::Operation;
use crate::engine::{Batch, Parallel, Work};
use crate::error::Error;
use crate::facets::Facets;
use crate::json::{Json, Parsed};
use crate::plan::Planner;

pub(super) fn read(json: Json<'_>, action: Action) -> Parsed<Box<dyn Operation>> {
    Ok(Box::new(OnRows(Facets::read(json)?, action)))
}

pub(crate) fn filter(condition: &str, column: Option<&str>) -> Box<dyn Operation> {
    Box::new(OnRows(Facets::condition(condition, column), Action::Keep))
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    Remove,
    Keep,
    Star(bool),
    Flag(bool),
}

struct OnRows(Facets, Action);

impl Operation for OnRows {
    fn plan(&self, plan: &mut Planner<'_>) -> Result<(), Error> {
        self.0.plan(plan, None)?;
        plan.parallel(self.1);
        if matches!(self.1, Action::Remove | Action::Keep) {
            plan.rows_change();
        }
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
