//! Turning another encoding into UTF-8, a step at a time.

use std::io::{self, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding};
use grel_value::internal::{Advice, Remedy};

use super::charset::{Charset, CodePage, is_c1_control};
use super::guess;
use crate::Note;
use crate::input::Bytes;

/// Stands for bytes that are no character. It is not UTF-8, so the check of its block finds it, and its line.
const MALFORMED: u8 = 0xFF;

const STEP: usize = 1 << 16;

pub(super) struct Transcoder {
    pub(super) charset: Charset,
    method: Method,
    is_guess: bool,
    decoded: io::Cursor<Vec<u8>>,
    has_ended: bool,
    has_met_utf8: bool,
}

enum Method {
    Bytewise(Box<CodePage>),
    Stateful(Decoder),
}

impl Transcoder {
    pub(super) fn new(charset: Charset, is_guess: bool) -> Transcoder {
        let method = match (charset, charset.code_page()) {
            (Charset::Web(encoding), None) => Method::Stateful(encoding.new_decoder_without_bom_handling()),
            (_, page) => {
                let is_possible = |&character: &char| !(is_guess && is_c1_control(character));
                Method::Bytewise(Box::new(page.unwrap_or([None; 128]).map(|one| one.filter(is_possible))))
            }
        };
        let decoded = io::Cursor::default();
        Transcoder { charset, method, is_guess, decoded, has_ended: false, has_met_utf8: false }
    }

    pub(super) fn read(
        &mut self,
        bytes: &mut Bytes,
        buffer: &mut [u8],
        notes: &mut Vec<Note>,
    ) -> io::Result<usize> {
        loop {
            let count = self.decoded.read(buffer)?;
            if count > 0 || self.has_ended || buffer.is_empty() {
                return Ok(count);
            }
            let mut input = bytes.peek(STEP)?;
            self.has_ended = input.len() < STEP;
            self.decoded.set_position(0);
            let output = self.decoded.get_mut();
            match &mut self.method {
                Method::Stateful(decoder) => decode(decoder, input, self.has_ended, output),
                Method::Bytewise(page) => {
                    // A character in UTF-8 must not be cut in two.
                    if !self.has_ended
                        && let Some(last_ascii) = input.iter().rposition(u8::is_ascii)
                    {
                        input = &input[..=last_ascii];
                    }
                    if decode_bytewise(page, input, self.is_guess, output) && !self.has_met_utf8 {
                        self.has_met_utf8 = true;
                        notes.push(utf8_note(self.is_guess));
                    }
                }
            }
            let length = input.len();
            bytes.consume(length);
        }
    }
}

fn utf8_note(is_guess: bool) -> Note {
    if is_guess {
        return Note::remark("some of the text is UTF-8, and was read as that");
    }
    Note::remark("some of the text seems to be UTF-8, and now shows as pairs such as \"Ã©\"")
        .advise(Advice::new("; try it without ", Remedy::UnsetOption("encoding"), ""))
}

/// Any bytes are valid in a code page, so UTF-8 among them would be garbled without an error. Says whether there
/// was any. A user who names the encoding gets just that, since recipes were recorded on garbled text too.
fn decode_bytewise(page: &CodePage, mut input: &[u8], keeps_utf8: bool, output: &mut Vec<u8>) -> bool {
    let mut has_utf8 = false;
    output.clear();
    while !input.is_empty() {
        let (ascii, rest) = input.split_at(Encoding::ascii_valid_up_to(input));
        let (run, rest) = rest.split_at(rest.iter().position(u8::is_ascii).unwrap_or(rest.len()));
        let is_utf8 = run.len() > 1 && guess::is_utf8(run, page);
        input = rest;
        has_utf8 = has_utf8 || is_utf8;
        output.extend_from_slice(ascii);
        if is_utf8 && keeps_utf8 {
            output.extend_from_slice(run);
            continue;
        }
        for &byte in run {
            match page[usize::from(byte - 0x80)] {
                Some(character) => output.extend(character.encode_utf8(&mut [0; 4]).bytes()),
                None => output.push(MALFORMED),
            }
        }
    }
    has_utf8
}

fn decode(decoder: &mut Decoder, mut input: &[u8], is_last: bool, output: &mut Vec<u8>) {
    // No byte becomes more than three, and the decoder may hold the start of a character.
    output.resize(3 * input.len() + 32, 0);
    let mut filled = 0;
    loop {
        let (result, read, written) =
            decoder.decode_to_utf8_without_replacement(input, &mut output[filled..], is_last);
        input = &input[read..];
        filled += written;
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
}
