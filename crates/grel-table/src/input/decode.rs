//! Text in any encoding as UTF-8.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::{Bytes, guess};
use crate::{Error, ReadOptions};

/// Stands for bytes that are no character. It is not UTF-8, so the check of its block finds it, and its line.
const MALFORMED: u8 = 0xFF;

/// How much text, from the first byte that is not ASCII, decides the encoding.
const EVIDENCE: usize = 1 << 20;

pub(super) struct Decoded {
    bytes: Bytes,
    state: State,
    pub(super) notes: Vec<String>,
}

enum State {
    /// Everything so far reads the same in every encoding that is left.
    Ascii,
    /// Passed on unchecked: blocks are checked in parallel.
    Utf8,
    Other(Box<Transcoder>),
}

impl Decoded {
    pub(super) fn new(mut bytes: Bytes, options: &ReadOptions) -> Result<Decoded, Error> {
        let named = options.encoding.as_deref().map(guess::by_name).transpose()?;
        let start = bytes.peek(8192).map_err(Error::Read)?;
        if start.starts_with(b"\xFF\xFE\0\0") || start.starts_with(b"\0\0\xFE\xFF") {
            return Err(Error::Options(
                "the input is in UTF-32, which cannot be read; save it as UTF-8".into(),
            ));
        }
        // As in a browser, a byte-order mark outranks what anyone says.
        let (marked, mark_length) = Encoding::for_bom(start).unzip();
        let encoding = marked.or(named).or_else(|| guess::unmarked_utf16(start));
        if encoding.is_none() && guess::is_binary(start, options.delimiter) {
            return Err(Error::Binary);
        }
        bytes.consume(mark_length.unwrap_or(0));
        let mut decoded = Decoded { bytes, state: State::Ascii, notes: Vec::new() };
        if let Some(encoding) = encoding {
            decoded.settle(encoding, named != Some(encoding));
        }
        Ok(decoded)
    }

    pub(super) fn encoding(&self) -> &'static str {
        match &self.state {
            State::Other(transcoder) => transcoder.decoder.encoding().name(),
            _ => UTF_8.name(),
        }
    }

    fn settle(&mut self, encoding: &'static Encoding, is_guess: bool) {
        if encoding == UTF_8 {
            self.state = State::Utf8;
            return;
        }
        if is_guess {
            self.notes.push(format!("read the text as {} (--encoding)", encoding.name()));
        }
        self.state = State::Other(Box::new(Transcoder {
            decoder: encoding.new_decoder_without_bom_handling(),
            decoded: io::Cursor::default(),
            has_ended: false,
            watches_for_utf8: is_guess && encoding == WINDOWS_1252,
        }));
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
            State::Other(transcoder) => loop {
                let count = transcoder.decoded.read(buffer)?;
                if count > 0 || transcoder.has_ended || buffer.is_empty() {
                    break Ok(count);
                }
                transcoder.decode_more(&mut self.bytes, &mut self.notes)?;
            },
        }
    }
}

struct Transcoder {
    decoder: Decoder,
    decoded: io::Cursor<Vec<u8>>,
    has_ended: bool,
    /// Any bytes are valid in this code page, so UTF-8 further down would be garbled without an error.
    watches_for_utf8: bool,
}

impl Transcoder {
    fn decode_more(&mut self, bytes: &mut Bytes, notes: &mut Vec<String>) -> io::Result<()> {
        const STEP: usize = 1 << 16;
        let mut input = bytes.peek(STEP)?;
        let length = input.len();
        self.has_ended = length < STEP;
        if self.watches_for_utf8 && guess::has_utf8_accent(input) {
            self.watches_for_utf8 = false;
            notes.push("some of the text seems to be UTF-8, and now shows as pairs such as \"Ã©\"".into());
        }
        self.decoded.set_position(0);
        let output = self.decoded.get_mut();
        // No byte becomes more than three, and the decoder may hold the start of a character.
        output.resize(3 * length + 32, 0);
        let mut filled = 0;
        loop {
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, &mut output[filled..], self.has_ended);
            (input, filled) = (&input[read..], filled + written);
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => output.resize(2 * output.len(), 0),
                DecoderResult::Malformed(..) => {
                    output.resize(output.len() + 1, 0);
                    output[filled] = MALFORMED;
                    filled += 1;
                }
            }
        }
        output.truncate(filled);
        bytes.consume(length);
        Ok(())
    }
}
