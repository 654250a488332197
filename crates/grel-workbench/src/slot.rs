//! One project while it is read, worked on and put away. Only one request at a time changes it, and meanwhile queries
//! see it as it last was.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use grel_edit::Error;
use grel_edit::project::queries::Diagnostic;
use grel_edit::project::{Command, Project, ProjectFile, SavedProject};
use grel_pipeline::Options;
use grel_pipeline::executors::Observer;
use grel_table::ReadOptions;
use grel_table::internal::{SavedReading, Settings};

use crate::store::{self, Digest, Store};
use crate::tasks::Tasks;
use crate::{Listed, ProjectId, Status, lock};

/// So many rows are shown while the rest are read, if the file has more than `LARGE_FILE` bytes.
const FIRST_ROWS: usize = 200;
const LARGE_FILE: u64 = 8 << 20;
/// How long the browser has the cores to itself, to draw the first rows.
const HEAD_START: Duration = Duration::from_millis(400);

/// What the user gave together with one table. It holds for no other.
#[derive(Default)]
pub struct Given {
    pub reading: Settings,
    /// The text of a recipe or of a project file.
    pub recipe: Option<String>,
}

pub(crate) struct Slot {
    pub(crate) id: ProjectId,
    pub(crate) table: PathBuf,
    store: Arc<Store>,
    tasks: Arc<Tasks>,
    /// Whoever reads or changes the project holds this lock.
    work: Mutex<Work>,
    shown: Mutex<Option<Shown>>,
}

struct Work {
    /// `None` until the project is read, and after it is closed.
    saved: Option<SavedProject>,
    /// What is to be taken over when it is read.
    given: Given,
    /// The options to read it with, which keep what the user has allowed while it is closed.
    options: Options,
    is_forgotten: bool,
}

#[derive(Clone)]
struct Shown {
    project: Project,
    is_partial: bool,
    /// Why what was given was not taken over.
    refusal: Option<Error>,
    since: Instant,
}

impl Slot {
    pub(crate) fn new(
        id: ProjectId,
        table: PathBuf,
        options: Options,
        store: Arc<Store>,
        tasks: Arc<Tasks>,
    ) -> Slot {
        let work = Work { saved: None, given: Given::default(), options, is_forgotten: false };
        Slot { id, table, store, tasks, work: Mutex::new(work), shown: Mutex::default() }
    }

    pub(crate) fn give(&self, given: Given) {
        lock(&self.work).given = given;
    }

    /// Lets `act` change the project, which is read first if need be. Queries then see the result, even if it failed:
    /// another process may have changed the project.
    pub(crate) fn change(
        &self,
        act: impl FnOnce(&mut SavedProject, &dyn Observer) -> Result<(), Error>,
    ) -> Result<Project, Error> {
        let mut work = lock(&self.work);
        let task = self.tasks.begin(self.id.as_str());
        let mut saved = match work.saved.take() {
            Some(saved) => saved,
            None => self.read(&mut work, &*task).inspect_err(|_| *lock(&self.shown) = None)?,
        };
        let outcome = act(&mut saved, &*task);
        let project = saved.project().clone();
        work.saved = Some(saved);

        let mut shown = lock(&self.shown);
        let unchanged = shown.take().filter(|shown| shown.project.revision() == project.revision());
        let refusal = unchanged.and_then(|shown| shown.refusal);
        *shown = Some(Shown { project: project.clone(), is_partial: false, refusal, since: Instant::now() });
        outcome.map(|()| project)
    }

    /// The project for a query. It waits only if there is nothing to show yet.
    pub(crate) fn project(&self) -> Result<Project, Error> {
        let shown = lock(&self.shown).clone();
        match shown {
            Some(shown) => Ok(shown.project),
            None => self.change(|_, _| Ok(())),
        }
    }

    /// `None` if there is nothing to show yet.
    pub(crate) fn status(&self) -> Option<Status> {
        let shown = lock(&self.shown).clone()?;
        let outline = Box::new(shown.project.outline());
        let is_other = |other: &Listed| other.id != self.id && other.name == outline.name && other.steps > 0;
        let earlier =
            if outline.steps.is_empty() { self.store.list().into_iter().find(is_other) } else { None };
        let diagnostics = shown.refusal.as_ref().map(Diagnostic::of_error).unwrap_or_default();
        Some(Status { outline, is_partial: shown.is_partial, earlier, diagnostics })
    }

    /// Why what was given with the table was not taken over.
    pub(crate) fn refusal(&self) -> Option<Error> {
        lock(&self.shown).as_ref()?.refusal.clone()
    }

