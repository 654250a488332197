//! All that there is to say about a project, apart from its rows.

use grel_pipeline::TroubleKind;
use grel_table::internal::Settings;
use serde::Serialize;
use ts_rs::TS;

use super::Diagnostic;
use crate::project::{Project, Step, StepId, View};

#[derive(Clone, Debug, Serialize, TS)]
pub struct Outline {
    pub revision: u64,
    /// The name of the source, without its folder.
    pub name: String,
    /// That name without its extension, which the names of exports start with.
    pub stem: String,
    /// `None` if the source cannot be read.
    pub table: Option<TableOutline>,
    #[ts(type = "Record<string, string | boolean>")]
    pub reading: Settings,
    /// What was guessed about the source, or why it cannot be read.
    pub reading_diagnostics: Vec<Diagnostic>,
    /// The row limit, if the source has at least so many rows.
    pub row_limit: Option<u64>,
    pub has_source_changed: bool,
    pub steps: Vec<StepOutline>,
    /// How many of the `steps` the table has been through.
    pub steps_run: usize,
    /// How many of the others are on.
    pub steps_waiting: usize,
    /// Steps that were undone, and that redo no longer reaches.
    pub set_aside: Vec<StepOutline>,
    /// What undo would take back, in words that can follow "Undo".
    pub undo: Option<String>,
    pub redo: Option<String>,
    pub view: View,
    pub has_failed_requests: bool,
}

/// The table after all the steps that have run.
#[derive(Clone, Debug, Serialize, TS)]
pub struct TableOutline {
    /// Changes whenever the table at any step may have, and not when only the view does.
    pub key: String,
    pub columns: Vec<String>,
    pub rows: u64,
    /// The format that the source was read in, as people name it.
    pub format: String,
    pub delimiter: Option<String>,
    /// The extension that an export would usually have.
    pub extension: String,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct StepOutline {
    pub id: StepId,
    pub description: String,
    pub status: StepStatus,
    /// Whether it applies only to the rows that some facets choose.
    pub has_facets: bool,
    /// Whether there is a form to edit it in.
    pub has_form: bool,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum StepStatus {
    Ran,
    Off,
    /// It is the first that could not run.
    Failed,
    /// It comes after one that could not run.
    Waiting,
}

impl Project {
    pub fn outline(&self) -> Outline {
        let reading_diagnostics = match &self.outcome {
            Ok(outcome) => Diagnostic::of_report(&outcome.start.report),
            Err(error) => Diagnostic::of_error(error),
        };
        let set_aside =
            self.history.set_aside().iter().map(|entry| StepOutline::of(&entry.step, StepStatus::Off));
        Outline {
            revision: self.revision,
            name: self.source().file_name().unwrap_or_default().to_string_lossy().into_owned(),
            stem: self.source_stem(),
            table: self.table_outline(),
            reading: self.document.reading.clone(),
            reading_diagnostics,
            row_limit: self.row_limit(),
            has_source_changed: self.has_source_changed(),
            steps: self.step_outlines(),
            steps_run: self.steps_run(),
            steps_waiting: self.steps_waiting(),
            set_aside: set_aside.collect(),
            undo: self.history.next_undo().map(str::to_owned),
            redo: self.history.next_redo().map(str::to_owned),
            view: self.document.view.clone(),
            has_failed_requests: self.has_trouble(TroubleKind::RequestFailed),
        }
    }

    fn table_outline(&self) -> Option<TableOutline> {
        let open = self.table().ok()?;
        let table = open.table();
        let delimiter = table.origin.delimiter.map(|byte| match byte {
            b'\t' => "tab".to_owned(),
            _ => char::from(byte).to_string(),
        });
        Some(TableOutline {
            key: self.table_key()?,
            columns: table.columns().to_vec(),
            rows: table.rows(),
            format: table.origin.format.to_string(),
            delimiter,
            extension: table.origin.format.usual_output().extension().into(),
        })
    }

    fn step_outlines(&self) -> Vec<StepOutline> {
        let mut error = self.outcome.as_ref().ok().and_then(|outcome| outcome.reached.blocked_by.as_ref());
        let mut outlines = Vec::new();
        for (place, step) in self.document.steps.iter().enumerate() {
            let mut outline = StepOutline::of(step, StepStatus::Waiting);
            if !step.enabled {
                outline.status = StepStatus::Off;
            } else if place < self.steps_run() {
                outline.status = StepStatus::Ran;
                if let Some(report) = self.step_report(place) {
                    outline.diagnostics = Diagnostic::of_report(&report);
                }
            } else if let Some(error) = error.take() {
                outline.status = StepStatus::Failed;
                outline.diagnostics = Diagnostic::of_error(error);
            }
            outlines.push(outline);
        }
        outlines
    }
}

impl StepOutline {
    fn of(step: &Step, status: StepStatus) -> StepOutline {
        let facets = step.operation.json()["engineConfig"]["facets"].as_array();
        StepOutline {
            id: step.id,
            description: step.operation.description().into(),
            status,
            has_facets: facets.is_some_and(|facets| !facets.is_empty()),
            has_form: step.operation.declaration().is_some(),
            diagnostics: Vec::new(),
        }
    }
}
