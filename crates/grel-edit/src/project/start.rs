//! The table that the first step gets. As under `grel apply`, it depends on the columns that the whole list needs:
//! they help to find the header, and they are matched to it once, ignoring case and spaces.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use grel_pipeline::executors::{Observer, StoredTable};
use grel_pipeline::{Options, Report};
use grel_table::internal::Settings;

use super::source::{Source, SourceTable, Stamp};
use crate::Error;

#[derive(Clone)]
pub(super) struct Start {
    /// Its columns have the names that the steps know them by.
    pub(super) table: StoredTable,
    /// What was guessed about the file and about those names.
    pub(super) report: Arc<Report>,
    /// The same for any two starts that have the same table.
    pub(super) key: u64,
    pub(super) stamp: Option<Stamp>,
    reading: Settings,
    /// The source as it is read with no help from the steps.
    unaided: Result<Arc<SourceTable>, Error>,
    /// The columns that the steps need and `unaided` lacks.
    lacking: Vec<String>,
    /// The source as it is read with that help.
    pub(super) aided: Arc<SourceTable>,
}

/// What a start is made from.
pub(super) struct Ingredients<'i> {
    pub(super) source: &'i Source,
    pub(super) reading: &'i Settings,
    /// With the read options that `reading` amounts to.
    pub(super) options: &'i Options,
    /// The columns that the steps take from their input.
    pub(super) required: &'i [String],
}

impl Start {
    /// Reads the source again only if `previous` does not have what is needed.
    pub(super) fn new(
        ingredients: &Ingredients<'_>,
        previous: Option<&Start>,
        observer: &dyn Observer,
    ) -> Result<Start, Error> {
        let Ingredients { source, reading, options, required } = *ingredients;
        let previous = previous.filter(|previous| previous.is_current(source, reading));
        let stamp = match previous {
            Some(previous) => previous.stamp,
            None => source.stamp(),
        };
        let unaided = match previous {
            Some(previous) => previous.unaided.clone(),
            None => source.read(options, &[], observer).map(Arc::new),
        };
        if let Err(error) = &unaided
            && (error.is_cancelled() || required.is_empty())
        {
            return Err(error.clone());
        }

        let unaided_columns = unaided.as_ref().map_or(&[][..], |read| read.table.columns());
        let mut lacking = required.to_vec();
        lacking.retain(|name| !unaided_columns.contains(name));
        let aided = match (&unaided, previous) {
            (_, Some(previous)) if previous.lacking == lacking => Arc::clone(&previous.aided),
            (Ok(unaided), _) if lacking.is_empty() => Arc::clone(unaided),
            (Ok(unaided), _) if !source.reads_otherwise(unaided, &options.read, required) => {
                Arc::clone(unaided)
            }
            _ => Arc::new(source.read(options, required, observer)?),
        };

        let (table, notes) = aided.table.named_for(required);
        let mut report = aided.report.clone();
        report.notes.extend(notes);
        let mut hasher = DefaultHasher::new();
        (stamp, format!("{reading:?}"), aided.table.columns(), table.columns(), table.rows())
            .hash(&mut hasher);
        Ok(Start {
            table,
            report: Arc::new(report),
            key: hasher.finish(),
            stamp,
            reading: reading.clone(),
            unaided,
            lacking,
            aided,
        })
    }

    /// Whether it was read in this way from the file as that is now. If the file is gone, what was read still holds.
    pub(super) fn is_current(&self, source: &Source, reading: &Settings) -> bool {
        self.reading == *reading && source.stamp().is_none_or(|stamp| Some(stamp) == self.stamp)
    }
}
