//! A recipe: its steps, read from JSON in any of the shapes in which people save it.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use grel_table::{Input, Output};
use jsonc_parser::ParseOptions;

use crate::error::Error;
use crate::job::{Job, Silent};
use crate::json::{Json, Parsed, Refusal};
use crate::operations::{self, OnError, Operation};
use crate::options::Options;
use crate::report::{Report, StepName};

/// A list of operations, as OpenRefine's Undo/Redo tab extracts it.
pub struct Recipe {
    pub(crate) steps: Vec<Step>,
}

pub(crate) struct Step {
    /// `None` for a lone expression.
    pub(crate) name: Option<StepName>,
    pub(crate) span: Range<usize>,
    pub(crate) operation: Parsed<Box<dyn Operation>>,
    /// The column that it adds, which is known even if it cannot be run.
    pub(crate) new_column: Option<String>,
}

impl Recipe {
    /// Reads a recipe's JSON. Comments and trailing commas are allowed, and so are a single operation and
    /// history entries that wrap an `operation`. What is wrong inside a step is reported when it is applied,
    /// together with all else.
    pub fn parse(json: &str) -> Result<Recipe, Error> {
        // Blanked rather than cut, so that positions still count bytes of the caller's text.
        let blanked = json.strip_prefix('\u{FEFF}').map(|rest| format!("   {rest}"));
        let malformed = |offset: usize, message: String| {
            let before = json[..json.floor_char_boundary(offset)].trim_start_matches('\u{FEFF}');
            let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
            Error::Malformed { line: before.matches('\n').count() + 1, column, message }
        };
        let options = ParseOptions {
            allow_missing_commas: false,
            allow_single_quoted_strings: false,
            ..ParseOptions::default()
        };
        let parsed =
            jsonc_parser::parse_to_ast(blanked.as_deref().unwrap_or(json), &<_>::default(), &options)
                .map_err(|error| {
                    malformed(
                        error.range().start,
                        format!("this is not JSON: {}", error.kind().to_string().to_lowercase()),
                    )
                })?;
        let root = Json::new(parsed.value.as_ref().ok_or_else(|| malformed(0, "it is empty".into()))?);
        let list = root.get("operations").or(root.get("entries")).unwrap_or(root);
        let entries: Vec<Json<'_>> = match list.items() {
            Some(entries) => entries.collect(),
            None if root.get("op").or(root.get("operation")).is_some() => vec![root],
            None => {
                return Err(malformed(
                    list.span().start,
                    "expected a list of operations, each with an \"op\"".into(),
                ));
            }
        };
        Ok(Recipe {
            steps: entries.into_iter().zip(1..).map(|(entry, number)| Step::read(entry, number)).collect(),
        })
    }

    /// Reads a recipe's file: in UTF-8, in UTF-16, or failing those in Windows-1252.
    pub fn read(path: impl AsRef<Path>) -> Result<Recipe, Error> {
        let path = path.as_ref();
        Recipe::parse(
            &decode_text(&std::fs::read(path).map_err(|cause| Error::Open { path: path.to_owned(), cause })?)
                .0,
        )
    }

    /// Checks the recipe against the input's header, runs it, and writes the result.
    pub fn apply(&self, input: Input, output: Output, options: &Options) -> Result<Report, Error> {
        Job { recipe: self, options, observer: &Silent }.write_table(input, output)
    }
}

/// Internal: the one-step recipes behind `grel map`, `grel filter` and `grel template`.
#[doc(hidden)]
impl Recipe {
    pub fn map(
        expression: &str,
        column: &str,
        into: Option<&str>,
        condition: Option<&str>,
        on_error: OnError,
    ) -> Recipe {
        Recipe::lone(operations::map(expression, column, into, condition, on_error))
    }

    pub fn filter(condition: &str, column: Option<&str>) -> Recipe {
        Recipe::lone(operations::filter(condition, column))
    }

    /// Whether any `op` has a module, as `core/fill-down` does and the `add` of a JSON Patch does not.
    pub fn names_an_operation(&self) -> bool {
        self.steps.iter().filter_map(|step| step.name.as_ref()).any(|name| name.operation.contains('/'))
    }

    /// Whether it is OpenRefine's JSON, and not a lone expression.
    pub(crate) fn is_recorded(&self) -> bool {
        self.steps.iter().all(|step| step.name.is_some())
    }

    pub(crate) fn lone(operation: Box<dyn Operation>) -> Recipe {
        Recipe { steps: vec![Step { name: None, span: 0..0, operation: Ok(operation), new_column: None }] }
    }
}

impl fmt::Debug for Recipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list()
            .entries(self.steps.iter().filter_map(|step| Some(&step.name.as_ref()?.operation)))
            .finish()
    }
}

impl Step {
    fn read(entry: Json<'_>, number: usize) -> Step {
        let json = entry.get("operation").filter(|operation| operation.is_object()).unwrap_or(entry);
        let op = json.get("op");
        let name = op.and_then(Json::spelling).unwrap_or_default();
        let operation = match (op, json.get("description").and_then(Json::spelling)) {
            (Some(_), _) => operations::read(name, json),
            // OpenRefine's history has such entries for edits of one cell.
            (None, Some(description)) => {
                Err(Refusal::Unsupported(format!("it records no operation, only {description:?}")))
            }
            (None, None) => Err(json.malformed("a step must be an object with an \"op\"")),
        };
        Step {
            name: Some(StepName { number, operation: name.to_owned() }),
            span: op.unwrap_or(json).span(),
            operation,
            new_column: json.get("newColumnName").and_then(Json::spelling).map(str::to_owned),
        }
    }
}

/// Text as editors save it, and a note if its encoding had to be guessed.
#[doc(hidden)]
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
