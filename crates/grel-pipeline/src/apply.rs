//! A recipe or a project file, run from one table file to another.

use grel_table::{Input, Output};

use crate::executors::{Job, Observer};
use crate::steps::Recipe;
use crate::{Error, Options, Report};

impl Recipe {
    /// Runs the steps and writes the table. The options [follow](Options::follow) the project, if there is one.
    pub fn apply(
        &self,
        input: Input,
        output: Output,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Report, Error> {
        let mut options = options.clone();
        let mut note = None;
        if let Some(project) = &self.project {
            note = options.follow(project, input.named_format())?;
        }
        let mut report =
            Job { steps: &self.steps, options: &options, observer }.write_table(input, output)?;
        report.notes.splice(0..0, note);
        Ok(report)
    }
}
