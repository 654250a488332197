//! The part of a file that detection looks at.

use crate::Error;
use crate::delimited::is_line_end;
use crate::input::{Text, without_filler};

const SAMPLE_BYTES: usize = 256 << 10;
/// The longest run of `#` lines that is looked past.
const PREAMBLE_BYTES: usize = 16 << 20;
/// So many lines are enough to settle the delimiter and the header.
const HEAD_LINES: usize = 300;

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_whole: bool,
}

impl<'a> Sample<'a> {
    /// The start of the text, and as much more as a preamble takes up.
    pub(super) fn of(text: &'a mut Text) -> Result<Self, Error> {
        let mut wanted = SAMPLE_BYTES;
        while wanted <= PREAMBLE_BYTES && preamble_length(text.peek(wanted)?) >= wanted / 2 {
            wanted *= 2;
        }
        let bytes = text.peek(wanted)?;
        let is_whole = bytes.len() < wanted;
        Ok(Sample { bytes: if is_whole { without_filler(bytes) } else { bytes }, is_whole })
    }

    /// The preamble and the first lines below it.
    pub(super) fn head(self) -> Self {
        let start = preamble_length(self.bytes);
        let line_ends = memchr::memchr2_iter(b'\n', b'\r', &self.bytes[start..]).map(|at| start + at);
        let end = line_ends.filter(|&end| !is_line_end(self.bytes[end - 1])).nth(HEAD_LINES);
        match end {
            Some(end) => Sample { bytes: &self.bytes[..end], is_whole: false },
            None => self,
        }
    }

    pub(super) fn has(self, bytes: &[u8]) -> bool {
        memchr::memmem::find(self.bytes, bytes).is_some()
    }

    /// Whether some cell may start with these bytes, after any spaces.
    pub(super) fn starts_cell(self, bytes: &[u8], delimiter: u8) -> bool {
        memchr::memmem::find_iter(self.bytes, bytes).any(|at| {
            let before = self.bytes[..at].iter().rfind(|&&byte| byte != b' ' || byte == delimiter);
            before.is_none_or(|&byte| byte == delimiter || is_line_end(byte))
        })
    }

    pub(super) fn line_end(self, start: usize) -> usize {
        memchr::memchr2(b'\n', b'\r', &self.bytes[start..]).map_or(self.bytes.len(), |at| start + at)
    }
}

fn preamble_length(bytes: &[u8]) -> usize {
    let lines = bytes.split_inclusive(|&byte| is_line_end(byte));
    lines.take_while(|line| line[0] == b'#' || is_line_end(line[0])).map(<[u8]>::len).sum()
}
