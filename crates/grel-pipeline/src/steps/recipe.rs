//! A recipe's steps, read from JSON in any of the shapes in which people save it.

use std::path::Path;

use grel_eval::{Diagnostic, Severity};
use jsonc_parser::common::Ranged;
use jsonc_parser::{ParseOptions, ast};
use serde_json::Value;

use super::json::{Json, JsonError, Parsed};
use super::{Declaration, Field, Project, keys, operations};
use crate::error::Error;
use crate::plan::{Refusal, Step, StepKind};
use crate::report::StepName;

/// What a recipe's file holds.
pub struct Recipe {
    pub steps: Vec<Step>,
    /// What else the file says, if it is a project file. A run must [follow](crate::Options::follow) it.
    pub project: Option<Project>,
}

impl Recipe {
    /// Reads a recipe's JSON, or a project file. What is wrong inside a step is reported when it is planned, together
    /// with all else.
    pub fn parse(json: &str) -> Result<Recipe, Error> {
        read_recipe(json, |_| {})
    }

    /// Reads a recipe's file: in UTF-8, in UTF-16, or failing those in Windows-1252.
    pub fn read(path: &Path) -> Result<Recipe, Error> {
        let bytes = std::fs::read(path).map_err(|cause| Error::Open { path: path.to_owned(), cause })?;
        Recipe::parse(&decode_text(&bytes).0)
    }
}

/// Only the steps of [`Recipe::parse`].
pub fn parse(json: &str) -> Result<Vec<Step>, Error> {
    Ok(Recipe::parse(json)?.steps)
}

/// The JSON of each step that is not switched off, without what wraps it.
pub fn entries(json: &str) -> Result<Vec<Value>, Error> {
    let mut entries = Vec::new();
    read_recipe(json, |operations| {
        entries = operations.iter().map(|&operation| Value::read(operation).unwrap_or_default()).collect();
    })?;
    Ok(entries)
}

/// Reads one step from JSON that stands alone. Whatever is wrong with it is reported when it is planned.
pub fn parse_step(json: &str) -> Step {
    match with_tree(json, 0, |json| Ok(step(json, 1))) {
        Ok(step) => step,
        Err(error) => Step {
            kind: StepKind::Recipe,
            name: Some(StepName { number: 1, operation: String::new() }),
            span: error.offset..error.offset,
            operation: Err(error.into_refusal()),
            new_column: None,
            warnings: Vec::new(),
        },
    }
}

/// Reads one field, such as the facets of a step, from JSON that stands alone.
pub fn read_field<T: Field>(json: &Value) -> Parsed<T> {
    with_tree(&json.to_string(), 0, |json| Ok(T::read(json))).map_err(JsonError::into_refusal)?
}

