//! The temporary file of a [`SpillStore`]. Any thread may write to it and read from it.

use std::fs::File;
use std::io;
#[cfg(unix)]
use std::os::unix::fs::FileExt;
#[cfg(windows)]
use std::os::windows::fs::FileExt;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::space::Space;
use super::{SpillStore, copy_error};

/// A file that is made when it is first written to.
#[derive(Default)]
pub(super) struct SpillFile {
    file: OnceLock<io::Result<File>>,
    space: Mutex<Space>,
}

impl SpillFile {
    /// Writes the bytes where there is room for them, and returns where they start.
    pub(super) fn write(&self, bytes: &[u8]) -> io::Result<u64> {
        let file = self.file()?;
        let start = self.space().take(bytes.len() as u64);
        if let Err(cause) = write_at(file, bytes, start) {
            self.release(start, bytes.len());
            return Err(cause);
        }
        Ok(start)
    }

    pub(super) fn read(&self, bytes: &mut [u8], start: u64) -> io::Result<()> {
        read_at(self.file()?, bytes, start)
    }

    /// Lets later writes use the space of bytes that are no longer needed.
    pub(super) fn release(&self, start: u64, length: usize) {
        self.space().release(start, length as u64);
    }

    #[cfg(test)]
    pub(super) fn size_on_disk(&self) -> u64 {
        self.file().unwrap().metadata().unwrap().len()
    }

    fn file(&self) -> io::Result<&File> {
        self.file.get_or_init(SpillStore::temporary_file).as_ref().map_err(copy_error)
    }

    fn space(&self) -> MutexGuard<'_, Space> {
        self.space.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn read_at(file: &File, mut bytes: &mut [u8], mut start: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        #[cfg(unix)]
        let count = file.read_at(bytes, start);
        #[cfg(windows)]
        let count = file.seek_read(bytes, start);
        let count = bytes_moved(count)?;
        bytes = &mut bytes[count..];
        start += count as u64;
    }
    Ok(())
}

fn write_at(file: &File, mut bytes: &[u8], mut start: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        #[cfg(unix)]
        let count = file.write_at(bytes, start);
        #[cfg(windows)]
        let count = file.seek_write(bytes, start);
        let count = bytes_moved(count)?;
        bytes = &bytes[count..];
        start += count as u64;
    }
    Ok(())
}

/// How far one read or write got. An interrupted one is tried again, and the end of the file is an error.
fn bytes_moved(count: io::Result<usize>) -> io::Result<usize> {
    match count {
        Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Ok(0),
        count => count,
    }
}
