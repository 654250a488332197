//! Cutting text into pieces of whole rows. The format says where a row ends.

use std::io::{self, Read};

use super::encoding::{Decoded, Unmarked};
use super::{Ahead, Bytes, Source, TextFormat};
use crate::buffer::Buffer;
use crate::{Error, Note, ReadOptions, TableLimits};

/// Small enough that a block, its index and its output stay in a core's own cache.
const BLOCK_SIZE: usize = 128 << 10;

/// Decoded text, and the line that reading has reached.
pub(crate) struct Text {
    stream: Ahead<Unmarked<Decoded>>,
    pub(crate) line: u64,
    offset: u64,
    depth: isize,
    block_size: usize,
    pub(crate) block_rows: usize,
    limits: TableLimits,
}

/// How far reading has come.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) line: u64,
    offset: u64,
    /// The brackets that are open round the rows.
    pub(crate) depth: isize,
}

/// How much of some text is whole rows and empty lines.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cut {
    pub(crate) length: usize,
    pub(crate) rows: usize,
    /// How many more brackets it opens round its rows than it closes.
    pub(crate) depth: isize,
}

/// Whole rows, not yet known to be UTF-8.
pub(crate) struct Piece {
    pub(crate) bytes: Buffer<u8>,
    pub(crate) rows: usize,
    line: u64,
    encoding: &'static str,
}

impl Text {
    pub(crate) fn new(bytes: Bytes, options: &ReadOptions) -> Result<Text, Error> {
        let mut unmarked = Unmarked::new(Decoded::new(bytes, options)?, options).map_err(Error::Read)?;
        if unmarked.keeps_marks() && !options.like_openrefine {
            let note = "the invisible byte-order mark at the start of each row was kept, as OpenRefine does for a \
                        recipe; grel's other commands drop it, so convert the file first if they recorded the recipe";
            unmarked.source().notes.push(Note::remark(note));
        }
        let stream = Ahead::new(unmarked);
        let block_size = options.block_size.unwrap_or(BLOCK_SIZE).max(1);
        let block_rows = options.block_rows.unwrap_or(usize::MAX).max(1);
        Ok(Text { stream, line: 1, offset: 0, depth: 0, block_size, block_rows, limits: options.limits })
    }

