//! Everything that can be asked of a project. Each query and its answer have a file of their own, and none changes it.
//!
//! A query about the table takes `at`, the number of steps after which to look at it, or `None` for all that have run.
//! Looking back is therefore the client's own state.

mod catalogue;
mod cell;
mod clusters;
mod diagnostic;
mod facet;
mod form;
mod help;
mod outline;
mod preview;
mod rows;

pub use catalogue::{Catalogue, OperationEntry, ReadField, ReadFieldKind};
pub use cell::{Cell, CellKind, Match, Run};
pub use clusters::{Cluster, Clusters, ClustersQuery, Member};
pub use diagnostic::{Diagnostic, Failure, FailureKind, Remedy, Severity};
pub use facet::{Bins, CountedValue, FacetCounts, FacetQuery};
pub use form::{FieldKind, Form, FormField, FormQuery};
use grel_pipeline::executors::Observer;
pub use help::{CallHelp, Completion, Finding, Help, HelpQuery, Token};
pub use outline::{Outline, StepOutline, StepStatus, TableOutline};
pub use preview::{ChangedRow, Preview, PreviewQuery};
pub(super) use rows::ChosenRows;
pub use rows::{Row, Rows, RowsQuery};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Project, StepId, View};
use crate::{Error, OpenTable};

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Query {
    Outline,
    Rows(RowsQuery),
    Facet(FacetQuery),
    Preview(PreviewQuery),
    Clusters(ClustersQuery),
    Help(HelpQuery),
    Form(FormQuery),
    /// The columns that a step gets.
    Columns {
        step: StepId,
    },
    /// The text of a recipe that holds the steps which are on.
    Recipe,
    /// The text of a project file to keep or to share.
    ProjectFile,
}

/// The answer to the [`Query`] of the same name.
#[derive(Debug, Serialize, TS)]
#[serde(tag = "type", content = "value", rename_all = "snake_case")]
pub enum Answer {
    Outline(Box<Outline>),
    Rows(Rows),
    Facet(FacetCounts),
    Preview(Preview),
    Clusters(Clusters),
    Help(Help),
    Form(Form),
    Columns(Vec<String>),
    Recipe(String),
    ProjectFile(String),
}

impl Project {
    pub fn answer(&self, query: &Query, observer: &dyn Observer) -> Result<Answer, Error> {
        Ok(match query {
            Query::Outline => Answer::Outline(Box::new(self.outline())),
            Query::Rows(query) => Answer::Rows(self.rows(query, observer)?),
            Query::Facet(query) => Answer::Facet(self.facet_counts(query, observer)?),
            Query::Preview(query) => Answer::Preview(self.preview(query, observer)?),
            Query::Clusters(query) => Answer::Clusters(self.clusters(query, observer)?),
            Query::Help(query) => Answer::Help(self.help(query, observer)?),
            Query::Form(query) => Answer::Form(self.form(query, observer)?),
            Query::Columns { step } => {
                Answer::Columns(self.columns_before(self.document.position(*step)?, observer)?)
            }
            Query::Recipe => Answer::Recipe(self.document.recipe()),
            Query::ProjectFile => Answer::ProjectFile(self.to_file().to_json()),
        })
    }

    /// The table that a query is about, and the facets that are in force on it.
    fn seen_at(&self, at: Option<usize>, observer: &dyn Observer) -> Result<(OpenTable, View), Error> {
        let open = self.table_at(at.unwrap_or(self.steps_run()), observer)?;
        let view = self.document.view.within(open.table().columns());
        Ok((open, view))
    }

    /// Changes whenever the table at any step may have, and not when only the view does.
    fn table_key(&self) -> Option<String> {
        let outcome = self.outcome.as_ref().ok()?;
        let key = outcome.keys.after(outcome.steps.len())?;
        Some(format!("{key:016x}-{}", self.steps_run()))
    }
}
