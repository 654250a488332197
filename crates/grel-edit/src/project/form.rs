//! The values of a form, and their way from a step's JSON and back. A field that is left alone comes back as it was.

use std::collections::BTreeMap;

use grel_pipeline::steps::{Declaration, Record, Shape};
use grel_value::internal::Quoted;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use ts_rs::TS;

use crate::{Error, steps};

/// The key of a step's facets, which no form shows.
pub(super) const FACETS_KEY: &str = "engineConfig";

/// Values by the names of their fields. A field that is absent has its default.
pub type FormValues = BTreeMap<String, FormValue>;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(tag = "type", content = "value", rename_all = "snake_case")]
pub enum FormValue {
    Empty,
    Text(String),
    /// In digits, since JavaScript would round a long one.
    Number(String),
    Flag(bool),
    /// JSON that the declaration says nothing about, as text.
    Json(String),
    List(Vec<FormValue>),
    Record(BTreeMap<String, FormValue>),
}

impl FormValue {
    pub(super) fn of(json: &Value, shape: Shape) -> FormValue {
        match (json, shape) {
            (Value::Null, _) => FormValue::Empty,
            (_, Shape::Any | Shape::OneOf(_)) => FormValue::Json(json.to_string()),
            (Value::String(source), Shape::Expression) => {
                FormValue::Text(source.strip_prefix("grel:").unwrap_or(source).into())
            }
            (Value::String(word), Shape::Flag) => FormValue::Flag(word.eq_ignore_ascii_case("true")),
            (Value::String(text), _) => FormValue::Text(text.clone()),
            (Value::Number(number), Shape::Flag) => FormValue::Flag(number.as_i64() != Some(0)),
            (Value::Number(number), _) => FormValue::Number(number.to_string()),
            (Value::Bool(flag), _) => FormValue::Flag(*flag),
            (Value::Array(items), Shape::List(item)) => {
                FormValue::List(items.iter().map(|json| FormValue::of(json, *item)).collect())
            }
            (Value::Object(_), Shape::Record(record)) => FormValue::Record(read_fields(json, record)),
            _ => FormValue::Json(json.to_string()),
        }
    }

    /// `title` names its field in an error.
    fn to_json(&self, shape: Shape, title: &str) -> Result<Value, Error> {
        Ok(match (self, shape) {
            (FormValue::Empty, _) => Value::Null,
            (FormValue::Text(source), Shape::Expression) => steps::source(source).into(),
            (FormValue::Text(name), Shape::NewColumn) if name.is_empty() => Value::Null,
            (FormValue::Text(text), _) => text.as_str().into(),
            (FormValue::Number(digits), _) => match (serde_json::from_str(digits), digits.parse::<f64>()) {
                (Ok(number), _) => Value::Number(number),
                // JSON has no `007` or `.5`, which a person may type.
                (_, Ok(number)) if number.is_finite() => number.into(),
                _ => return Err(Error::refused(format!("“{title}” must be a number"))),
            },
            (FormValue::Flag(flag), _) => (*flag).into(),
            (FormValue::Json(text), _) => serde_json::from_str(text)
                .map_err(|cause| Error::refused(format!("“{title}” must be JSON: {cause}")))?,
            (FormValue::List(items), Shape::List(item)) => {
                items.iter().map(|value| value.to_json(*item, title)).collect::<Result<_, _>>()?
            }
            (FormValue::Record(values), Shape::Record(record)) => write_fields(values, record)?.into(),
            _ => return Err(Error::refused(format!("“{title}” holds the wrong kind of value"))),
        })
    }
}

pub(super) fn declaration_named(name: &str) -> Result<&'static Declaration, Error> {
    Declaration::named(name).ok_or_else(|| Error::refused(format!("there is no operation {}", Quoted(name))))
}

pub(super) fn read_fields(json: &Value, record: &Record) -> FormValues {
    let mut values = FormValues::new();
    for key in record.keys {
        if key.name != FACETS_KEY && !json[key.name].is_null() {
            values.insert(key.name.into(), FormValue::of(&json[key.name], key.shape));
        }
    }
    values
}

fn write_fields(values: &FormValues, record: &Record) -> Result<Map<String, Value>, Error> {
    let mut fields = Map::new();
    for key in record.keys.iter().filter(|key| key.name != FACETS_KEY) {
        let title = title_of(key.name);
        let json = values.get(key.name).unwrap_or(&FormValue::Empty).to_json(key.shape, &title)?;
        if !json.is_null() {
            fields.insert(key.name.into(), json);
        } else if (key.default)().is_none() {
            return Err(Error::refused(format!("fill in “{title}”")));
        }
    }
    Ok(fields)
}

/// A filled-in form as the step that OpenRefine would write, with these `facets` if the operation takes any.
pub(super) fn step_of(operation: &str, values: &FormValues, facets: Value) -> Result<Value, Error> {
    let declaration = declaration_named(operation)?;
    let mut step = write_fields(values, declaration.record)?;
    step.insert(FACETS_KEY.into(), facets);
    Ok(declaration.complete(&Value::Object(step).to_string(), &describe(declaration, values))?)
}

/// The operation's name, with the columns and expressions that the form gives it.
fn describe(declaration: &Declaration, values: &FormValues) -> String {
    let mut details = Vec::new();
    for key in declaration.record.keys {
        let Some(FormValue::Text(text)) = values.get(key.name) else { continue };
        match key.shape {
            Shape::Expression => details.push(text.clone()),
            Shape::Column | Shape::NewColumn if key.name != "keyColumnName" && !text.is_empty() => {
                details.push(Quoted(text).to_string());
            }
            _ => {}
        }
    }
    let title = title_of(declaration.name).to_lowercase();
    if details.is_empty() { title } else { format!("{title}: {}", details.join(", ")) }
}

/// The name of a key or an operation in words: `newColumnName` is "New column name".
pub(super) fn title_of(name: &str) -> String {
    let mut words = String::new();
    let mut before = ' ';
    for letter in name.trim_start_matches("core/").chars() {
        match letter {
            _ if words.is_empty() => words.push(letter.to_ascii_uppercase()),
            '-' | '_' => words.push(' '),
            'A'..='Z' if before.is_ascii_lowercase() => words.extend([' ', letter.to_ascii_lowercase()]),
            _ => words.push(letter.to_ascii_lowercase()),
        }
        before = letter;
    }
    words
}
