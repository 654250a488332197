//! The file that a project starts from, read as `grel apply` would read it for the same steps.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use grel_pipeline::executors::{Job, Observer, StoredTable};
use grel_pipeline::{Options, Report};
use grel_table::internal::Reader;
use grel_table::{Input, ReadOptions};
use tempfile::TempDir;

use crate::Error;
use crate::open_table::IN_MEMORY;

#[derive(Clone)]
pub(super) struct Source {
    /// As the user named it.
    pub(super) path: PathBuf,
    /// What is read: the same, or a copy if that is a pipe, which can be read only once.
    readable: PathBuf,
    _copy_folder: Option<Arc<TempDir>>,
}

/// Tells whether a file has changed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
}

/// The source as a table, before any step.
pub(super) struct SourceTable {
    pub(super) table: StoredTable,
    /// What was guessed about the file.
    pub(super) report: Report,
    /// The file that was read, so that an export can read it again though it has been moved or deleted. Windows would
    /// then keep other programs from saving it.
    file: Option<Mutex<File>>,
}

impl Source {
    pub(super) fn new(path: &Path) -> Result<Source, Error> {
        let is_stream = path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        if !is_stream {
            return Ok(Source { path: path.into(), readable: path.into(), _copy_folder: None });
        }
        let copy = File::open(path).and_then(|mut stream| Source::copy_of(path, &mut stream));
        copy.map_err(|cause| Error::file("keep a copy of", path, cause))
    }

    /// The copy has the same name, which tells its format.
    fn copy_of(path: &Path, bytes: &mut File) -> io::Result<Source> {
        let folder = tempfile::tempdir()?;
        let readable = folder.path().join(path.file_name().unwrap_or("table".as_ref()));
        io::copy(bytes, &mut File::create(&readable)?)?;
        Ok(Source { path: path.into(), readable, _copy_folder: Some(Arc::new(folder)) })
    }

    /// The source itself, or if it is gone, a copy of what was `read` from it.
    pub(super) fn or_recovered(&self, read: &SourceTable) -> Result<Source, Error> {
        match &read.file {
            Some(file) if self.stamp().is_none() => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                let copy = file.rewind().and_then(|()| Source::copy_of(&self.path, &mut file));
                copy.map_err(|cause| Error::file("keep a copy of", &self.path, cause))
            }
            _ => Ok(self.clone()),
        }
    }

    pub(super) fn input(&self) -> Input {
        Input::Path(self.readable.clone())
    }

    /// `None` if the file is gone.
    pub(super) fn stamp(&self) -> Option<Stamp> {
        let metadata = self.readable.metadata().ok()?;
        Some(Stamp { length: metadata.len(), modified: metadata.modified().ok() })
    }

    /// `expected` are columns that steps need, which help to tell the header from a title above it.
    pub(super) fn read(
        &self,
        options: &Options,
        expected: &[String],
        observer: &dyn Observer,
    ) -> Result<SourceTable, Error> {
        let mut options = options.clone();
        options.read.expected_columns = expected.to_vec();
        let job = Job { steps: &[], options: &options, observer };
        let (table, report) = job.open(self.input(), IN_MEMORY)?;
        let file = if cfg!(unix) { File::open(&self.readable).ok() } else { None };
        Ok(SourceTable { table, report, file: file.map(Mutex::new) })
    }

    /// Whether these columns lead to another header than `unaided` has. It reads only the top of the file, and if that
    /// is gone, what was read stands.
    pub(super) fn reads_otherwise(
        &self,
        unaided: &SourceTable,
        options: &ReadOptions,
        expected: &[String],
    ) -> bool {
        let mut options = options.clone();
        options.expected_columns = expected.to_vec();
        let Ok(reader) = Reader::open(self.input(), &options) else { return false };
        // A late row may be longer than the header.
        !unaided.table.columns().starts_with(reader.columns())
    }
}
