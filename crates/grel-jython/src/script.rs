//! Checking a script, and running it. `worker.py` is the other side.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use grel_value::internal::{Arena, Columns, RowView, Val};
use serde_json::{Value as Json, json};

use crate::process::{Failure, Process};
use crate::python::Python;
use crate::wire;

/// Room in a reply for what is not its result, or for an error's message.
const MARGIN: usize = 1 << 20;
const TIME_TO_COMPILE: Duration = Duration::from_secs(60);

/// Compiles scripts without running them, all in one process.
pub struct Checker {
    python: Python,
    process: Option<Process>,
}

/// Why a script cannot run, or where its answer may not be Jython's.
pub struct Finding {
    pub is_error: bool,
    /// A line of the script, in bytes.
    pub span: Range<usize>,
    pub message: String,
}

/// A script that compiles. It has one process, so a global variable lasts from row to row, as in OpenRefine.
pub struct Script {
    python: Python,
    /// What the first request tells.
    setup: Json,
    longest: usize,
    keeps_booleans: bool,
    process: Mutex<Option<Process>>,
}

pub struct Call<'a> {
    pub value: Val<'a>,
    /// `None` if the script reads only its own cell.
    pub row: Option<&'a RowView<'a>>,
}

#[derive(Clone, Copy, Default)]
pub struct Answer<'a> {
    /// An exception is an error value.
    pub result: Val<'a>,
    /// Python 2 finds any text greater than any number.
    pub compared_text_with_number: bool,
}

impl Checker {
    /// Starts nothing until there is a script to check.
    pub fn new(python: Python) -> Checker {
        Checker { python, process: None }
    }

    pub fn check(&mut self, script: &str) -> Result<Vec<Finding>, Failure> {
        let mut process =
            self.process.take().map_or_else(|| Process::start(&self.python, MARGIN << 6), Ok)?;
        process.send(&json!({ "check": script }));
        let found: Vec<(bool, usize, String)> =
            serde_json::from_slice(&process.receive(TIME_TO_COMPILE)?).map_err(|_| Failure::Garbled)?;
        self.process = Some(process);
        let finding =
            |(is_error, line, message)| Finding { is_error, span: line_span(script, line), message };
        Ok(found.into_iter().map(finding).collect())
    }
}

/// Without its indentation. A line past the end is the last.
fn line_span(script: &str, number: usize) -> Range<usize> {
    let mut span = 0..0;
    let mut start = 0;
    for line in script.split_inclusive('\n').take(number + 1) {
        let indentation = line.len() - line.trim_start().len();
        if indentation < line.len() {
            span = start + indentation..start + line.trim_end().len();
        }
        start += line.len();
    }
    span
}

impl Script {
    /// `columns` are those of the rows that it will be given, which have `width` cells. A result may take `longest`
    /// bytes. OpenRefine makes 1 and 0 of `True` and `False`, and so does this unless it `keeps_booleans`.
    pub fn new(
        python: Python,
        script: &str,
        (columns, width): (&Columns, usize),
        longest: usize,
        keeps_booleans: bool,
    ) -> Script {
        let columns: Vec<_> =
            columns.iter().map(|(name, slot)| (name, (slot < width).then_some(slot))).collect();
        let setup = json!({ "script": script, "columns": columns, "longest": longest });
        Script { python, setup, longest, keeps_booleans, process: Mutex::default() }
    }

    /// Gives an answer for each call, or the place of the call that got none.
    pub fn run<'a>(&self, calls: &[Call<'a>], arena: &'a Arena) -> Result<Vec<Answer<'a>>, (usize, Failure)> {
        if calls.is_empty() {
            return Ok(Vec::new());
        }
        let mut kept = self.process.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut process, mut request) = match kept.take() {
            Some(process) => (process, json!({})),
            None => {
                let started = Process::start(&self.python, self.longest.saturating_add(MARGIN));
                (started.map_err(|failure| (0, failure))?, self.setup.clone())
            }
        };
        (request["calls"], request["records"]) = wire::calls(calls);
        process.send(&request);
        let mut answer = |call| {
            let reply = process.receive(self.python.timeout)?;
            let (result, flag): (Json, u8) = serde_json::from_slice(&reply).map_err(|_| Failure::Garbled)?;
            let result = wire::result(&result, call, self.keeps_booleans, arena).ok_or(Failure::Garbled)?;
            Ok(Answer { result, compared_text_with_number: flag != 0 })
        };
        let answers =
            calls.iter().enumerate().map(|(place, call)| answer(call).map_err(|failure| (place, failure)));
        let answers = answers.collect::<Result<_, _>>()?;
        *kept = Some(process);
        Ok(answers)
    }
}
