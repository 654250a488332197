//! Cutting a cell's text into parts, for the two operations that split.

use std::sync::Arc;

use grel_java::regex::Regex;
use grel_java::{character, utf16};
use grel_value::internal::{Arena, Fault};

use crate::plan::{Planner, Text};
use crate::steps::fields::regex;
use crate::steps::json::Parsed;

words! {
    pub enum SplitMode {
        Separator = "separator" | "plain",
        Regex = "regex",
        Lengths = "lengths",
    }
}

/// How a step says to split.
pub(super) struct Splitting<'s> {
    pub(super) mode: Option<SplitMode>,
    pub(super) separator: &'s Option<Text>,
    pub(super) is_regex: bool,
    pub(super) lengths: &'s Option<Arc<[i32]>>,
}

#[derive(Clone)]
pub(super) enum Splitter {
    /// The number is the most parts there may be, if it is above zero.
    Text(String, i32),
    Regex(Arc<Regex>, i32),
    Lengths(Vec<usize>),
}

impl Splitting<'_> {
    /// `regex_flags` go before a regular expression.
    pub(super) fn splitter(self, most: i32, regex_flags: &str, plan: &Planner<'_>) -> Parsed<Splitter> {
        match (self.mode, self.separator, self.lengths) {
            (Some(SplitMode::Lengths), _, Some(lengths)) | (None, None, Some(lengths)) => {
                Ok(Splitter::Lengths(lengths.iter().map(|&length| length.max(0) as usize).collect()))
            }
            (Some(SplitMode::Lengths), _, None) => Err(plan.missing("fieldLengths")),
            (_, None, _) => Err(plan.missing("separator")),
            (mode, Some(separator), _) if self.is_regex || mode == Some(SplitMode::Regex) => {
                Ok(Splitter::Regex(regex(separator, regex_flags, false)?, most))
            }
            (_, Some(separator), _) => Ok(Splitter::Text(separator.text.clone(), most)),
        }
    }
}

impl Splitter {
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
                let mut end = 0;
                let whole = utf16::length(text);
                arena.list(lengths.iter().map(|length| {
                    let start = end;
                    end = whole.min(start + length);
                    utf16::slice(text, start..end, arena)
                }))
            }
        };
        match arena.overrun() {
            Some(fault) => Err(fault),
            None => Ok(parts),
        }
    }
}
