//! A file that is written beside its target, and takes its place once it is whole.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The file to write to, and its draft unless it is the target itself.
pub(super) fn open_file(path: &Path) -> io::Result<(File, Option<Draft>)> {
    let old = match fs::metadata(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        found => Some(found?),
    };
    let target = follow_links(path);
    // A device, a pipe or an open descriptor such as /dev/stdout cannot be replaced.
    let is_descriptor = target.starts_with("/proc") || target.starts_with("/dev/fd");
    if is_descriptor || old.as_ref().is_some_and(|old| !old.is_file()) {
        return Ok((OpenOptions::new().append(true).open(path)?, None));
    }
    if old.is_some() {
        // Renaming would replace even a file that is protected from writing.
        OpenOptions::new().write(true).open(path)?;
    }
    let (file, draft) = Draft::create(target, old.as_ref())?;
    Ok((file, Some(draft)))
}

/// Where a symbolic link leads, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(next) if !path.starts_with("/proc") && !path.starts_with("/dev/fd") => {
                path = path.parent().unwrap_or(&path).join(next);
            }
            _ => break,
        }
    }
    path
}

/// A file that is removed unless it is published.
pub(super) struct Draft {
    path: PathBuf,
    target: PathBuf,
}

/// The drafts that exist, or `None` once the process is on its way out.
static DRAFTS: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

fn drafts() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes the file of every [`Sink`](super::Sink) that is not committed, and lets no other begin or finish. For the
/// thread that handles Ctrl-C to call before it exits; it takes a lock, so not for a raw signal handler.
pub fn discard_unfinished_outputs() {
    let mut drafts = drafts();
    for path in drafts.take().unwrap_or_default() {
        let _ = fs::remove_file(path);
    }
}

impl Draft {
    fn create(target: PathBuf, old: Option<&fs::Metadata>) -> io::Result<(File, Draft)> {
        let mut options = OpenOptions::new();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        let (file, draft) = {
            let mut drafts = drafts();
            let drafts = drafts.as_mut().ok_or(io::ErrorKind::Interrupted)?;
            let mut attempt = 0;
            loop {
                let path = target.with_file_name(format!(".grel-{}-{attempt}.tmp", std::process::id()));
                match options.open(&path) {
                    Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                    file => {
                        let file = file?;
                        drafts.push(path.clone());
                        break (file, Draft { path, target });
                    }
                }
            }
        };
        if let Some(old) = old {
            // Only a privileged user may give a file away, and some file systems have no permissions.
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ =
                    fchown(&file, Some(old.uid()), Some(old.gid())).or(fchown(&file, None, Some(old.gid())));
            }
            let _ = file.set_permissions(old.permissions());
        }
        Ok((file, draft))
    }

    pub(super) fn publish(mut self) -> io::Result<()> {
        let mut drafts = drafts();
        let drafts = drafts.as_mut().ok_or(io::ErrorKind::Interrupted)?;
        fs::rename(&self.path, &self.target)?;
        // The name is free for another draft now.
        let path = std::mem::take(&mut self.path);
        drafts.retain(|other| *other != path);
        Ok(())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(drafts) = drafts().as_mut()
            && let Some(position) = drafts.iter().position(|path| *path == self.path)
        {
            let _ = fs::remove_file(drafts.swap_remove(position));
        }
    }
}
