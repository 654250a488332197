//! Steps that are settled only once the table's columns are known, as those of a command are.

use std::sync::Arc;

use serde_json::Value;

use super::json::Parsed;
use crate::plan::{Operation, Planner, Step};

/// Gives the JSON of its steps for a list of columns, which is empty while there is no header to go by.
#[derive(Clone)]
pub struct DeferredSteps(Arc<MakeSteps>);

type MakeSteps = dyn Fn(&[String]) -> Vec<Value> + Send + Sync;

impl DeferredSteps {
    pub fn new(steps: impl Fn(&[String]) -> Vec<Value> + Send + Sync + 'static) -> DeferredSteps {
        DeferredSteps(Arc::new(steps))
    }

    pub fn steps(&self, columns: &[String]) -> Vec<Value> {
        self.0(columns)
    }

    pub fn to_step(&self) -> Step {
        Step::lone(self.clone())
    }
}

impl Operation for DeferredSteps {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let json = Value::from(self.steps(plan.columns().names())).to_string();
        let steps = super::parse(&json).map_err(|error| plan.malformed(&error.to_string()))?;
        for step in steps {
            step.operation?.plan(plan)?;
        }
        Ok(())
    }
}