    pub(crate) fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.stream.inner.source().notes)
    }

    pub(super) fn place(&self) -> Place {
        Place { line: self.line, offset: self.offset, depth: self.depth }
    }

    /// Reads a source again, up to an earlier [`Text::place`].
    pub(super) fn resume(source: &mut Source, place: Place, options: &ReadOptions) -> Result<Text, Error> {
        let mut text = Text::new(source.bytes().map_err(Error::Read)?, options)?;
        text.line = place.line;
        text.offset = place.offset;
        text.depth = place.depth;
        io::copy(&mut text.stream.by_ref().take(text.offset), &mut io::sink()).map_err(Error::Read)?;
        Ok(text)
    }

    pub(crate) fn peek(&mut self, count: usize) -> Result<&[u8], Error> {
        self.stream.peek(count).map_err(Error::Read)
    }

    /// Passes over bytes that do not end between a CR and its LF.
    pub(crate) fn skip(&mut self, count: usize) -> Result<(), Error> {
        self.line += count_lines(self.peek(count)?);
        self.offset += count as u64;
        self.stream.consume(count);
        Ok(())
    }

    pub(crate) fn skip_to_line(&mut self, line: u64) -> Result<(), Error> {
        const STEP: usize = 1024;
        while self.line < line {
            let bytes = self.peek(STEP + 1)?;
            let length = match memchr::memchr2(b'\n', b'\r', &bytes[..bytes.len().min(STEP)]) {
                Some(end) => end + 1 + usize::from(bytes[end..].starts_with(b"\r\n")),
                None if bytes.is_empty() => break,
                None => bytes.len().min(STEP),
            };
            self.skip(length)?;
        }
        Ok(())
    }

    /// The number of the next line, and its text without its end. `bytes` is room for it.
    pub(crate) fn next_line<'b>(&mut self, bytes: &'b mut Vec<u8>) -> Result<Option<(u64, &'b str)>, Error> {
        const STEP: usize = 8192;
        let number = self.line;
        let limits = self.limits;
        bytes.clear();
        while self.line == number {
            // Asking for more only when little is left keeps the reads large.
            let wanted = if self.stream.waiting() > 256 { self.stream.waiting() } else { STEP };
            let ahead = self.peek(wanted)?;
            let settled = if ahead.len() == wanted { &ahead[..wanted - 1] } else { ahead };
            let end = memchr::memchr2(b'\n', b'\r', settled);
            if ahead.is_empty() && without_filler(bytes).is_empty() {
                return Ok(None);
            }
            bytes.extend_from_slice(&settled[..end.unwrap_or(settled.len())]);
            limits.check_row(bytes.len(), || number)?;
            let length = match end {
                Some(end) => end + 1 + usize::from(ahead[end..].starts_with(b"\r\n")),
                None => settled.len(),
            };
            if length == 0 {
                break;
            }
            self.skip(length)?;
        }
        Ok(Some((number, self.checked(bytes, number)?)))
    }

    /// Bytes that were read from this, starting on `line`, as text.
    pub(crate) fn checked<'b>(&mut self, bytes: &'b [u8], line: u64) -> Result<&'b str, Error> {
        simdutf8::compat::from_utf8(bytes).map_err(|fault| {
            self.explain(Error::Encoding {
                line: line + count_lines(&bytes[..fault.valid_up_to()]),
                encoding: "",
            })
        })
    }

    /// Names the encoding that bad bytes came in.
    pub(crate) fn explain(&mut self, error: Error) -> Error {
        let Error::Encoding { line, .. } = error else { return error };
        Error::Encoding { line, encoding: self.stream.inner.source().encoding() }
    }

    /// The next piece with a row in it. The format is asked again with more text for as long as it takes
    /// none, so at the end of the input it must take something or fail.
    pub(crate) fn cut(
        &mut self,
        format: &mut impl TextFormat,
        most_rows: usize,
    ) -> Result<Option<Piece>, Error> {
        let mut bytes = Buffer::new();
        let mut wanted = self.block_size;
        loop {
            let filled = self.stream.fill(bytes.spare(wanted)).map_err(Error::Read)?;
            bytes.advance(filled);
            let is_last = filled < wanted;
            if is_last {
                bytes.truncate(without_filler(&bytes).len());
            }
            if bytes.is_empty() {
                return Ok(None);
            }
            // A CR at the end may be half of a line end.
            let settled = match bytes.strip_suffix(b"\r") {
                Some(before) if !is_last => before,
                _ => &bytes[..],
            };
            let Cut { length, rows, depth } = format.find_rows(settled, self.place(), is_last, most_rows)?;
            if length == 0 {
                self.limits.check_row(settled.len(), || self.line)?;
                wanted = bytes.len().min((self.limits.row.saturating_sub(bytes.len())).saturating_add(2));
                continue;
            }
            self.stream.unread(&bytes[length..]);
            bytes.truncate(length);
            let line = self.line;
            self.line += count_lines(&bytes);
            self.offset += length as u64;
            self.depth += depth;
            if rows > 0 {
                return Ok(Some(Piece {
                    bytes,
                    rows,
                    line,
                    encoding: self.stream.inner.source().encoding(),
                }));
            }
            bytes.truncate(0);
            wanted = self.block_size;
        }
    }
}

/// The bytes are not yet known to be UTF-8, and their lines are not counted.
impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer)
    }
}

impl Piece {
    pub(crate) fn line_at(&self, offset: usize) -> u64 {
        self.line + count_lines(&self.bytes[..offset])
    }

    /// The start of the piece, as if it were all the text.
    pub(super) fn start(&self) -> Place {
        Place { line: self.line, ..Place::default() }
    }

    /// Keeps the rows up to `cut`, and returns the others.
    pub(super) fn split_off(&mut self, cut: Cut) -> Piece {
        let mut bytes = Buffer::new();
        bytes.extend(&self.bytes[cut.length..]);
        let rest = Piece { bytes, rows: self.rows - cut.rows, line: self.line_at(cut.length), ..*self };
        self.bytes.truncate(cut.length);
        self.rows = cut.rows;
        rest
    }

    pub(crate) fn text(&self) -> Result<&str, Error> {
        simdutf8::compat::from_utf8(&self.bytes).map_err(|error| Error::Encoding {
            line: self.line_at(error.valid_up_to()),
            encoding: self.encoding,
        })
    }
}

/// The end of a file without the zeros or the Ctrl-Z that fill up its last block on old systems.
pub(crate) fn without_filler(bytes: &[u8]) -> &[u8] {
    let length = bytes.iter().rposition(|byte| !matches!(byte, 0 | 0x1A)).map_or(0, |last| last + 1);
    if matches!(bytes[..length].last(), None | Some(b'\n' | b'\r')) { &bytes[..length] } else { bytes }
}

/// Counts line ends: LF, CRLF and CR.
pub(crate) fn count_lines(bytes: &[u8]) -> u64 {
    let lone_returns = memchr::memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
    (memchr::memchr_iter(b'\n', bytes).count() + lone_returns.count()) as u64
}
