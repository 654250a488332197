//! Cutting XML into tags and text. quick-xml copies and checks each token by itself, which took half of a run.

use std::io::BufRead;

use memchr::memmem;

use crate::input::count_lines;
use crate::{Error, TableLimits};

pub(super) enum Token<'a> {
    /// White space between tags.
    Space(&'a str),
    /// Text as it is written. It is *plain* if it has no reference and no carriage return.
    Text {
        text: &'a str,
        is_plain: bool,
    },
    Data(&'a str),
    /// The attributes are as they are written.
    Start {
        name: &'a str,
        attributes: &'a str,
        is_empty: bool,
    },
    End(&'a str),
    Doctype(&'a str),
    /// A comment, a declaration or an instruction.
    Other,
}

/// Some text of a document, known to be UTF-8.
pub(super) struct Window<R> {
    input: R,
    limits: TableLimits,
    pub(super) text: String,
    /// What follows the text: the start of a character, or bytes that are none.
    undecoded: Vec<u8>,
    pub(super) is_last: bool,
}

impl<R: BufRead> Window<R> {
    pub(super) fn new(input: R, limits: TableLimits) -> Self {
        Window { input, limits, text: String::new(), undecoded: Vec::new(), is_last: false }
    }

    /// Drops the bytes that are `done`, and at least doubles the rest, which begins on `line`.
    pub(super) fn advance(&mut self, done: usize, line: u64) -> Result<(), Error> {
        self.text.drain(..done);
        self.limits.check_row(self.text.len(), || line)?;
        let kept = self.text.len();
        let wanted = self.undecoded.len() + self.text.len().max(4);
        let mut has_ended = false;
        while self.undecoded.len() < wanted && !has_ended {
            let bytes = self.input.fill_buf().map_err(Error::Read)?;
            let count = bytes.len();
            self.undecoded.extend_from_slice(bytes);
            self.input.consume(count);
            has_ended = count == 0;
        }
        self.text.push_str(simdutf8::compat::from_utf8(&self.undecoded).unwrap_or_else(|fault| {
            simdutf8::basic::from_utf8(&self.undecoded[..fault.valid_up_to()]).unwrap_or_default()
        }));
        self.undecoded.drain(..self.text.len() - kept);
        self.is_last = has_ended && self.undecoded.is_empty();
        if self.text.len() == kept && !self.is_last {
            return Err(Error::Encoding {
                line: line + count_lines(self.text.as_bytes()),
                encoding: "UTF-8",
            });
        }
        Ok(())
    }
}

/// The token that `rest` starts with, and its length. `None` if it goes on past the end.
#[inline(always)]
pub(super) fn token(rest: &str, is_last: bool) -> Result<Option<(Token<'_>, usize)>, &'static str> {
    let bytes = rest.as_bytes();
    let until = |skipped: usize, end: &str| {
        let length = memmem::find(&bytes[skipped..], end.as_bytes())?;
        Some((&rest[skipped..skipped + length], skipped + length + end.len()))
    };
    Ok(match bytes {
        [] | [b'<'] => None,
        [b'<', b'/', ..] => (bytes.iter().position(|&byte| byte == b'>'))
            .map(|end| (Token::End(rest[2..end].trim_ascii_end()), end + 1)),
        [b'<', b'?', ..] => until(2, "?>").map(|(_, length)| (Token::Other, length)),
        [b'<', b'!', b'-', b'-', ..] => until(4, "-->").map(|(_, length)| (Token::Other, length)),
        [b'<', b'!', ..] => match bytes.get(..9) {
            None => None,
            Some(b"<![CDATA[") => until(9, "]]>").map(|(text, length)| (Token::Data(text), length)),
            Some(start) if start.eq_ignore_ascii_case(b"<!DOCTYPE") => {
                doctype_end(bytes).map(|end| (Token::Doctype(&rest[9..end]), end + 1))
            }
            Some(_) => return Err("<! starts no comment, CDATA or DOCTYPE"),
        },
        [b'<', b'>' | b'<' | ..=b' ', ..] => return Err("a < stands alone; it must be written &lt;"),
        [b'<', ..] => start_tag(rest),
        _ => text(rest, is_last),
    })
}

#[inline(always)]
fn text(rest: &str, is_last: bool) -> Option<(Token<'_>, usize)> {
    let bytes = rest.as_bytes();
    let spaces = bytes.iter().position(|byte| !matches!(byte, b' ' | b'\n' | b'\t')).unwrap_or(bytes.len());
    if bytes.get(spaces) == Some(&b'<') {
        return Some((Token::Space(&rest[..spaces]), spaces));
    }
    let plain = memchr::memchr3(b'<', b'&', b'\r', bytes).unwrap_or(bytes.len());
    let end = match bytes.get(plain) {
        Some(b'<') => plain,
        _ => match memchr::memchr(b'<', bytes) {
            Some(end) => end,
            None if is_last => bytes.len(),
            None => return None,
        },
    };
    Some((Token::Text { text: &rest[..end], is_plain: plain == end }, end))
}

#[inline(always)]
fn start_tag(rest: &str) -> Option<(Token<'_>, usize)> {
    let bytes = rest.as_bytes();
    let name_end = bytes.iter().position(|byte| matches!(byte, b'>' | b'/' | ..=b' '))?;
    let mut end = name_end;
    loop {
        match *bytes.get(end)? {
            b'>' => break,
            quote @ (b'"' | b'\'') => end += 2 + bytes[end + 1..].iter().position(|&byte| byte == quote)?,
            _ => end += 1,
        }
    }
    let is_empty = bytes[end - 1] == b'/';
    let attributes = &rest[name_end..end - usize::from(is_empty)];
    Some((Token::Start { name: &rest[1..name_end], attributes, is_empty }, end + 1))
}

/// Where a DOCTYPE ends. Its own declarations may hold a `>`, and so may their quotes and comments.
fn doctype_end(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    let mut depth = 0;
    loop {
        match *bytes.get(at..)? {
            [] => return None,
            [b'<', b'!', b'-', b'-', ref rest @ ..] => at += 6 + memmem::find(rest, b"-->")?,
            [b'<', b'?', ref rest @ ..] => at += 3 + memmem::find(rest, b"?>")?,
            [quote @ (b'"' | b'\''), ref rest @ ..] => at += 1 + memchr::memchr(quote, rest)?,
            [b'<', ..] => depth += 1,
            [b'>', ..] if depth == 1 => return Some(at),
            [b'>', ..] => depth -= 1,
            _ => {}
        }
        at += 1;
    }
}

/// Takes the next name and value, as they are written, from the attributes of a tag.
#[inline]
pub(super) fn attribute<'a>(rest: &mut &'a str) -> Result<Option<(&'a str, &'a str)>, &'static str> {
    const FAULTY: &str = "an attribute must be a name, =, and a value in quotes";
    let text = rest.trim_ascii_start();
    if text.is_empty() {
        return Ok(None);
    }
    let name_end = text.bytes().position(|byte| byte == b'=' || byte <= b' ').filter(|&end| end > 0);
    let (name, text) = text.split_at(name_end.ok_or(FAULTY)?);
    let text = text.trim_ascii_start().strip_prefix('=').ok_or(FAULTY)?.trim_ascii_start();
    let quote = text.bytes().next().filter(|quote| matches!(quote, b'"' | b'\'')).ok_or(FAULTY)?;
    let length = text[1..].bytes().position(|byte| byte == quote).ok_or(FAULTY)?;
    *rest = &text[length + 2..];
    Ok(Some((name, &text[1..=length])))
}
