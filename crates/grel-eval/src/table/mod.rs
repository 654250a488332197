//! A whole table in memory, for `cross`, `facetCount` and `row.record`.

mod lookup;

use std::sync::Arc;

use grel_value::internal::{Arena, Columns, Marks, Record, RowView, Val};
use self_cell::{MutBorrow, self_cell};

use self::lookup::Index;
pub use self::lookup::{Lookup, Outside, TableSet};
use crate::records::{Grouping, RowKind};
use crate::row::{Cell, Row};

/// A table in memory. A column is indexed the first time that `cross` or `facetCount` asks about it.
///
/// ```
/// use grel_eval::{Compiler, Table, Value};
///
/// let table = Table::new(["city"], [["Oslo"], ["Bern"], ["Oslo"]]);
/// let compiler = Compiler::new().columns(table.columns()).current_column("city");
/// let program = compiler.compile(r#"value.facetCount("value", "city")"#)?;
/// let counts: Vec<Value> = table.rows().map(|row| program.run(&row)).collect();
/// assert_eq!(counts, [2, 1, 2].map(Value::from));
/// # Ok::<(), grel_eval::CompileError>(())
/// ```
pub struct Table {
    stored: Stored,
    /// One for each column.
    indexes: Vec<Index>,
    is_saved: bool,
    /// Where the rows are, if they are not here.
    outside: Option<Box<dyn Outside>>,
}

type Views<'a> = Vec<RowView<'a>>;

self_cell!(
    struct Stored {
        owner: (Arc<Columns>, MutBorrow<Arena>),
        #[covariant]
        dependent: Views,
    }
);

impl Table {
    /// Copies these rows into a table.
    pub fn new(
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl Row>,
    ) -> Table {
        let columns = Columns::new(columns);
        let width = columns.len();
        Table::build(columns, |arena| {
            let mut scratch = Arena::unlimited();
            let mut copy = |row: &dyn Row| {
                scratch.reset();
                arena.list((0..width).map(|column| row.cell(column).into_val(&scratch).copy_to(arena)))
            };
            rows.into_iter().map(|row| (copy(&row), Marks::default())).collect()
        })
    }

    /// The names of the columns.
    pub fn columns(&self) -> &[String] {
        self.schema().names()
    }

    /// The rows, each of which knows its index and this table.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = impl Row> {
        self.views().iter().map(|view| TableRow { table: self, view })
    }

    /// Internal: a table of the rows that `fill` puts in the arena. The columns' slots are their positions.
    #[doc(hidden)]
    pub fn build(
        columns: Columns,
        fill: impl for<'a> FnOnce(&'a Arena) -> Vec<(&'a [Val<'a>], Marks)>,
    ) -> Table {
        let indexes = columns.iter().map(|_| Index::default()).collect();
        let stored = Stored::new((columns.into(), MutBorrow::new(Arena::unlimited())), |(columns, arena)| {
            let arena: &Arena = arena.borrow_mut();
            let rows = fill(arena);
            let cells = arena.list(rows.iter().map(|&(cells, _)| cells));
            let Grouping { records, owners } =
                cells.iter().map(|cells| RowKind::of(cells.iter().copied())).collect();
            let records = records.into_iter().enumerate();
            let records = arena.list(records.map(|(index, rows)| Record {
                index,
                first_row: rows.start,
                rows: &cells[rows],
            }));
            let view = |(index, (cells, marks))| RowView {
                marks,
                record: Some(&records[owners[index]]),
                ..RowView::new(columns, cells, index)
            };
            rows.into_iter().enumerate().map(view).collect()
        });
        Table { stored, indexes, is_saved: true, outside: None }
    }

    /// Internal: a table in which `cross` finds nothing, as in a project that OpenRefine has not saved.
    #[doc(hidden)]
    pub fn unsaved(self) -> Table {
        Table { is_saved: false, ..self }
    }

    /// Internal: a table that is too large for memory. Only [`Table::whole`] has rows.
    #[doc(hidden)]
    pub fn of_outside(columns: &[String], rows: impl Outside + 'static) -> Table {
        Table { outside: Some(Box::new(rows)), ..Table::new(columns, [[""; 0]; 0]) }
    }

    #[doc(hidden)]
    pub fn outside(&self) -> Option<&dyn Outside> {
        self.outside.as_deref()
    }

    /// Internal: the table in memory, however large it is.
    #[doc(hidden)]
    pub fn whole(&self) -> &Table {
        self.outside().map_or(self, Outside::whole)
    }

    pub(crate) fn record(&self, row: usize) -> Option<&Record<'_>> {
        self.views().get(row)?.record
    }

    fn schema(&self) -> &Arc<Columns> {
        &self.stored.borrow_owner().0
    }

    fn views(&self) -> &[RowView<'_>] {
        self.stored.borrow_dependent()
    }
}

struct TableRow<'t> {
    table: &'t Table,
    view: &'t RowView<'t>,
}

impl Row for TableRow<'_> {
    fn cell(&self, column: usize) -> Cell<'_> {
        Cell::plain(self.view.value(column))
    }

    fn index(&self) -> usize {
        self.view.index
    }

    fn table(&self, name: &str) -> Option<&Table> {
        name.is_empty().then_some(self.table)
    }
}

impl std::fmt::Debug for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Table").field("columns", &self.columns()).field("rows", &self.views().len()).finish()
    }
}
