//! Everything that can be done to a project. A command is carried out whole, or not at all.

use std::sync::Arc;

use grel_pipeline::executors::Observer;
use grel_table::ReadOptions;
use grel_table::internal::{Settings, counted};
use grel_value::internal::{Quoted, Remedy};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::mapping::map_column;
use super::{Draft, Project, ProjectFile, Step, StepId, View};
use crate::Error;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Command {
    /// Adds steps after so many of the list, or else after the last that has run. They are refused if one cannot run.
    AddSteps {
        drafts: Vec<Draft>,
        at: Option<usize>,
    },
    /// Changes a step. That is refused if the step ran and now cannot; later steps that cannot will wait.
    EditStep {
        id: StepId,
        draft: Draft,
    },
    RemoveSteps {
        ids: Vec<StepId>,
    },
    /// Moves a step so that `to` steps are before it.
    MoveStep {
        id: StepId,
        to: usize,
    },
    EnableStep {
        id: StepId,
        enabled: bool,
    },
    /// Puts a step that was set aside back where it was. An edited version of a step takes that step's place.
    RestoreStep {
        id: StepId,
    },
    /// Adds the steps of a recipe, or of a project file, at the end of the list. Those that cannot run will wait.
    LoadRecipe {
        text: String,
    },
    /// Puts the steps of a recipe in place of the list. A project file brings its read options and its view too.
    LoadProject {
        text: String,
    },
    /// Makes a step and those after it use the column `to` wherever they name `from`.
    MapColumn {
        id: StepId,
        from: String,
        to: String,
    },
    /// Reads the source in another way. That is refused if it cannot be read so.
    SetReading {
        #[ts(type = "Record<string, string | boolean>")]
        reading: Settings,
    },
    SetView {
        view: View,
    },
    Undo,
    /// As `Undo`, but of an edit that added several steps it takes back only the last.
    UndoStep,
    Redo,
    /// Lets steps send requests to a host. Consent lasts as long as the process, and is never stored.
    AllowHost {
        host: String,
    },
    /// Lets steps run Python, likewise.
    AllowPython,
    /// Tries the steps that wait again, and reads the source again if it has changed.
    Refresh,
    /// Sends again the requests that failed, and no others.
    RetryFailures,
}

impl Project {
    /// Carries out a command. If that fails, the project is as it was.
    pub fn apply(&mut self, command: Command, observer: &dyn Observer) -> Result<(), Error> {
        let mut next = self.clone();
        if let Some(label) = next.carry_out(command, observer)? {
            next.record(label, &self.document);
        }
        next.revision += 1;
        *self = next;
        Ok(())
    }

    /// Gives a label for the history if the command is an edit, in words that can follow "Undo".
    fn carry_out(&mut self, command: Command, observer: &dyn Observer) -> Result<Option<String>, Error> {
        let label = match command {
            Command::AddSteps { drafts, at } => return self.add_steps(drafts, at, observer).map(Some),
            Command::EditStep { id, draft } => return self.edit_step(id, draft, observer).map(Some),
            Command::SetReading { reading } => return self.set_reading(&reading, observer).map(Some),
            Command::LoadProject { text } => return self.load_project(&text, observer).map(Some),
            Command::SetView { view } => {
                view.scope(None)?;
                self.document.view = view;
                return Ok(Some("the change of facets".into()));
            }
            Command::RetryFailures => return self.retry_failures(observer).map(|()| None),
            Command::RemoveSteps { ids } => Some(self.remove_steps(&ids)?),
            Command::MoveStep { id, to } => Some(self.move_step(id, to)?),
            Command::EnableStep { id, enabled } => Some(self.enable_step(id, enabled)?),
            Command::RestoreStep { id } => Some(self.restore_step(id)?),
            Command::LoadRecipe { text } => Some(self.load_recipe(&text)?),
            Command::MapColumn { id, from, to } => Some(self.map_column(id, &from, &to)?),
            Command::Undo | Command::UndoStep => {
                if matches!(command, Command::UndoStep) {
                    self.history.split_off_last_step();
                }
                if !self.history.undo(&mut self.document) {
                    return Err(Error::refused("there is no step to undo"));
                }
                None
            }
            Command::Redo => {
                if !self.history.redo(&mut self.document) {
                    return Err(Error::refused("there is no step to redo"));
                }
                None
            }
            Command::AllowHost { host } => {
                self.allow_host(host)?;
                None
            }
            Command::AllowPython => {
                self.allow_python()?;
                None
            }
            Command::Refresh => None,
        };
        self.run_steps(observer)?;
        Ok(label)
    }

    fn add_steps(
        &mut self,
        drafts: Vec<Draft>,
        at: Option<usize>,
        observer: &dyn Observer,
    ) -> Result<String, Error> {
        let at = at.unwrap_or(self.steps_run());
        let before = self.table_at(at, observer)?;
        let mut steps = Vec::new();
        for draft in drafts {
            let json = draft.into_json(&self.document.view, before.table().columns(), None)?;
            steps.push(Step { id: self.new_id(), enabled: true, operation: json.into() });
        }
        let added = at..at + steps.len();
        let label = label_for("adding", &steps);
        let is_last = at == self.steps_run();
        let keeps_start =
            at == self.document.steps.len() && self.start_suits(&steps, before.table().columns());
        self.document.steps.splice(at..at, steps);
        if keeps_start {
            self.run_from_start(observer)?;
        } else {
            self.run_steps(observer)?;
        }
        for place in added.clone() {
            self.check_new_step(place)?;
        }
        if is_last {
            self.let_view_follow(added);
        }
        Ok(label)
    }

