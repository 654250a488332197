//! From steps and a header to a [`Plan`]: a list of stages, each of which states what it reads, writes and needs.
//!
//! Planning is a pure function, and reads no row. Where the columns depend on the rows, it takes what earlier passes
//! found. Without that it goes on unsure of them, so that it can still tell of problems, and the executor plans
//! again when it knows.

mod access;
mod columns;
mod explain;
mod expression;
mod header;
mod planner;
mod reconciled;
mod script;
mod sites;
mod stage;
mod step;

use std::sync::Arc;

pub use access::Access;
pub(crate) use columns::{IfMissing, numbered_stem};
pub(crate) use expression::{Lookup, PlannedExpression};
pub use expression::{Summaries, Summary};
use grel_table::internal::{ColumnSettings, Lineage, Note};
use grel_value::internal::Columns;
pub(crate) use header::CarriedState;
pub use header::Header;
pub use planner::Planner;
pub(crate) use reconciled::Service;
pub use sites::{Role, Site};
pub use stage::{Finding, Need, Stage};
pub(crate) use stage::{Gather, Measure, Measures, Rebuild, SortKeys, Task};
pub use step::{Operation, Refusal, Step, StepKind, Text};

use crate::error::Problem;
use crate::options::Options;

/// What is to be planned.
#[derive(Clone, Copy)]
pub struct Request<'r> {
    pub steps: &'r [Step],
    pub options: &'r Options,
    /// What each expression reads. The caller parses them, so that an editor need not do so again.
    pub summarise: &'r dyn Fn(&str) -> Arc<Summary>,
}

#[derive(Default)]
pub struct Plan {
    pub stages: Vec<Stage>,
    /// The columns of the result.
    pub columns: Arc<Columns>,
    /// Their names, with the input's own spelling where the recipe has another.
    pub names: Vec<String>,
    /// The number of the first stage whose finding was not at hand. What follows it will be planned again.
    pub unsure_after: Option<usize>,
    /// Whether the columns are exactly known.
    pub is_sure: bool,
    /// What is wrong with the steps, apart from inside their expressions.
    pub problems: Vec<Problem>,
    pub notes: Vec<Note>,
    /// What it needs from outside, each with the first step that does.
    pub access: Vec<(usize, Access)>,
    /// Whether a step makes cells that dwarf their rows, so that a batch had better be short.
    pub(crate) has_large_cells: bool,
    /// Whether a step may run only because a later one makes a column that it names.
    pub(crate) depends_on_later_steps: bool,
    pub sites: Vec<Site>,
    pub(crate) expressions: Vec<PlannedExpression>,
    /// What a plan that carries on from this one must know.
    pub(crate) carried: CarriedState,
    input_width: usize,
    /// The columns that the input must have, if there was no header to go by.
    required: Vec<String>,
}

impl Request<'_> {
    /// `findings` are those of the stages that have one, in order, as far as they are known.
    pub fn plan(self, header: Option<&Header>, findings: &[Finding]) -> Plan {
        Planner::new(self, header, findings).plan()
    }

    /// The columns that the steps take from their input.
    pub fn required_columns(self) -> Vec<String> {
        self.plan(None, &[]).into_required()
    }
}

impl Plan {
    /// The columns that the input must have, if there was no header to go by.
    pub(crate) fn into_required(mut self) -> Vec<String> {
        self.required.sort_unstable();
        self.required.dedup();
        self.required
    }

    /// For each column of the result that no stage writes to, its place in the input. Such a column has the input's
    /// cells at [`Batch::input_rows`](crate::engine::Batch::input_rows), so a host can keep its own type for it.
    pub fn origins(&self) -> Vec<Option<usize>> {
        self.origins_after(self.stages.len(), &self.columns)
    }

    /// Tells an output what a project would keep besides the cells.
    pub(crate) fn add_project_settings(&self, lineage: &mut Lineage) {
        let CarriedState { project, names_in_project, services, .. } = &self.carried;
        let settings = |slot: &usize| ColumnSettings {
            name_in_project: names_in_project.get(slot).cloned(),
            recon_config: services.get(slot).and_then(|service| service.as_ref()?.to_config()),
        };
        lineage.project = Arc::clone(project);
        lineage.columns = self.columns.slots().iter().map(settings).collect();
    }

    /// The slots of the result's columns that have no [origin](Plan::origins), in order.
    pub fn changed_slots(&self) -> Vec<usize> {
        let columns = self.columns.slots().iter().zip(self.origins());
        columns.filter(|(_, origin)| origin.is_none()).map(|(&slot, _)| slot).collect()
    }

    /// For each column of the input, whether a run looks at its cells. It is told whether the output looks at those that
    /// no stage writes to, and whether they can be left in the input between passes.
    pub(crate) fn wanted(&self, by_output: bool, can_leave: bool) -> Vec<bool> {
        let mut wanted = vec![!self.is_sure && by_output; self.input_width];
        let mut want = |slots: &[usize]| {
            for &slot in slots {
                if let Some(is_wanted) = wanted.get_mut(slot) {
                    *is_wanted = true;
                }
            }
        };
        for stage in &self.stages {
            want(&stage.reads);
            want(&stage.writes);
            let touches_all = stage.copies_rows || stage.need() == Need::Table && !can_leave;
            if touches_all {
                want(stage.columns.slots());
            }
        }
        if by_output {
            want(self.columns.slots());
        }
        wanted
    }

    /// The origins of some columns after so many stages.
    pub(crate) fn origins_after(&self, stages: usize, columns: &Columns) -> Vec<Option<usize>> {
        let mut origins: Vec<Option<usize>> = (0..self.input_width).map(Some).collect();
        for &slot in self.stages[..stages].iter().flat_map(|stage| &stage.writes) {
            if let Some(origin) = origins.get_mut(slot) {
                *origin = None;
            }
        }
        columns.slots().iter().map(|&slot| origins.get(slot).copied().flatten()).collect()
    }
}
