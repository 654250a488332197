//! What an ods cell holds. Its type says which of its attributes is the value, and its text is what it shows.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::guard::Failure;
use crate::workbook::cell::Cell;
use crate::workbook::iso;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Number,
    Bool,
    Date,
    Time,
    Text,
}

/// What a cell's start tag says.
pub(super) struct Head {
    value: Option<(Kind, String)>,
    is_formula: bool,
    is_error: bool,
}

impl Head {
    pub(super) fn read(tag: &BytesStart<'_>) -> Result<Head, Failure> {
        let mut head = Head { value: None, is_formula: false, is_error: false };
        let mut values = Vec::new();
        let mut declared = None;
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let mut keep = |kind| {
                attribute.normalized_value(XmlVersion::Implicit1_0).map(|value| values.push((kind, value)))
            };
            match (attribute.key.0, &*attribute.value) {
                ("office:value", _) => keep(Kind::Number)?,
                ("office:boolean-value", _) => keep(Kind::Bool)?,
                ("office:date-value", _) => keep(Kind::Date)?,
                ("office:time-value", _) => keep(Kind::Time)?,
                ("office:string-value", _) => keep(Kind::Text)?,
                ("office:value-type" | "calcext:value-type", "error") => head.is_error = true,
                ("office:value-type", "float" | "percentage" | "currency") => declared = Some(Kind::Number),
                ("office:value-type", "boolean") => declared = Some(Kind::Bool),
                ("office:value-type", "date") => declared = Some(Kind::Date),
                ("office:value-type", "time") => declared = Some(Kind::Time),
                ("office:value-type", _) => declared = Some(Kind::Text),
                ("table:formula", _) => head.is_formula = true,
                _ => {}
            }
        }
        // Some programs put a value of any type in `office:value`.
        let of_kind = |wanted| values.iter().find(|(kind, _)| *kind == wanted);
        head.value = match declared {
            Some(Kind::Text) => of_kind(Kind::Text).map(|(kind, value)| (*kind, value.to_string())),
            Some(kind) => of_kind(kind).or(of_kind(Kind::Number)).map(|(_, value)| (kind, value.to_string())),
            None => values.first().map(|(kind, value)| (*kind, value.to_string())),
        };
        Ok(head)
    }

    /// `shown` is the text of the cell's paragraphs, if it has any.
    pub(super) fn cell<'a>(&'a self, shown: Option<&'a str>) -> Cell<&'a str> {
        let text = shown.unwrap_or_default();
        let Some((kind, value)) = &self.value else {
            return if self.is_formula && shown.is_none() { Cell::Uncalculated } else { Cell::Text(text) };
        };
        // An error is stored as 0 or as empty text, often with no mark but what it shows.
        if self.is_error || is_error_text(text) && (*kind != Kind::Text || value.is_empty()) {
            let stored = Some(value.as_str()).filter(|value| is_error_text(value));
            return Cell::Error(shown.filter(|text| !text.is_empty()).or(stored).unwrap_or("#N/A"));
        }
        let typed = match (kind, value.trim()) {
            (Kind::Number, value) => value.parse().ok().map(|number| Cell::Number(number, 0)),
            (Kind::Bool, value) => Some(Cell::Bool(value == "1" || value.eq_ignore_ascii_case("true"))),
            (Kind::Date, value) => iso::moment(value).map(Cell::Moment),
            (Kind::Time, value) => iso::seconds(value).map(|seconds| Cell::Time(seconds, text)),
            (Kind::Text, _) => None,
        };
        // What is not as its type says is kept as text.
        typed.unwrap_or(Cell::Text(if value.is_empty() { text } else { value }))
    }
}

/// Whether text is an error such as `#DIV/0!`, `#N/A` or `Err:502`, in any language. A number that is shown as
/// `#A12` is not.
fn is_error_text(text: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(char::is_alphabetic) && !word.ends_with(|one: char| one.is_ascii_digit())
    };
    let is_code = |code: &str| {
        code.len() == 3 && code.starts_with('5') && code.bytes().all(|byte| byte.is_ascii_digit())
    };
    text.strip_prefix('#').is_some_and(is_word)
        || text
            .split_once(':')
            .is_some_and(|(word, code)| word.chars().all(char::is_alphabetic) && is_code(code.trim()))
}
