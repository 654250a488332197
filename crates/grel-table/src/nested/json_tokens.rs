//! Cutting JSON into signs, strings and words.

use std::io::BufRead;

use grel_value::internal::Quoted;
use serde::de::IgnoredAny;

use crate::{Error, Format, TableLimits, json};

pub(super) fn is_scalar(word: &str) -> bool {
    matches!(word, "NaN" | "Infinity" | "-Infinity") || serde_json::from_str::<IgnoredAny>(word).is_ok()
}

pub(super) fn malformed(line: u64, reason: String) -> Error {
    Error::Malformed { format: Format::Json, line, reason }
}

pub(super) struct Tokens<R> {
    input: R,
    limits: TableLimits,
    token: Vec<u8>,
    pub(super) line: u64,
}

impl<R: BufRead> Tokens<R> {
    pub(super) fn new(input: R, limits: TableLimits) -> Self {
        Tokens { input, limits, token: Vec::new(), line: 1 }
    }

    /// The error for the present token.
    pub(super) fn out_of_place(&self) -> Error {
        match self.text() {
            Ok(text) => malformed(self.line, format!("{} is out of place", Quoted(text))),
            Err(error) => error,
        }
    }

    /// Reads a sign, a string or a word, and gives its first byte.
    pub(super) fn next(&mut self) -> Result<Option<u8>, Error> {
        let is_sign = |byte: u8| matches!(byte, b'{' | b'}' | b'[' | b']' | b',' | b':');
        self.token.clear();
        let first = loop {
            let Some(&byte) = self.input.fill_buf().map_err(Error::Read)?.first() else { return Ok(None) };
            self.input.consume(1);
            self.line += u64::from(byte == b'\n');
            if !byte.is_ascii_whitespace() {
                break byte;
            }
        };
        self.token.push(first);
        let mut is_escaped = false;
        let mut is_done = is_sign(first);
        while !is_done {
            let bytes = self.input.fill_buf().map_err(Error::Read)?;
            let end = if first == b'"' {
                let closes = |&byte: &u8| {
                    let was_escaped = std::mem::take(&mut is_escaped);
                    is_escaped = byte == b'\\' && !was_escaped;
                    byte == b'"' && !was_escaped
                };
                bytes.iter().position(closes).map(|quote| quote + 1)
            } else {
                bytes.iter().position(|&byte| is_sign(byte) || byte == b'"' || byte.is_ascii_whitespace())
            };
            if first == b'"' && bytes.is_empty() {
                return Err(malformed(self.line, "a string never closes".into()));
            }
            let length = end.unwrap_or(bytes.len());
            is_done = end.is_some() || bytes.is_empty();
            self.token.extend_from_slice(&bytes[..length]);
            self.input.consume(length);
            self.limits.check_cell(self.token.len().saturating_sub(2), || self.line)?;
        }
        Ok(Some(first))
    }

    pub(super) fn text(&self) -> Result<&str, Error> {
        str::from_utf8(&self.token).map_err(|_| Error::Encoding { line: self.line, encoding: "UTF-8" })
    }

    pub(super) fn string(&self) -> Result<std::borrow::Cow<'_, str>, Error> {
        json::unescape(self.text()?).map_err(|_| malformed(self.line, "a string has a faulty escape".into()))
    }
}
