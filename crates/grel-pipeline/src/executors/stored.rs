//! Running a plan on a table that is kept open. Each run gives a new table, which shares with the old one the columns
//! that it left alone.

use std::rc::Rc;
use std::sync::Arc;

use grel_eval::Table;
use grel_table::internal::{Dialect, Note, Reader, SpillStore};
use grel_table::{Format, Input, ReadOptions};
use grel_value::internal::{Columns, Marks, Val};

use super::execution::{Execution, PreparedJob};
use super::{Job, LastPass, Silent};
use crate::engine::{Source, Store, searchable};
use crate::error::Error;
use crate::options::Options;
use crate::plan::{CarriedState, Header};
use crate::report::Report;

/// A table that is kept open between runs. Cloning it copies no row.
#[derive(Clone)]
pub struct StoredTable {
    rows: Store,
    columns: Arc<Columns>,
    carried: CarriedState,
    /// How many steps of its recipe it has been through.
    steps_done: usize,
    depends_on_later_steps: bool,
    spill: Arc<SpillStore>,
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

    /// Whether the run that made it would have failed without some step that had not run yet.
    pub fn depends_on_later_steps(&self) -> bool {
        self.depends_on_later_steps
    }

    /// The table as a recipe that requires these columns knows it, where their names differ only in case or spaces,
    /// and a note on each such name.
    pub fn named_for(&self, required: &[String]) -> (StoredTable, Vec<String>) {
        let header = Header::new(self.columns(), None, required, &[]);
        let columns = header.names.into_iter().zip(self.columns.slots().iter().copied()).collect();
        (StoredTable { columns: Arc::new(columns), ..self.clone() }, header.notes)
    }

    /// The header to plan for. Its names are taken as they are: only the header of a file is matched loosely.
    fn header(&self) -> Header {
        let mut header = Header::new(self.columns(), self.origin.name.clone(), &[], &[]);
        header.carried = self.carried.clone();
        header.keeps_reconciliations = true;
        header
    }

    /// Gives `each` the index, the marks and the cells of each of some rows. They are quickest in rising order.
    pub fn read(&self, rows: &[u64], mut each: impl FnMut(u64, Marks, &[Val<'_>])) -> Result<(), Error> {
        let rows = Vec::from_iter(
            rows.iter().filter(|&&row| row < self.rows()).map(|&row| (self.rows.batch_of(row), row)),
        );
        for rows in rows.chunk_by(|one, next| one.0 == next.0) {
            let ((number, first), _) = rows[0];
            self.rows.with_batch(number, |batch| {
                let tags = batch.tags.clone();
                let columns = batch.columns(self.columns.slots());
                for &(_, row) in rows {
                    let place = (row - first) as usize;
                    if let Some(tag) = tags.get(place) {
                        each(row, tag.marks(), &Vec::from_iter(columns.iter().map(|cells| cells[place])));
                    }
                }
            })?;
        }
        Ok(())
    }
}

impl LastPass<'_> {
    fn into_table(
        mut self,
        origin: Origin,
        steps_done: usize,
        spill: &Arc<SpillStore>,
    ) -> Result<(StoredTable, Report), Error> {
        let rows = self.store(spill)?;
        let plan = self.plan();
        let columns = plan.names.iter().cloned().zip(plan.columns.slots().iter().copied()).collect();
        let table = StoredTable {
            rows,
            columns: Arc::new(columns),
            carried: plan.carried.clone(),
            steps_done,
            depends_on_later_steps: plan.depends_on_later_steps,
            spill: Arc::clone(spill),
            origin,
        };
        Ok((table, self.report()?))
    }
}

impl<'j> Job<'j> {
    /// Runs the steps on a file, and keeps the result: so many bytes of it in memory, and the rest on disk. The tables
    /// that are made from it share those bytes.
    pub fn open(self, input: Input, in_memory: usize) -> Result<(StoredTable, Report), Error> {
        let spill = SpillStore::new(in_memory);
        self.with_input(input, true, true, |opened| {
            let origin = opened.origin();
            opened.start(false)?.into_table(origin, self.steps.len(), &spill)
        })
    }

    /// Takes a table that has been through the first of the steps on through those before `end`, and keeps the result.
    /// They are planned in their places in the whole recipe, and rows keep their numbers in the file, so that running
    /// a recipe in parts gives what running it at once does.
    pub fn carry_on(self, table: &StoredTable, end: usize) -> Result<(StoredTable, Report), Error> {
        let mut header = table.header();
        header.steps = Some(table.steps_done..end);
        let last = self.start_with(header, table.rows.clone().read_alone(false))?;
        last.into_table(table.origin.clone(), end, &table.spill)
    }

    /// Runs all but the last pass on a table. Rows are known by their numbers in it.
    pub fn start_on(self, table: &StoredTable) -> Result<LastPass<'j>, Error> {
        self.start_with(table.header(), table.rows.clone().read_alone(true))
    }

    fn start_with(self, header: Header, rows: impl Source + 'j) -> Result<LastPass<'j>, Error> {
        let prepared = Rc::new(PreparedJob::without_input(self));
        LastPass::reach(Execution::planned(&prepared, Some(header)), Box::new(rows), None)
    }
}

/// Reads a whole table for `cross`, and says what was guessed about it. Of `run`, only the memory and the threads count.
pub fn read_table(input: Input, read: &ReadOptions, run: &Options) -> Result<(Table, Vec<Note>), Error> {
    let mut options = Options { read: read.clone(), threads: run.threads, ..Options::default() };
    options.read.scan_width = true;
    let prepared = PreparedJob::new(Job { steps: &[], options: &options, observer: &Silent });
    let mut opened =
        super::file::Opened::of(Reader::open(input, &options.read)?, &prepared, None, true).start(false)?;
    let spill = SpillStore::new(run.memory_budget);
    let threads = grel_table::internal::parallel::threads(run.threads);
    let table =
        searchable(opened.store(&spill)?, &opened.plan().columns, &spill, run.memory_budget, threads)?;
    Ok((table, opened.notes()))
}
