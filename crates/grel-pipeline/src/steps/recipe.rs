//! A recipe's steps, read from JSON in any of the shapes in which people save it.

use std::path::Path;

use grel_eval::{Diagnostic, Severity};
use jsonc_parser::common::Ranged;
use jsonc_parser::{ParseOptions, ast};
use serde_json::Value;

use super::json::{Json, Parsed};
use super::{Declaration, Field, keys, operations};
use crate::error::Error;
use crate::plan::{Refusal, Step};
use crate::report::StepName;

/// Where some text stops being JSON, and why.
type Flaw = (usize, String);

/// Reads a recipe's JSON. What is wrong inside a step is reported when it is planned, together with all else.
pub fn parse(json: &str) -> Result<Vec<Step>, Error> {
    read_each(json, |_| ()).map(|steps| steps.into_iter().map(|(step, ())| step).collect())
}

/// The JSON of each of a recipe's steps, without what wraps it.
pub fn entries(json: &str) -> Result<Vec<Value>, Error> {
    read_each(json, |step| Value::read(step).unwrap_or_default())
        .map(|steps| steps.into_iter().map(|(_, json)| json).collect())
}

/// Reads one field, such as the facets of a step, from JSON that stands alone.
pub fn read_field<T: Field>(json: &Value) -> Parsed<T> {
    with_tree(&json.to_string(), 0, |json| Ok(T::read(json)))
        .unwrap_or_else(|(at, message)| Err(Refusal::malformed(at..at, message)))
}

/// Each step, with what `also` makes of its JSON.
fn read_each<T>(json: &str, also: fn(Json<'_>) -> T) -> Result<Vec<(Step, T)>, Error> {
    let steps = |root: Json<'_>| steps(root, also);
    // Blanked rather than cut, so that positions still count bytes of the caller's text.
    let blanked = json.strip_prefix('\u{FEFF}').map(|rest| format!("   {rest}"));
    let text = blanked.as_deref().unwrap_or(json);
    let mut flaw = match with_tree(text, 0, steps) {
        Ok(steps) => return Ok(steps),
        Err(flaw) => flaw,
    };
    // OpenRefine's Apply dialog adds the brackets that people miss when they copy some steps.
    for (before, after) in [("[", ""), ("", "\n]"), ("[", "\n]")] {
        match with_tree(&format!("{before}{text}{after}"), before.len(), steps) {
            Ok(mut steps)
                if steps
                    .iter()
                    .any(|(step, _)| step.name.as_ref().is_some_and(|name| !name.operation.is_empty())) =>
            {
                if let Some((last, _)) = steps.last_mut().filter(|_| before.is_empty()) {
                    let message = "the recipe ends here with no `]`, so it may have been cut short";
                    last.warnings.push(Diagnostic::new(
                        "unclosed-recipe",
                        Severity::Warning,
                        last.span.clone(),
                        message,
                    ));
                }
                return Ok(steps);
            }
            Err(other) if other.0 > flaw.0 && other.0 < text.trim_end().len() => flaw = other,
            _ => {}
        }
    }
    let before = json[..json.floor_char_boundary(flaw.0)].trim_start_matches('\u{FEFF}');
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    Err(Error::Malformed { line: before.matches('\n').count() + 1, column, message: flaw.1 })
}

/// Reads a recipe's file: in UTF-8, in UTF-16, or failing those in Windows-1252.
pub fn read_file(path: &Path) -> Result<Vec<Step>, Error> {
    let bytes = std::fs::read(path).map_err(|cause| Error::Open { path: path.to_owned(), cause })?;
    parse(&decode_text(&bytes).0)
}

impl Declaration {
    /// A step of this operation as OpenRefine would write it, with every default spelled out.
    pub fn complete(&self, step: &str, description: &str) -> Parsed<Value> {
        with_tree(step, 0, |json| Ok((self.rewrite)(json, description)))
            .unwrap_or_else(|(at, message)| Err(Refusal::malformed(at..at, message)))
    }
}

/// Parses text that has had `added` bytes put before it.
fn with_tree<T>(text: &str, added: usize, read: impl FnOnce(Json<'_>) -> Result<T, Flaw>) -> Result<T, Flaw> {
    let options = ParseOptions { allow_single_quoted_strings: false, ..ParseOptions::default() };
    let not_json = |at: usize, why: String| (at.saturating_sub(added), format!("this is not JSON: {why}"));
    let parsed = jsonc_parser::parse_to_ast(text, &<_>::default(), &options)
        .map_err(|error| not_json(error.range().start, error.kind().to_string().to_lowercase()))?;
    let root = parsed.value.as_ref().ok_or((0, "it is empty".to_owned()))?;
    missing_comma(root, text)
        .map_or_else(|| read(Json::new(root, added)), |at| Err(not_json(at, "expected comma".into())))
}

/// An object, or a list of them.
fn holds_steps(value: &ast::Value<'_>) -> bool {
    value.as_array().and_then(|list| list.elements.first()).unwrap_or(value).as_object().is_some()
}

/// Where a comma is missing, unless that is between two objects, where OpenRefine adds one, or two recipes.
fn missing_comma(value: &ast::Value<'_>, text: &str) -> Option<usize> {
    let gap = |end: usize, start: usize| (!text[end..start].contains(',')).then_some(end);
    match value {
        ast::Value::Object(ast::Object { properties, .. }) => {
            let mut inner = properties.iter().filter_map(|property| missing_comma(&property.value, text));
            properties
                .array_windows()
                .find_map(|[one, next]| gap(one.end(), next.start()))
                .or_else(|| inner.next())
        }
        ast::Value::Array(ast::Array { elements, .. }) => {
            let mut pairs =
                elements.array_windows().filter(|[one, next]| !(holds_steps(one) && holds_steps(next)));
            let mut inner = elements.iter().filter_map(|element| missing_comma(element, text));
            pairs.find_map(|[one, next]| gap(one.end(), next.start())).or_else(|| inner.next())
        }
        _ => None,
    }
}

fn steps<T>(root: Json<'_>, also: fn(Json<'_>) -> T) -> Result<Vec<(Step, T)>, Flaw> {
    let list = root.get("operations").or(root.get("entries")).unwrap_or(root);
    let entries: Vec<Json<'_>> = match list.items() {
        // Recipes that were pasted one after another run in that order.
        Some(entries) => {
            entries.flat_map(|entry| entry.items().map_or_else(|| vec![entry], Iterator::collect)).collect()
        }
        None if root.get("op").or(root.get("operation")).is_some() => vec![root],
        None => return Err((list.span().start, "expected a list of operations, each with an \"op\"".into())),
    };
    let bare = entries
        .into_iter()
        .map(|entry| entry.get("operation").filter(|operation| operation.is_object()).unwrap_or(entry));
    Ok(bare.zip(1..).map(|(json, number)| (step(json, number), also(json))).collect())
}

