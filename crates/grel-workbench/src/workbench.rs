//! Answering each request of the page.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use grel_edit::Error;
use grel_edit::project::Command;
use grel_edit::project::queries::Catalogue;
use grel_pipeline::Options;
use grel_table::ReadOptions;
use grel_table::internal::Settings;

use crate::exports::{Exports, export_name};
use crate::slot::{Given, Slot, recipe_digest};
use crate::store::{Store, no_such_project};
use crate::tasks::Tasks;
use crate::{ProjectId, Reply, Request, Start, Status, lock};

/// So many projects stay in memory. A tab that is closed does not say so.
const MOST_OPEN: usize = 3;

pub struct Setup {
    /// Where the projects are kept.
    pub folder: PathBuf,
    /// What steps may do, and the other tables that they may use. Its read options are not used.
    pub options: Options,
    /// Words the command that repeats a project's work in a terminal.
    pub word_repetition: Box<dyn Fn(&Repetition<'_>) -> String + Send + Sync>,
}

/// A project's work, as it would be repeated from its project file.
pub struct Repetition<'r> {
    pub project_file: &'r str,
    /// Only a name, if the place of the user's own file is not known.
    pub table: &'r Path,
    pub output: &'r str,
    /// They hold all that the user has allowed.
    pub options: &'r Options,
}

pub struct Workbench {
    setup: Setup,
    store: Arc<Store>,
    tasks: Arc<Tasks>,
    exports: Exports,
    slots: Mutex<HashMap<ProjectId, Arc<Slot>>>,
    /// The project of the table that the workbench was started on.
    named: OnceLock<ProjectId>,
}

impl Workbench {
    pub fn new(setup: Setup) -> Result<Workbench, Error> {
        Ok(Workbench {
            store: Arc::new(Store::open(&setup.folder)?),
            setup,
            tasks: Arc::default(),
            exports: Exports::default(),
            slots: Mutex::default(),
            named: OnceLock::new(),
        })
    }

    /// Makes a table the one that a new page shows. It is not read yet.
    pub fn name_table(&self, table: &Path, given: Given) -> Result<ProjectId, Error> {
        let table = dunce::canonicalize(table).map_err(|cause| Error::file("open", table, cause))?;
        let mut id = self.store.project_of(&table);
        if let Some(recipe) = &given.recipe {
            let digest = recipe_digest(recipe)?;
            // The steps in such a project already started from this recipe.
            if let Some(old) = self.store.project_under_recipe(&table, recipe)
                && self.store.last_recipe(&old).is_none()
            {
                self.store.set_last_recipe(&old, Some(&digest))?;
                id = old;
            }
        }
        self.slot_for(&id, table).give(given);
        Ok(self.named.get_or_init(|| id).clone())
    }

    /// Reads a project before the page asks for it. The error says why it is not as the user wanted it.
    pub fn read_ahead(&self, id: &ProjectId) -> Result<(), Error> {
        let slot = self.slot(id)?;
        let project = slot.project()?;
        match slot.refusal() {
            Some(error) => Err(error),
            None => project.table().map(drop),
        }
    }

    /// Keeps a copy of a file that the page sends. It is not read yet.
    pub fn upload(&self, name: &str, reading: &Settings, bytes: &mut dyn Read) -> Result<ProjectId, Error> {
        let reading = ReadOptions::from_settings(reading)?.settings();
        let table = self.store.keep_copy(name, bytes)?;
        let id = self.store.project_of(&table);
        self.slot_for(&id, table).give(Given { reading, recipe: None });
        Ok(id)
    }

    /// The exported file at an address, with its name. It is given only once.
    pub fn download(&self, address: &str) -> Option<(File, String)> {
        self.exports.take(address)
    }

