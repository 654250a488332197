//! Temporary storage: bytes stay in memory up to a budget, and spill into a nameless file beyond it.

mod file;
mod space;

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use grel_value::internal::Arena;
pub(crate) use tempfile::SpooledTempFile as SpooledFile;

use file::SpillFile;

/// Keeps bytes within a memory budget, and makes every temporary file that reading, running and writing need.
/// Any thread may add to it and read from it.
pub struct SpillStore {
    /// How many more bytes may be held in memory.
    memory_left: AtomicUsize,
    file: SpillFile,
    failure: OnceLock<io::Error>,
}

/// Bytes in a [`SpillStore`]. Dropping them frees their memory, or their part of the file, for other bytes.
pub struct StoredBytes {
    store: Arc<SpillStore>,
    place: Place,
}

enum Place {
    Memory(Box<[u8]>),
    File { start: u64, length: usize },
}

impl SpillStore {
    /// A store that holds at most `budget` bytes in memory.
    pub fn new(budget: usize) -> Arc<SpillStore> {
        Arc::new(SpillStore {
            memory_left: AtomicUsize::new(budget),
            file: SpillFile::default(),
            failure: OnceLock::new(),
        })
    }

    /// A file of its own for what is written as a stream. It has no name, so it is gone however the process ends.
    pub fn temporary_file() -> io::Result<File> {
        tempfile::tempfile()
    }

    /// A temporary file that stays in memory until it is larger than `budget` bytes.
    pub(crate) fn spooled_file(budget: usize) -> SpooledFile {
        SpooledFile::new(budget)
    }

    /// Stores a copy of the bytes: in memory if the budget allows it, and otherwise in the file.
    pub fn keep(self: &Arc<Self>, bytes: &[u8]) -> io::Result<StoredBytes> {
        let place = if self.reserve_memory(bytes.len()) {
            Place::Memory(bytes.into())
        } else {
            Place::File { start: self.file.write(bytes)?, length: bytes.len() }
        };
        Ok(StoredBytes { store: Arc::clone(self), place })
    }

    /// Records a failure where there is no way to return it. Only the first is kept.
    pub fn fail(&self, cause: io::Error) {
        _ = self.failure.set(cause);
    }

    /// Returns the failure that [`SpillStore::fail`] recorded, if there is one.
    pub fn check(&self) -> io::Result<()> {
        match self.failure.get() {
            Some(cause) => Err(copy_error(cause)),
            None => Ok(()),
        }
    }

    fn reserve_memory(&self, size: usize) -> bool {
        let take = |left: usize| left.checked_sub(size);
        self.memory_left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, take).is_ok()
    }
}

fn copy_error(cause: &io::Error) -> io::Error {
    io::Error::new(cause.kind(), cause.to_string())
}

impl StoredBytes {
    /// The number of bytes.
    pub fn size(&self) -> usize {
        match &self.place {
            Place::Memory(bytes) => bytes.len(),
            Place::File { length, .. } => *length,
        }
    }

    /// The store that holds the bytes.
    pub fn store(&self) -> &Arc<SpillStore> {
        &self.store
    }

    /// Whether the stored bytes equal `bytes`. If they cannot be read back, they do not.
    pub fn holds(&self, bytes: &[u8]) -> bool {
        self.size() == bytes.len() && self.bytes().is_ok_and(|own| *own == *bytes)
    }

    /// Reads all the bytes.
    pub fn bytes(&self) -> io::Result<Cow<'_, [u8]>> {
        self.read(0..self.size())
    }

    /// Reads a part of the bytes.
    pub fn read(&self, range: Range<usize>) -> io::Result<Cow<'_, [u8]>> {
        match &self.place {
            Place::Memory(bytes) => Ok(bytes[range].into()),
            Place::File { start, .. } => {
                let mut bytes = vec![0; range.len()];
                self.store.file.read(&mut bytes, start + range.start as u64)?;
                Ok(bytes.into())
            }
        }
    }

    /// Reads a part of the bytes, into the arena if they are in the file. A failure gives no bytes, and is left
    /// for [`SpillStore::check`].
    #[inline]
    pub fn read_in<'a>(&'a self, range: Range<usize>, arena: &'a Arena) -> &'a [u8] {
        match &self.place {
            Place::Memory(bytes) => &bytes[range],
            Place::File { start, .. } => {
                let bytes = arena.filled(range.len(), 0);
                if let Err(cause) = self.store.file.read(bytes, start + range.start as u64) {
                    self.store.fail(cause);
                    return &[];
                }
                bytes
            }
        }
    }
}

impl Drop for StoredBytes {
    fn drop(&mut self) {
        match &self.place {
            Place::Memory(bytes) => {
                self.store.memory_left.fetch_add(bytes.len(), Ordering::Relaxed);
            }
            Place::File { start, length } => self.store.file.release(*start, *length),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dropped_neighbours_make_room_for_something_larger() {
        let store = SpillStore::new(0);
        let [first, second, third, last] = [1, 2, 3, 4].map(|byte| store.keep(&[byte; 100]).unwrap());
        drop(first);
        drop(third);
        drop(second);
        let large = store.keep(&[5; 250]).unwrap();
        let small = store.keep(&[6; 50]).unwrap();
        assert_eq!(store.file.size_on_disk(), 400);
        assert!(large.holds(&[5; 250]) && small.holds(&[6; 50]) && last.holds(&[4; 100]));

        drop((large, small, last));
        let whole = store.keep(&[7; 401]).unwrap();
        assert_eq!(store.file.size_on_disk(), 401);
        assert!(whole.holds(&[7; 401]));
    }

    #[test]
    fn threads_that_replace_their_bytes_keep_them_whole_in_a_small_file() {
        const THREADS: usize = 3;
        const KEPT: usize = 16;
        const LARGEST: usize = 1000;
        let store = SpillStore::new(2 * LARGEST);
        let replace_often = |thread: usize| {
            let mut kept: Vec<(StoredBytes, Vec<u8>)> = Vec::new();
            for round in 0..2000 {
                let bytes = vec![(round * THREADS + thread) as u8; round * 7919 % LARGEST];
                kept.push((store.keep(&bytes).unwrap(), bytes));
                if kept.len() == KEPT {
                    let (stored, bytes) = kept.swap_remove(round * 5 % KEPT);
                    assert!(stored.holds(&bytes));
                }
            }
        };
        std::thread::scope(|scope| {
            for thread in 0..THREADS {
                scope.spawn(move || replace_often(thread));
            }
        });
        // About 3 MB were stored, and at most 48 KB at a time.
        assert!(store.file.size_on_disk() <= (2 * THREADS * KEPT * LARGEST) as u64);
    }
}