fn step(json: Json<'_>, number: usize) -> Step {
    let op = json.get("op");
    let name = op.and_then(Json::spelling).unwrap_or_default();
    let declaration = Declaration::named(name);
    let operation = match (declaration, op, json.get("description").and_then(Json::spelling)) {
        (Some(declaration), ..) => (declaration.read)(json),
        (None, Some(_), _) => operations::undeclared(name, json),
        // OpenRefine's history has such entries for edits of one cell.
        (None, None, Some(description)) => {
            Err(Refusal::Unsupported(format!("it records no operation, only {description:?}")))
        }
        (None, None, None) => Err(json.malformed("a step must be an object with an \"op\"")),
    };
    Step {
        name: Some(StepName { number, operation: name.to_owned() }),
        span: op.unwrap_or(json).span(),
        operation,
        new_column: json.get("newColumnName").and_then(Json::spelling).map(str::to_owned),
        warnings: declaration.map(|declaration| keys::check(json, declaration.record)).unwrap_or_default(),
    }
}

/// Text as editors save it, and a note if its encoding had to be guessed.
pub fn decode_text(bytes: &[u8]) -> (String, Option<&'static str>) {
    let (encoding, note) = match bytes {
        [1..=0x7F, 0, ..] => (encoding_rs::UTF_16LE, None),
        [0, 1..=0x7F, ..] => (encoding_rs::UTF_16BE, None),
        _ if encoding_rs::Encoding::for_bom(bytes).is_some() || str::from_utf8(bytes).is_ok() => {
            (encoding_rs::UTF_8, None)
        }
        _ => (encoding_rs::WINDOWS_1252, Some("is not UTF-8, so it was read as Windows-1252")),
    };
    // A byte-order mark overrules the guess.
    (encoding.decode(bytes).0.into_owned(), note)
}
