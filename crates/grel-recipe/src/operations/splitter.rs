//! Cutting a cell's text into parts, for the two operations that split.

use std::sync::Arc;

use grel_java::regex::Regex;
use grel_java::{character, utf16};
use grel_value::internal::{Arena, Fault};

use crate::json::{Json, Parsed};

#[derive(Clone)]
pub(super) enum Splitter {
    /// The number is the most parts there may be, if it is above zero.
    Text(String, i32),
    Regex(Arc<Regex>, i32),
    Lengths(Vec<usize>),
}

impl Splitter {
    /// `regex_flags` go before a regular expression.
    pub(super) fn read(json: Json<'_>, regex_flags: &str) -> Parsed<Splitter> {
        let mode = json.get("mode").and_then(Json::spelling);
        if mode == Some("lengths") || mode.is_none() && json.get("separator").is_none() {
            return Ok(Splitter::Lengths(
                json.field("fieldLengths")?.list(|length| Ok(length.integer()?.max(0) as usize))?,
            ));
        }
        let (separator, most) =
            (json.field("separator")?, json.optional("maxColumns", Json::integer)?.unwrap_or(0));
        Ok(if mode == Some("regex") || json.flag("regex")? {
            Splitter::Regex(separator.regex(regex_flags, false)?, most)
        } else {
            Splitter::Text(separator.text()?.text, most)
        })
    }

    /// Fails only if a regular expression runs past a limit.
    pub(super) fn split<'a>(&self, text: &'a str, arena: &'a Arena) -> Result<&'a [&'a str], Fault<'a>> {
        arena.begin();
        let limit = |most: i32| if most > 0 { most as usize } else { usize::MAX };
        let parts = match self {
            // An empty separator stands for any one white space character.
            Splitter::Text(separator, most) if separator.is_empty() => {
                arena.list(text.splitn(limit(*most), character::is_whitespace))
            }
            Splitter::Text(separator, most) => match *separator.as_bytes() {
                [byte] => arena.list(text.splitn(limit(*most), char::from(byte))),
                _ => arena.list(text.splitn(limit(*most), separator.as_str())),
            },
            Splitter::Regex(regex, most) => regex.split(text, *most, arena)?,
            Splitter::Lengths(lengths) => {
                let (mut end, whole) = (0, utf16::length(text));
                arena.list(lengths.iter().map(|length| {
                    let start = end;
                    end = whole.min(start + length);
                    utf16::slice(text, start..end, arena)
                }))
            }
        };
        arena.overrun().map_or(Ok(parts), Err)
    }
}
