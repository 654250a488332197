//! A file that can make sure that its bytes are on the disk.

use std::fs::File;
use std::io::{self, Write};
use std::thread::{self, JoinHandle};

/// What a power cut just after the run could cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stake {
    /// The output may be the only copy of its data, so it is on the disk before it takes its name.
    OnlyCopy,
    /// The same run would make it again. A large one is left for the system to write out in its own time, since a
    /// disk can be slower than all of the rest of the run.
    Repeatable,
}

/// Up to this many bytes, waiting for the disk costs next to nothing.
const SMALL: u64 = 1 << 20;
/// The disk is set to work after each so many bytes, so that little is left to wait for at the end.
const STRETCH: u64 = 4 << 20;

pub(super) struct DiskFile {
    pub(super) file: File,
    stake: Stake,
    written: u64,
    /// What was written when the last sync began.
    synced: u64,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl DiskFile {
    pub(super) fn new(file: File, stake: Stake) -> DiskFile {
        DiskFile { file, stake, written: 0, synced: 0, syncing: None }
    }

    /// Waits for the disk, if the stake asks for that.
    pub(super) fn settle(&mut self) -> io::Result<()> {
        self.join()?;
        if self.stake == Stake::OnlyCopy || self.written <= SMALL { sync(&self.file) } else { Ok(()) }
    }

    /// A network's file system may report a full disk only now, and dropping a file would not tell.
    pub(super) fn close(self) -> io::Result<()> {
        #[cfg(unix)]
        nix::unistd::close(self.file)?;
        Ok(())
    }

    /// The system reports a failed write only once, so the last sync would not repeat it.
    fn join(&mut self) -> io::Result<()> {
        let Some(thread) = self.syncing.take() else { return Ok(()) };
        thread.join().unwrap_or(Err(io::ErrorKind::Other.into()))
    }
}

impl Write for DiskFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let is_due = self.stake == Stake::OnlyCopy && self.written - self.synced >= STRETCH;
        if is_due && self.syncing.as_ref().is_none_or(JoinHandle::is_finished) {
            self.join()?;
            self.synced = self.written;
            // Without a thread, the last sync does it all.
            self.syncing =
                self.file.try_clone().and_then(|file| thread::Builder::new().spawn(move || sync(&file))).ok();
        }
        let count = self.file.write(bytes)?;
        self.written += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits until the file is on the disk. A file system that cannot do so is still one to write to.
pub(super) fn sync(file: &File) -> io::Result<()> {
    let Err(cause) = file.sync_all() else { return Ok(()) };
    // macOS has a code of its own for it.
    #[cfg(unix)]
    if cause.raw_os_error() == Some(nix::libc::ENOTSUP) {
        return Ok(());
    }
    match cause.kind() {
        io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported => Ok(()),
        _ => Err(cause),
    }
}
