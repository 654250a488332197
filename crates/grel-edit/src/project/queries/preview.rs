//! What an expression would do to the chosen rows of a column.

use std::time::{Duration, Instant};

use grel_pipeline::TroubleKind;
use grel_pipeline::executors::Observer;
use grel_value::internal::Arena;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::{Cell, CellKind, Diagnostic};
use crate::project::Project;
use crate::{Error, facet};

const MOST_ROWS: usize = 40;
/// How long a quick preview may take, so that it keeps up with typing.
const QUICK: Duration = Duration::from_millis(15);

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct PreviewQuery {
    pub at: Option<usize>,
    pub column: String,
    pub expression: String,
    /// Whether to stop at the first rows that are found, and give the counts so far.
    pub is_quick: bool,
}

#[derive(Debug, Serialize, TS)]
pub struct Preview {
    /// The first rows that fail, and then the first that change.
    pub rows: Vec<ChangedRow>,
    /// How many rows the expression ran on.
    pub seen: u64,
    pub changed: u64,
    pub failed: u64,
    /// Whether it ran on all the rows that it would.
    pub is_whole: bool,
    /// Whether those are only the rows that some facets choose.
    pub has_facets: bool,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Serialize, TS)]
pub struct ChangedRow {
    /// Its place in the whole table, counted from 1.
    pub number: u64,
    pub before: Cell,
    pub after: Cell,
}

impl Project {
    pub fn preview(&self, query: &PreviewQuery, observer: &dyn Observer) -> Result<Preview, Error> {
        let (open, view) = self.seen_at(query.at, observer)?;
        let facets = view.scope(None)?;
        let has_facets = !facets.facets.is_empty();
        let look = facet::look(Some(&query.column), &query.expression, facets);
        let (found, mut report) = open.inspect(&[look], observer, |last| {
            let deadline = if query.is_quick { Some(Instant::now() + QUICK) } else { None };
            crate::preview::Preview::of(last, MOST_ROWS, deadline, query.is_quick)
        })?;
        // The help for the expression has its warnings, and the rows show the errors.
        report.warnings.clear();
        report.troubles.retain(|trouble| trouble.kind != TroubleKind::CellError);

        let arena = Arena::unlimited();
        let mut rows = Vec::new();
        for change in &found.rows {
            rows.push(ChangedRow {
                number: change.row + 1,
                before: Cell::of(change.before.borrow_in(&arena)),
                after: Cell::of(change.after.borrow_in(&arena)),
            });
        }
        // The few that fail must not be lost below the many that change.
        rows.sort_by_key(|row| row.after.kind != CellKind::Error);
        Ok(Preview {
            rows,
            seen: found.seen,
            changed: found.changed,
            failed: found.failed,
            is_whole: found.is_whole,
            has_facets,
            diagnostics: Diagnostic::of_report(&report),
        })
    }
}
