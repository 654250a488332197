//! The keys of one object, each with the text of its value.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::split::string_length;
use crate::input::Piece;
use crate::{Error, TableLimits};

pub(super) type Member<'a> = (Cow<'a, str>, &'a str);

/// Checks the object at `range` of the piece's `text`, and puts its members in place of those in `members`.
/// It keeps one more than the limit on columns, which is enough to fail for a repeated key or for too many.
pub(super) fn read_members<'a>(
    piece: &Piece,
    text: &'a str,
    range: Range<usize>,
    limits: TableLimits,
    members: &mut Vec<Member<'a>>,
) -> Result<(), Error> {
    let object = &text[range.clone()];
    if parse(object, limits, members).is_ok() {
        return Ok(());
    }
    // Numbers of the same length stand in for Python's words, so that each value is found in the same place.
    let mut valid = object.to_owned();
    let mut stand_ins = Vec::new();
    for word in non_finite_words(object) {
        valid.replace_range(word.clone(), &"1".repeat(word.len()));
    }
    parse(&valid, limits, &mut stand_ins).map_err(|error| invalid(piece, range.start, &error))?;
    let original = |value: &str| &object[value.as_ptr().addr() - valid.as_ptr().addr()..][..value.len()];
    *members = stand_ins.into_iter().map(|(key, value)| (key.into_owned().into(), original(value))).collect();
    Ok(())
}

fn parse<'a>(object: &'a str, limits: TableLimits, members: &mut Vec<Member<'a>>) -> serde_json::Result<()> {
    members.clear();
    let mut parser = serde_json::Deserializer::from_str(object);
    parser.deserialize_map(Members { members, most: limits.columns })?;
    parser.end()
}

/// Where some JSON has `NaN`, `Infinity` or `-Infinity` for a value, as Python writes them.
pub(super) fn non_finite_words(json: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = json.as_bytes();
    let mut at = 0;
    std::iter::from_fn(move || {
        while at < bytes.len() {
            let start = at;
            let is_sign = |byte: &u8| b"\"{}[],:".contains(byte) || byte.is_ascii_whitespace();
            at += match bytes[at] {
                b'"' => string_length(&bytes[at..])?,
                _ => bytes[at..].iter().position(is_sign).unwrap_or(bytes.len() - at).max(1),
            };
            if matches!(&bytes[start..at], b"NaN" | b"Infinity" | b"-Infinity") {
                return Some(start..at);
            }
        }
        None
    })
}

/// The error for JSON that starts at `offset`, with the file's own line in place of the parser's.
pub(super) fn invalid(piece: &Piece, offset: usize, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let reason = match message.split(" at line ").next() {
        Some(reason) if !error.is_eof() => reason,
        _ => "it ends too soon",
    };
    Error::Json { line: piece.line_at(offset) + error.line().saturating_sub(1) as u64, reason: reason.into() }
}

struct Members<'a, 'b> {
    members: &'b mut Vec<Member<'a>>,
    most: usize,
}

impl<'a> Visitor<'a> for Members<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some((Key(key), value)) = object.next_entry::<Key, &RawValue>()? {
            if self.members.len() <= self.most {
                self.members.push((key, value.get()));
            }
        }
        Ok(())
    }
}

/// A key that borrows its text where it can, which `Cow` on its own does not.
struct Key<'a>(Cow<'a, str>);

impl<'a> Deserialize<'a> for Key<'a> {
    fn deserialize<D: Deserializer<'a>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_str(Key(Cow::default()))
    }
}

impl<'a> Visitor<'a> for Key<'a> {
    type Value = Key<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_borrowed_str<E>(self, key: &'a str) -> Result<Key<'a>, E> {
        Ok(Key(key.into()))
    }

    fn visit_str<E>(self, key: &str) -> Result<Key<'a>, E> {
        Ok(Key(key.to_owned().into()))
    }
}
