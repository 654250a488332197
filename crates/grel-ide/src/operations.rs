//! The reference entries of a recipe's operations, for `grel doc`, hover and `docs/operations.md`.

use grel_pipeline::steps::{Declaration, Key, Record, Shape};
use serde_json::Value;

use crate::markdown::code;

/// A nested record's name in words, such as `list facet`.
pub fn title(record: &Record) -> String {
    let spaced = |letter: char| letter.is_uppercase().then_some(' ').into_iter().chain(letter.to_lowercase());
    record.name.chars().flat_map(spaced).skip(1).collect()
}

/// The name by which `grel doc` and a link find a nested record.
pub fn slug(record: &Record) -> String {
    title(record).replace(' ', "-")
}

/// The first sentence of the description.
pub fn summary(record: &Record) -> String {
    crate::reference::first_sentence(&record.description()).into()
}

/// What may stand in a place, in words. `name` spells a nested record.
pub fn kind(shape: Shape, name: fn(&Record) -> String) -> String {
    match shape {
        Shape::Text => "text".into(),
        Shape::Column => "column".into(),
        Shape::NewColumn => "new column".into(),
        Shape::Expression => "expression".into(),
        Shape::Flag => "true or false".into(),
        Shape::Integer => "whole number".into(),
        Shape::Number => "number".into(),
        Shape::Scalar => "text, number, true or false".into(),
        Shape::Word(words) => either(words.iter().map(|word| code(word))),
        Shape::List(item) => format!("list, each {}", one(&kind(*item, name))),
        Shape::Record(record) => name(record),
        Shape::OneOf(kinds) => either(
            kinds.iter().map(|&(word, shape)| format!("{} (`\"type\": \"{word}\"`)", kind(shape, name))),
        ),
        Shape::Any => "anything".into(),
    }
}

fn one(kind: &str) -> String {
    match kind.trim_start_matches('[') {
        words if words.starts_with("text") || words.starts_with(['`']) || words == "anything" => kind.into(),
        words if words.starts_with(['a', 'e', 'i', 'o']) => format!("an {kind}"),
        _ => format!("a {kind}"),
    }
}

fn either(choices: impl Iterator<Item = String>) -> String {
    match &choices.collect::<Vec<_>>()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        few => few.concat(),
    }
}

/// What holds if the key is left out.
pub fn default(key: &Key) -> String {
    match (key.default)() {
        None => "required".into(),
        Some(Value::Null) => "optional".into(),
        // The record's own entry has the default of each key.
        Some(Value::Object(_)) => "optional".into(),
        Some(value) => code(&value.to_string()),
    }
}

/// The kind and the default.
pub(crate) fn terms(key: &Key) -> String {
    let default = default(key);
    format!(
        "{}; {}{default}",
        kind(key.shape, title),
        if default.starts_with('`') { "by default " } else { "" }
    )
}

/// The example's step, with a line for each key.
pub fn example_step(operation: &Declaration) -> String {
    let step: serde_json::Map<_, _> = serde_json::from_str(operation.example.step).unwrap_or_default();
    let lines = step.iter().map(|(key, value)| format!(",\n  \"{key}\": {}", on_one_line(value)));
    format!("{{\n  \"op\": \"{}\"{}\n}}", operation.name, lines.collect::<String>())
}

fn on_one_line(value: &Value) -> String {
    match value {
        Value::Array(items) => format!("[{}]", items.iter().map(on_one_line).collect::<Vec<_>>().join(", ")),
        Value::Object(members) => {
            let members = members.iter().map(|(key, value)| format!("\"{key}\": {}", on_one_line(value)));
            format!("{{{}}}", members.collect::<Vec<_>>().join(", "))
        }
        scalar => scalar.to_string(),
    }
}

/// The example's table before the step and after it, side by side.
pub fn example_tables(operation: &Declaration) -> String {
    let [before, after] = [("Before", operation.example.before), ("After", operation.example.after)]
        .map(|(title, table)| [vec![title.to_owned()], grid(table)].concat());
    let width = before.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let lines = (0..before.len().max(after.len())).map(|index| {
        let [left, right] = [&before, &after].map(|lines| lines.get(index).map_or("", String::as_str));
        format!("{left:width$}      {right}").trim_end().to_owned()
    });
    let earlier = operation.example.follows.map(|name| format!("With the example of {name} run first:\n"));
    earlier.into_iter().chain(lines).collect::<Vec<_>>().join("\n")
}

/// The lines of an example's CSV, with its columns lined up.
fn grid(table: &str) -> Vec<String> {
    let rows: Vec<Vec<String>> = table.lines().map(cells).collect();
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let line = |row: &Vec<String>| {
        let padded = row.iter().enumerate().map(|(column, cell)| format!("| {cell:0$} ", width(column)));
        padded.collect::<String>() + "|"
    };
    let mut lines: Vec<String> = rows.iter().map(line).collect();
    if let Some(header) = rows.first() {
        lines.insert(1, line(&(0..header.len()).map(|column| "-".repeat(width(column))).collect()));
    }
    lines
}

fn cells(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let fields = line.split(|character| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    });
    let unquoted = |field: &str| Some(field.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""));
    fields.map(|field| unquoted(field).unwrap_or_else(|| field.into())).collect()
}

/// The description and the keys, in Markdown that also reads well as it is.
pub fn outline(record: &Record) -> String {
    let keys =
        record.keys.iter().map(|key| format!("\n- `{}` ({}): {}", key.name, terms(key), key.description()));
    format!("{}\n{}\n", record.description(), keys.collect::<String>())
}

/// The whole entry in Markdown, with no heading.
pub(crate) fn markdown(operation: &Declaration) -> String {
    let step = example_step(operation);
    let tables = example_tables(operation);
    format!("`{}`\n\n{}\n```\n{step}\n\n{tables}\n```\n", operation.name, outline(operation.record))
}
