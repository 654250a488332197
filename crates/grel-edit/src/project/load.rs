//! Taking over the work that a recipe or a project file holds.

use grel_pipeline::executors::Observer;
use grel_table::ReadOptions;

use super::{Project, ProjectFile};
use crate::Error;

impl ProjectFile {
    /// Takes the steps of a recipe in place of its own. A project file brings its read options and its view too.
    pub fn load(&mut self, text: &str) -> Result<(), Error> {
        match ProjectFile::parse(text) {
            Ok(file) => {
                self.reading = ReadOptions::from_settings(&file.reading)?.settings();
                self.view = file.view;
                self.steps = file.steps;
            }
            Err(_) => self.steps = ProjectFile::of_recipe(text)?.steps,
        }
        Ok(())
    }
}

impl Project {
    pub(super) fn load_project(&mut self, text: &str, observer: &dyn Observer) -> Result<String, Error> {
        let mut file = self.to_file();
        file.load(text)?;
        file.view.scope(None)?;
        for (place, step) in file.steps.iter_mut().enumerate() {
            // A step that stays keeps its id, so that loading what is there already is no edit.
            step.id = match self.document.steps.get(place) {
                Some(present) if present.operation == step.operation => present.id,
                _ => self.new_id(),
            };
        }
        self.document.reading = file.reading;
        self.document.steps = file.steps;
        self.document.view = file.view;
        self.run_steps(observer)?;
        self.table()?;
        Ok("replacing the steps with those of a file".into())
    }
}
