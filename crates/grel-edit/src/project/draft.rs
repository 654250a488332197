//! A step as a person asks for it, before it is spelled in OpenRefine's JSON.

use grel_pipeline::steps::operations::transform::OnError;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use ts_rs::TS;

use super::View;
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
    /// `columns` are those of the table that the step will get.
    pub(super) fn into_json(self, view: &View, columns: &[String]) -> Result<Value, Error> {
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
