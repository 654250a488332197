//! A recipe's JSON, with the place of each value in its text.

use std::ops::Range;

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;

use super::Field;
use crate::plan::Refusal;

pub type Parsed<T> = Result<T, Refusal>;

/// Why some text cannot be read as a recipe.
pub(super) struct JsonError {
    /// The byte of the text at which the fault is.
    pub(super) offset: usize,
    pub(super) message: String,
}

impl JsonError {
    /// An error at the start of a value.
    pub(super) fn at(json: Json<'_>, message: &str) -> JsonError {
        JsonError { offset: json.span().start, message: message.into() }
    }

    pub(super) fn into_refusal(self) -> Refusal {
        Refusal::malformed(self.offset..self.offset, self.message)
    }
}

/// A JSON value, and the key that it stands under.
#[derive(Clone, Copy)]
pub struct Json<'j> {
    pub(super) value: &'j ast::Value<'j>,
    key: &'j str,
    /// The bytes that were put before the text to mend it.
    added: usize,
}

impl<'j> Json<'j> {
    pub(super) fn new(value: &'j ast::Value<'j>, added: usize) -> Self {
        Json { value, key: "", added }
    }

    pub(super) fn span(self) -> Range<usize> {
        self.span_of(self.value)
    }

    fn span_of(self, part: &impl Ranged) -> Range<usize> {
        part.start().saturating_sub(self.added)..part.end().saturating_sub(self.added)
    }

    pub(super) fn malformed(self, message: impl Into<String>) -> Refusal {
        Refusal::malformed(self.span(), message)
    }

    pub(super) fn is_not(self, wanted: &str) -> Refusal {
        self.malformed(format!("\"{}\" must be {wanted}", self.key))
    }

    /// Each key of an object, with its place and its value.
    pub(super) fn members(self) -> impl DoubleEndedIterator<Item = (&'j str, Range<usize>, Json<'j>)> {
        self.value.as_object().into_iter().flat_map(|object| &object.properties).map(move |property| {
            let key = property.name.as_str();
            (key, self.span_of(&property.name), Json { value: &property.value, key, ..self })
        })
    }

    /// A member, unless it is absent or null. Of two with one key, the last counts.
    pub(super) fn get(self, key: &str) -> Option<Json<'j>> {
        let (_, _, value) = self.members().rfind(|&(name, _, _)| name == key)?;
        if value.is_null() { None } else { Some(value) }
    }

    pub(super) fn field<T: Field>(self, key: &str, default: impl FnOnce() -> Option<T>) -> Parsed<T> {
        match self.get(key) {
            Some(value) => T::read(value),
            None => default().ok_or_else(|| self.malformed(format!("\"{key}\" is missing"))),
        }
    }

    pub(super) fn is_null(self) -> bool {
        self.value.as_null_keyword().is_some()
    }

    pub(super) fn is_object(self) -> bool {
        self.value.as_object().is_some()
    }

    pub(super) fn expect_object(self) -> Parsed<()> {
        if self.is_object() { Ok(()) } else { Err(self.is_not("an object, in { and }")) }
    }

    pub(super) fn items(self) -> Option<impl Iterator<Item = Json<'j>>> {
        Some(self.value.as_array()?.elements.iter().map(move |value| Json { value, ..self }))
    }

    /// OpenRefine takes text for a number or a boolean, and those for text.
    pub(super) fn spelling(self) -> Option<&'j str> {
        match self.value {
            ast::Value::StringLit(text) => Some(&text.value),
            ast::Value::NumberLit(number) => Some(number.value),
            ast::Value::BooleanLit(flag) => Some(if flag.value { "true" } else { "false" }),
            _ => None,
        }
    }

    pub(super) fn spelled<T: std::str::FromStr>(self, wanted: &str) -> Parsed<T> {
        self.spelling().and_then(|text| text.parse().ok()).ok_or_else(|| self.is_not(wanted))
    }

    /// One of some words, in any letter case.
    pub(super) fn word<T: Copy>(self, words: &[(&str, T)]) -> Parsed<T> {
        for &(word, meaning) in words {
            if self.spelling().is_some_and(|text| text.eq_ignore_ascii_case(word)) {
                return Ok(meaning);
            }
        }
        let quoted: Vec<String> = words.iter().map(|(word, _)| format!("\"{word}\"")).collect();
        Err(self.is_not(&quoted.join(" or ")))
    }
}
