//! Keys that mean nothing where they stand. OpenRefine passes over them without a word, so a slip in one changes
//! what a step does.

use grel_eval::{Diagnostic, Severity};
use grel_hir::internal::nearest;
use grel_value::internal::Quoted;

use super::json::Json;
use super::{Record, Shape};

/// What any step may have: its name and its label, and what the extensions that record provenance add.
pub(super) const STEP_KEYS: [&str; 6] =
    ["op", "description", "changes", "cluster-info", "edit", "new columns"];

/// A slip that is repeated in a long list is told this many times.
const MOST_WARNINGS: usize = 10;

pub(super) fn check(step: Json<'_>, record: &'static Record) -> Vec<Diagnostic> {
    let mut check = Check { outer: Vec::new(), warnings: Vec::new() };
    check.object(step, record, None, &STEP_KEYS);
    check.warnings
}

struct Check<'j> {
    /// The records round the current one, each with the key that it stands under. The step itself has none.
    outer: Vec<(&'static Record, Option<&'j str>)>,
    warnings: Vec<Diagnostic>,
}

impl<'j> Check<'j> {
    fn value(&mut self, json: Json<'j>, shape: Shape, key: &'j str) {
        if let Shape::List(item) = shape {
            for json in json.items().into_iter().flatten() {
                self.value(json, *item, key);
            }
        } else if let Some(record) = shape.record(json.get("type").and_then(Json::spelling)) {
            let others: &[&str] = if matches!(shape, Shape::OneOf(_)) { &["type"] } else { &[] };
            self.object(json, record, Some(key), others);
        }
    }

    fn object(&mut self, json: Json<'j>, record: &'static Record, name: Option<&'j str>, others: &[&str]) {
        self.outer.push((record, name));
        for (key, span, value) in json.members() {
            if let Some(known) = record.keys.iter().find(|known| known.name == key) {
                self.value(value, known.shape, key);
            } else if !others.contains(&key)
                && !record.quiet.contains(&key)
                && !chooses_nothing(key, value)
                && self.warnings.len() < MOST_WARNINGS
            {
                let message = format!("the key {} means nothing here, and is ignored", Quoted(key));
                let mut warning = Diagnostic::new("unknown-key", Severity::Warning, span.clone(), message);
                let names = || record.keys.iter().map(|known| known.name);
                match (
                    self.right_place(key, record),
                    nearest(key, names().chain(others.iter().copied())).first(),
                ) {
                    (Some(place), _) => warning.help(place),
                    (None, Some(near)) => {
                        warning.help(format!("did you mean \"{near}\"?")).suggest(span, format!("\"{near}\""))
                    }
                    (None, None) => warning.help(format!(
                        "the keys here are \"{}\"",
                        names().collect::<Vec<_>>().join("\", \"")
                    )),
                };
                self.warnings.push(warning);
            }
        }
        self.outer.pop();
    }

    fn right_place(&self, key: &str, record: &'static Record) -> Option<String> {
        if let Some(holder) = holder(key, record) {
            return Some(format!("it belongs inside \"{holder}\""));
        }
        let (_, name) =
            self.outer.iter().rfind(|(outer, _)| outer.keys.iter().any(|known| known.name == key))?;
        match name {
            Some(name) => Some(format!("it belongs further out, in \"{name}\"")),
            None => Some("it belongs in the step itself".into()),
        }
    }
}

/// Scripts that write recipes often give every step an `engineConfig`. With no facets, nothing is lost by ignoring it.
fn chooses_nothing(key: &str, json: Json<'_>) -> bool {
    key == "engineConfig"
        && json.get("facets").and_then(Json::items).is_none_or(|mut facets| facets.next().is_none())
}

/// The nearest key further in whose object may have `key`.
fn holder(key: &str, record: &'static Record) -> Option<&'static str> {
    let inner = || {
        record.keys.iter().filter_map(|known| {
            let shape = known.shape.item();
            Some((known.name, shape.record(None)?))
        })
    };
    let direct = inner().find(|(_, inner)| inner.keys.iter().any(|known| known.name == key));
    direct.map(|(name, _)| name).or_else(|| inner().find_map(|(_, inner)| holder(key, inner)))
}
