//! Dropping the byte-order marks that joining files leaves at the starts of lines.

use std::io::{self, Read};

use crate::ReadOptions;
use crate::input::Ahead;

const MARK: &[u8] = "\u{FEFF}".as_bytes();

pub(crate) struct Unmarked<R> {
    text: Ahead<R>,
    /// The last byte that was handed out.
    last: u8,
    keeps_marks: bool,
}

impl<R: Read> Unmarked<R> {
    /// OpenRefine keeps such marks. Where even the first row has one, they are the habit of the program that wrote
    /// the file, and a recipe was recorded on cells that have them.
    pub(crate) fn new(text: R, options: &ReadOptions) -> io::Result<Self> {
        let mut text = Ahead::new(text);
        let start = text.peek(1 << 16)?;
        let second_line = start.split(|&byte| byte == b'\n').nth(1);
        let is_habit = !start.starts_with(b"{") && second_line.is_some_and(|line| line.starts_with(MARK));
        Ok(Unmarked {
            text,
            last: b'\n',
            keeps_marks: is_habit && (options.is_replay || options.like_openrefine),
        })
    }

    pub(crate) fn keeps_marks(&self) -> bool {
        self.keeps_marks
    }

    pub(crate) fn source(&mut self) -> &mut R {
        &mut self.text.inner
    }

    /// Moves the text up over its marks, and says how much is left.
    fn unmark(&mut self, text: &mut [u8]) -> io::Result<usize> {
        let mut kept = 0;
        let mut moved = 0;
        let mut searched = 0;
        while let Some(at) = memchr::memchr(MARK[0], &text[searched..]).map(|at| searched + at) {
            searched = at + 1;
            let before = at.checked_sub(1).map_or(self.last, |before| text[before]);
            if !matches!(before, b'\n' | b'\r') {
                continue;
            }
            let here = &text[at..text.len().min(at + MARK.len())];
            let Some(rest) = MARK.strip_prefix(here) else { continue };
            if self.text.peek(rest.len())? == rest {
                self.text.consume(rest.len());
                searched = at + here.len();
                text.copy_within(moved..at, kept);
                kept = kept + at - moved;
                moved = searched;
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
            let kept = if self.keeps_marks { count } else { self.unmark(&mut buffer[..count])? };
            if kept > 0 || count == 0 {
                self.last = buffer[..kept].last().copied().unwrap_or(self.last);
                return Ok(kept);
            }
        }
    }
}
