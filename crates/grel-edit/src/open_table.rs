//! A table that is held in memory or on disk, to be looked at again and again.

use std::sync::Arc;

use grel_pipeline::executors::{Job, LastPass, Observer, StoredTable};
use grel_pipeline::plan::Step;
use grel_pipeline::steps::facets::Facets;
use grel_pipeline::{Options, Report};
use grel_table::Input;

use crate::{Error, facet};

/// The bytes of cells that stay in memory, for a table and all that are made from it. The rest go to a temporary file.
pub(crate) const IN_MEMORY: usize = 768 << 20;

/// A table, with the options that expressions run under on it. Cloning it copies no row.
#[derive(Clone)]
pub struct OpenTable {
    table: StoredTable,
    options: Arc<Options>,
}

impl OpenTable {
    pub(crate) fn new(table: StoredTable, options: Arc<Options>) -> OpenTable {
        OpenTable { table, options }
    }

    /// Reads a table, and reports what was guessed about it.
    pub fn read(
        input: Input,
        options: Options,
        observer: &dyn Observer,
    ) -> Result<(OpenTable, Report), grel_pipeline::Error> {
        let job = Job { steps: &[], options: &options, observer };
        let (table, report) = job.open(input, IN_MEMORY)?;
        Ok((OpenTable::new(table, Arc::new(options)), report))
    }

    pub fn table(&self) -> &StoredTable {
        &self.table
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Lets `look` run the last pass of some steps on the table, which stays as it is.
    pub fn inspect<T>(
        &self,
        steps: &[Step],
        observer: &dyn Observer,
        look: impl FnOnce(&mut LastPass<'_>) -> Result<T, grel_pipeline::Error>,
    ) -> Result<(T, Report), Error> {
        let job = Job { steps, options: &self.options, observer };
        let mut last = job.start_on(&self.table)?;
        let seen = look(&mut last)?;
        Ok((seen, last.report()?))
    }

    /// The indices of the rows that some facets choose.
    pub fn chosen_rows(&self, facets: Facets, observer: &dyn Observer) -> Result<Vec<u64>, Error> {
        let mut rows = Vec::new();
        self.inspect(&[facet::look(None, "null", facets)], observer, |last| {
            let add = |more: Vec<u64>| {
                rows.extend(more);
                Ok(())
            };
            last.run(|batch, _| Ok(batch.input_rows().flatten().collect()), add)
        })?;
        Ok(rows)
    }
}
