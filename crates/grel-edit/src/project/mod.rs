//! The work on one table. The REPL and the workbench both send it [`Command`]s, and only show what it answers.
//!
//! | Module | Its one job |
//! | --- | --- |
//! | `document`, `view` | what a person has decided: how the file is read, the steps and the facets |
//! | `command`, `draft`, `form`, `load`, `mapping` | every change to that |
//! | [`queries`] | everything that can be asked, with typed answers |
//! | `history` | undo and redo of those changes |
//! | `source`, `start` | the file, and the table that the first step gets |
//! | `replay`, `states` | running the steps as far as they go, and keeping the tables that they make |
//! | `export` | writing the result, by the very path that `grel apply` takes |
//! | `file`, `saved` | the project file, and keeping one up to date when several windows work on it |

mod command;
mod document;
mod draft;
mod export;
mod file;
mod form;
mod history;
mod load;
mod mapping;
pub mod queries;
mod replay;
mod saved;
mod source;
mod start;
mod states;
mod view;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

pub use command::Command;
pub use document::{Document, Operation, Step, StepId};
pub use draft::{Draft, IfError};
pub use file::ProjectFile;
pub use form::{FormValue, FormValues};
use grel_pipeline::executors::{Job, Observer, Silent};
use grel_pipeline::{Options, Report, TroubleKind, plan};
use grel_table::ReadOptions;
pub use history::{History, SetAside};
use queries::ChosenRows;
use replay::{Reached, Replay};
pub use saved::SavedProject;
use source::Source;
use start::{Ingredients, Start};
use states::{Keys, States};
use tempfile::TempDir;
pub use view::{Choice, Facet, Range, Selection, View};

use crate::{Error, OpenTable};

/// Cloning it copies no row, so a query can run on a clone while a command makes the next revision.
#[derive(Clone)]
pub struct Project {
    source: Source,
    document: Document,
    history: History,
    /// Rises with each command.
    revision: u64,
    next_id: u32,
    /// What the user has allowed and supplied for this process, with the read options of the document.
    options: Arc<Options>,
    /// Where the answers from the network are kept, if the options name no place.
    _answers_folder: Option<Arc<TempDir>>,
    /// Changes when the same requests may get other answers, which outdates every state.
    answers_generation: u64,
    states: States,
    chosen: ChosenRows,
    /// An error if the source cannot be read.
    outcome: Result<Outcome, Error>,
}

/// What the document makes of the source.
#[derive(Clone)]
struct Outcome {
    start: Start,
    steps: Arc<[plan::Step]>,
    keys: Arc<Keys>,
    reached: Reached,
}

impl Project {
    /// Reads a table and runs a project's steps on it. A table that cannot be read, or a step that cannot run, is no
    /// error here: the project opens, and says so. The read options of `options` are not used; those of `file` are.
    pub fn open(
        source: &Path,
        file: ProjectFile,
        mut options: Options,
        observer: &dyn Observer,
    ) -> Result<Project, Error> {
        // What is exported is what is shown.
        options.keep_spaces = true;
        options.exact_duplicates = true;
        // Running the steps again must give the same cells, whatever has become of the server.
        options.remember_failures = true;
        let mut answers_folder = None;
        // Most projects ask the network nothing, so they open even where no temporary folder can be made.
        if options.cache.is_none()
            && let Ok(folder) = tempfile::tempdir()
        {
            options.cache = Some(folder.path().join("answers"));
            answers_folder = Some(Arc::new(folder));
        }
        let mut project = Project {
            source: Source::new(source)?,
            document: Document::default(),
            history: History::default(),
            revision: 0,
            next_id: 1,
            options: Arc::new(options),
            _answers_folder: answers_folder,
            answers_generation: 0,
            states: States::default(),
            chosen: ChosenRows::default(),
            outcome: Err(Error::refused("the table is not read yet")),
        };
        project.adopt(file, observer);
        Ok(project)
    }

