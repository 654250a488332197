//! Answering `cross` and `facetCount` from tables in memory.

use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use foldhash::HashMap;
use grel_hir::internal::did_you_mean;
use grel_value::fault;
use grel_value::internal::{Arena, Counts, FacetCounts, Fault, Part, Quoted, Tables, Val, steps_to_read};

use super::Table;
use crate::compiler::Compiler;

/// The tables that an evaluation can reach.
#[doc(hidden)]
pub trait TableSet {
    /// The name `""` asks for the table that the current row is in.
    fn table(&self, name: &str) -> Option<&Table>;

    /// Counts that were made beforehand, and so need no table.
    fn counts(&self, _expression: &str, _column: &str) -> Option<&dyn Counts> {
        None
    }
}

/// The rows of a table that is not in memory.
#[doc(hidden)]
pub trait Outside: Send + Sync {
    /// Those whose cell in the column at this position prints as `key`. Each is a record of its own.
    fn rows_with<'a>(&'a self, column: usize, key: &str, arena: &'a Arena) -> &'a [Val<'a>];

    fn whole(&self) -> &Table;

    /// Fails if either of those could not be answered.
    fn check(&self) -> std::io::Result<()>;
}

#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Lookup<'t> {
    tables: &'t dyn TableSet,
    /// How many `facetCount`s this one is inside. An expression taken from a cell could call itself.
    depth: usize,
}

/// What has been worked out about one column.
#[derive(Default)]
pub(super) struct Index {
    rows: OnceLock<HashMap<Box<str>, Vec<usize>>>,
    /// By expression.
    counts: FrozenMap<String, Box<Result<Counted, String>>>,
}

struct Counted {
    counts: FacetCounts,
    /// The work on the costliest row. A caller pays it too, or nested calls would multiply the limit on
    /// steps.
    steps: usize,
}

/// About as many steps as take the time of compiling: for an expression, and for each of its bytes.
const COMPILING: (usize, usize) = (2_000, 16);

impl Tables for Lookup<'_> {
    fn cross<'a>(
        &'a self,
        table: &str,
        column: &str,
        key: &str,
        arena: &'a Arena,
    ) -> Result<&'a [Val<'a>], Fault<'a>> {
        let table = self.table(table, arena)?;
        if !table.is_saved {
            return Ok(&[]);
        }
        if let Some(outside) = table.outside().filter(|_| !column.is_empty()) {
            return Ok(outside.rows_with(position(table, column, arena)?, key, arena));
        }
        let table = table.whole();
        let row = |index: usize| table.views().get(index).map(|view| Val::Part(Part::Row(view)));
        if column.is_empty() {
            let index = key.parse().ok().filter(|index: &usize| index.to_string() == key);
            return Ok(arena.list(index.and_then(row)));
        }
        let column = position(table, column, arena)?;
        let index = table.indexes[column].rows.get_or_init(|| rows_by_cell(table, column));
        Ok(index.get(key).map_or(&[], |rows| arena.list(rows.iter().map(|&index| row(index).into()))))
    }

    fn facet_counts<'a>(
        &'a self,
        expression: &str,
        column: &str,
        arena: &'a Arena,
    ) -> Result<&'a dyn Counts, Fault<'a>> {
        if let Some(counts) = self.tables.counts(expression, column) {
            return Ok(counts);
        }
        let table = self.table("", arena)?.whole();
        let known = &table.indexes[position(table, column, arena)?].counts;
        let counted = match known.get(expression) {
            Some(counted) => counted,
            None if self.depth >= 4 => {
                return Err(arena.fault("its expression calls facetCount more than 4 deep"));
            }
            None => {
                // However long the table is, one evaluation may count it a few dozen times.
                let rows = table.views().len().min(arena.limits().steps / 64);
                arena.spend(COMPILING.0 + COMPILING.1 * expression.len() + rows)?;
                known.insert(expression.to_owned(), self.count(table, expression, column, arena).into())
            }
        };
        let counted = counted.as_ref().map_err(|message| arena.fault(message))?;
        arena.spend(counted.steps).map(|()| &counted.counts as &dyn Counts)
    }
}

impl<'t> Lookup<'t> {
    pub fn new(tables: &'t dyn TableSet) -> Self {
        Lookup { tables, depth: 0 }
    }

    fn table<'a>(&self, name: &str, arena: &'a Arena) -> Result<&'t Table, Fault<'a>> {
        self.tables.table(name).ok_or_else(|| match &*arena.copy(name) {
            "" => arena.fault("there is no table to look in"),
            name => fault!(arena, "there is no table named {}", Quoted(name)),
        })
    }

    fn count(&self, table: &Table, expression: &str, column: &str, outer: &Arena) -> Result<Counted, String> {
        let limits = *outer.limits();
        let compiler = Compiler::new().limits(limits).schema(table.schema().clone()).current_column(column);
        // Not folded, since that work would be charged to nobody.
        let program = compiler.build(expression, false).map_err(|error| {
            let cause = error.diagnostics().iter().find(|diagnostic| diagnostic.is_error());
            format!("{} does not compile: {}", Quoted(expression), cause.map_or("", |cause| &cause.message))
        })?;
        let inner = Lookup { depth: self.depth + 1, ..*self };
        let mut counts = FacetCounts::default();
        let mut steps = 0;
        let mut arena = Arena::new(limits);
        for row in table.rows() {
            arena.reset();
            counts.add_row(program.run_in(&row, &inner, &arena), &arena);
            steps = steps.max(arena.steps_used() + steps_to_read(arena.memory_used()));
        }
        Ok(Counted { counts, steps })
    }
}

fn position<'a>(table: &'a Table, column: &str, arena: &'a Arena) -> Result<usize, Fault<'a>> {
    table.schema().position(column).ok_or_else(|| {
        let column = &*arena.copy(column);
        fault!(
            arena,
            "the table has no column named {}; {}",
            Quoted(column),
            did_you_mean(column, table.columns())
        )
    })
}

fn rows_by_cell(table: &Table, column: usize) -> HashMap<Box<str>, Vec<usize>> {
    let mut index = HashMap::<Box<str>, Vec<usize>>::default();
    for row in table.views().iter().filter(|row| !row.value(column).is_blank()) {
        index.entry(row.value(column).to_string().into()).or_default().push(row.index);
    }
    index
}
