//! A file that is written beside its target, and takes its place once it is whole.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::access;
use super::disk::{DiskFile, Stake, sync};

/// A file that is removed unless it is published.
pub(super) struct Draft {
    /// This field comes first, so that the file is closed before it is removed.
    pub(super) disk: DiskFile,
    name: Name,
    target: PathBuf,
}

/// A draft's entry in [`DRAFTS`].
struct Name(PathBuf);

/// The drafts that exist. Whoever makes, removes or publishes one holds the lock.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the file of every [`Sink`](super::Sink) that is not committed, and ends the process before another can
/// begin or finish. It takes a lock, so it is for a thread and not for a raw signal handler.
pub fn exit_without_unfinished_outputs(code: i32) -> ! {
    let drafts = drafts();
    for path in drafts.iter() {
        _ = fs::remove_file(path);
    }
    std::process::exit(code)
}

impl Draft {
    pub(super) fn create(target: PathBuf, replaces: bool, stake: Stake) -> io::Result<Draft> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true);
        if replaces {
            // Private until it is whole. This also overrules a default ACL on the folder.
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let mut drafts = drafts();
        let mut attempt = 0;
        loop {
            let path = target.with_file_name(format!(".grel-{}-{attempt}.tmp", std::process::id()));
            match options.open(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                file => {
                    let disk = DiskFile::new(file?, stake);
                    drafts.push(path.clone());
                    return Ok(Draft { disk, name: Name(path), target });
                }
            }
        }
    }

    pub(super) fn publish(self) -> io::Result<()> {
        let Draft { disk, mut name, target } = self;
        let old = fs::metadata(&target).ok().filter(fs::Metadata::is_file);
        let can_replace = old.is_none_or(|old| access::copy(&target, &old, &disk.file).is_ok());
        if !can_replace {
            // Such as a colleague's file: renaming would take it from its owner, and give its rights to others.
            return name.copy_into(&disk.file, &target);
        }
        disk.close()?;
        let mut drafts = drafts();
        fs::rename(&name.0, &target)?;
        name.release(&mut drafts);
        Ok(())
    }
}

impl Name {
    /// Copies the draft into the old file. That is not one step, so what can fail is tried first.
    fn copy_into(&mut self, mut draft: &File, target: &Path) -> io::Result<()> {
        sync(draft)?;
        let mut old = OpenOptions::new().write(true).open(target)?;
        let length = draft.metadata()?.len();
        let old_length = old.metadata()?.len();
        let mut drafts = drafts();
        let mut copy = |start: u64, end: u64| {
            draft.seek(SeekFrom::Start(start))?;
            old.seek(SeekFrom::Start(start))?;
            io::copy(&mut draft.take(end - start), &mut old)?;
            old.set_len(end)?;
            sync(&old)
        };
        // The end, which needs more room on the disk.
        if length > old_length
            && let Err(cause) = copy(old_length, length)
        {
            return copy(old_length, old_length).and(Err(cause));
        }
        copy(0, length).map_err(|cause| {
            let kept = self.release(&mut drafts);
            io::Error::new(cause.kind(), format!("{cause}; the whole output is in {}", kept.display()))
        })
    }

    /// The file is not to be removed, and its name may become another draft's.
    fn release(&mut self, drafts: &mut Vec<PathBuf>) -> PathBuf {
        drafts.retain(|other| *other != self.0);
        std::mem::take(&mut self.0)
    }
}

impl Drop for Name {
    fn drop(&mut self) {
        let mut drafts = drafts();
        if drafts.contains(&self.0) {
            _ = fs::remove_file(self.release(&mut drafts));
        }
    }
}
