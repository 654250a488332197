//! A table with the steps that were kept on it. The file is read once; each step keeps the table that it made.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use grel_pipeline::executors::{Job, LastPass, Observer, StoredTable, is_same_file};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::{Options, Report};
use grel_table::{Input, Output};
use serde_json::Value;

use crate::{Error, facet, steps};

/// The bytes of cells that a session holds in memory, over all its steps. The rest wait in a temporary file.
const IN_MEMORY: usize = 768 << 20;

/// Cloning it copies no row, so long work can go on in a clone.
#[derive(Clone)]
pub struct Session {
    path: Option<PathBuf>,
    pub options: Options,
    /// The table as it was read, and then each step. Those after the `done` ones were undone.
    states: Vec<Arc<State>>,
    done: usize,
}

pub struct State {
    /// The step that led to it, which is null for the first.
    pub step: Value,
    pub report: Report,
    pub table: StoredTable,
}

impl State {
    pub fn description(&self) -> &str {
        let text = |key: &str| self.step[key].as_str().filter(|text| !text.is_empty());
        text("description").or(text("op")).unwrap_or_default()
    }
}

impl Session {
    pub fn open(input: Input, mut options: Options, observer: &dyn Observer) -> Result<Session, Error> {
        // What is exported is what is shown.
        options.keep_spaces = true;
        let path = if let Input::Path(path) = &input { Some(path.clone()) } else { None };
        let (table, report) = Job { steps: &[], options: &options, observer }.open(input, IN_MEMORY)?;
        let first = State { step: Value::Null, report, table };
        Ok(Session { path, options, states: vec![first.into()], done: 0 })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// What was guessed about the file.
    pub fn opening(&self) -> &Report {
        &self.states[0].report
    }

    pub fn table(&self) -> &StoredTable {
        &self.states[self.done].table
    }

    pub fn steps(&self) -> &[Arc<State>] {
        &self.states[1..=self.done]
    }

    /// The steps that can be redone, the next first.
    pub fn undone(&self) -> &[Arc<State>] {
        &self.states[self.done + 1..]
    }

    pub fn recipe(&self) -> String {
        steps::recipe(self.steps().iter().map(|state| &state.step))
    }

    /// Runs and keeps all of these steps, or none.
    pub fn keep(
        &mut self,
        steps: impl IntoIterator<Item = Value>,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let mut states = self.states[..=self.done].to_vec();
        for step in steps {
            let mut parsed = grel_pipeline::steps::parse(&step.to_string())?;
            parsed
                .iter_mut()
                .filter_map(|step| step.name.as_mut())
                .for_each(|name| name.number = states.len());
            let job = Job { steps: &parsed, options: &self.options, observer };
            let (table, report) = job.change(&states[states.len() - 1].table)?;
            states.push(State { step, report, table }.into());
        }
        (self.done, self.states) = (states.len() - 1, states);
        Ok(())
    }

    /// Carries on with the steps of a recipe.
    pub fn load(&mut self, recipe: &str, observer: &dyn Observer) -> Result<(), Error> {
        self.keep(grel_pipeline::steps::entries(recipe)?, observer)
    }

    /// Puts another step, or none, in place of the one with this index, and runs those after it again.
    pub fn replace(
        &mut self,
        index: usize,
        step: Option<Value>,
        observer: &dyn Observer,
    ) -> Result<(), Error> {
        let later = self
            .steps()
            .get(index + 1..)
            .ok_or_else(|| Error::Refused(format!("there is no step {}", index + 1)))?;
        let (steps, mut earlier) =
            (step.into_iter().chain(later.iter().map(|state| state.step.clone())), self.clone());
        earlier.done = index;
        earlier.keep(steps, observer)?;
        *self = earlier;
        Ok(())
    }

    /// Undoes or redoes steps until so many are done.
    pub fn go_to(&mut self, done: usize) -> Result<(), Error> {
        (done < self.states.len())
            .then(|| self.done = done)
            .ok_or_else(|| Error::Refused("there is no step to redo".into()))
    }

    pub fn undo(&mut self) -> Result<(), Error> {
        self.go_to(self.done.checked_sub(1).ok_or_else(|| Error::Refused("there is no step to undo".into()))?)
    }

    pub fn redo(&mut self) -> Result<(), Error> {
        self.go_to(self.done + 1)
    }

    /// Lets `look` run the last pass of some steps on the table, which stays as it is.
    pub fn inspect<T>(
        &self,
        steps: &[Step],
        observer: &dyn Observer,
        look: impl FnOnce(&mut LastPass<'_>) -> Result<T, grel_pipeline::Error>,
    ) -> Result<(T, Report), Error> {
        let mut last = Job { steps, options: &self.options, observer }.start_on(self.table())?;
        Ok((look(&mut last)?, last.report()?))
    }

    /// The indices of the rows that some facets choose.
    pub fn chosen_rows(&self, facets: Facets, observer: &dyn Observer) -> Result<Vec<u64>, Error> {
        let mut rows = Vec::new();
        self.inspect(&[facet::look(None, "null", facets)], observer, |last| {
            let add = |more: Vec<u64>| {
                rows.extend(more);
                Ok(())
            };
            last.run(|batch, _| Ok(batch.input_rows().flatten().collect()), add)
        })?;
        Ok(rows)
    }

    /// Writes the table as `grel apply --keep-spaces` would, in the format that `options` or the file's name says.
    pub fn export(
        &self,
        output: Output,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Report, Error> {
        if let (Output::Path(path), Some(own)) = (&output, self.path())
            && is_same_file(path, own)
        {
            return Err(Error::Refused(format!(
                "{} is the table that the steps start from; name another file",
                path.display()
            )));
        }
        Ok(Job { steps: &[], options, observer }.write_stored(self.table(), output)?)
    }
}
