//! How far reading has come.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// How much of the input, as it is stored, has been read.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    read: Arc<AtomicU64>,
    total: Option<u64>,
}

impl Progress {
    pub(super) fn out_of(total: u64) -> Progress {
        Progress { total: Some(total), ..Progress::default() }
    }

    /// Starts again from nothing, and counts what is read from the stream.
    pub(super) fn counting<R: Read>(&self, stream: R) -> impl Read + use<R> {
        self.set(0);
        Counted { stream, progress: self.clone() }
    }

    /// Sets the progress to `done` rows out of `all`, for a format that does not count bytes.
    pub(crate) fn set_share(&self, done: usize, all: usize) {
        if let Some(total) = self.total {
            self.set((total as f64 * done as f64 / all.max(1) as f64) as u64);
        }
    }

    pub(crate) fn get(&self) -> (u64, Option<u64>) {
        (self.read.load(Ordering::Relaxed), self.total)
    }

    fn set(&self, read: u64) {
        self.read.store(read, Ordering::Relaxed);
    }
}

struct Counted<R> {
    stream: R,
    progress: Progress,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.progress.read.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
