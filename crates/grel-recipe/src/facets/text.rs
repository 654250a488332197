//! The text filter: rows whose cell contains some text or matches a regular expression.

use grel_java::regex::Regex;
use grel_java::string::to_lower_case;
use grel_value::internal::{Arena, Fault, Val};

use super::{Facet, Plain, Test};
use crate::json::{Json, Parsed};

pub(super) fn read(facet: Json<'_>) -> Parsed<Option<Facet>> {
    let Some(query) = facet.optional("query", Json::text)?.filter(|query| !query.is_empty()) else {
        return Ok(None);
    };
    let is_case_sensitive = facet.flag("caseSensitive")?;
    let search = match facet.get("mode").and_then(Json::spelling) {
        Some("regex") => Search::Regex(facet.field("query")?.regex("", !is_case_sensitive)?),
        _ if is_case_sensitive => Search::Exact(query.text),
        _ => Search::Lowercase(to_lower_case(&query)),
    };
    let plain = Plain::new(Some(facet.name("columnName")?), "value".into(), search);
    Ok(Some(Facet::Plain(Plain { is_inverted: facet.flag("invert")?, ..plain })))
}

enum Search {
    Exact(String),
    Lowercase(String),
    Regex(std::sync::Arc<Regex>),
}

impl Test for Search {
    fn matches<'a>(&self, cell: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>> {
        if cell.is_null() {
            return Ok(false);
        }
        let text = cell.printed(arena);
        Ok(match self {
            Search::Exact(query) => text.contains(query),
            Search::Lowercase(query) if text.is_ascii() => text
                .as_bytes()
                .windows(query.len())
                .any(|window| window.eq_ignore_ascii_case(query.as_bytes())),
            Search::Lowercase(query) => to_lower_case(text).contains(query),
            Search::Regex(regex) => regex.is_match(text, arena)?,
        })
    }
}
