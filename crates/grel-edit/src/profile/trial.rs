//! Runs a proposed expression on every value of a column before it is offered as advice.

use foldhash::{HashMap, HashSet};
use grel_eval::Compiler;
use grel_value::internal::{Arena, Val};

use super::{Advice, Flaw};
use crate::facet::Values;

/// A condition may name this many values that its expression would damage, in order to pass them by.
const MOST_EXCEPTIONS: usize = 5;

const UNSAFE: &str = "No command was found that mends them and leaves the other cells alone.";

/// A distinct text of the column.
#[derive(Clone, Copy)]
pub(super) struct Entry<'v> {
    pub(super) text: &'v str,
    pub(super) cells: u64,
}

/// A faulty text, and what it should become. That is worked out without GREL, so that it can judge an expression.
pub(super) struct Repair<'v> {
    pub(super) entry: Entry<'v>,
    /// Empty for a blank cell.
    pub(super) wanted: String,
}

#[derive(Clone)]
pub(super) struct Transform {
    pub(super) expression: String,
    pub(super) condition: Option<String>,
}

/// The values of one column, and the flaws that were found in them so far.
pub(super) struct Examination<'v> {
    pub(super) values: &'v Values,
    pub(super) flaws: Vec<Flaw>,
}

/// What a transform did to the column.
#[derive(Default)]
struct Outcome<'v> {
    mended: HashSet<&'v str>,
    /// The values that it changed to anything but what was wanted. The trial stops once there are too many.
    damaged: Vec<Val<'v>>,
}

impl<'v> Examination<'v> {
    pub(super) fn new(values: &'v Values) -> Examination<'v> {
        Examination { values, flaws: Vec::new() }
    }

    /// The most frequent come first.
    pub(super) fn texts(&self) -> impl Iterator<Item = Entry<'v>> + use<'v> {
        self.values.iter().filter_map(|(value, cells)| Some(Entry { text: value.as_text()?, cells }))
    }

    /// Reports a flaw of these texts, if there are any.
    pub(super) fn report(&mut self, what: &'static str, entries: &[Entry<'_>], advice: Advice) {
        if let Some(first) = entries.first() {
            let cells = entries.iter().map(|entry| entry.cells).sum();
            self.flaws.push(Flaw { what, cells, example: first.text.into(), advice });
        }
    }

    /// Reports the faulty texts. Those that the transform mends get it as advice, provided that it damages no cell.
    pub(super) fn propose(&mut self, what: &'static str, repairs: &[Repair<'v>], mut transform: Transform) {
        if repairs.is_empty() {
            return;
        }
        let mut outcome = self.run(&transform, repairs);
        if let Some(narrower) = transform.except(&outcome.damaged) {
            transform = narrower;
            outcome = self.run(&transform, repairs);
        }
        let is_mended = |entry: &Entry<'_>| outcome.damaged.is_empty() && outcome.mended.contains(entry.text);
        let (mended, left): (Vec<_>, Vec<_>) = repairs.iter().map(|repair| repair.entry).partition(is_mended);
        self.report(what, &mended, Advice::Transform(transform));
        self.report(what, &left, Advice::Withheld(UNSAFE));
    }

    fn run(&self, transform: &Transform, repairs: &[Repair<'v>]) -> Outcome<'v> {
        let mut outcome = Outcome::default();
        let Ok(program) = Compiler::new().stores_result(true).compile(&transform.source()) else {
            return outcome;
        };
        let wanted: HashMap<&str, &str> =
            repairs.iter().map(|repair| (repair.entry.text, repair.wanted.as_str())).collect();
        let mut arena = Arena::default();
        for before in self.values.iter().map(|(value, _)| value).chain([Val::Null]) {
            arena.reset();
            let after = program.evaluator(&arena, None).run(before, None);
            let result = if after.is_null() { Some("") } else { after.as_text() };
            match before.as_text() {
                Some(text) if result.is_some() && wanted.get(text).copied() == result => {
                    outcome.mended.insert(text);
                }
                // A cell on which a transform fails stays as it is.
                _ if after.is_error() || after == before => {}
                Some(text) if result == Some(text.trim()) => {}
                None if before.is_null() && result == Some("") => {}
                // Not a number is not equal to itself.
                None if [before, after].iter().all(|value| value.as_float().is_some_and(f64::is_nan)) => {}
                _ => outcome.damaged.push(before),
            }
            if outcome.damaged.len() > MOST_EXCEPTIONS {
                break;
            }
        }
        outcome
    }
}

impl Transform {
    /// The expression and its condition as one expression.
    fn source(&self) -> String {
        match &self.condition {
            Some(condition) => format!("if({condition}, {}, value)", self.expression),
            None => self.expression.clone(),
        }
    }

    /// The transform with a condition that passes these values by, if there are a few and they can be typed.
    fn except(&self, values: &[Val<'_>]) -> Option<Transform> {
        if values.is_empty() {
            return None;
        }
        let mut conditions = Vec::from_iter(self.condition.clone());
        if values.iter().any(|value| value.as_text().is_none()) {
            conditions.push(r#"value.type() == "string""#.into());
        }
        for text in values.iter().filter_map(|value| value.as_text()).take(MOST_EXCEPTIONS) {
            if text.trim().contains(char::is_control) {
                return None;
            }
            // Trimmed, so that it still holds after the advice on stray spaces was taken.
            conditions.push(format!("{} != {}", subject([text]), literal(text.trim())));
        }
        let condition = match &conditions[..] {
            [only] => only.clone(),
            all => format!("and({})", all.join(", ")),
        };
        Some(Transform { expression: self.expression.clone(), condition: Some(condition) })
    }
}

/// GREL for the text of any cell, which is trimmed if one of these texts needs that.
pub(super) fn subject<'t>(texts: impl IntoIterator<Item = &'t str>) -> &'static str {
    let needs_trim = texts.into_iter().any(|text| text.trim() != text);
    if needs_trim { "value.toString().trim()" } else { "value.toString()" }
}

/// The text as a GREL string.
pub(super) fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))
}
