//! The text filter: rows whose cell contains some text or matches a regular expression.

use std::sync::Arc;

use grel_java::regex::Regex;
use grel_java::string::to_lower_case;
use grel_value::internal::{Arena, Fault, Val};

use super::FacetPlanner;
use super::select::{Filter, Test};
use crate::plan::Text;
use crate::steps::Column;
use crate::steps::fields::regex;
use crate::steps::json::Parsed;

record! {
    /// Keeps the rows whose cell contains some text.
    pub struct TextFacet {
        /// Its label in OpenRefine.
        "name" name: Text = Text::default(),
        /// The column to search.
        "columnName" column: Option<Column> = None,
        /// What to look for. If it is empty, every row is kept.
        "query" query: Text = Text::default(),
        /// Whether the query is plain text or a regular expression.
        "mode" mode: SearchMode = SearchMode::Text,
        /// Whether capitals must agree.
        "caseSensitive" is_case_sensitive: bool = false,
        /// Keeps the other rows instead.
        "invert" is_inverted: bool = false,
    }
}

words! {
    pub enum SearchMode {
        Text = "text" | "plain",
        Regex = "regex",
    }
}

impl TextFacet {
    pub(super) fn plan(&self, planner: &mut FacetPlanner<'_, '_>) -> Parsed<Option<Filter>> {
        let query = match self.mode {
            _ if self.query.is_empty() => return Ok(None),
            SearchMode::Regex => Query::Regex(regex(&self.query, "", !self.is_case_sensitive)?),
            SearchMode::Text if self.is_case_sensitive => Query::Exact(self.query.text.clone()),
            SearchMode::Text => Query::Lowercase(to_lower_case(&self.query)),
        };
        planner.filter(&self.column, &"value".into(), Search { query, is_inverted: self.is_inverted })
    }
}

struct Search {
    query: Query,
    is_inverted: bool,
}

enum Query {
    Exact(String),
    Lowercase(String),
    Regex(Arc<Regex>),
}

impl Test for Search {
    fn matches<'a>(&self, cell: Val<'a>, arena: &'a Arena) -> Result<bool, Fault<'a>> {
        if cell.is_null() {
            return Ok(false);
        }
        let text = cell.printed(arena);
        Ok(match &self.query {
            Query::Exact(query) => text.contains(query),
            Query::Lowercase(query) if text.is_ascii() => text
                .as_bytes()
                .windows(query.len())
                .any(|window| window.eq_ignore_ascii_case(query.as_bytes())),
            Query::Lowercase(query) => to_lower_case(text).contains(query),
            Query::Regex(regex) => regex.is_match(text, arena)?,
        })
    }

    fn is_inverted(&self) -> bool {
        self.is_inverted
    }
}
