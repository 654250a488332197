//! A kept step, and the operation that OpenRefine would record for it.

use std::fmt;

use grel_value::internal::Quoted;
use serde_json::json;

pub(super) struct Step {
    pub(super) column: String,
    pub(super) expression: String,
    /// The name and the place of a new column, if the results go into one.
    pub(super) into: Option<(String, usize)>,
}

pub(super) fn recipe(steps: &[Step]) -> String {
    format!("{:#}\n", steps.iter().map(Step::operation).collect::<serde_json::Value>())
}

impl Step {
    fn operation(&self) -> serde_json::Value {
        let has_prefix = grel_syntax::parse(&self.expression).root().prefix().is_some();
        let expression = format!("{}{}", if has_prefix { "" } else { "grel:" }, self.expression);
        let engine = json!({"facets": [], "mode": "row-based"});
        match &self.into {
            None => json!({
                "op": "core/text-transform",
                "description": self.to_string(),
                "engineConfig": engine,
                "columnName": self.column,
                "expression": expression,
                "onError": "keep-original",
                "repeat": false,
                "repeatCount": 0,
            }),
            Some((name, place)) => json!({
                "op": "core/column-addition",
                "description": self.to_string(),
                "engineConfig": engine,
                "baseColumnName": self.column,
                "expression": expression,
                "onError": "set-to-blank",
                "newColumnName": name,
                "columnInsertIndex": place,
            }),
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let expression = self.expression.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        match &self.into {
            None => write!(f, "transform {} with {expression}", Quoted(&self.column)),
            Some((name, _)) => {
                write!(f, "add {} from {} with {expression}", Quoted(name), Quoted(&self.column))
            }
        }
    }
}
