//! Noticing that a file was changed while a run read it.

use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use grel_table::Input;
use grel_table::internal::Note;
use same_file::Handle;

use super::Observer;
use crate::error::Error;

/// How many bytes at each end of a file tell one that has only grown from one that was written anew.
#[cfg(unix)]
const SAMPLE: u64 = 4096;

/// What the file system says of a file's content.
#[derive(PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl Stamp {
    /// The stamp of a regular file. Anything else has none.
    fn of(metadata: io::Result<Metadata>) -> Option<Stamp> {
        let metadata = metadata.ok().filter(Metadata::is_file)?;
        Some(Stamp {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: std::os::unix::fs::MetadataExt::ino(&metadata),
        })
    }
}

/// Watches whichever file has a name, and so also notices that another has taken its place.
pub(super) struct PathWatch {
    pub(super) path: PathBuf,
    stamp: Option<Stamp>,
}

impl PathWatch {
    pub(super) fn new(path: &Path) -> PathWatch {
        PathWatch { path: path.to_owned(), stamp: Stamp::of(path.metadata()) }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if Stamp::of(self.path.metadata()) == self.stamp {
            return Ok(());
        }
        Err(changed(&self.path.display().to_string()))
    }
}

/// Watches an open file. If another takes its name, the run still reads this one whole.
pub(super) struct FileWatch {
    name: String,
    file: File,
    stamp: Stamp,
    ends: Option<Vec<u8>>,
}

impl FileWatch {
    fn new(name: String, file: File) -> Option<FileWatch> {
        let stamp = Stamp::of(file.metadata())?;
        let ends = ends(&file, stamp.length);
        Some(FileWatch { name, file, stamp, ends })
    }

    fn check(&self, observer: &dyn Observer) -> Result<(), Error> {
        let Some(now) = Stamp::of(self.file.metadata()) else { return Ok(()) };
        if ends(&self.file, self.stamp.length) != self.ends {
            return Err(changed(&self.name));
        }
        if now == self.stamp {
            return Ok(());
        }
        // Lines that are added to a log leave the earlier ones as they were.
        let had_whole_lines = self.ends.as_ref().is_some_and(|ends| ends.ends_with(b"\n"));
        if now.length > self.stamp.length && had_whole_lines {
            observer.note(&Note::remark(format!(
                "{} grew during the run, so its newest rows may be missing",
                self.name
            )));
            return Ok(());
        }
        Err(changed(&self.name))
    }
}

/// The first and the last bytes of the first `length`. Reading them must not move the position, which the run may share.
#[cfg(unix)]
fn ends(file: &File, length: u64) -> Option<Vec<u8>> {
    use std::os::unix::fs::FileExt;

    let size = length.min(SAMPLE);
    let mut bytes = vec![0; 2 * size as usize];
    let (first, last) = bytes.split_at_mut(size as usize);
    file.read_exact_at(first, 0).ok()?;
    file.read_exact_at(last, length - size).ok()?;
    Some(bytes)
}

#[cfg(not(unix))]
fn ends(_: &File, _: u64) -> Option<Vec<u8>> {
    None
}

/// Watches the input of a run, from before it is opened.
pub(super) enum InputWatch {
    /// A pipe cannot change.
    Nothing,
    File(FileWatch),
    /// Each of several files is opened more than once.
    Paths(Vec<PathWatch>),
}

impl InputWatch {
    pub(super) fn new(input: &Input) -> InputWatch {
        let mut name = "standard input".to_owned();
        let file = match input {
            Input::Paths(paths) => {
                return InputWatch::Paths(paths.iter().map(|path| PathWatch::new(path)).collect());
            }
            // Opening a named pipe would wait for its other end.
            Input::Path(path) if path.is_file() => {
                name = path.display().to_string();
                File::open(path).ok()
            }
            Input::Stdin => Handle::stdin().and_then(|stdin| stdin.as_file().try_clone()).ok(),
            Input::Replay(replay) => replay.file(),
            _ => None,
        };
        match file.and_then(|file| FileWatch::new(name, file)) {
            Some(watch) => InputWatch::File(watch),
            None => InputWatch::Nothing,
        }
    }

    pub(super) fn check(&self, observer: &dyn Observer) -> Result<(), Error> {
        match self {
            InputWatch::Nothing => Ok(()),
            InputWatch::File(watch) => watch.check(observer),
            InputWatch::Paths(watches) => watches.iter().try_for_each(PathWatch::check),
        }
    }
}

fn changed(name: &str) -> Error {
    let reason = format!(
        "{name} was changed during the run, so rows could be mixed or missing; run the command again"
    );
    grel_table::Error::Read(io::Error::other(reason)).into()
}
