//! Bytes that a run must keep: in memory up to a budget, and beyond it in a nameless temporary file.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use grel_value::internal::Arena;

/// Any thread may add to it and read from it.
pub struct Vault {
    /// The bytes that may still be held in memory.
    room: AtomicUsize,
    file: OnceLock<io::Result<File>>,
    end: AtomicU64,
    failure: OnceLock<io::Error>,
}

/// Some bytes in a vault. Dropping it frees their memory, but not their part of the file.
pub struct Blob {
    vault: Arc<Vault>,
    place: Place,
}

enum Place {
    Memory(Box<[u8]>),
    File { start: u64, length: usize },
}

impl Vault {
    pub fn new(budget: usize) -> Arc<Vault> {
        let (file, end, failure) = Default::default();
        Arc::new(Vault { room: budget.into(), file, end, failure })
    }

    pub fn keep(self: &Arc<Self>, bytes: &[u8]) -> io::Result<Blob> {
        let take = |room: usize| room.checked_sub(bytes.len());
        let place = if self.room.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok() {
            Place::Memory(bytes.into())
        } else {
            let start = self.end.fetch_add(bytes.len() as u64, Ordering::Relaxed);
            write_at(self.file()?, bytes, start)?;
            Place::File { start, length: bytes.len() }
        };
        Ok(Blob { vault: Arc::clone(self), place })
    }

    /// Notes a failure where there is no way to return it.
    pub fn fail(&self, cause: io::Error) {
        _ = self.failure.set(cause);
    }

    /// Fails if anything did so silently.
    pub fn check(&self) -> io::Result<()> {
        self.failure.get().map_or(Ok(()), |cause| Err(copy(cause)))
    }

    fn file(&self) -> io::Result<&File> {
        self.file.get_or_init(tempfile::tempfile).as_ref().map_err(copy)
    }
}

fn copy(cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), cause.to_string())
}

impl Blob {
    pub fn size(&self) -> usize {
        match &self.place {
            Place::Memory(bytes) => bytes.len(),
            Place::File { length, .. } => *length,
        }
    }

    pub fn vault(&self) -> &Arc<Vault> {
        &self.vault
    }

    /// Whether it has exactly these bytes. If they cannot be read back, it does not.
    pub fn holds(&self, bytes: &[u8]) -> bool {
        self.size() == bytes.len() && self.bytes().is_ok_and(|own| *own == *bytes)
    }

    pub fn bytes(&self) -> io::Result<Cow<'_, [u8]>> {
        self.read(0..self.size())
    }

    pub fn read(&self, range: Range<usize>) -> io::Result<Cow<'_, [u8]>> {
        match &self.place {
            Place::Memory(bytes) => Ok(bytes[range].into()),
            Place::File { start, .. } => {
                let mut bytes = vec![0; range.len()];
                read_at(self.vault.file()?, &mut bytes, start + range.start as u64).map(|()| bytes.into())
            }
        }
    }

    /// A failure gives no bytes, and is left for [`Vault::check`].
    #[inline]
    pub fn read_in<'a>(&'a self, range: Range<usize>, arena: &'a Arena) -> &'a [u8] {
        match &self.place {
            Place::Memory(bytes) => &bytes[range],
            Place::File { start, .. } => {
                let bytes = arena.filled(range.len(), 0);
                let read =
                    self.vault.file().and_then(|file| read_at(file, bytes, start + range.start as u64));
                read.map_err(|cause| self.vault.fail(cause)).map_or(&[], |()| &*bytes)
            }
        }
    }
}

impl Drop for Blob {
    fn drop(&mut self) {
        if let Place::Memory(bytes) = &self.place {
            self.vault.room.fetch_add(bytes.len(), Ordering::Relaxed);
        }
    }
}

#[cfg(unix)]
use std::os::unix::fs::FileExt;
#[cfg(windows)]
use std::os::windows::fs::FileExt;

fn read_at(file: &File, mut bytes: &mut [u8], mut start: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        #[cfg(unix)]
        let count = file.read_at(bytes, start);
        #[cfg(windows)]
        let count = file.seek_read(bytes, start);
        let count = progress(count)?;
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
        let count = progress(count)?;
        bytes = &bytes[count..];
        start += count as u64;
    }
    Ok(())
}

fn progress(count: io::Result<usize>) -> io::Result<usize> {
    match count {
        Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
        Err(cause) if cause.kind() == io::ErrorKind::Interrupted => Ok(0),
        count => count,
    }
}
