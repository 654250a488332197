//! Running a plan on a table that is kept open. Each run gives a new table, which shares with the old one the columns
//! that it left alone.

use std::sync::Arc;

use grel_eval::Table;
use grel_table::{Dialect, Format, Input, Note, Output, ReadOptions, Reader, Vault};
use grel_value::internal::{Columns, Marks, Val};

use super::execution::{Execution, Prepared};
use super::overlap::Overlap;
use super::{Job, LastPass, Silent};
use crate::engine::{Store, searchable};
use crate::error::Error;
use crate::options::Options;
use crate::plan::{Header, Past};
use crate::report::Report;

/// Cloning it copies no row.
#[derive(Clone)]
pub struct StoredTable {
    rows: Store,
    columns: Arc<Columns>,
    past: Past,
    vault: Arc<Vault>,
    pub origin: Origin,
}

/// The file that a table came from.
#[derive(Clone)]
pub struct Origin {
    /// The name by which `cross` may ask for the table itself.
    pub(super) name: Option<String>,
    pub format: Format,
    pub delimiter: Option<u8>,
    pub(super) dialect: Option<Dialect>,
}

impl Origin {
    pub(super) fn of(reader: &Reader, name: Option<String>) -> Origin {
        Origin { name, format: reader.format(), delimiter: reader.delimiter(), dialect: reader.dialect() }
    }
}

impl StoredTable {
    pub fn columns(&self) -> &[String] {
        self.columns.names()
    }

    pub fn rows(&self) -> u64 {
        self.rows.rows()
    }

    /// Gives `each` the index, the marks and the cells of each of some rows. They are quickest in rising order.
    pub fn read(&self, rows: &[u64], mut each: impl FnMut(u64, Marks, &[Val<'_>])) -> Result<(), Error> {
        let rows = Vec::from_iter(
            rows.iter().filter(|&&row| row < self.rows()).map(|&row| (self.rows.batch_of(row), row)),
        );
        rows.chunk_by(|one, next| one.0 == next.0).try_for_each(|rows| {
            let ((number, first), _) = rows[0];
            self.rows.with_batch(number, |batch| {
                let tags = batch.tags.clone();
                let columns = batch.columns(self.columns.slots());
                for (tag, place, row) in rows.iter().filter_map(|&(_, row)| {
                    Some((tags.get((row - first) as usize)?, (row - first) as usize, row))
                }) {
                    each(row, tag.marks(), &Vec::from_iter(columns.iter().map(|cells| cells[place])));
                }
            })
        })
    }
}

impl LastPass<'_> {
    fn into_table(mut self, origin: Origin, vault: &Arc<Vault>) -> Result<(StoredTable, Report), Error> {
        let (rows, plan) = (self.store(vault)?, self.plan());
        let columns =
            Arc::new(plan.names.iter().cloned().zip(plan.columns.slots().iter().copied()).collect());
        Ok((
            StoredTable { rows, columns, past: plan.past.clone(), vault: Arc::clone(vault), origin },
            self.report()?,
        ))
    }
}

impl<'j> Job<'j> {
    /// Runs the steps on a file, and keeps the result: so many bytes of it in memory, and the rest on disk. The tables
    /// that are made from it share those bytes.
    pub fn open(self, input: Input, in_memory: usize) -> Result<(StoredTable, Report), Error> {
        let vault = Vault::new(in_memory);
        self.with_input(input, true, true, |opened| {
            let origin = opened.origin();
            opened.start(false)?.into_table(origin, &vault)
        })
    }

    /// Runs the steps on a table, and keeps the result.
    pub fn change(self, table: &StoredTable) -> Result<(StoredTable, Report), Error> {
        let (changed, mut report) =
            self.start_on(table, true)?.into_table(table.origin.clone(), &table.vault)?;
        report.rows_in = table.rows();
        Ok((changed, report))
    }

    /// Runs all but the last pass on a table. Rows are known by their numbers in it.
    pub fn start_on(self, table: &StoredTable, keeps_reconciliations: bool) -> Result<LastPass<'j>, Error> {
        let prepared = Prepared::new(self);
        let mut header = Header::new(table.columns(), table.origin.name.clone(), &prepared.required, &[]);
        (header.past, header.keeps_reconciliations) = (table.past.clone(), keeps_reconciliations);
        let rows = table.rows.clone().read_alone(true);
        LastPass::reach(Execution::planned(&prepared, Some(header)), Box::new(rows), None)
    }

    /// Runs the steps on a table, and writes what they would have made of its file.
    pub fn write_stored(self, table: &StoredTable, output: Output) -> Result<Report, Error> {
        self.check_name(&output)?;
        let mut last = self.start_on(table, self.asked_format(&output) == Some(Format::Project))?;
        let options = self.write_options(&table.origin, &output, Overlap::None);
        let (report, sink) = self.write_rows(&mut last, output, &options)?;
        Ok(sink.commit().map(|()| report)?)
    }
}

/// Reads a whole table for `cross`, and says what was guessed about it. Of `run`, only the memory and the threads count.
pub fn read_table(input: Input, read: &ReadOptions, run: &Options) -> Result<(Table, Vec<Note>), Error> {
    let mut options = Options { read: read.clone(), threads: run.threads, ..Options::default() };
    options.read.scan_width = true;
    let prepared = Prepared::new(Job { steps: &[], options: &options, observer: &Silent });
    let mut opened =
        super::file::Opened::of(Reader::open(input, &options.read)?, &prepared, None, true).start(false)?;
    let (vault, threads) = (Vault::new(run.memory_budget), grel_table::parallel::threads(run.threads));
    let table =
        searchable(opened.store(&vault)?, &opened.plan().columns, &vault, run.memory_budget, threads)?;
    Ok((table, opened.notes()))
}
