//! Dropping the byte-order marks that joining files leaves at the starts of lines.

use std::io::{self, Read};

use crate::input::Ahead;

const MARK: &[u8] = "\u{FEFF}".as_bytes();

pub(crate) struct Unmarked<R> {
    text: Ahead<R>,
    /// The last byte that was handed out.
    last: u8,
}

impl<R: Read> Unmarked<R> {
    pub(crate) fn new(text: R) -> Self {
        Unmarked { text: Ahead::new(text), last: b'\n' }
    }

    pub(crate) fn source(&mut self) -> &mut R {
        &mut self.text.inner
    }

    /// Moves the text up over its marks, and says how much is left.
    fn unmark(&mut self, text: &mut [u8]) -> io::Result<usize> {
        let (mut kept, mut moved, mut searched) = (0, 0, 0);
        while let Some(at) = memchr::memchr(MARK[0], &text[searched..]).map(|at| searched + at) {
            searched = at + 1;
            let before = at.checked_sub(1).map_or(self.last, |before| text[before]);
            let here = &text[at..text.len().min(at + MARK.len())];
            let Some(rest) = MARK.strip_prefix(here).filter(|_| matches!(before, b'\n' | b'\r')) else {
                continue;
            };
            if self.text.peek(rest.len())? == rest {
                self.text.consume(rest.len());
                searched = at + here.len();
                text.copy_within(moved..at, kept);
                (kept, moved) = (kept + at - moved, searched);
            }
        }
        if moved > 0 {
            text.copy_within(moved.., kept);
        }
        Ok(kept + text.len() - moved)
    }
}

impl<R: Read> Read for Unmarked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.text.read(buffer)?;
            let kept = self.unmark(&mut buffer[..count])?;
            if kept > 0 || count == 0 {
                self.last = buffer[..kept].last().copied().unwrap_or(self.last);
                return Ok(kept);
            }
        }
    }
}
