//! A step as a person asks for it, before it is spelled in OpenRefine's JSON.

use grel_pipeline::steps::Field;
use grel_pipeline::steps::operations::transform::OnError;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::form::{self, FACETS_KEY};
use super::{FormValues, Operation, View};
use crate::Error;
use crate::clusters::Merges;
use crate::steps::{self, Merge, Transform};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Draft {
    /// Puts an expression's results in its column, or `into` a new one, in the rows that the facets choose.
    Transform { column: String, expression: String, into: Option<String>, on_error: Option<IfError> },
    /// Replaces whole values in the rows that the facets choose, leaving aside the facet in which they were picked.
    Merge { column: String, merges: Vec<Merge>, except_facet: Option<u32> },
    /// The filled-in form of an operation. A new step gets the facets of the view, and an edited one keeps its own.
    Form { operation: String, values: FormValues },
    /// A step that is spelled out already, facets and all.
    Recorded { operation: Value },
}

/// What a cell gets if the expression fails on it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum IfError {
    KeepOriginal,
    SetToBlank,
    StoreError,
}

impl Draft {
    /// `columns` are those of the table that the step will get, and `edited` is the step whose place it takes.
    pub(super) fn into_json(
        self,
        view: &View,
        columns: &[String],
        edited: Option<&Operation>,
    ) -> Result<Value, Error> {
        let view = view.within(columns);
        match self {
            Draft::Transform { column, expression, into, on_error } => {
                if into.as_deref() == Some("") {
                    return Err(Error::refused("the new column needs a name"));
                }
                let transform = Transform {
                    facets: view.scope(None)?,
                    column: &column,
                    expression: &expression,
                    into: into.as_deref(),
                    on_error: on_error.map(OnError::from),
                };
                Ok(transform.to_json(columns))
            }
            Draft::Merge { column, merges, except_facet } => {
                let mut consistent = Merges::default();
                for merge in &merges {
                    consistent.add(merge.from.iter().map(String::as_str), &merge.to);
                }
                if consistent.merges.is_empty() {
                    return Err(Error::refused("that changes nothing"));
                }
                Ok(steps::mass_edit(&column, &consistent.merges, view.scope(except_facet)?))
            }
            Draft::Form { operation, values } => {
                let facets = match edited {
                    Some(edited) => edited.json()[FACETS_KEY].clone(),
                    None => view.scope(None)?.write(),
                };
                form::step_of(&operation, &values, facets)
            }
            Draft::Recorded { operation } => Ok(operation),
        }
    }
}

impl From<IfError> for OnError {
    fn from(choice: IfError) -> OnError {
        match choice {
            IfError::KeepOriginal => OnError::Keep,
            IfError::SetToBlank => OnError::Blank,
            IfError::StoreError => OnError::Store,
        }
    }
}
