//! A whole table in memory, for `cross`, `facetCount` and `row.record`.

use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use foldhash::HashMap;
use grel_hir::internal::did_you_mean;
use grel_value::internal::{
    Arena, Columns, FacetCounts, Fault, Marks, Part, Quoted, Record, RowView, Tables, Val,
};
use grel_value::{Limits, fault};
use self_cell::{MutBorrow, self_cell};

use crate::compiler::Compiler;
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
}

type Views<'a> = Vec<RowView<'a>>;

self_cell!(
    struct Stored {
        owner: (Arc<Columns>, MutBorrow<Arena>),
        #[covariant]
        dependent: Views,
    }
);

#[derive(Default)]
struct Index {
    rows: OnceLock<HashMap<Box<str>, Vec<usize>>>,
    /// By expression.
    counts: FrozenMap<String, Box<Result<FacetCounts, String>>>,
}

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
        Table { stored, indexes, is_saved: true }
    }

    /// Internal: a table in which `cross` finds nothing, as in a project that OpenRefine has not saved.
    #[doc(hidden)]
    pub fn unsaved(self) -> Table {
        Table { is_saved: false, ..self }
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

    fn position<'a>(&'a self, column: &str, arena: &'a Arena) -> Result<usize, Fault<'a>> {
        self.schema().position(column).ok_or_else(|| {
            let column = &*arena.copy(column);
            fault!(
                arena,
                "the table has no column named {}; {}",
                Quoted(column),
                did_you_mean(column, self.columns())
            )
        })
    }

    fn rows_by_cell(&self, column: usize) -> HashMap<Box<str>, Vec<usize>> {
        let mut index = HashMap::<Box<str>, Vec<usize>>::default();
        for row in self.views().iter().filter(|row| !row.value(column).is_blank()) {
            index.entry(row.value(column).to_string().into()).or_default().push(row.index);
        }
        index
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

/// Answers `cross` and `facetCount` from [`Table`]s that are found by name.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Lookup<'f, 't> {
    find: &'f dyn Fn(&str) -> Option<&'t Table>,
    limits: Limits,
    /// How many `facetCount`s this one is inside. An expression taken from a cell could call itself.
    depth: usize,
}

impl<'f, 't> Lookup<'f, 't> {
    pub fn new(find: &'f dyn Fn(&str) -> Option<&'t Table>, limits: Limits) -> Self {
        Lookup { find, limits, depth: 0 }
    }

    fn table<'a>(&self, name: &str, arena: &'a Arena) -> Result<&'t Table, Fault<'a>> {
        (self.find)(name).ok_or_else(|| match &*arena.copy(name) {
            "" => arena.fault("there is no table to look in"),
            name => fault!(arena, "there is no table named {}", Quoted(name)),
        })
    }

    fn count(&self, table: &Table, expression: &str, column: &str) -> Result<FacetCounts, String> {
        let compiler =
            Compiler::new().limits(self.limits).schema(table.schema().clone()).current_column(column);
        let program = compiler.compile(expression).map_err(|error| {
            let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
            format!("{} does not compile: {}", Quoted(expression), cause.map_or("", |cause| &cause.message))
        })?;
        let inner = Lookup { depth: self.depth + 1, ..*self };
        let (mut counts, mut arena) = (FacetCounts::default(), Arena::new(self.limits));
        for row in table.rows() {
            arena.reset();
            counts.add_row(program.run_in(&row, &inner, &arena), &arena);
        }
        Ok(counts)
    }
}

/// These outlive the lookup itself.
impl<'t> Lookup<'_, 't> {
    pub fn find_rows<'a>(
        &self,
        table: &str,
        column: &str,
        key: &str,
        arena: &'a Arena,
    ) -> Result<&'a [Val<'a>], Fault<'a>>
    where
        't: 'a,
    {
        let table = self.table(table, arena)?;
        if !table.is_saved {
            return Ok(&[]);
        }
        let row = |index: usize| table.views().get(index).map(|view| Val::Part(Part::Row(view)));
        if column.is_empty() {
            let index = key.parse().ok().filter(|index: &usize| index.to_string() == key);
            return Ok(arena.list(index.and_then(row)));
        }
        let column = table.position(column, arena)?;
        let index = table.indexes[column].rows.get_or_init(|| table.rows_by_cell(column));
        Ok(index.get(key).map_or(&[], |rows| arena.list(rows.iter().map(|&index| row(index).into()))))
    }

    pub fn find_counts<'a>(
        &self,
        expression: &str,
        column: &str,
        arena: &'a Arena,
    ) -> Result<&'a FacetCounts, Fault<'a>>
    where
        't: 'a,
    {
        let table = self.table("", arena)?;
        let known = &table.indexes[table.position(column, arena)?].counts;
        let counts = match known.get(expression) {
            Some(counts) => counts,
            None if self.depth >= 4 => {
                return Err(arena.fault("its expression calls facetCount more than 4 deep"));
            }
            None => {
                arena.spend(table.views().len().min(self.limits.steps / 64))?;
                known.insert(expression.to_owned(), self.count(table, expression, column).into())
            }
        };
        counts.as_ref().map_err(|message| arena.fault(message))
    }
}

impl Tables for Lookup<'_, '_> {
    fn cross<'a>(
        &'a self,
        table: &str,
        column: &str,
        key: &str,
        arena: &'a Arena,
    ) -> Result<&'a [Val<'a>], Fault<'a>> {
        self.find_rows(table, column, key, arena)
    }

    fn facet_counts<'a>(
        &'a self,
        expression: &str,
        column: &str,
        arena: &'a Arena,
    ) -> Result<&'a FacetCounts, Fault<'a>> {
        self.find_counts(expression, column, arena)
    }
}