    /// Takes the document and the history of a file in place of its own.
    fn adopt(&mut self, file: ProjectFile, observer: &dyn Observer) {
        self.document = Document { reading: file.reading, steps: file.steps, view: file.view };
        self.history = file.history.unwrap_or_default();
        self.revision = file.revision.unwrap_or(0);
        let ids = self.document.steps.iter().map(|step| step.id).chain(self.history.greatest_id());
        self.next_id = self.next_id.max(ids.max().map_or(1, |id| id.0.saturating_add(1)));
        if !self.history.fits(&self.document) {
            let set_aside = self.history.set_aside().len();
            self.history.start_again(&self.document);
            self.renumber_set_aside(set_aside);
        }
        // The outcome holds the error, and `Refresh` carries on from there.
        _ = self.run_steps(observer);
    }

    /// The file that it starts from.
    pub fn source(&self) -> &Path {
        &self.source.path
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// The project as a file to keep or to share, which has no history.
    pub fn to_file(&self) -> ProjectFile {
        ProjectFile {
            table: self.source.path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            reading: self.document.reading.clone(),
            tables: self.options.tables.iter().map(|(name, _)| name.clone()).collect(),
            steps: self.document.steps.clone(),
            view: self.document.view.clone(),
            revision: None,
            history: None,
        }
    }

    /// How many steps have run. The rest wait.
    pub fn steps_run(&self) -> usize {
        self.outcome.as_ref().map_or(0, |outcome| outcome.reached.state.steps_done)
    }

    /// Why the source cannot be read, or else why the first step that waits cannot run.
    pub fn blocked_by(&self) -> Option<&Error> {
        match &self.outcome {
            Ok(outcome) => outcome.reached.blocked_by.as_ref(),
            Err(error) => Some(error),
        }
    }

    /// What was guessed about the source, if it could be read.
    pub fn reading_report(&self) -> Option<&Report> {
        Some(&self.outcome.as_ref().ok()?.start.report)
    }

    /// What the step at this place reported, if it has run and reported anything.
    pub fn step_report(&self, place: usize) -> Option<Arc<Report>> {
        let outcome = self.outcome.as_ref().ok()?;
        if place < self.steps_run() { self.states.report(&outcome.keys, place) } else { None }
    }

    /// Whether a step that has run had trouble of this kind.
    pub fn has_trouble(&self, kind: TroubleKind) -> bool {
        let mut reports = (0..self.steps_run()).filter_map(|place| self.step_report(place));
        reports.any(|report| report.troubles.iter().any(|trouble| trouble.kind == kind))
    }

    /// The table after all the steps that have run.
    pub fn table(&self) -> Result<OpenTable, Error> {
        let table = self.outcome()?.reached.state.table.clone();
        Ok(OpenTable::new(table, Arc::clone(&self.options)))
    }

    /// The table after so many steps. Looking back changes nothing.
    pub fn table_at(&self, steps: usize, observer: &dyn Observer) -> Result<OpenTable, Error> {
        let outcome = self.outcome()?;
        if steps == self.steps_run() {
            return self.table();
        }
        if steps > self.steps_run() {
            return Err(Error::refused(format!("step {steps} has not run")));
        }
        let reached = self.replay(&outcome.start, &outcome.steps, &outcome.keys, observer).run_to(steps);
        match reached.blocked_by {
            Some(error) => Err(error),
            None => Ok(OpenTable::new(reached.state.table, Arc::clone(&self.options))),
        }
    }

    /// The columns that the step at this place gets. If it waits behind another, they are the last that are known.
    pub fn columns_before(&self, place: usize, observer: &dyn Observer) -> Result<Vec<String>, Error> {
        if self.outcome.is_err() {
            return Ok(Vec::new());
        }
        let table = self.table_at(place.min(self.steps_run()), observer)?;
        Ok(table.table().columns().to_vec())
    }

    fn outcome(&self) -> Result<&Outcome, Error> {
        self.outcome.as_ref().map_err(Error::clone)
    }

    fn new_id(&mut self) -> StepId {
        self.next_id += 1;
        StepId(self.next_id - 1)
    }

    /// Notes in the history what a command has made of the document.
    fn record(&mut self, label: String, before: &Document) {
        let set_aside = self.history.set_aside().len();
        self.history.record(label, before, &self.document);
        self.renumber_set_aside(set_aside);
    }

    fn renumber_set_aside(&mut self, from: usize) {
        let mut history = std::mem::take(&mut self.history);
        history.renumber_set_aside(from, || self.new_id());
        self.history = history;
    }

    /// Brings the outcome up to date with the document and the source. It fails only if it is cancelled.
    fn run_steps(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        match self.find_start(observer) {
            Ok(start) => self.run_from(start, observer),
            Err(error) => {
                self.outcome = Err(error.clone());
                if error.is_cancelled() { Err(error) } else { Ok(()) }
            }
        }
    }

    fn find_start(&mut self, observer: &dyn Observer) -> Result<Start, Error> {
        let read = ReadOptions::from_settings(&self.document.reading)?;
        let options = Arc::make_mut(&mut self.options);
        let earlier = std::mem::replace(&mut options.read, read);
        options.read.limits = earlier.limits;
        options.read.block_size = earlier.block_size;

        let steps = self.document.planned_steps();
        let required = Job { steps: &steps, options: &self.options, observer }.required_columns();
        let ingredients = Ingredients {
            source: &self.source,
            reading: &self.document.reading,
            options: &self.options,
            required: &required,
        };
        Start::new(&ingredients, self.outcome.as_ref().ok().map(|outcome| &outcome.start), observer)
    }

    /// Whether the start stays as it is when these steps are added at the end, where the table has these columns. It does if they
    /// name no others, and knowing so spares a look at the whole list for each step that is added.
    fn start_suits(&self, added: &[Step], columns: &[String]) -> bool {
        let Ok(outcome) = &self.outcome else { return false };
        let steps = Vec::from_iter(added.iter().map(|step| step.planned(1)));
        let required = Job { steps: &steps, options: &self.options, observer: &Silent }.required_columns();
        outcome.start.is_current(&self.source, &self.document.reading)
            && outcome.reached.blocked_by.is_none()
            && required.iter().all(|name| columns.contains(name))
    }

    /// As [`Project::run_steps`], for a change that is known to leave the start as it is.
    fn run_from_start(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        let start = self.outcome()?.start.clone();
        self.run_from(start, observer)
    }

    fn run_from(&mut self, start: Start, observer: &dyn Observer) -> Result<(), Error> {
        let steps: Arc<[plan::Step]> = self.document.planned_steps().into();
        let keys = Keys::new(self.first_key(&start), &self.document.steps);
        let reached = self.replay(&start, &steps, &keys, observer).run_to(steps.len());
        let cancellation = reached.blocked_by.clone().filter(Error::is_cancelled);
        self.outcome = Ok(Outcome { start, steps, keys: Arc::new(keys), reached });
        cancellation.map_or(Ok(()), Err)
    }

    /// Stands for all that a state depends on, apart from the steps before it.
    fn first_key(&self, start: &Start) -> u64 {
        let mut hasher = DefaultHasher::new();
        (start.key, self.answers_generation).hash(&mut hasher);
        if self.options.offline {
            // With no network, a reconciliation takes its answers from the judgments after it.
            for step in &self.document.steps {
                if step.operation.json().get("similarValue").is_some() {
                    step.digest().hash(&mut hasher);
                }
            }
        }
        hasher.finish()
    }

    fn replay<'r>(
        &'r self,
        start: &'r Start,
        steps: &'r [plan::Step],
        keys: &'r Keys,
        observer: &'r dyn Observer,
    ) -> Replay<'r> {
        Replay { start, steps, keys, states: &self.states, options: &self.options, observer }
    }

    /// A host has been allowed, so cells that were left blank for want of it can be filled.
    fn forget_answers_that_were_refused(&mut self) {
        if self.has_trouble(TroubleKind::HostNotAllowed) {
            self.answers_generation = fresh_generation();
        }
    }

    fn retry_failures(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        let steps_run = self.steps_run();
        let usual_options = Arc::clone(&self.options);
        Arc::make_mut(&mut self.options).ask_again.push(grel_net::AskAgain::Failed);
        self.answers_generation = fresh_generation();
        self.run_steps(observer)?;
        Arc::make_mut(&mut self.options).ask_again.clone_from(&usual_options.ask_again);
        if let Some(error) = self.blocked_by().filter(|_| self.steps_run() < steps_run) {
            return Err(error.clone());
        }
        Ok(())
    }
}

/// Clones of a project share their states, so no two may come to the same generation.
fn fresh_generation() -> u64 {
    static LATEST: AtomicU64 = AtomicU64::new(0);
    LATEST.fetch_add(1, Ordering::Relaxed) + 1
}
