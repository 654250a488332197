//! A form for each operation, made from its declaration.

use anyhow::Context;
use grel_edit::steps::place_after;
use grel_ide::operations::summary;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::{Declaration, Field, OPERATIONS, Record, Shape};
use serde_json::{Value, json};

use super::looks::{refused, text};

const FACETS: &str = "engineConfig";

pub(super) fn operations() -> Value {
    let operation = |Declaration { name, record, .. }: &Declaration| {
        let is_scoped = record.keys.iter().any(|key| key.name == FACETS);
        let about = summary(record).replace('`', "");
        json!({"name": name, "title": in_words(name.trim_start_matches("core/")), "about": about, "scoped": is_scoped, "keys": keys(record)})
    };
    OPERATIONS.iter().map(operation).collect()
}

/// `newColumnName` as "New column name".
fn in_words(name: &str) -> String {
    let mut words = String::new();
    for (letter, before) in name.chars().zip(" ".chars().chain(name.chars())) {
        match letter {
            _ if words.is_empty() => words.push(letter.to_ascii_uppercase()),
            '-' | '_' => words.push(' '),
            'A'..='Z' if before.is_ascii_lowercase() => words.extend([' ', letter.to_ascii_lowercase()]),
            _ => words.push(letter.to_ascii_lowercase()),
        }
    }
    words
}

fn keys(record: &Record) -> Value {
    let keys = record.keys.iter().filter(|key| key.name != FACETS).map(|key| {
        let (default, about) = ((key.default)(), key.description().replace('`', ""));
        json!({"name": key.name, "title": in_words(key.name), "about": about, "required": default.is_none(), "default": default, "shape": shape(key.shape)})
    });
    keys.collect()
}

fn shape(shape: Shape) -> Value {
    let kind = match shape {
        Shape::Word(words) => return json!({"kind": "word", "words": words}),
        Shape::List(item) => return json!({"kind": "list", "item": self::shape(*item)}),
        Shape::Record(record) => return json!({"kind": "record", "keys": keys(record)}),
        Shape::Text | Shape::NewColumn | Shape::Scalar => "text",
        Shape::Column => "column",
        Shape::Expression => "expression",
        Shape::Flag => "flag",
        Shape::Integer | Shape::Number => "number",
        Shape::OneOf(_) | Shape::Any => "json",
    };
    json!({"kind": kind})
}

/// What a form starts with when it is opened from a column's menu.
pub(super) fn draft(name: &str, column: &str, columns: &[String]) -> anyhow::Result<Value> {
    let declaration = Declaration::named(name).context("there is no such operation")?;
    let (mut step, mut own) = (json!({"op": declaration.name}), Some(column));
    for key in declaration.record.keys {
        step[key.name] = match (key.name, key.shape) {
            ("keyColumnName", Shape::Column) if own.is_none() => json!(columns.first()),
            ("columnNames", _) if name.ends_with("reorder") => json!(columns),
            ("columnInsertIndex", _) => place_after(column, columns).into(),
            ("sorting", _) => json!({"criteria": [{"column": column, "valueType": "string"}]}),
            ("mode", Shape::Word(words)) => words[0].into(),
            ("starred" | "flagged", _) => true.into(),
            (_, Shape::Column) if (key.default)().is_none() => json!(own.take()),
            (_, Shape::List(Shape::Column)) => json!(Vec::from_iter(own.take())),
            (_, Shape::Expression) => "value".into(),
            _ => continue,
        };
    }
    Ok(step)
}

/// A form's step as OpenRefine would write it. With no `facets`, it keeps its own.
pub(super) fn completed(step: &Value, facets: Option<Facets>) -> anyhow::Result<Value> {
    let declaration = Declaration::named(text(step, "op")?).context("there is no such operation")?;
    let mut step = step.clone();
    if let Some(facets) = facets {
        step[FACETS] = facets.write();
    }
    let mut details = Vec::new();
    for key in declaration.record.keys {
        match (key.shape, step[key.name].as_str().map(String::from)) {
            (Shape::Expression, Some(source)) => {
                details.push(source.trim_start_matches("grel:").to_owned());
                step[key.name] = grel_edit::steps::source(&source).into();
            }
            (Shape::NewColumn, Some(name)) if name.is_empty() => step[key.name] = Value::Null,
            (Shape::Column | Shape::NewColumn, Some(name)) if key.name != "keyColumnName" => {
                details.push(format!("{name:?}"))
            }
            _ => {}
        }
    }
    let title = in_words(declaration.name.trim_start_matches("core/")).to_lowercase();
    let description = if details.is_empty() { title } else { format!("{title}: {}", details.join(", ")) };
    declaration.complete(&step.to_string(), &description).map_err(refused)
}
