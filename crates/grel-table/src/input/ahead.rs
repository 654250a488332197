//! A stream that can be looked into and put back.

use std::io::{self, Read};

pub(crate) struct Ahead<R> {
    pub(super) inner: R,
    /// From `start` on, what was taken from `inner` and is still to be read.
    waiting: Vec<u8>,
    start: usize,
    /// A terminal reports its end only once.
    has_ended: bool,
}

impl<R: Read> Ahead<R> {
    pub(crate) fn new(inner: R) -> Self {
        Ahead { inner, waiting: Vec::new(), start: 0, has_ended: false }
    }

    /// The next `count` bytes, or all that are left.
    pub(crate) fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.waiting.len() - self.start);
        if missing > 0 && !self.has_ended {
            self.waiting.drain(..std::mem::take(&mut self.start));
            self.has_ended =
                self.inner.by_ref().take(missing as u64).read_to_end(&mut self.waiting)? < missing;
        }
        let waiting = &self.waiting[self.start..];
        Ok(&waiting[..count.min(waiting.len())])
    }

    /// How many bytes can be peeked at without reading.
    pub(crate) fn waiting(&self) -> usize {
        self.waiting.len() - self.start
    }

    /// Passes over bytes that were peeked at.
    pub(crate) fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Takes back the last bytes that were read.
    pub(crate) fn unread(&mut self, bytes: &[u8]) {
        if let Some(start) = self.start.checked_sub(bytes.len()) {
            self.waiting[start..self.start].copy_from_slice(bytes);
            self.start = start;
        } else {
            self.waiting.splice(..std::mem::take(&mut self.start), bytes.iter().copied());
        }
    }

    /// Fills `buffer` unless the stream ends first, and says how far.
    pub(crate) fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Ok(filled)
    }
}

impl<R: Read> Read for Ahead<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.start < self.waiting.len() || self.has_ended || buffer.is_empty() {
            let count = (&self.waiting[self.start..]).read(buffer)?;
            self.start += count;
            return Ok(count);
        }
        let count = self.inner.read(buffer)?;
        self.has_ended = count == 0;
        Ok(count)
    }
}
