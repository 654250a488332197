//! Whether an output is written as a draft that replaces a file, or straight to a device, a pipe or a stream.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf, Prefix};

use super::disk::Stake;
use super::draft::Draft;

/// Where the bytes of an output go.
pub(super) enum Destination {
    Draft(Draft),
    Direct(Box<dyn Write + Send>),
}

impl Destination {
    pub(super) fn of_path(path: &Path, stake: Stake) -> io::Result<Destination> {
        if is_windows_device(path) {
            return Ok(Destination::Direct(Box::new(OpenOptions::new().write(true).open(path)?)));
        }
        let old = match fs::metadata(path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        let target = follow_links(path);
        // A device, a pipe or an open descriptor such as /dev/stdout cannot be replaced.
        if is_descriptor(&target) || old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Destination::Direct(Box::new(OpenOptions::new().append(true).open(path)?)));
        }
        if old.is_some() {
            // Renaming would replace even a file that is protected from writing.
            OpenOptions::new().write(true).open(path)?;
        }
        Ok(Destination::Draft(Draft::create(target, old.is_some(), stake)?))
    }

    /// Writes what is left, so that a full disk shows before any file is replaced.
    pub(super) fn complete(mut self) -> io::Result<Destination> {
        match &mut self {
            Destination::Draft(draft) => draft.disk.settle()?,
            Destination::Direct(writer) => writer.flush()?,
        }
        Ok(self)
    }

    pub(super) fn publish(self) -> io::Result<()> {
        match self {
            Destination::Draft(draft) => draft.publish(),
            Destination::Direct(_) => Ok(()),
        }
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Destination::Draft(draft) => &mut draft.disk,
            Destination::Direct(writer) => writer,
        }
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/proc") || path.starts_with("/dev/fd")
}

/// Whether the path names a device such as `NUL`, which has no metadata to tell by.
fn is_windows_device(path: &Path) -> bool {
    let is_device = |path: PathBuf| match path.components().next() {
        Some(Component::Prefix(start)) => {
            matches!(start.kind(), Prefix::DeviceNS(name) if !name.to_string_lossy().ends_with(':'))
        }
        _ => false,
    };
    std::path::absolute(path).is_ok_and(is_device)
}

/// Where a symbolic link leads, whether or not a file is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..40 {
        match fs::read_link(&path) {
            Ok(next) if !is_descriptor(&path) => path = path.parent().unwrap_or(&path).join(next),
            _ => break,
        }
    }
    path
}
