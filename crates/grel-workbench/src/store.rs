//! The folder in which the workbench keeps its projects. `docs/workbench.md` lists the files.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use grel_edit::Error;
use grel_edit::project::SavedProject;
use grel_table::Output;
use grel_table::internal::Sink;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Listed;

/// A copy that no project names is left alone for so long, since another process may be about to open it.
const GRACE_FOR_COPIES: Duration = Duration::from_secs(3600);

/// What SQLite adds to the name of the answers' file, for that file and for those beside it.
const ANSWERS_ENDINGS: [&str; 3] = ["", "-wal", "-shm"];

/// Names a project's files. It is 16 hexadecimal digits, and so can name no others.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, TS)]
#[serde(try_from = "String")]
pub struct ProjectId(String);

impl TryFrom<String> for ProjectId {
    type Error = &'static str;

    fn try_from(text: String) -> Result<ProjectId, &'static str> {
        if text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            Ok(ProjectId(text))
        } else {
            Err("there is no such project")
        }
    }
}

impl ProjectId {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Release 0.1.1 kept a project for each recipe that a table was opened with. New projects have no `recipe`.
    fn of(table: &Path, recipe: &str) -> ProjectId {
        let mut digest = Digest::default();
        digest.add(table.to_string_lossy().as_bytes());
        digest.add(recipe.as_bytes());
        ProjectId(digest.to_hex())
    }
}

/// FNV-1a, since the names must be the same in every release.
pub(crate) struct Digest(u64);

impl Default for Digest {
    fn default() -> Digest {
        Digest(0xCBF2_9CE4_8422_2325)
    }
}

impl Digest {
    pub(crate) fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.0 = (self.0 ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3);
        }
    }

    pub(crate) fn to_hex(&self) -> String {
        format!("{:016x}", self.0)
    }
}

pub(crate) struct Store {
    folder: PathBuf,
}

/// As much of a project file as a list needs. Every version has these keys.
#[derive(Deserialize)]
struct Summary {
    table: PathBuf,
    steps: Vec<IgnoredAny>,
}

impl Store {
    pub(crate) fn open(folder: &Path) -> Result<Store, Error> {
        let mut builder = fs::DirBuilder::new();
        // Steps quote cells, and tables are copied here.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let made = builder.recursive(true).create(folder).and_then(|()| dunce::canonicalize(folder));
        let store = Store { folder: made.map_err(|cause| Error::file("keep the steps in", folder, cause))? };
        store.remove_stray_copies();
        Ok(store)
    }

    pub(crate) fn path(&self, id: &ProjectId) -> PathBuf {
        self.folder.join(&id.0).with_extension("json")
    }

    /// The text of a project's file, if it has one.
    pub(crate) fn read(&self, id: &ProjectId) -> Result<Option<String>, Error> {
        match fs::read_to_string(self.path(id)) {
            Ok(text) => Ok(Some(text)),
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            Err(cause) => Err(Error::file("read the steps in", self.path(id), cause)),
        }
    }

    /// The table that a stored project starts from.
    pub(crate) fn table_of(&self, id: &ProjectId) -> Result<PathBuf, Error> {
        Ok(self.summary(id).ok_or_else(no_such_project)?.table)
    }

    /// The project of a table, which may not be stored yet. If release 0.1.1 left several, it is the latest.
    pub(crate) fn project_of(&self, table: &Path) -> ProjectId {
        let usual = ProjectId::of(table, "");
        for id in self.ids() {
            if id == usual || self.summary(&id).is_some_and(|summary| summary.table == table) {
                return id;
            }
        }
        usual
    }

    /// The project that release 0.1.1 made for a table and the text of a recipe, if there is one.
    pub(crate) fn project_under_recipe(&self, table: &Path, recipe: &str) -> Option<ProjectId> {
        let id = ProjectId::of(table, recipe);
        if self.path(&id).exists() { Some(id) } else { None }
    }

    /// The projects whose files can be read, the latest first.
    pub(crate) fn list(&self) -> Vec<Listed> {
        let mut projects = Vec::new();
        for id in self.ids() {
            let Some(Summary { table, steps }) = self.summary(&id) else { continue };
            let name = table.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let path = if self.is_copy(&table) { None } else { Some(table.to_string_lossy().into_owned()) };
            projects.push(Listed { id, name, path, steps: steps.len() });
        }
        projects
    }

    /// The digest of the recipe that a project was last given when it was opened.
    pub(crate) fn last_recipe(&self, id: &ProjectId) -> Option<String> {
        fs::read_to_string(self.recipe_path(id)).ok()
    }

    pub(crate) fn set_last_recipe(&self, id: &ProjectId, digest: Option<&str>) -> Result<(), Error> {
        let path = self.recipe_path(id);
        match digest {
            Some(digest) => fs::write(&path, digest).map_err(|cause| Error::file("write", path, cause)),
            None => remove(&path),
        }
    }

    /// Gives a project the answers from the network that another has, unless it has its own.
    pub(crate) fn copy_answers(&self, from: &ProjectId, to: &ProjectId) {
        if self.answers_path(to, "").exists() {
            return;
        }
        for ending in ["-wal", ""] {
            // An answer that is not copied is only asked for again.
            _ = fs::copy(self.answers_path(from, ending), self.answers_path(to, ending));
        }
    }