/// `look` is shown the JSON of the steps that are not switched off, for each reading that is tried. The last counts.
fn read_recipe(json: &str, mut look: impl FnMut(&[Json<'_>])) -> Result<Recipe, Error> {
    let mut read = |root: Json<'_>| recipe(root, &mut look);
    // Blanked rather than cut, so that positions still count bytes of the caller's text.
    let blanked = json.strip_prefix('\u{FEFF}').map(|rest| format!("   {rest}"));
    let text = blanked.as_deref().unwrap_or(json);
    let mut error = match with_tree(text, 0, &mut read) {
        Ok(recipe) => return Ok(recipe),
        Err(error) => error,
    };
    // OpenRefine's Apply dialog adds the brackets that people miss when they copy some steps.
    for (before, after) in [("[", ""), ("", "\n]"), ("[", "\n]")] {
        match with_tree(&format!("{before}{text}{after}"), before.len(), &mut read) {
            Ok(mut recipe) if recipe.steps.iter().any(names_an_operation) => {
                if before.is_empty()
                    && let Some(last) = recipe.steps.last_mut()
                {
                    let message = "the recipe ends here with no `]`, so it may have been cut short";
                    last.warnings.push(Diagnostic::new(
                        "unclosed-recipe",
                        Severity::Warning,
                        last.span.clone(),
                        message,
                    ));
                }
                return Ok(recipe);
            }
            Err(other) if other.offset > error.offset && other.offset < text.trim_end().len() => {
                error = other
            }
            _ => {}
        }
    }
    let before = json[..json.floor_char_boundary(error.offset)].trim_start_matches('\u{FEFF}');
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    Err(Error::Malformed { line: before.matches('\n').count() + 1, column, message: error.message })
}

fn names_an_operation(step: &Step) -> bool {
    step.name.as_ref().is_some_and(|name| !name.operation.is_empty())
}

impl Declaration {
    /// A step of this operation as OpenRefine would write it, with every default spelled out.
    pub fn complete(&self, step: &str, description: &str) -> Parsed<Value> {
        with_tree(step, 0, |json| Ok((self.rewrite)(json, description))).map_err(JsonError::into_refusal)?
    }
}

/// Parses text that has had `added` bytes put before it.
fn with_tree<T>(
    text: &str,
    added: usize,
    read: impl FnOnce(Json<'_>) -> Result<T, JsonError>,
) -> Result<T, JsonError> {
    let options = ParseOptions { allow_single_quoted_strings: false, ..ParseOptions::default() };
    let not_json = |at: usize, why: String| JsonError {
        offset: at.saturating_sub(added),
        message: format!("this is not JSON: {why}"),
    };
    let parsed = jsonc_parser::parse_to_ast(text, &<_>::default(), &options)
        .map_err(|error| not_json(error.range().start, error.kind().to_string().to_lowercase()))?;
    let Some(root) = &parsed.value else {
        return Err(JsonError { offset: 0, message: "it is empty".to_owned() });
    };
    if let Some(at) = missing_comma(root, text) {
        return Err(not_json(at, "expected comma".into()));
    }
    read(Json::new(root, added))
}

/// Whether a value is an object, or a list of them.
fn holds_steps(value: &ast::Value<'_>) -> bool {
    value.as_array().and_then(|list| list.elements.first()).unwrap_or(value).as_object().is_some()
}

/// Where a comma is missing, unless that is between two objects, where OpenRefine adds one, or two recipes.
fn missing_comma(value: &ast::Value<'_>, text: &str) -> Option<usize> {
    let gap = |end: usize, start: usize| if text[end..start].contains(',') { None } else { Some(end) };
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

fn recipe(root: Json<'_>, look: &mut impl FnMut(&[Json<'_>])) -> Result<Recipe, JsonError> {
    let is_one_step = root.get("op").or(root.get("operation")).is_some();
    let (project, list) = match root.get("operations").or(root.get("entries")) {
        Some(list) => (None, list),
        None if !is_one_step && Project::is_one(root) => {
            let (project, list) = Project::read(root)?;
            (Some(project), list)
        }
        None => (None, root),
    };
    let entries: Vec<Json<'_>> = match list.items() {
        // Recipes that were pasted one after another run in that order.
        Some(entries) => {
            let mut flat = Vec::new();
            for entry in entries {
                match entry.items() {
                    Some(items) => flat.extend(items),
                    None => flat.push(entry),
                }
            }
            flat
        }
        None if is_one_step => vec![root],
        None => return Err(JsonError::at(list, "expected a list of operations, each with an \"op\"")),
    };
    let mut steps = Vec::new();
    let mut operations = Vec::new();
    for (entry, number) in entries.into_iter().zip(1..) {
        let wrapped = entry.get("operation").filter(|operation| operation.is_object());
        let operation = wrapped.unwrap_or(entry);
        if wrapped.is_none() || is_enabled(entry)? {
            steps.push(step(operation, number));
            operations.push(operation);
        } else {
            let name = operation.get("op").and_then(Json::spelling).unwrap_or_default();
            steps.push(Step::disabled(StepName { number, operation: name.to_owned() }));
        }
    }
    look(&operations);
    Ok(Recipe { steps, project })
}

/// Whether the step that an entry wraps is to run. A project file may have switched it off.
fn is_enabled(entry: Json<'_>) -> Result<bool, JsonError> {
    let Some(enabled) = entry.get("enabled") else { return Ok(true) };
    match enabled.spelling() {
        Some("true") => Ok(true),
        Some("false") => Ok(false),
        _ => Err(JsonError::at(enabled, "\"enabled\" must be true or false")),
    }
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
        kind: StepKind::Recipe,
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
