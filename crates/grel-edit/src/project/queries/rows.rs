//! A window on the rows that the facets choose.

use std::sync::{Arc, Mutex, PoisonError};

use grel_pipeline::executors::Observer;
use grel_value::internal::Val;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::Cell;
use crate::project::{Project, View};
use crate::{Error, OpenTable};

const MOST_ROWS: u64 = 500;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct RowsQuery {
    pub at: Option<usize>,
    /// How many of the chosen rows to pass over.
    pub first: u64,
    pub count: u64,
}

#[derive(Debug, Serialize, TS)]
pub struct Rows {
    pub columns: Vec<String>,
    /// How many rows the table has.
    pub total: u64,
    /// How many of them the facets choose, or `None` if nothing is chosen in any facet.
    pub chosen: Option<u64>,
    /// As it was asked for, or less if the rows end too soon.
    pub first: u64,
    pub rows: Vec<Row>,
}

#[derive(Debug, Serialize, TS)]
pub struct Row {
    /// Its place in the whole table, counted from 1.
    pub number: u64,
    pub is_starred: bool,
    pub is_flagged: bool,
    /// Whether it belongs to the record of the row above.
    pub continues_record: bool,
    pub cells: Vec<Cell>,
}

/// The rows that were chosen last, so that scrolling does not run the facets again. A project's clones share them.
#[derive(Clone, Default)]
pub(in crate::project) struct ChosenRows(Arc<Mutex<Option<Chosen>>>);

#[derive(Clone)]
struct Chosen {
    table_key: Option<String>,
    at: Option<usize>,
    view: View,
    rows: Arc<[u64]>,
}

impl Project {
    pub fn rows(&self, query: &RowsQuery, observer: &dyn Observer) -> Result<Rows, Error> {
        let (open, view) = self.seen_at(query.at, observer)?;
        let table = open.table();
        let chosen = self.chosen_rows(&open, query.at, view, observer)?;
        let chosen_count = chosen.as_ref().map(|rows| rows.len() as u64);
        let available = chosen_count.unwrap_or(table.rows());
        let count = query.count.min(MOST_ROWS).min(available);
        let first = query.first.min(available - count);
        let wanted = match &chosen {
            Some(rows) => rows[first as usize..(first + count) as usize].to_vec(),
            None => Vec::from_iter(first..first + count),
        };

        let mut rows = Vec::new();
        table.read(&wanted, |index, marks, cells| {
            let lacks_key = cells.first().is_some_and(Val::is_blank);
            rows.push(Row {
                number: index + 1,
                is_starred: marks.starred,
                is_flagged: marks.flagged,
                continues_record: index > 0 && lacks_key && !cells.iter().all(Val::is_blank),
                cells: cells.iter().copied().map(Cell::of).collect(),
            });
        })?;
        Ok(Rows { columns: table.columns().to_vec(), total: table.rows(), chosen: chosen_count, first, rows })
    }

    /// The indices of the rows that a view chooses, or `None` if nothing is chosen in it.
    fn chosen_rows(
        &self,
        open: &OpenTable,
        at: Option<usize>,
        view: View,
        observer: &dyn Observer,
    ) -> Result<Option<Arc<[u64]>>, Error> {
        let facets = view.scope(None)?;
        if facets.facets.is_empty() {
            return Ok(None);
        }
        let table_key = self.table_key();
        let latest = || self.chosen.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = &*latest()
            && known.table_key == table_key
            && known.at == at
            && known.view == view
        {
            return Ok(Some(Arc::clone(&known.rows)));
        }
        let rows: Arc<[u64]> = open.chosen_rows(facets, observer)?.into();
        *latest() = Some(Chosen { table_key, at, view, rows: Arc::clone(&rows) });
        Ok(Some(rows))
    }
}
