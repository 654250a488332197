//! Letting one process at a time read a file and replace it.

use std::fs::{self, File, OpenOptions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use same_file::Handle;

/// A lock on the name of a file, which need not exist. The file itself cannot carry the lock, since it is replaced, so
/// an empty file beside it does for as long as the lock is held.
pub struct FileLock {
    path: PathBuf,
    _locked: Handle,
}

impl FileLock {
    /// Waits for the lock. `None` if the folder cannot be written to, which writing will report, or if its file system
    /// has no locks.
    pub fn acquire(target: &Path) -> Option<FileLock> {
        let path = lock_path(target);
        loop {
            let file = open(&path).ok()?;
            if file.lock().is_err() {
                _ = fs::remove_file(&path);
                return None;
            }
            let locked = Handle::from_file(file).ok()?;
            // The last holder has removed its file, and a third process may have made a new one.
            if Handle::from_path(&path).is_ok_and(|current| current == locked) {
                return Some(FileLock { path, _locked: locked });
            }
        }
    }
}

impl Drop for FileLock {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}

/// The name is a hash, since the target's own may leave no room for more.
fn lock_path(target: &Path) -> PathBuf {
    let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
    let mut hasher = DefaultHasher::new();
    target.file_name().hash(&mut hasher);
    target.with_file_name(format!(".grel-{:x}.lock", hasher.finish()))
}

fn open(path: &Path) -> io::Result<File> {
    let mut attempts_left = if cfg!(windows) { 100 } else { 0 };
    loop {
        match OpenOptions::new().write(true).create(true).truncate(false).open(path) {
            // Windows refuses a name while its file is being removed.
            Err(cause) if cause.kind() == io::ErrorKind::PermissionDenied && attempts_left > 0 => {
                attempts_left -= 1;
                std::thread::sleep(Duration::from_millis(10));
            }
            // It may be a colleague's.
            Err(_) => return File::open(path),
            file => return file,
        }
    }
}
