//! A table for `cross`. One that does not fit in memory is searched through an index of its rows.

use std::io;
use std::sync::{Arc, OnceLock};

use grel_eval::Table;
use grel_eval::internal::Outside;
use grel_table::internal::{SpillStore, parallel};
use grel_value::internal::{Arena, Columns, Part, RowView, Val};

use super::Store;
use super::batch::{Batch, Tag};
use super::codec::{read_cell, read_word, write_row};
use super::index::{Index, IndexBuilder, Keyed, Merge, Scheme};
use super::source::for_each_row;
use crate::error::Error;

/// About what a row and a cell take in memory, beside their text.
const ROW_BYTES: u64 = 256;
const CELL_BYTES: u64 = 24;

/// Makes a table that `cross` can search. `rows` have their cells in the slots of `columns`.
pub(crate) fn searchable(
    rows: Store,
    columns: &Columns,
    spill: &Arc<SpillStore>,
    memory_budget: usize,
    threads: usize,
) -> Result<Table, Error> {
    if rows.size() + rows.rows() * (ROW_BYTES + CELL_BYTES * columns.len() as u64) <= memory_budget as u64 {
        return in_memory(rows, columns);
    }
    let searched = IndexedTable {
        rows,
        columns: columns.clone(),
        in_order: Columns::new(columns.names()),
        indexes: columns.iter().map(|_| OnceLock::new()).collect(),
        whole: OnceLock::new(),
        spill: Arc::clone(spill),
        threads,
    };
    Ok(Table::of_outside(columns.names(), searched))
}

fn in_memory(rows: Store, columns: &Columns) -> Result<Table, Error> {
    let mut source = rows.read_alone(false);
    let mut outcome = Ok(());
    let table = Table::build(Columns::new(columns.names()), |arena| {
        let mut rows = Vec::new();
        outcome = for_each_row(&mut source, columns.slots(), |tag, cells, _| {
            rows.push((arena.list(cells.iter().map(|cell| cell.copy_to(arena))), tag.marks()));
            Ok(())
        });
        rows
    });
    outcome.map(|()| table)
}

struct IndexedTable {
    rows: Store,
    columns: Columns,
    /// The columns with their positions as slots.
    in_order: Columns,
    /// For each column, its rows by their cell in it. It is made when it is first asked for.
    indexes: Vec<OnceLock<Option<Index>>>,
    whole: OnceLock<Table>,
    spill: Arc<SpillStore>,
    threads: usize,
}

impl IndexedTable {
    fn index(&self, column: usize) -> io::Result<Index> {
        let scheme = Scheme::new(Merge::Append);
        let keyed = |batch: &mut Batch<'_>| {
            let arena = batch.arena();
            let tags = batch.tags.clone();
            let mut keyed = Keyed::default();
            let mut bytes = Vec::new();
            let columns = batch.columns(self.columns.slots());
            for (row, key) in columns[column].iter().enumerate().filter(|(_, key)| !key.is_blank()) {
                bytes.clear();
                write_row(tags[row], columns.iter().map(|cells| cells[row]), &mut bytes);
                keyed.push(key.plain().printed(arena).as_bytes(), &bytes);
            }
            scheme.merged(&keyed)
        };
        let mut builder = IndexBuilder::new(&scheme, &self.spill);
        let work = |number| self.rows.with_batch(number, keyed).map_err(io::Error::other);
        parallel::ahead(self.threads, self.rows.batch_count(), work, |batches| -> io::Result<()> {
            for merged in batches {
                builder.push(&merged?)?;
            }
            Ok(())
        })?;
        builder.finish(self.threads)
    }
}

impl Outside for IndexedTable {
    fn rows_with<'a>(&'a self, column: usize, key: &str, arena: &'a Arena) -> &'a [Val<'a>] {
        let index = self.indexes[column]
            .get_or_init(|| self.index(column).map_err(|cause| self.spill.fail(cause)).ok());
        let mut bytes = index.as_ref().map_or(&[][..], |index| index.get(key.as_bytes(), arena));
        let mut rows = arena.list_buf(1);
        while !bytes.is_empty() && arena.overrun().is_none() {
            let tag = Tag(read_word(&mut bytes));
            let cells = arena.filled(self.columns.len(), Val::Null);
            cells.fill_with(|| read_cell(&mut bytes, arena));
            let row = RowView::new(&self.in_order, cells, tag.input_row() as usize - 1);
            rows.push(Val::Part(Part::Row(arena.alloc(RowView { marks: tag.marks(), ..row }))));
        }
        rows.finish()
    }

    fn whole(&self) -> &Table {
        self.whole.get_or_init(|| {
            in_memory(self.rows.clone(), &self.columns).unwrap_or_else(|cause| {
                self.spill.fail(io::Error::other(cause));
                Table::new(self.columns.names(), [[""; 0]; 0])
            })
        })
    }

    fn check(&self) -> io::Result<()> {
        self.spill.check()
    }
}
