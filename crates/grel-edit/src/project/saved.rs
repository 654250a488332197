//! A project that is on disk from the moment that a command returns. Several windows and processes may work on one:
//! each command names the revision that it was meant for, and is refused if there has been another since.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use grel_pipeline::executors::{FileLock, Observer};
use grel_pipeline::{Options, TroubleKind};
use grel_table::Output;
use grel_table::internal::Sink;

use super::{Command, Project, ProjectFile};
use crate::Error;

#[derive(Clone)]
pub struct SavedProject {
    project: Project,
    path: PathBuf,
    /// The bytes of the file when it was last read or written here, or `None` if there was no file.
    known_text: Option<Arc<str>>,
}

impl SavedProject {
    /// Opens the project that is saved at `path` on a table, or starts it as `fresh` if none is. The answers from the
    /// network are kept beside it, unless `options` name a cache.
    pub fn open(
        path: &Path,
        source: &Path,
        fresh: ProjectFile,
        mut options: Options,
        observer: &dyn Observer,
    ) -> Result<SavedProject, Error> {
        let known_text = read(path)?;
        let file = match &known_text {
            Some(text) => parse(path, text)?,
            None => fresh,
        };
        options.cache.get_or_insert_with(|| SavedProject::answers_path(path));
        let project = Project::open(source, file, options, observer)?;
        let mut saved = SavedProject { project, path: path.into(), known_text: known_text.map(Into::into) };
        if saved.known_text.is_none() {
            match saved.commit(saved.project.clone()) {
                Err(Error::Stale) => saved.catch_up(observer)?,
                outcome => outcome?,
            }
        }
        Ok(saved)
    }

    /// Where the project at `path` keeps its answers from the network.
    pub fn answers_path(path: &Path) -> PathBuf {
        path.with_extension("answers")
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Carries out a command that was meant for `revision`, and saves the result. After [`Error::Stale`] the project
    /// is the latest one, so that the client can show it.
    pub fn apply(&mut self, revision: u64, command: Command, observer: &dyn Observer) -> Result<(), Error> {
        self.check_revision(revision, observer)?;
        let mut next = self.project.clone();
        next.apply(command, observer)?;
        let outcome = self.commit(next);
        if let Err(Error::Stale) = outcome {
            self.catch_up(observer)?;
        }
        outcome
    }

    /// Fails unless `revision` is the latest, here and on disk. An export must ask this first.
    pub fn check_revision(&mut self, revision: u64, observer: &dyn Observer) -> Result<(), Error> {
        self.catch_up(observer)?;
        if revision == self.project.revision { Ok(()) } else { Err(Error::Stale) }
    }

    /// Takes over what another process has saved, if one has.
    pub fn catch_up(&mut self, observer: &dyn Observer) -> Result<(), Error> {
        // A file that was removed is written again with the next command.
        let Some(text) = read(&self.path)? else { return Ok(()) };
        if self.known_text.as_deref() != Some(&text) {
            let earlier = self.project.revision;
            // The other process may have asked again for what failed.
            if self.project.has_trouble(TroubleKind::RequestFailed) {
                self.project.answers_generation = super::fresh_generation();
            }
            self.project.adopt(parse(&self.path, &text)?, observer);
            // Release 0.1.1 and text editors do not count revisions.
            self.project.revision = self.project.revision.max(earlier + 1);
            self.known_text = Some(text.into());
        }
        Ok(())
    }

    /// Saves a project and makes it the present one, unless another process has saved meanwhile.
    fn commit(&mut self, project: Project) -> Result<(), Error> {
        let mut file = project.to_file();
        file.table = project.source().to_string_lossy().into_owned();
        file.revision = Some(project.revision);
        file.history = Some(project.history.clone());
        let text = file.to_json();

        let _lock = FileLock::acquire(&self.path);
        if read(&self.path)?.is_some_and(|found| self.known_text.as_deref() != Some(&found)) {
            return Err(Error::Stale);
        }
        let mut sink = Sink::create(Output::Path(self.path.clone()))?;
        sink.put(text.as_bytes())?;
        sink.commit()?;
        self.project = project;
        self.known_text = Some(text.into());
        Ok(())
    }
}

fn read(path: &Path) -> Result<Option<String>, Error> {
    match fs::read_to_string(path) {
        Ok(text) => Ok(Some(text)),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(Error::file("read the steps in", path, cause)),
    }
}

fn parse(path: &Path, text: &str) -> Result<ProjectFile, Error> {
    let describe = |error| Error::refused(format!("cannot read the steps in {}: {error}", path.display()));
    ProjectFile::parse(text).map_err(describe)
}