    pub fn reply(&self, request: Request) -> Result<Reply, Error> {
        Ok(match request {
            Request::Start => Reply::Start(Start {
                catalogue: Catalogue::list(),
                named: self.named.get().filter(|id| lock(&self.slots).contains_key(id)).cloned(),
                projects: self.store.list(),
            }),
            Request::Open { project } => {
                let slot = self.slot(&project)?;
                self.make_room(&project);
                slot.change(|saved, task| saved.catch_up(task))?;
                Reply::Open(status_of(&slot)?)
            }
            Request::Peek { project } => Reply::Peek(self.slot(&project)?.status()),
            Request::Close { project } => {
                self.slot(&project)?.close();
                Reply::Close(())
            }
            Request::Forget { project } => {
                self.slot(&project)?.forget()?;
                lock(&self.slots).remove(&project);
                Reply::Forget(())
            }
            Request::Command { project, revision, command } => {
                Reply::Command(self.command(&project, revision, command)?)
            }
            Request::CarryOver { project, revision, from } => {
                let text = self.store.read(&from)?.ok_or_else(no_such_project)?;
                self.store.copy_answers(&from, &project);
                Reply::CarryOver(self.command(&project, revision, Command::LoadProject { text })?)
            }
            Request::Query { project, revision, lane, query } => {
                let task = self.tasks.begin(&lane);
                let project = self.slot(&project)?.project()?;
                if project.revision() != revision {
                    return Err(Error::Stale);
                }
                Reply::Query(project.answer(&query, &*task)?)
            }
            Request::Export(export) => {
                let task = self.tasks.begin(&export.lane);
                let slot = self.slot(&export.project)?;
                let project = slot.change(|saved, task| saved.check_revision(export.revision, task))?;
                Reply::Export(self.exports.write(&project, &export, &*task)?)
            }
            Request::Repetition { project, project_file, extension } => {
                Reply::Repetition(self.repetition(&project, &project_file, &extension)?)
            }
            Request::Progress { lane } => {
                Reply::Progress(self.tasks.running(&lane).map(|task| task.share_done()))
            }
            Request::Cancel { lane } => {
                if let Some(task) = self.tasks.running(&lane) {
                    task.cancel();
                }
                Reply::Cancel(())
            }
        })
    }

    fn command(&self, id: &ProjectId, revision: u64, command: Command) -> Result<Status, Error> {
        let slot = self.slot(id)?;
        slot.change(|saved, task| saved.apply(revision, command, task))?;
        status_of(&slot)
    }

    fn repetition(&self, id: &ProjectId, project_file: &str, extension: &str) -> Result<String, Error> {
        let project = self.slot(id)?.project()?;
        let mut table = project.source();
        if self.store.is_copy(table) {
            table = Path::new(table.file_name().unwrap_or_default());
        }
        let output = &export_name(&project, extension)?;
        Ok((self.setup.word_repetition)(&Repetition {
            project_file,
            table,
            output,
            options: project.options(),
        }))
    }

    fn slot(&self, id: &ProjectId) -> Result<Arc<Slot>, Error> {
        let known = lock(&self.slots).get(id).cloned();
        match known {
            Some(slot) => Ok(slot),
            None => Ok(self.slot_for(id, self.store.table_of(id)?)),
        }
    }

    fn slot_for(&self, id: &ProjectId, table: PathBuf) -> Arc<Slot> {
        let mut slots = lock(&self.slots);
        let slot = slots.entry(id.clone()).or_insert_with(|| {
            let options = self.setup.options.clone();
            Arc::new(Slot::new(id.clone(), table, options, Arc::clone(&self.store), Arc::clone(&self.tasks)))
        });
        Arc::clone(slot)
    }

    /// Closes the projects that were used longest ago, so that the one with this id can open.
    fn make_room(&self, id: &ProjectId) {
        let mut others = Vec::from_iter(lock(&self.slots).values().filter(|slot| slot.id != *id).cloned());
        others.sort_by_cached_key(|slot| std::cmp::Reverse(slot.last_use()));
        for slot in others.iter().skip(MOST_OPEN - 1) {
            slot.close();
        }
    }
}

/// It fails only if another window has closed or forgotten the project this very moment.
fn status_of(slot: &Slot) -> Result<Status, Error> {
    slot.status().ok_or(Error::Stale)
}
