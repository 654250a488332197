//! `grel eval --batch`: cases in and values out, one JSON line each.

use std::io::{self, BufRead, BufReader, BufWriter, Write};

use anyhow::{Context, anyhow, bail};
use grel_eval::{CompileError, Compiler, Program, Table, Value};
use grel_value::internal::{Arena, Json, with_stack};
use serde_json::json;

use crate::terminal::{self, Reported};

pub(super) fn run() -> anyhow::Result<()> {
    let mut input = BufReader::new(io::stdin().lock());
    let mut out = BufWriter::new(crate::terminal::stdout());
    let mut line = Vec::new();
    let mut has_failed = false;
    for number in 1.. {
        // A program that asks one question at a time gets each answer at once.
        if !input.buffer().contains(&b'\n') {
            out.flush()?;
        }
        line.clear();
        if input.read_until(b'\n', &mut line)? == 0 {
            break;
        }
        if line.trim_ascii().is_empty() {
            continue;
        }
        // A bad line gets an answer too, so that the later ones stay in step.
        let answer = match answer_line(&line) {
            Ok(answer) => answer,
            Err(error) => {
                has_failed = true;
                terminal::error(format_args!("line {number}: {error:#}"));
                json!({"input_error": format!("{error:#}")}).to_string()
            }
        };
        writeln!(out, "{answer}")?;
    }
    if has_failed { Err(Reported.into()) } else { Ok(()) }
}

fn answer_line(line: &[u8]) -> anyhow::Result<String> {
    let arena = Arena::default();
    let line = str::from_utf8(line).context("this is not UTF-8")?.trim_start_matches('\u{FEFF}');
    let json = Json::parse(line, &arena).context("this is not JSON")?;
    let Some(Json::Text(expression)) = json.get("expr") else {
        bail!("there is no text under the key \"expr\"")
    };
    let cells = match json.get("cells") {
        Some(Json::Object(cells)) => *cells,
        None | Some(Json::Null) => &[],
        Some(_) => bail!("\"cells\" must be an object"),
    };
    let mut decoded_cells = Vec::new();
    for (name, cell) in cells {
        decoded_cells.push(((*name).to_owned(), decode(cell)?));
    }
    let value = match json.get("value") {
        Some(value) => decode(value)?,
        None => Value::Null,
    };
    let case = Case::new(decoded_cells, value);
    // The results that this format records come from a project that was never saved.
    let case = Case(case.0.unsaved());
    Ok(answer(&case.compile(expression).map(|program| case.run(&program))))
}

/// A table of one row: the cells, and then the current column.
pub(super) struct Case(Table);

impl Case {
    const CURRENT: &str = "this";

    pub(super) fn new(mut cells: Vec<(String, Value)>, value: Value) -> Case {
        cells.retain(|(name, _)| name != Case::CURRENT);
        cells.push((Case::CURRENT.to_owned(), value));
        let (names, row): (Vec<String>, Vec<Value>) = cells.into_iter().unzip();
        Case(Table::new(names, [row]))
    }

    pub(super) fn compile(&self, expression: &str) -> Result<Program, CompileError> {
        Compiler::new().columns(self.0.columns()).current_column(Case::CURRENT).compile(expression)
    }

    pub(super) fn run(&self, program: &Program) -> Value {
        self.0.rows().next().map_or(Value::Null, |row| program.run(&row))
    }
}

fn decode(json: &Json<'_>) -> anyhow::Result<Value> {
    Ok(match *json {
        Json::Object(&[("float", Json::Text(number))]) => {
            Value::Float(number.parse().with_context(|| format!("in {json}"))?)
        }
        Json::Object(&[("date", Json::Text(date))]) => {
            Value::Date(date.parse().with_context(|| format!("in {json}"))?)
        }
        Json::Object(&[("error", Json::Text(message))]) => Value::error(message),
        Json::Object(_) | Json::Array(_) => return Err(anyhow!("a cell cannot hold {json}")),
        _ => json.to_val().into(),
    })
}

pub(super) fn answer(result: &Result<Value, CompileError>) -> String {
    match result {
        Ok(value) => encode(value),
        Err(error) => {
            let causes = error.diagnostics().iter().filter(|diagnostic| diagnostic.is_error());
            json!({"syntax_error": causes.map(|cause| cause.message.as_str()).collect::<Vec<_>>().join("; ")})
                .to_string()
        }
    }
}

fn encode(value: &Value) -> String {
    let json = match value {
        Value::Array(items) => {
            return format!("[{}]", with_stack(|| items.iter().map(encode).collect::<Vec<_>>()).join(","));
        }
        Value::Bool(flag) => json!(flag),
        Value::Int(number) => json!(number),
        Value::Text(text) => json!(text),
        Value::Float(_) => json!({"float": value.to_string()}),
        Value::Date(date) => json!({"date": date.to_string()}),
        Value::Json(json) => json!({"json": json.to_string()}),
        Value::Error(error) => json!({"error": error.to_string()}),
        Value::Object(object) => json!({"object": object.type_name().rsplit(['.', '$']).next()}),
        _ => json!(null),
    };
    json.to_string()
}
