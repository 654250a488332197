//! What a person has decided about a table. The table itself is a function of this and of the source.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use grel_pipeline::plan;
use grel_pipeline::steps::Declaration;
use grel_table::internal::Settings;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::View;
use crate::Error;

#[derive(Clone, Default, PartialEq)]
pub struct Document {
    /// How the source is read.
    pub reading: Settings,
    pub steps: Vec<Step>,
    pub view: View,
}

/// Names a step for as long as the project lives, wherever the step is moved and however it is edited.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize, TS)]
pub struct StepId(pub u32);

/// An entry of the step list. Cloning it is cheap.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub id: StepId,
    /// A step that is not enabled stays in the list, and does nothing.
    pub enabled: bool,
    pub operation: Operation,
}

/// One of OpenRefine's operations, as its JSON and as the planner takes it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(from = "Value", into = "Value")]
pub struct Operation(Arc<ParsedOperation>);

struct ParsedOperation {
    json: Value,
    parsed: plan::Step,
    digest: u64,
}

impl Document {
    pub(super) fn position(&self, id: StepId) -> Result<usize, Error> {
        let position = self.steps.iter().position(|step| step.id == id);
        position.ok_or_else(|| Error::refused("that step is no longer in the list"))
    }

    /// The steps as the planner takes them. Each has the number that it has in the list.
    pub(super) fn planned_steps(&self) -> Vec<plan::Step> {
        let mut planned = Vec::with_capacity(self.steps.len());
        for (index, step) in self.steps.iter().enumerate() {
            planned.push(step.planned(index + 1));
        }
        planned
    }

    /// The steps that are enabled, as a recipe that OpenRefine accepts. Those that wait are in it too.
    pub fn recipe(&self) -> String {
        let enabled = self.steps.iter().filter(|step| step.enabled);
        crate::steps::recipe(enabled.map(|step| step.operation.json()))
    }
}

impl Step {
    pub(super) fn planned(&self, number: usize) -> plan::Step {
        let mut planned = self.operation.0.parsed.clone();
        let Some(name) = &mut planned.name else { return planned };
        name.number = number;
        if self.enabled { planned } else { plan::Step::disabled(name.clone()) }
    }

    /// The same for any two steps that do the same.
    pub(super) fn digest(&self) -> u64 {
        if self.enabled { self.operation.0.digest } else { 0 }
    }
}

impl Operation {
    pub fn json(&self) -> &Value {
        &self.0.json
    }

    pub fn declaration(&self) -> Option<&'static Declaration> {
        Declaration::named(self.json()["op"].as_str()?)
    }

    /// What the step says of itself, or else the name of its operation.
    pub fn description(&self) -> &str {
        match self.json()["description"].as_str() {
            Some(description) if !description.is_empty() => description,
            _ => self.json()["op"].as_str().unwrap_or("a step that is not understood"),
        }
    }

    /// The column that it adds, or the new name that it gives one.
    pub fn new_column(&self) -> Option<&str> {
        self.0.parsed.new_column.as_deref()
    }
}

impl From<Value> for Operation {
    /// What is wrong in the JSON is reported when the step is to run, so that a faulty step can be kept and mended.
    fn from(json: Value) -> Operation {
        let text = json.to_string();
        let mut hasher = DefaultHasher::new();
        text.hash(&mut hasher);
        let parsed = grel_pipeline::steps::parse_step(&text);
        Operation(Arc::new(ParsedOperation { json, parsed, digest: hasher.finish() }))
    }
}

impl From<Operation> for Value {
    fn from(operation: Operation) -> Value {
        operation.json().clone()
    }
}

impl PartialEq for Operation {
    fn eq(&self, other: &Operation) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.json() == other.json()
    }
}