    /// When the project was last opened or changed, if it is in memory.
    pub(crate) fn last_use(&self) -> Option<Instant> {
        Some(lock(&self.shown).as_ref()?.since)
    }

    /// Frees the project's memory, unless it is being changed.
    pub(crate) fn close(&self) {
        let Ok(mut work) = self.work.try_lock() else { return };
        if let Some(saved) = work.saved.take() {
            work.options = saved.project().options().clone();
        }
        *lock(&self.shown) = None;
    }

    pub(crate) fn forget(&self) -> Result<(), Error> {
        let mut work = lock(&self.work);
        work.saved = None;
        work.is_forgotten = true;
        *lock(&self.shown) = None;
        self.store.forget(&self.id, &self.table)
    }

    fn read(&self, work: &mut Work, observer: &dyn Observer) -> Result<SavedProject, Error> {
        if work.is_forgotten {
            return Err(store::no_such_project());
        }
        let given = std::mem::take(&mut work.given);
        let path = self.store.path(&self.id);
        let stored = self.store.read(&self.id)?;
        let is_new = stored.is_none();
        // A damaged file is reported when the project is opened, below.
        let mut wanted = stored.and_then(|text| ProjectFile::parse(&text).ok()).unwrap_or_default();
        let stored_reading = wanted.reading.clone();

        let digest = given.recipe.as_deref().map(recipe_digest).transpose()?;
        let has_new_recipe = digest.is_some() && (is_new || digest != self.store.last_recipe(&self.id));
        if has_new_recipe && let Some(recipe) = &given.recipe {
            wanted.load(recipe)?;
        }
        wanted.reading = overridden(&wanted.reading, &given.reading)?;
        if wanted.steps.is_empty() {
            self.show_first_rows(&wanted, &work.options, observer);
        }

        let mut saved =
            SavedProject::open(&path, &self.table, wanted.clone(), work.options.clone(), observer)?;
        let revision = saved.project().revision();
        let taken_over = if is_new {
            Ok(())
        } else if has_new_recipe {
            saved.apply(revision, Command::LoadProject { text: wanted.to_json() }, observer)
        } else if wanted.reading != stored_reading {
            saved.apply(revision, Command::SetReading { reading: wanted.reading }, observer)
        } else {
            Ok(())
        };
        if is_new || has_new_recipe && taken_over.is_ok() {
            self.store.set_last_recipe(&self.id, digest.as_deref())?;
        }
        if is_new && let Err(error) = saved.project().table() {
            // Nothing is kept of a table that was never read. The page still has a file that it sent.
            if self.store.is_copy(&self.table) {
                self.store.forget(&self.id, &self.table)?;
                return Err(error);
            }
            store::remove(&path)?;
        }
        let project = saved.project().clone();
        let shown = Shown { project, is_partial: false, refusal: taken_over.err(), since: Instant::now() };
        *lock(&self.shown) = Some(shown);
        Ok(saved)
    }

    fn show_first_rows(&self, file: &ProjectFile, options: &Options, observer: &dyn Observer) {
        let is_large = self.table.metadata().is_ok_and(|metadata| metadata.len() > LARGE_FILE);
        let Ok(mut read) = ReadOptions::from_settings(&file.reading) else { return };
        if !is_large || read.limit.is_some() {
            return;
        }
        read.limit = Some(FIRST_ROWS);
        let first_rows = ProjectFile { reading: read.settings(), ..file.clone() };
        if let Ok(project) = Project::open(&self.table, first_rows, options.clone(), observer)
            && project.table().is_ok()
        {
            *lock(&self.shown) =
                Some(Shown { project, is_partial: true, refusal: None, since: Instant::now() });
            std::thread::sleep(HEAD_START);
        }
    }
}

/// The same for two recipes or project files that do the same, however they are laid out.
pub(crate) fn recipe_digest(text: &str) -> Result<String, Error> {
    let file = ProjectFile::of_recipe(text)?;
    let steps = Vec::from_iter(file.steps.iter().map(|step| (step.enabled, step.operation.json())));
    let mut digest = Digest::default();
    digest.add(serde_json::json!([file.reading, steps]).to_string().as_bytes());
    Ok(digest.to_hex())
}

/// The `given` read options, and those of the `saved` ones that leave room for them.
fn overridden(saved: &Settings, given: &Settings) -> Result<Settings, Error> {
    if given.is_empty() {
        return Ok(saved.clone());
    }
    let mut read = ReadOptions::from_settings(given)?;
    read.fall_back_on(&SavedReading { settings: saved.clone(), named_format: None }, None)?;
    Ok(read.settings())
}
