//! Turns steps into stages. Each operation tells the [`Planner`] what it does to the columns and which stages
//! it needs.
//!
//! The steps are walked twice. The first walk is an [`Outline`]: it reads no row, and finds every problem
//! that the header can show. The second builds the stages, and runs them whenever a step needs the whole
//! table, because the columns after such a step may depend on the rows.

mod columns;
mod expression;
mod memory;
mod names;
mod outline;
pub(crate) mod partition;
mod rows;
mod run;
mod runner;
mod tables;

use std::ops::Range;
use std::sync::{Arc, Mutex};

pub(crate) use columns::{Need, Unknown};
pub(crate) use expression::{Evaluated, Expression};
use foldhash::HashSet;
use grel_eval::{Diagnostic, Severity};
use grel_value::internal::Columns;
use outline::NamedColumns;
pub use outline::{Outline, Role, Site};
pub(crate) use partition::Exchange;
use partition::Partition;
use run::Run;
pub(crate) use run::Setting;
pub(crate) use runner::Runner;

use crate::engine::{InOrder, Parallel, Stage};
use crate::error::{Error, Problem};
use crate::json::Refusal;
use crate::options::Options;
use crate::recipe::Recipe;
use crate::report::StepName;

pub struct Planner<'p> {
    recipe: &'p Recipe,
    pub(crate) options: &'p Options,
    /// The place of the current step.
    step: usize,
    columns: Arc<Columns>,
    /// Columns that may be there too, since the outline cannot know.
    unknown: Vec<Unknown>,
    /// Names that a step removed or changed.
    gone: HashSet<String>,
    /// For each slot of the input, whether it still has the input's cells.
    untouched: Vec<bool>,
    /// Whether each batch knows the index of its first row.
    is_numbered: bool,
    /// The name by which `cross` may ask for the table itself, besides `""`.
    table_name: Option<String>,
    /// Given only when the walk is to find the columns that the input must have.
    named_columns: Option<&'p NamedColumns<'p>>,
    allowance: memory::Allowance,
    found: Outline,
    /// `None` in the outline.
    run: Option<Run<'p>>,
    /// `None` if the table is in one piece.
    partition: Option<Partition<'p>>,
}

impl<'p> Planner<'p> {
    fn new(recipe: &'p Recipe, options: &'p Options, header: Option<&[String]>) -> Self {
        Planner {
            recipe,
            options,
            step: 0,
            columns: Columns::new(header.unwrap_or_default()).into(),
            unknown: if header.is_none() { vec![Unknown::Input] } else { Vec::new() },
            gone: HashSet::default(),
            untouched: vec![true; header.unwrap_or_default().len()],
            is_numbered: false,
            table_name: None,
            named_columns: None,
            allowance: memory::Allowance::default(),
            found: Outline::default(),
            run: None,
            partition: None,
        }
    }

    fn walk(&mut self) -> Result<(), Error> {
        for (index, step) in self.recipe.steps.iter().enumerate() {
            self.step = index;
            match &step.operation {
                Ok(operation) => operation.plan(self)?,
                Err(Refusal::Malformed(diagnostic)) => _ = self.problem((**diagnostic).clone(), None),
                Err(Refusal::Unsupported(reason)) if self.options.skip_unsupported => {
                    self.warning("skipped-step", step.span.clone(), format!("left out, because {reason}"));
                }
                Err(Refusal::Unsupported(reason)) => {
                    let problem = self.error(
                        "unsupported-step",
                        step.span.clone(),
                        format!("cannot be run, because {reason}"),
                    );
                    problem.help("--skip-unsupported leaves such steps out");
                    // It may have added a column, and one error is enough.
                    self.unknown.push(Unknown::Any);
                }
            }
            if self.halts() {
                break;
            }
        }
        Ok(())
    }

    fn step_name(&self, step: usize) -> Option<StepName> {
        self.recipe.steps.get(step)?.name.clone()
    }

    pub(crate) fn problem(&mut self, diagnostic: Diagnostic, expression: Option<&str>) -> &mut Diagnostic {
        let problem = Problem {
            step: self.step_name(self.step),
            diagnostic,
            expression: expression.map(str::to_owned),
        };
        &mut self.found.problems.push_mut(problem).diagnostic
    }

    pub(crate) fn error(
        &mut self,
        name: &'static str,
        span: Range<usize>,
        message: String,
    ) -> &mut Diagnostic {
        self.problem(Diagnostic::new(name, Severity::Error, span, message), None)
    }

    pub(crate) fn warning(
        &mut self,
        name: &'static str,
        span: Range<usize>,
        message: String,
    ) -> &mut Diagnostic {
        self.problem(Diagnostic::new(name, Severity::Warning, span, message), None)
    }

    /// Says something of the current step that is no cause for worry.
    pub(crate) fn note(&mut self, note: &str) {
        if let (Some(step), Some(run)) = (self.step_name(self.step), &self.run) {
            run.note(format!("{step} {note}"));
        }
    }

    pub(crate) fn parallel(&mut self, stage: impl Parallel + 'static) {
        self.stage(Stage::Parallel(Box::new(stage)));
    }

    /// Its first state must come from a [`Planner::border`], or it is wrong for a table in parts.
    pub(crate) fn in_order(&mut self, stage: impl InOrder + 'static) {
        self.stage(Stage::InOrder(Mutex::new(Box::new(stage))));
    }

    fn stage(&mut self, stage: Stage) {
        if let Some(run) = &mut self.run {
            run.stages.push((self.step, stage));
        }
    }
}
