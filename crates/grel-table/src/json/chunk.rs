//! The parallel part of reading JSON: where each value is, and cells made from it on demand.

use std::borrow::Cow;

use grel_value::internal::{Arena, Quoted, Val};

use super::members::{invalid, non_finite_words, read_members};
use super::reader::Objects;
use super::split::string_length;
use super::usual::find_values;
use crate::Error;
use crate::block::Cells;
use crate::cell::text_cell;
use crate::input::{Piece, TextFormat};

pub(super) struct JsonChunk {
    text: String,
    /// The start and the end of each row's value in each column. Both are 0 for a missing key.
    values: Vec<[u32; 2]>,
    width: usize,
}

impl JsonChunk {
    pub(super) fn parse(piece: &Piece, objects: &Objects) -> Result<JsonChunk, Error> {
        let text = piece.text()?;
        let width = objects.width();
        let mut members = Vec::new();
        let mut values = vec![[0; 2]; piece.rows * width];
        // Half of a surrogate pair is the one fault that shows only when a string is decoded.
        let has_escapes = memchr::memmem::find(&piece.bytes, b"\\u").is_some();
        for (row, object) in objects.layout.objects(&piece.bytes).enumerate() {
            let line = || piece.line_at(object.start);
            objects.limits.check_row(object.len(), line)?;
            let bytes = &piece.bytes[object.clone()];
            let slots = &mut values[row * width..][..width];
            if bytes.len() <= objects.limits.cell
                && find_values(bytes, object.start, &objects.keys.spelled, slots).is_some()
            {
                continue;
            }
            slots.fill([0; 2]);
            read_members(piece, text, object.clone(), objects.limits, &mut members)?;
            for (position, (key, value)) in members.iter().enumerate() {
                let late = || Error::LateKey { line: line(), key: key.to_string() };
                let slot = &mut values[row * width + objects.keys.column(key, position).ok_or_else(late)?];
                if *slot != [0; 2] {
                    return Err(Error::Json {
                        line: line(),
                        reason: format!("it has the key {} twice", Quoted(key)),
                    });
                }
                let start = value.as_ptr().addr() - text.as_ptr().addr();
                *slot = [start as u32, (start + value.len()) as u32];
                objects.limits.check_cell(value.len(), line)?;
                if has_escapes && value.starts_with('"') {
                    unescape(value).map_err(|error| invalid(piece, start, &error))?;
                }
            }
        }
        Ok(JsonChunk { text: text.into(), values, width })
    }

    #[inline]
    fn value(&self, row: u32, column: usize) -> &str {
        let values = &self.values[row as usize * self.width..][..self.width];
        match values.get(column) {
            Some(&[start, end]) if end > 0 => &self.text[start as usize..end as usize],
            _ => "null",
        }
    }
}

impl Cells for JsonChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        out.extend(rows.iter().map(|&row| cell(self.value(row, column), arena)));
    }

    fn size_in_bytes(&self) -> usize {
        self.text.len() + size_of_val(self.values.as_slice())
    }

    fn read_json<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena) -> Option<Vec<&'a str>> {
        Some(rows.iter().map(|&row| valid_json(self.value(row, column), arena)).collect())
    }
}

/// An object or an array is its JSON text, and so is an integer beyond 64 bits, or a number beyond any float.
pub(crate) fn cell<'a>(value: &'a str, arena: &'a Arena) -> Val<'a> {
    match value.as_bytes()[0] {
        b'"' => match unescape(value).unwrap_or_default() {
            Cow::Borrowed(text) => text_cell(text),
            Cow::Owned(text) => text_cell(arena.copy(&text)),
        },
        b'n' => Val::Null,
        first @ (b't' | b'f') => Val::Bool(first == b't'),
        b'{' | b'[' => Val::Text(valid_json(value, arena)),
        _ if value.ends_with(['N', 'y']) => value.parse().map_or(Val::Text(value), Val::Float),
        _ if value.contains(['.', 'e', 'E']) => {
            value.parse().ok().filter(|number: &f64| number.is_finite()).map_or(Val::Text(value), Val::Float)
        }
        _ => value.parse::<i64>().map_or(Val::Text(value), Val::from),
    }
}

pub(crate) fn unescape(string: &str) -> Result<Cow<'_, str>, serde_json::Error> {
    if string.contains('\\') {
        return serde_json::from_str::<String>(string).map(Cow::Owned);
    }
    Ok(string[1..string.len() - 1].into())
}

/// The value as compact JSON, in which `NaN` and the infinities can only be strings.
#[inline]
fn valid_json<'a>(value: &'a str, arena: &'a Arena) -> &'a str {
    if value.starts_with('"') { value } else { compact_valid_json(value, arena) }
}

fn compact_valid_json<'a>(value: &'a str, arena: &'a Arena) -> &'a str {
    let value = match value.as_bytes() {
        [b'{' | b'[', ..] => compact(value, arena),
        [.., b'N' | b'y'] => value,
        _ => return value,
    };
    if !value.contains("NaN") && !value.contains("Infinity") {
        return value;
    }
    let mut text = arena.text_buf(value.len());
    let mut start = 0;
    for word in non_finite_words(value) {
        text.push_str(&value[start..word.start]);
        text.push_str("\"");
        text.push_str(&value[word.clone()]);
        text.push_str("\"");
        start = word.end;
    }
    text.push_str(&value[start..]);
    text.finish()
}

/// An object or an array with no white space between its parts.
fn compact<'a>(value: &'a str, arena: &'a Arena) -> &'a str {
    let mut rest = value;
    let mut text = arena.text_buf(value.len());
    while let Some(at) = rest.bytes().position(|byte| byte == b'"' || byte <= b' ') {
        let is_string = rest[at..].starts_with('"');
        let end = at + if is_string { string_length(&rest.as_bytes()[at..]).unwrap_or(1) } else { 0 };
        text.push_str(&rest[..end]);
        rest = rest[end..].trim_ascii_start();
    }
    text.push_str(rest);
    text.finish()
}
