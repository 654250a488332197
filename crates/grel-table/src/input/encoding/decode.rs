//! Reading bytes as UTF-8, in whatever encoding they turn out to be.

use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8};

use super::charset::Charset;
use super::guess;
use super::transcode::Transcoder;
use crate::input::Bytes;
use crate::{Error, Note, ReadOptions};

/// How much text, from the first byte that is not ASCII, decides the encoding.
const EVIDENCE: usize = 1 << 20;

pub(crate) struct Decoded {
    bytes: Bytes,
    state: State,
    pub(crate) notes: Vec<Note>,
}

enum State {
    /// Everything so far reads the same in every encoding that is left.
    Ascii,
    /// Passed on unchecked: blocks are checked in parallel.
    Utf8,
    Other(Box<Transcoder>),
}

impl Decoded {
    pub(crate) fn new(mut bytes: Bytes, options: &ReadOptions) -> Result<Decoded, Error> {
        let named = options.encoding.as_deref().map(Charset::named).transpose()?;
        let start = bytes.peek(8192).map_err(Error::Read)?;
        if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") {
            return Err(Error::Options(
                "the input is in UTF-32, which cannot be read; save it as UTF-8".into(),
            ));
        }
        // As in a browser, a byte-order mark outranks what anyone says.
        let mark = Encoding::for_bom(start);
        let encoding = match mark {
            Some((marked, _)) => Some(Charset::Web(marked)),
            None if named.is_some() => named,
            None => guess::unmarked_utf16(start).map(Charset::Web),
        };
        if encoding.is_none() && guess::is_binary(start, options.delimiter) {
            return Err(Error::Binary);
        }
        if let Some((_, length)) = mark {
            bytes.consume(length);
        }
        let mut decoded = Decoded { bytes, state: State::Ascii, notes: Vec::new() };
        if let Some(encoding) = encoding {
            decoded.settle(encoding, named != Some(encoding));
        }
        Ok(decoded)
    }

    pub(crate) fn encoding(&self) -> &'static str {
        match &self.state {
            State::Other(transcoder) => transcoder.charset.name(),
            _ => UTF_8.name(),
        }
    }

    fn settle(&mut self, encoding: Charset, is_guess: bool) {
        if encoding == Charset::Web(UTF_8) {
            self.state = State::Utf8;
            return;
        }
        if is_guess {
            self.notes.push(encoding.note_on_guess());
        }
        self.state = State::Other(Box::new(Transcoder::new(encoding, is_guess)));
    }

    fn read_ascii(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read(buffer)?;
        let ascii = Encoding::ascii_valid_up_to(&buffer[..count]);
        if ascii == count {
            return Ok(count);
        }
        // The letters before the first accent are evidence too.
        let word =
            buffer[..ascii].iter().rposition(|byte| !byte.is_ascii_alphabetic()).map_or(0, |at| at + 1);
        self.bytes.unread(&buffer[word..count]);
        let length = ascii - word + EVIDENCE;
        let sample = self.bytes.peek(length)?;
        let encoding = guess::by_content(sample, sample.len() < length);
        self.settle(encoding, true);
        if word > 0 { Ok(word) } else { self.read(buffer) }
    }
}

impl Read for Decoded {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.state {
            State::Ascii => self.read_ascii(buffer),
            State::Utf8 => self.bytes.read(buffer),
            State::Other(transcoder) => transcoder.read(&mut self.bytes, buffer, &mut self.notes),
        }
    }
}