    /// Removes a project's files, and its `table` too if that is the workbench's own copy.
    pub(crate) fn forget(&self, id: &ProjectId, table: &Path) -> Result<(), Error> {
        for ending in ANSWERS_ENDINGS {
            remove(&self.answers_path(id, ending))?;
        }
        remove(&self.recipe_path(id))?;
        remove(&self.path(id))?;
        let is_shared = self.ids().iter().any(|other| self.table_of(other).is_ok_and(|path| path == table));
        if self.is_copy(table) && !is_shared {
            remove_copy(table)?;
        }
        Ok(())
    }

    /// Whether a table is the workbench's own copy, and not the user's file.
    pub(crate) fn is_copy(&self, table: &Path) -> bool {
        table.parent().and_then(Path::parent) == Some(&self.folder.join("copies"))
    }

    /// Keeps a copy of a file that the page sends, under its own name. The same file again gets the same path.
    pub(crate) fn keep_copy(&self, name: &str, bytes: &mut dyn Read) -> Result<PathBuf, Error> {
        let fail = |cause| Error::file("keep a copy of", name, cause);
        // This file has no name, so nothing is left of it if the upload or the process is cut short.
        let mut received = tempfile::tempfile_in(&self.folder).map_err(fail)?;
        let mut digest = Digest::default();
        let mut piece = vec![0; 1 << 18];
        while let count @ 1.. = bytes.read(&mut piece).map_err(fail)? {
            digest.add(&piece[..count]);
            received.write_all(&piece[..count]).map_err(fail)?;
        }

        let folder = self.folder.join("copies").join(digest.to_hex());
        let path = folder.join(plain_name(name));
        if !path.exists() {
            fs::create_dir_all(&folder).map_err(fail)?;
            received.rewind().map_err(fail)?;
            if let Err(error) = write_whole(&mut received, &path) {
                _ = fs::remove_dir(&folder);
                return Err(error);
            }
        }
        Ok(path)
    }

    /// Removes the copies that were never opened: a process was killed, or release 0.1.1 could not read them.
    fn remove_stray_copies(&self) {
        let Ok(folders) = self.folder.join("copies").read_dir() else { return };
        let mut tables = Vec::new();
        for id in self.ids() {
            // A file that cannot be read may name any copy.
            let Some(summary) = self.summary(&id) else { return };
            tables.push(summary.table);
        }
        for folder in folders.flatten() {
            // The name of the folder is compared, since the whole store may have been moved.
            let name = folder.file_name();
            if tables.iter().any(|table| table.parent().is_some_and(|parent| parent.ends_with(&name))) {
                continue;
            }
            if modified(&folder).elapsed().is_ok_and(|age| age > GRACE_FOR_COPIES) {
                _ = fs::remove_dir_all(folder.path());
            }
        }
    }

    /// The ids of the project files, the latest first.
    fn ids(&self) -> Vec<ProjectId> {
        let mut found = Vec::new();
        for entry in self.folder.read_dir().into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            if let Some(stem) = name.strip_suffix(".json")
                && let Ok(id) = ProjectId::try_from(stem.to_owned())
            {
                found.push((modified(&entry), id));
            }
        }
        found.sort_by_key(|(time, _)| std::cmp::Reverse(*time));
        found.into_iter().map(|(_, id)| id).collect()
    }

    fn summary(&self, id: &ProjectId) -> Option<Summary> {
        serde_json::from_slice(&fs::read(self.path(id)).ok()?).ok()
    }

    fn recipe_path(&self, id: &ProjectId) -> PathBuf {
        self.path(id).with_extension("recipe")
    }

    fn answers_path(&self, id: &ProjectId, ending: &str) -> PathBuf {
        let mut path = SavedProject::answers_path(&self.path(id)).into_os_string();
        path.push(ending);
        path.into()
    }
}

pub(crate) fn no_such_project() -> Error {
    Error::Refused("there is no such project; it may have been forgotten in another window".into())
}

fn modified(entry: &fs::DirEntry) -> SystemTime {
    entry.metadata().and_then(|metadata| metadata.modified()).unwrap_or(SystemTime::UNIX_EPOCH)
}

/// A name that every system takes for a file, and that leads to no other folder.
fn plain_name(name: &str) -> String {
    let is_odd = |character: char| character.is_control() || "/\\:*?\"<>|".contains(character);
    let name = name.trim_matches(['.', ' ']).replace(is_odd, "_");
    if name.is_empty() { "table".into() } else { name }
}

/// Makes a file all at once or not at all.
fn write_whole(bytes: &mut File, path: &Path) -> Result<(), Error> {
    let mut sink = Sink::create(Output::Path(path.into()))?;
    let mut piece = vec![0; 1 << 18];
    while let count @ 1.. = bytes.read(&mut piece).map_err(|cause| Error::file("write", path, cause))? {
        sink.put(&piece[..count])?;
    }
    Ok(sink.commit()?)
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<(), Error> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::file("remove", path, cause)),
        _ => Ok(()),
    }
}

fn remove_copy(path: &Path) -> Result<(), Error> {
    remove(path)?;
    if let Some(folder) = path.parent() {
        // It stays if it holds the same bytes under another name.
        _ = fs::remove_dir(folder);
    }
    Ok(())
}
