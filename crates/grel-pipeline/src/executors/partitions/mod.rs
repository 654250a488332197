//! Running a plan on a table that a host, such as Spark, holds in ordered partitions on many machines.
//!
//! Every stage that needs more than single rows ends a pass in an [`Exchange`]. The host runs the pass on every
//! partition, does the exchange, and hands the partitions' [`Summary`]s to the next pass. Each machine plans for itself
//! from those, so no plan has to be sent.

mod cut;
mod exchange;
mod pass;

pub use exchange::{Entry, Exchange, Summary};
use grel_eval::{Diagnostic, Severity};
pub use pass::{Ending, Outgoing, PartitionPass};

use super::Job;
use super::execution::{Execution, PreparedJob};
use crate::error::{Error, Problem};
use crate::plan::{Access, Plan, Stage, Step, Task};

/// Which partition a pass is for, and what it knows of the others.
#[derive(Default)]
pub struct Partition {
    /// For each exchange so far, the summary of every partition, in their order.
    pub history: Vec<Vec<Summary>>,
    /// Whether the order of the rows means something.
    pub is_ordered: bool,
    pub number: u64,
    /// Whether no partition comes after this one. Only a pass after [`Exchange::Rows`] asks.
    pub is_last: bool,
    /// The entries that the host has looked up for this partition.
    pub entries: Vec<Entry>,
}

impl<'j> Job<'j> {
    /// Plans the next pass. It fails if any step cannot be run exactly on partitions, and reads no row.
    pub fn next_pass(self, header: &[String], partition: &Partition) -> Result<PartitionPass<'j>, Error> {
        let mut execution = Execution::new(&PreparedJob::new(self), header, None);
        let cut = cut::next_pass(&mut execution, partition);
        let problems = problems(&execution.plan, self.steps, partition.is_ordered);
        execution.plan.problems.extend(problems);
        // No consent would help, so none is asked for.
        let plan = &mut execution.plan;
        for (step, _) in plan.access.extract_if(.., |(_, access)| *access != Access::Python) {
            if !self.options.offline {
                plan.problems.push(request_error(&self.steps[step]));
            }
        }
        execution.check()?;
        Ok(PartitionPass { execution, cut })
    }
}

fn problems(plan: &Plan, steps: &[Step], is_ordered: bool) -> Vec<Problem> {
    let problem = |stage: &Stage| {
        let guess =
            |what| (Severity::Warning, format!("{what} in the order that the partitions happen to have"));
        let (severity, message) = match stage.task {
            Task::Gather(_) | Task::Copy | Task::Rebuild(_) => {
                return Some((stage.step, whole_table_error(&steps[stage.step])));
            }
            Task::Each(_) | Task::Measure(_) | Task::Count(_) => return None,
            _ if is_ordered => return None,
            Task::Sort(_) => guess("leaves rows that tie"),
            Task::Distinct(_) => guess("keeps the duplicate that is first"),
            _ => (Severity::Error, "depends on the order of the rows".into()),
        };
        let mut diagnostic =
            Diagnostic::new("needs-order", severity, steps[stage.step].span.clone(), message);
        diagnostic.help("name a column that gives the order, with order=");
        Some((stage.step, diagnostic))
    };
    let mut found: Vec<(usize, Diagnostic)> = plan.stages.iter().filter_map(problem).collect();
    found.dedup_by_key(|(step, diagnostic)| (*step, diagnostic.name));
    let place = |(step, diagnostic): (usize, Diagnostic)| Problem {
        step: steps[step].name.clone(),
        diagnostic,
        expression: None,
    };
    found.into_iter().map(place).collect()
}

fn request_error(step: &Step) -> Problem {
    let message =
        "cannot run on partitions, because each would send its own requests, too fast and more than once";
    let mut diagnostic = Diagnostic::new("needs-network", Severity::Error, step.span.clone(), message);
    diagnostic.help("run it with grel.apply on the distinct values, and join; or use only the recipe's own judgments, with offline=True");
    Problem { step: step.name.clone(), diagnostic, expression: None }
}

fn whole_table_error(step: &Step) -> Diagnostic {
    let message = "cannot run on partitions, because it needs the whole table in one place";
    let mut diagnostic = Diagnostic::new("needs-whole-table", Severity::Error, step.span.clone(), message);
    diagnostic.help(
        "so does any step that makes columns of keys, copies judgments across columns, calls cross on its own table or on one whose name is \
         computed, or calls facetCount with a column or an expression that is computed",
    );
    diagnostic
}
