//! Making steps use another column in place of one that is missing.

use grel_eval::Compiler;
use grel_pipeline::steps::Shape;
use grel_syntax::{is_name, quote};
use grel_value::internal::{Columns, Remedy};
use serde_json::Value;

use super::Step;

/// Puts `to` wherever these steps name the column `from`, until one of them makes a column of that name.
pub(super) fn map_column(steps: &mut [Step], from: &str, to: &str) {
    for step in steps {
        let Some(declaration) = step.operation.declaration() else { continue };
        let makes_it = step.enabled && step.operation.new_column() == Some(from);
        let mut json = step.operation.json().clone();
        map_in_json(&mut json, Shape::Record(declaration.record), from, to);
        if json != *step.operation.json() {
            if let Some(Value::String(description)) = json.get_mut("description") {
                *description = description.replace(&quote(from), &quote(to));
                // OpenRefine writes the name with no quotes.
                *description =
                    format!("{description} ").replace(&format!("column {from} "), &format!("column {to} "));
                description.pop();
            }
            step.operation = json.into();
        }
        if makes_it {
            return;
        }
    }
}

fn map_in_json(json: &mut Value, shape: Shape, from: &str, to: &str) {
    match (shape, json) {
        (Shape::Column, Value::String(name)) if name == from => to.clone_into(name),
        (Shape::Expression, Value::String(source)) => *source = map_in_expression(source, from, to),
        (Shape::List(item), Value::Array(items)) => {
            for value in items {
                map_in_json(value, *item, from, to);
            }
        }
        (Shape::Record(_) | Shape::OneOf(_), Value::Object(fields)) => {
            let Some(record) = shape.record(fields.get("type").and_then(Value::as_str)) else { return };
            for key in record.keys {
                if let Some(value) = fields.get_mut(key.name) {
                    map_in_json(value, key.shape, from, to);
                }
            }
        }
        _ => {}
    }
}

fn map_in_expression(source: &str, from: &str, to: &str) -> String {
    if source.starts_with("jython:") {
        return map_in_script(source, from, to);
    }
    let mut source = source.to_owned();
    // To a compiler that knows every other column, each use of this one is a diagnostic with its place.
    let (_, reads) = Compiler::new().check(&source);
    let others = reads.columns.iter().map(String::as_str).filter(|name| *name != from).chain([to]);
    let schema: Columns = others.map(str::to_owned).zip(0..).collect();
    let compiler = Compiler::new().schema(schema.into());
    loop {
        let (diagnostics, _) = compiler.check(&source);
        let found = diagnostics.into_iter().find(|diagnostic| {
            matches!(&diagnostic.remedy, Some(Remedy::MapColumn { from: name, .. }) if name == from)
        });
        let Some(diagnostic) = found else { break };
        let span = diagnostic.span;
        match source[..span.start].trim_end().strip_suffix('.') {
            Some(_) if is_name(to) => source.replace_range(span, to),
            Some(object) => source.replace_range(object.len()..span.end, &format!("[{}]", quote(to))),
            None => source.replace_range(span, &quote(to)),
        }
    }
    // `facetCount` takes a column's name last.
    let counts_it = reads.tables.iter().any(|call| {
        call.function == "facetCount" && call.arguments.last().and_then(Option::as_deref) == Some(from)
    });
    if counts_it {
        for spelling in [quote(from), format!("'{from}'")] {
            source = source.replace(&format!("{spelling})"), &format!("{})", quote(to)));
        }
    }
    source
}

/// Only Python can parse a script, so this finds the usual spellings.
fn map_in_script(script: &str, from: &str, to: &str) -> String {
    let new = format!("cells[{}]", quote(to));
    let mut script = script.replace(&format!("cells.{from}."), &format!("{new}."));
    for spelling in [quote(from), format!("'{from}'")] {
        script = script.replace(&format!("cells[{spelling}]"), &new);
    }
    script
}

#[cfg(test)]
mod tests {
    use super::map_in_expression;

    #[test]
    fn only_uses_of_the_column_change() {
        for (source, to, expected) in [
            ("cells.old.value + 'old'", "new", "cells.new.value + 'old'"),
            ("grel:cells.old.value", "new name", "grel:cells[\"new name\"].value"),
            ("cells['old'].value + cells.older.value", "a\"b", r#"cells["a\"b"].value + cells.older.value"#),
            (
                "row.record.cells.old.value[0] + cells.old.value",
                "x",
                "row.record.cells.x.value[0] + cells.x.value",
            ),
            ("value.cross('t', 'old')[0].cells.old.value", "x", "value.cross('t', 'old')[0].cells.old.value"),
            ("value.facetCount('value', 'old')", "x", "value.facetCount('value', \"x\")"),
            ("jython:return cells['old']['value']", "x", "jython:return cells[\"x\"]['value']"),
        ] {
            assert_eq!(map_in_expression(source, "old", to), expected);
        }
    }
}
