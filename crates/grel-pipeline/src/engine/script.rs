//! Running a Jython script over the rows of one batch.

use grel_hir::internal::Reads;
use grel_jython::{Answer, Call, Python, Script};
use grel_value::internal::{Arena, Columns, RowView, Val};

use super::evaluation::views;
use super::{Batch, Tag};
use crate::error::Error;
use crate::report::StepName;

pub(crate) struct CompiledScript {
    script: Script,
    step: Option<StepName>,
    reads: Reads,
    /// The slots that it reads, and the columns with their places among those.
    inputs: Vec<usize>,
    columns: Columns,
    pub(super) current: Option<usize>,
}

/// What the planner knows of a script.
pub(crate) struct ScriptPlan<'p> {
    pub(crate) text: &'p str,
    pub(crate) step: Option<StepName>,
    pub(crate) reads: Reads,
    pub(crate) inputs: Vec<usize>,
    pub(crate) columns: &'p Columns,
    pub(crate) current: Option<usize>,
    pub(crate) is_condition: bool,
}

/// A script's results for one batch. A trip to Python is slow, so all the rows go in one.
pub(crate) struct ScriptEvaluation<'a> {
    script: &'a CompiledScript,
    /// A view of each row, or none if the script reads only its own cell.
    rows: &'a [RowView<'a>],
    tags: Vec<Tag>,
    arena: &'a Arena,
    by_row: Vec<Answer<'a>>,
    pub(super) latest: Answer<'a>,
}

impl CompiledScript {
    pub(crate) fn new(plan: ScriptPlan<'_>, python: Python, memory: usize) -> CompiledScript {
        let ScriptPlan { text, step, reads, inputs, columns, current, is_condition } = plan;
        let place = |position: usize| inputs.iter().position(|&slot| slot == columns.slots()[position]);
        let columns = columns.with_slots(|position| place(position).unwrap_or(inputs.len()));
        let script = Script::new(python, text, (&columns, inputs.len()), memory, is_condition);
        CompiledScript { script, step, reads, inputs, columns, current }
    }
}

impl<'a> ScriptEvaluation<'a> {
    /// The cells of a row that the script reads, unless it reads only its own.
    pub(super) fn view(&self, row: usize) -> Option<&RowView<'a>> {
        self.rows.get(row)
    }

    pub(super) fn new(
        script: &'a CompiledScript,
        batch: &mut Batch<'a>,
        chosen: &[u32],
    ) -> Result<Self, Error> {
        let CompiledScript { reads, inputs, columns, current, .. } = script;
        let rows = if reads.needs_row() { views(inputs, columns, reads.record, batch) } else { &[] };
        let tags = batch.tags.clone();
        let arena = batch.arena();
        let by_row = vec![Answer::default(); batch.len()];
        let mut answers = ScriptEvaluation { script, rows, tags, arena, by_row, latest: Answer::default() };
        let cells = batch.columns(current.as_slice()).pop();
        let with_cell = |&row: &u32| (row as usize, cells.map_or(Val::Null, |cells| cells[row as usize]));
        answers.ask(&chosen.iter().map(with_cell).collect::<Vec<_>>())?;
        Ok(answers)
    }

    /// Runs the script on these rows, each with its `value`.
    pub(super) fn ask(&mut self, rows: &[(usize, Val<'a>)]) -> Result<(), Error> {
        let calls: Vec<_> =
            rows.iter().map(|&(row, value)| Call { value, row: self.rows.get(row) }).collect();
        let answers = self.script.script.run(&calls, self.arena).map_err(|(place, failure)| {
            let error = Error::Script {
                step: self.script.step.clone(),
                row: self.tags[rows[place].0].input_row(),
                cause: failure.to_string(),
            };
            error.advise(failure.advice())
        })?;
        for (&(row, _), answer) in rows.iter().zip(answers) {
            self.by_row[row] = answer;
        }
        Ok(())
    }

    pub(super) fn get(&mut self, row: usize) -> Val<'a> {
        self.latest = self.by_row[row];
        self.latest.result
    }
}
