//! JSON as compact text.

use std::fmt::{self, Display, Formatter, Write};

use super::Json;
use crate::limits::with_stack;
use crate::number::JavaFloat;

impl Display for Json<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Json::Missing => Ok(()),
            Json::Null => f.write_str("null"),
            Json::Bool(flag) => write!(f, "{flag}"),
            Json::Int(number) => write!(f, "{number}"),
            Json::Huge(digits) => f.write_str(digits),
            Json::Float(number) if number.is_finite() => JavaFloat(number).fmt(f),
            Json::Float(number) => write!(f, "\"{}\"", JavaFloat(number)),
            Json::Text(text) => write_json_text(f, text),
            Json::Array(items) => {
                f.write_char('[')?;
                for (index, item) in items.iter().enumerate() {
                    f.write_str(if index == 0 { "" } else { "," })?;
                    with_stack(|| item.fmt(f))?;
                }
                f.write_char(']')
            }
            Json::Object(members) => {
                f.write_char('{')?;
                for (index, (key, member)) in members.iter().enumerate() {
                    f.write_str(if index == 0 { "" } else { "," })?;
                    write_json_text(f, key)?;
                    f.write_char(':')?;
                    with_stack(|| member.fmt(f))?;
                }
                f.write_char('}')
            }
        }
    }
}

/// Writes a JSON string, escaping no more than JSON requires.
pub fn write_json_text(out: &mut impl Write, text: &str) -> fmt::Result {
    out.write_char('"')?;
    let mut written = 0;
    for (index, byte) in text.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'"' | b'\\' | ..b' ')) {
        out.write_str(&text[written..index])?;
        written = index + 1;
        match byte {
            b'"' | b'\\' | b'\n' | b'\r' | b'\t' => write!(out, "{}", byte.escape_ascii()),
            0x08 => out.write_str("\\b"),
            0x0C => out.write_str("\\f"),
            _ => write!(out, "\\u{byte:04X}"),
        }?;
    }
    out.write_str(&text[written..])?;
    out.write_char('"')
}
