//! JSON as events. serde_json would round a long number, and refuse Python's `NaN`, before we saw them.

use std::io::BufRead;

use grel_value::internal::{Arena, Quoted, Val};
use serde::de::IgnoredAny;

use super::{Event, Listener, check_depth};
use crate::{Error, Format, TableLimits, json};

/// The name of an object or an array that follows no key.
pub(super) const NAMELESS: &str = "_";

#[derive(Clone, Copy, PartialEq)]
enum Next {
    Value,
    /// A value or a key, or at once the closing bracket.
    First,
    Key,
    Colon,
    /// The value of a key.
    Member,
    Comma,
}

/// Several documents may follow each other, as in JSON Lines. As in OpenRefine, a value in an array goes by the
/// latest name before it.
pub(super) fn walk(
    input: impl BufRead,
    first_line: u64,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    let mut tokens = Tokens::new(input, limits);
    tokens.line = first_line;
    let mut closers = Vec::new();
    let mut next = Next::Value;
    let mut name = NAMELESS.to_owned();
    let arena = Arena::unlimited();
    while let Some(first) = tokens.next()? {
        let line = tokens.line;
        let in_object = closers.last() == Some(&b'}');
        let wants_key = next == Next::Key || next == Next::First && in_object;
        let wants_value = !wants_key && matches!(next, Next::Value | Next::First | Next::Member);
        let text;
        let event = match first {
            b'"' if wants_key => {
                name.clear();
                name.push_str(&tokens.string()?);
                next = Next::Colon;
                continue;
            }
            b':' if next == Next::Colon => {
                next = Next::Member;
                continue;
            }
            b',' if next == Next::Comma => {
                next = if in_object { Next::Key } else { Next::Value };
                continue;
            }
            b'}' | b']' if matches!(next, Next::First | Next::Comma) && closers.last() == Some(&first) => {
                closers.pop();
                Event::End
            }
            b'{' | b'[' if wants_value => {
                closers.push(if first == b'{' { b'}' } else { b']' });
                check_depth(closers.len(), line)?;
                if next != Next::Member {
                    NAMELESS.clone_into(&mut name);
                }
                if first == b'[' { Event::StartArray(&name) } else { Event::Start(&name) }
            }
            b'"' if wants_value => {
                text = tokens.string()?;
                Event::Value(Some(&name), Val::Text(&text))
            }
            _ if wants_value && is_scalar(tokens.text()?) => {
                Event::Value(Some(&name), json::cell(tokens.text()?, &arena))
            }
            _ => return Err(tokens.out_of_place()),
        };
        next = match event {
            Event::Start(_) | Event::StartArray(_) => Next::First,
            _ if closers.is_empty() => Next::Value,
            _ => Next::Comma,
        };
        if listener.on_event(event, line)?.is_break() {
            return Ok(());
        }
    }
    if closers.is_empty() { Ok(()) } else { Err(malformed(tokens.line, "it ends too soon".into())) }
}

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