    fn edit_step(&mut self, id: StepId, draft: Draft, observer: &dyn Observer) -> Result<String, Error> {
        let place = self.document.position(id)?;
        let had_run = place < self.steps_run();
        let columns = self.columns_before(place, observer)?;
        let edited = &self.document.steps[place].operation;
        let json = draft.into_json(&self.document.view, &columns, Some(edited))?;
        let label = label_for("editing", &self.document.steps[place..=place]);
        self.document.steps[place].operation = json.into();
        self.run_steps(observer)?;
        match self.blocked_by() {
            Some(error) if had_run && self.steps_run() <= place => Err(error.clone()),
            _ => Ok(label),
        }
    }

    /// Fails unless a step that a person has just made has run. A slip in a column's name is an error here, though an
    /// old recipe runs on past it.
    fn check_new_step(&self, place: usize) -> Result<(), Error> {
        if let Some(error) = self.blocked_by()
            && self.steps_run() <= place
        {
            return Err(error.clone());
        }
        let Some(report) = self.step_report(place) else { return Ok(()) };
        for warning in &report.warnings {
            let diagnostic = &warning.diagnostic;
            if diagnostic.name == "missing-column"
                && let Some(Remedy::MapColumn { from, to }) = &diagnostic.remedy
            {
                let hint =
                    to.as_ref().map(|to| format!("; did you mean {}?", Quoted(to))).unwrap_or_default();
                return Err(Error::refused(format!("there is no column named {}{hint}", Quoted(from))));
            }
        }
        Ok(())
    }

    /// Keeps the facets with their columns through some steps that were added at the end.
    fn let_view_follow(&mut self, added: std::ops::Range<usize>) {
        for step in &self.document.steps[added] {
            let old_name = step.operation.json()["oldColumnName"].as_str();
            if let (Some(old), Some(new)) = (old_name, step.operation.new_column()) {
                self.document.view.follow_rename(old, new);
            }
        }
        if let Ok(table) = self.table() {
            self.document.view.facets.retain(|facet| table.table().columns().contains(&facet.column));
        }
    }

    fn remove_steps(&mut self, ids: &[StepId]) -> Result<String, Error> {
        let mut removed = Vec::new();
        for &id in ids {
            let place = self.document.position(id)?;
            removed.push(self.document.steps.remove(place));
        }
        Ok(label_for("removing", &removed))
    }

    fn move_step(&mut self, id: StepId, to: usize) -> Result<String, Error> {
        let place = self.document.position(id)?;
        if to >= self.document.steps.len() {
            return Err(Error::refused(format!(
                "the list has only {}",
                counted(self.document.steps.len(), "step")
            )));
        }
        let step = self.document.steps.remove(place);
        self.document.steps.insert(to, step);
        Ok(label_for("moving", &self.document.steps[to..=to]))
    }

    fn enable_step(&mut self, id: StepId, enabled: bool) -> Result<String, Error> {
        let place = self.document.position(id)?;
        self.document.steps[place].enabled = enabled;
        let action = if enabled { "turning on" } else { "turning off" };
        Ok(label_for(action, &self.document.steps[place..=place]))
    }

    fn restore_step(&mut self, id: StepId) -> Result<String, Error> {
        let entry =
            self.history.take_set_aside(id).ok_or_else(|| Error::refused("that step is not set aside"))?;
        let label = label_for("bringing back", std::slice::from_ref(&entry.step));
        let steps = &mut self.document.steps;
        match steps.iter_mut().find(|step| Some(step.id) == entry.replaces) {
            Some(original) => original.operation = entry.step.operation,
            None => steps.insert(entry.place.unwrap_or(usize::MAX).min(steps.len()), entry.step),
        }
        Ok(label)
    }

    fn load_recipe(&mut self, text: &str) -> Result<String, Error> {
        let mut steps = ProjectFile::of_recipe(text)?.steps;
        for step in &mut steps {
            step.id = self.new_id();
        }
        let label = label_for("loading", &steps);
        self.document.steps.extend(steps);
        Ok(label)
    }

    fn map_column(&mut self, id: StepId, from: &str, to: &str) -> Result<String, Error> {
        let place = self.document.position(id)?;
        if from == to {
            return Err(Error::refused("that changes nothing"));
        }
        map_column(&mut self.document.steps[place..], from, to);
        self.document.view.follow_rename(from, to);
        Ok(format!("using the column {} for {}", Quoted(to), Quoted(from)))
    }

    fn set_reading(&mut self, reading: &Settings, observer: &dyn Observer) -> Result<String, Error> {
        self.document.reading = ReadOptions::from_settings(reading)?.settings();
        self.run_steps(observer)?;
        self.table()?;
        Ok("the change to how the file is read".into())
    }

    fn allow_host(&mut self, host: String) -> Result<(), Error> {
        host.parse::<grel_net::Host>().map_err(Error::Refused)?;
        Arc::make_mut(&mut self.options).allowed_hosts.push(host);
        self.forget_answers_that_were_refused();
        Ok(())
    }

    fn allow_python(&mut self) -> Result<(), Error> {
        if self.options.python.is_none() {
            let python = grel_jython::find_python();
            let python =
                python.ok_or_else(|| Error::refused("there is no Python 3.9 or later on the PATH"))?;
            Arc::make_mut(&mut self.options).python = Some(python);
        }
        Ok(())
    }
}

pub(super) fn label_for(action: &str, steps: &[Step]) -> String {
    match steps {
        [step] => format!("{action} the step “{}”", step.operation.description()),
        _ => format!("{action} {}", counted(steps.len(), "step")),
    }
}
