//! Whether a step that is added to a recipe means there what it meant on a file.
//!
//! A CSV file between two commands holds only text, while their recipe keeps numbers, dates and booleans from step to
//! step. So we work out which columns the recipe has given a type, and try the new step with and without those types.

mod held;

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use grel_eval::Compiler;
use grel_pipeline::executors::{Job, Silent};
use grel_pipeline::{Options, Problem, run_warning};
use grel_table::{Format, Input, Output};
use grel_value::internal::{Quoted, Type};
use serde_json::{Value, json};

use self::held::{Certainty, Held, HeldByColumn, operation_of};
use crate::steps;

/// How many rows are tried for what is only a note.
const ROWS_FOR_NOTE: usize = 10_000;

/// Steps that are about to be added to a recipe, and the table that they were run on.
pub struct Addition<'a> {
    pub earlier: &'a [Value],
    pub steps: &'a [Value],
    pub columns: &'a [String],
    pub options: &'a Options,
    /// Gives the table from its start, any number of times.
    pub input: &'a dyn Fn() -> Input,
}

/// How the recipe's table will differ from the command's.
pub enum Difference {
    Warning(Box<Problem>),
    /// It differs only if some blank cells were empty text, which the recipe does not show.
    Note(String),
}

impl Addition<'_> {
    pub fn difference(&self) -> Option<Difference> {
        if self.steps.iter().all(is_blind_to_types) {
            return None;
        }
        let read = self.columns_read();
        let held = HeldByColumn::after(self.earlier);
        let read: Vec<(&str, Held)> = read.into_iter().map(|column| (column, held.get(column))).collect();

        let lost = lost_with(&read, Certainty::Surely);
        if !lost.is_empty() && (self.has_script() || self.differs(&lost, Certainty::Surely, None)) {
            return Some(Difference::Warning(warning(&lost).into()));
        }
        let lost = lost_with(&read, Certainty::Perhaps);
        let (column, _) = lost.iter().find(|(_, held)| held.empty_text == Certainty::Perhaps)?;
        if self.has_script() || !self.differs(&lost, Certainty::Perhaps, Some(ROWS_FOR_NOTE)) {
            return None;
        }
        Some(Difference::Note(format!(
            "if an earlier step left empty text in {}, the recipe gives another result there, since the file \
             holds that as null; coalesce(value, \"\") treats both alike",
            Quoted(column)
        )))
    }

    fn expressions(&self) -> Vec<&str> {
        let mut expressions = Vec::new();
        for step in self.steps {
            expressions.extend(step["expression"].as_str());
            for facet in step["engineConfig"]["facets"].as_array().into_iter().flatten() {
                expressions.extend(facet["expression"].as_str());
            }
        }
        expressions
    }

    /// A script may do anything, so it is not run again for a trial.
    fn has_script(&self) -> bool {
        self.expressions().iter().any(|expression| expression.starts_with("jython:"))
    }

    /// None if the result is random, since then no two runs agree.
    fn columns_read(&self) -> Vec<&str> {
        let mut reads_all = false;
        for expression in self.expressions() {
            let (_, reads) = Compiler::new().check(expression);
            if reads.varies {
                return Vec::new();
            }
            reads_all |= reads.any_column || reads.record || !reads.tables.is_empty();
        }
        let steps = grel_pipeline::steps::parse(&steps::recipe(self.steps)).unwrap_or_default();
        let named = Job { steps: &steps, options: self.options, observer: &Silent }.required_columns();
        let read = self.columns.iter().filter(|column| reads_all || named.contains(column));
        read.map(String::as_str).collect()
    }

    fn differs(&self, lost: &[(&str, Held)], empty_text: Certainty, limit: Option<usize>) -> bool {
        let mut with_types = Vec::new();
        for &(column, held) in lost {
            for expression in restoring_expressions(held, empty_text) {
                with_types
                    .push(json!({"op": "text-transform", "columnName": column, "expression": expression}));
            }
        }
        with_types.extend_from_slice(self.steps);
        let as_text = self.digest(self.steps, limit);
        as_text.is_some() && as_text != self.digest(&with_types, limit)
    }

    /// A hash of the table that some steps give, or `None` if they fail.
    fn digest(&self, steps: &[Value], limit: Option<usize>) -> Option<u64> {
        let steps = grel_pipeline::steps::parse(&steps::recipe(steps)).ok()?;
        let mut options = self.options.clone();
        options.strict = false;
        options.format = Some(Format::Csv);
        options.read.limit = options.read.limit.into_iter().chain(limit).min();
        let digest = Digest::default();
        let job = Job { steps: &steps, options: &options, observer: &Silent };
        job.write_table((self.input)(), Output::Writer(Box::new(digest.clone()))).ok()?;
        let hasher = digest.0.lock().unwrap_or_else(PoisonError::into_inner);
        Some(hasher.finish())
    }
}

/// Those steps that only move columns. Those that use the network count too, since a trial would send their requests.
fn is_blind_to_types(step: &Value) -> bool {
    matches!(
        operation_of(step),
        "column-reorder"
            | "column-removal"
            | "column-move"
            | "column-rename"
            | "recon"
            | "column-addition-by-fetching-urls"
    )
}

/// The columns that have a type to lose, or empty text with at least this certainty.
fn lost_with<'c>(columns: &[(&'c str, Held)], empty_text: Certainty) -> Vec<(&'c str, Held)> {
    let has_lost = |(_, held): &(&str, Held)| held.types != Type::NOTHING || held.empty_text >= empty_text;
    columns.iter().copied().filter(has_lost).collect()
}

/// Expressions that give cells their types again. Each changes only text that such a value is printed as.
fn restoring_expressions(held: Held, empty_text: Certainty) -> Vec<&'static str> {
    let mut expressions = Vec::new();
    if held.types.may_be(Type::NUMBER) {
        expressions.push(r#"with(value.toNumber(), number, if("" + number == value, number, value))"#);
    }
    if held.types.may_be(Type::DATE) {
        expressions.push(r"if(value.contains(/^\d{4}-\d\d-\d\dT[\d:.]+Z$/), value.toDate(), value)");
    }
    if held.types.may_be(Type::BOOLEAN) {
        expressions.push(r#"if(value == "true", true, if(value == "false", false, value))"#);
    }
    if held.empty_text >= empty_text {
        expressions.push(r#"coalesce(value, "")"#);
    }
    expressions
}

fn warning(lost: &[(&str, Held)]) -> Problem {
    let mut contents = Vec::new();
    for (column, held) in lost {
        contents.push(format!("{} in {}", held.describe(), Quoted(column)));
    }
    let message = format!(
        "the recipe may give another table than this command: its earlier steps make {}, which the file did not keep",
        contents.join(", and ")
    );
    let mut warning = run_warning("types-lost", &message);
    warning.diagnostic.help(
        "say which type you mean, as in value.toNumber(), value.toString() or coalesce(value, \"\"); \
         or keep the table in a .parquet file between commands",
    );
    warning
}

#[derive(Clone, Default)]
struct Digest(Arc<Mutex<DefaultHasher>>);

impl Write for Digest {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).write(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
