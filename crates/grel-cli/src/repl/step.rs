//! A kept step, and the operation that OpenRefine would record for it.

use std::fmt;

use grel_pipeline::steps::Declared;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::steps::operations::transform::{ColumnAddition, OnError, TextTransform};
use grel_value::internal::Quoted;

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
        let (facets, column, expression) =
            (Facets::none(), self.column.as_str().into(), expression.as_str().into());
        let description = self.to_string();
        match &self.into {
            None => TextTransform {
                facets,
                column,
                expression,
                on_error: OnError::Keep,
                repeats: false,
                repeat_count: 0,
            }
            .to_json(&description),
            Some((name, place)) => {
                let (name, position) = (name.as_str().into(), Some(*place));
                ColumnAddition { facets, column, expression, on_error: OnError::Blank, name, position }
                    .to_json(&description)
            }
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
