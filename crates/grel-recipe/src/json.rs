//! Reading the fields of an operation, as leniently as OpenRefine does and with their places in the text.

use std::ops::Range;
use std::sync::Arc;

use grel_eval::{Diagnostic, Limits, Severity, Value};
use grel_java::regex::Regex;
use jsonc_parser::ast;
use jsonc_parser::common::Ranged;

/// Why a step could not be read.
pub(crate) enum Refusal {
    Malformed(Box<Diagnostic>),
    /// It is sound, but needs something that grel does not have.
    Unsupported(String),
}

pub(crate) type Parsed<T> = Result<T, Refusal>;

/// Text from a recipe, with the bytes of the recipe that spell it, quotes included.
#[derive(Clone, Debug, Default)]
pub(crate) struct Text {
    pub(crate) text: String,
    pub(crate) span: Range<usize>,
}

impl From<&str> for Text {
    fn from(text: &str) -> Text {
        Text { text: text.to_owned(), span: 0..0 }
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

/// A JSON value, and the key that it stands under.
#[derive(Clone, Copy)]
pub(crate) struct Json<'j> {
    value: &'j ast::Value<'j>,
    key: &'static str,
}

impl<'j> Json<'j> {
    pub(crate) fn new(value: &'j ast::Value<'j>) -> Self {
        Json { value, key: "" }
    }

    pub(crate) fn span(self) -> Range<usize> {
        self.value.start()..self.value.end()
    }

    pub(crate) fn malformed(self, message: impl Into<String>) -> Refusal {
        Refusal::Malformed(Diagnostic::new("malformed-step", Severity::Error, self.span(), message).into())
    }

    fn is_not(self, wanted: &str) -> Refusal {
        self.malformed(format!("\"{}\" must be {wanted}", self.key))
    }

    /// A field, unless it is absent or null. Of two with one key, the last counts.
    pub(crate) fn get(self, key: &'static str) -> Option<Json<'j>> {
        let property =
            self.value.as_object()?.properties.iter().rfind(|property| property.name.as_str() == key)?;
        property.value.as_null_keyword().is_none().then_some(Json { value: &property.value, key })
    }

    pub(crate) fn field(self, key: &'static str) -> Parsed<Json<'j>> {
        self.get(key).ok_or_else(|| self.malformed(format!("\"{key}\" is missing")))
    }

    /// A field through one of the getters, if it is there: `json.optional("index", Json::count)?`.
    pub(crate) fn optional<T>(
        self,
        key: &'static str,
        get: impl FnOnce(Json<'j>) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.get(key).map(get).transpose()
    }

    /// A field that must be text.
    pub(crate) fn name(self, key: &'static str) -> Parsed<Text> {
        self.field(key)?.text()
    }

    /// A field that is true or false, and false if it is absent.
    pub(crate) fn flag(self, key: &'static str) -> Parsed<bool> {
        Ok(self.optional(key, Json::boolean)?.unwrap_or(false))
    }

    /// Each item of a field that is an array, and none if it is absent.
    pub(crate) fn each<T>(self, key: &'static str, get: impl FnMut(Json<'j>) -> Parsed<T>) -> Parsed<Vec<T>> {
        Ok(self.optional(key, |items| items.list(get))?.unwrap_or_default())
    }

    pub(crate) fn is_object(self) -> bool {
        self.value.as_object().is_some()
    }

    pub(crate) fn items(self) -> Option<impl Iterator<Item = Json<'j>>> {
        Some(self.value.as_array()?.elements.iter().map(move |value| Json { value, key: self.key }))
    }

    pub(crate) fn list<T>(self, get: impl FnMut(Json<'j>) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.items().ok_or_else(|| self.is_not("an array"))?.map(get).collect()
    }

    pub(crate) fn spelling(self) -> Option<&'j str> {
        match self.value {
            ast::Value::StringLit(text) => Some(&text.value),
            ast::Value::NumberLit(number) => Some(number.value),
            ast::Value::BooleanLit(flag) => Some(if flag.value { "true" } else { "false" }),
            _ => None,
        }
    }

    fn spelled<T: std::str::FromStr>(self, wanted: &str) -> Parsed<T> {
        self.spelling().and_then(|text| text.parse().ok()).ok_or_else(|| self.is_not(wanted))
    }

    pub(crate) fn text(self) -> Parsed<Text> {
        Ok(Text { text: self.spelled("text")?, span: self.span() })
    }

    pub(crate) fn boolean(self) -> Parsed<bool> {
        self.spelled("true or false")
    }

    pub(crate) fn number(self) -> Parsed<f64> {
        self.spelled("a number")
    }

    pub(crate) fn integer(self) -> Parsed<i32> {
        self.spelled("a whole number")
    }

    pub(crate) fn count(self) -> Parsed<usize> {
        self.spelled::<u32>("a whole number, 0 or more").map(|count| count as usize)
    }

    /// One of some words, in any letter case.
    pub(crate) fn word<T: Copy>(self, words: &[(&str, T)]) -> Parsed<T> {
        let found = words
            .iter()
            .find(|(word, _)| self.spelling().is_some_and(|text| text.eq_ignore_ascii_case(word)));
        let listed = || words.iter().map(|(word, _)| format!("\"{word}\"")).collect::<Vec<_>>().join(" or ");
        found.map(|&(_, meaning)| meaning).ok_or_else(|| self.is_not(&listed()))
    }

    /// An expression, which must be in GREL.
    pub(crate) fn expression(self) -> Parsed<Text> {
        let text = self.text()?;
        match text.split_once(':').map(|(language, _)| language.to_lowercase()).as_deref() {
            Some("jython") => Err(Refusal::Unsupported("its expression is in Jython".into())),
            Some("clojure") => Err(Refusal::Unsupported("its expression is in Clojure".into())),
            _ => Ok(text),
        }
    }

    /// A regular expression, with `flags` such as `(?U)` before it.
    pub(crate) fn regex(self, flags: &str, ignores_case: bool) -> Parsed<Arc<Regex>> {
        let regex = Regex::new(&format!("{flags}{}", self.text()?.text), ignores_case, &Limits::default());
        regex
            .map(Arc::new)
            .map_err(|error| self.malformed(format!("\"{}\" is a bad regular expression: {error}", self.key)))
    }

    /// What a cell is to hold. Under `type_key`, its holder may say that text is a date.
    pub(crate) fn cell(self, key: &'static str, type_key: &'static str) -> Parsed<Value> {
        let Some(cell) = self.get(key) else { return Ok(Value::Null) };
        match cell.value {
            ast::Value::StringLit(text) if self.get(type_key).and_then(Json::spelling) == Some("date") => {
                let date = text.value.parse().or_else(|_| format!("{}Z", text.value).parse());
                date.map(Value::Date).map_err(|_| cell.is_not("a date such as 2020-02-29T13:05:09Z"))
            }
            ast::Value::NumberLit(number) => {
                number.value.parse().map(Value::Int).or_else(|_| cell.number().map(Value::Float))
            }
            ast::Value::BooleanLit(flag) => Ok(Value::Bool(flag.value)),
            _ => cell.spelled("text, a number, true or false").map(Value::Text),
        }
    }
}
