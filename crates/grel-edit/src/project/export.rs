//! Writing a project's result. It runs the steps on the source as `grel apply` does, and not from the tables that are
//! held, because only that path copies untouched cells with the types that the file gave them.

use std::path::Path;

use foldhash::HashSet;
use grel_pipeline::Report;
use grel_pipeline::executors::{Job, Observer, is_same_file};
use grel_table::Output;

use super::Project;
use crate::Error;

impl Project {
    /// How many steps are on, and have not run.
    pub fn steps_waiting(&self) -> usize {
        self.document.steps[self.steps_run()..].iter().filter(|step| step.enabled).count()
    }

    /// Whether the file is no longer the one that was read.
    pub fn has_source_changed(&self) -> bool {
        self.outcome().is_ok_and(|outcome| !outcome.start.is_current(&self.source, &self.document.reading))
    }

    /// The limit on the rows that are read, if the source reaches it. An export then lacks whatever rows come later.
    pub fn row_limit(&self) -> Option<u64> {
        let limit = self.options.read.limit? as u64;
        if self.outcome().ok()?.start.table.rows() >= limit { Some(limit) } else { None }
    }

    /// The source's name without its extensions: `sales.2024` for `sales.2024.csv.gz`.
    pub fn source_stem(&self) -> String {
        let mut name = self.source().file_name().unwrap_or_default();
        loop {
            let path = Path::new(name);
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            name = path.file_stem().unwrap_or(name);
            if !["gz", "zst", "bz2", "xz", "tar"].iter().any(|&wrapper| extension == wrapper) {
                return name.to_string_lossy().into_owned();
            }
        }
    }

    /// Writes the table after all the steps, in the format that the output's name says. It fails if any wait.
    pub fn export(&self, output: Output, observer: &dyn Observer) -> Result<Report, Error> {
        self.outcome()?;
        let waiting = self.steps_waiting();
        if waiting > 0 {
            return Err(Error::StepsWait(waiting));
        }
        self.export_at(self.document.steps.len(), output, observer)
    }

    /// Writes the table after so many steps, for a user who knows that it is not finished.
    pub fn export_at(&self, steps: usize, output: Output, observer: &dyn Observer) -> Result<Report, Error> {
        let outcome = self.outcome()?;
        if steps > self.steps_run() {
            return Err(Error::StepsWait(steps - self.steps_run()));
        }
        if let Output::Path(path) = &output
            && is_same_file(path, self.source())
        {
            let reason =
                format!("{} is the table that the steps start from; name another file", path.display());
            return Err(Error::Refused(reason));
        }
        if self.has_source_changed() {
            return Err(Error::SourceChanged(self.source.path.clone()));
        }
        let mut options = (*self.options).clone();
        options.ask_again.clear();
        options.offline |= outcome.reached.state.lacks_consent;
        if steps < outcome.steps.len() {
            // The later steps helped to find the header that is shown.
            options.read.expected_columns =
                Job { steps: &outcome.steps, options: &options, observer }.required_columns();
        }
        let job = Job { steps: &outcome.steps[..steps], options: &options, observer };
        let source = self.source.or_recovered(&outcome.start.aided)?;
        let mut report = job.write_table(source.input(), output)?;
        // What was said of the source and of the steps has been shown. What is left is about the output.
        let mut known = HashSet::from_iter(outcome.start.report.notes.iter().cloned());
        for step_report in (0..steps).filter_map(|place| self.step_report(place)) {
            known.extend(step_report.notes.iter().cloned());
        }
        report.notes.retain(|note| !known.contains(note));
        Ok(report)
    }
}
