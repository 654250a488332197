//! What `cross` and `facetCount` need, made ready before their step's first row.

use std::sync::{Arc, Mutex, PoisonError};

use grel_eval::internal::TableSet;
use grel_eval::{Diagnostic, Severity, Table};
use grel_hir::internal::{Reads, TableCall, did_you_mean};
use grel_value::internal::{FacetCounts, Quoted};

use super::{Exchange, Expression, Planner, Site};
use crate::engine::{Batch, Parallel, Work, collect_table};
use crate::error::Error;
use crate::options::Options;

/// The tables as they are when a step begins.
#[derive(Default)]
pub(crate) struct StepTables {
    named: Vec<(String, Arc<Table>)>,
    /// By expression and column.
    counts: Vec<([String; 2], FacetCounts)>,
}

/// How many `facetCount`s inside each other are counted in passing.
const DEEPEST: usize = 4;

/// What one call asks for.
enum Request<'c> {
    /// Counts that can be made in passing, with no table in memory.
    Counts {
        expression: &'c str,
        column: &'c str,
    },
    Table(&'c str),
    /// It cannot be told before the call runs.
    Anything,
}

impl<'c> Request<'c> {
    fn of(call: &'c TableCall) -> Request<'c> {
        match (call.function, &call.arguments[..]) {
            ("facetCount", [Some(expression), Some(column)]) => Request::Counts { expression, column },
            ("cross", []) => Request::Table(""),
            ("cross", [Some(table), ..]) => Request::Table(table),
            _ => Request::Anything,
        }
    }
}

impl Planner<'_> {
    /// `depth` counts the `facetCount`s that this expression is inside.
    pub(super) fn tables_for(&mut self, reads: &Reads, depth: usize) -> Result<StepTables, Error> {
        let mut tables = StepTables { named: self.options.tables.clone(), counts: Vec::new() };
        let (mut needs_itself, mut needs_header) = (false, false);
        for call in &reads.tables {
            match Request::of(call) {
                Request::Counts { expression, column } if tables.counts(expression, column).is_some() => {}
                Request::Counts { expression, column } => {
                    match self.count_choices(expression, column, depth)? {
                        Some(counts) => tables.counts.push(([expression, column].map(str::to_owned), counts)),
                        None if depth < DEEPEST => needs_header = true,
                        None => needs_itself = true,
                    }
                }
                Request::Table(name) => needs_itself |= tables.table(name).is_none(),
                Request::Anything => needs_itself = true,
            }
        }
        if needs_itself || needs_header {
            let itself = Arc::new(if needs_itself {
                let mut store = self.store()?;
                let whole = store.preview(|rows| collect_table((*self.columns).clone(), rows))?;
                self.resume(store);
                whole
            } else {
                Table::new(self.columns.names(), [[""; 0]; 0])
            });
            tables.named.extend(
                self.table_name.iter().cloned().chain([String::new()]).map(|name| (name, itself.clone())),
            );
        }
        Ok(tables)
    }

    /// `None` if the call is wrong, which a table will put into words, or too deep.
    fn count_choices(
        &mut self,
        expression: &str,
        column: &str,
        depth: usize,
    ) -> Result<Option<FacetCounts>, Error> {
        if self.columns.slot(column).is_none() && self.may_exist(column) {
            self.add(column, self.columns.len());
        }
        let program = self.compiler(Some(column)).compile(expression).ok();
        let Some(program) = program.filter(|program| program.current().is_some() && depth < DEEPEST) else {
            return Ok(None);
        };
        let (expression, counts) =
            (self.with_tables(program, depth + 1)?, Arc::<Mutex<FacetCounts>>::default());
        self.prepare([&expression], false);
        self.parallel(Count(expression, Arc::clone(&counts)));
        self.barrier()?;
        let take = move || std::mem::take(&mut *counts.lock().unwrap_or_else(PoisonError::into_inner));
        if !self.is_partitioned() {
            return Ok(Some(take()));
        }
        let known = self.border(Exchange::Counts, move |_, findings| {
            let counts = take();
            findings.add(counts.blanks_and_errors());
            counts.choices().for_each(|(choice, rows)| findings.enter(choice.as_bytes(), rows as u64));
        });
        Ok(Some(self.known_counts(&known)))
    }
}

struct Count(Expression, Arc<Mutex<FacetCounts>>);

impl Parallel for Count {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let (mut counts, rows, arena) = (FacetCounts::default(), batch.take_selection(), batch.arena());
        self.0.for_each(batch, &rows, work, |_, evaluated| {
            counts.add_row(evaluated.result, arena);
            Ok(())
        })?;
        self.1.lock().unwrap_or_else(PoisonError::into_inner).merge(counts);
        Ok(())
    }
}

impl TableSet for StepTables {
    fn table(&self, name: &str) -> Option<&Table> {
        self.named.iter().find(|(known, _)| known == name).map(|(_, table)| &**table)
    }

    fn counts(&self, expression: &str, column: &str) -> Option<&FacetCounts> {
        self.counts.iter().find(|(key, _)| *key == [expression, column]).map(|(_, counts)| counts)
    }
}

/// The tables and their columns that an expression names, and that are not there.
pub(super) fn check(
    reads: &Reads,
    site: &Site,
    options: &Options,
    own_name: Option<&str>,
) -> Vec<Diagnostic> {
    let span =
        |name: &str| site.source.find(name).map_or(0..site.source.len(), |start| start..start + name.len());
    let missing_column = |column: &str, columns: &[String], severity| {
        (!column.is_empty() && !columns.iter().any(|known| known == column)).then(|| {
            let message = format!("the table has no column named {}", Quoted(column));
            let mut diagnostic = Diagnostic::new("missing-column", severity, span(column), message);
            diagnostic.help(did_you_mean(column, columns));
            diagnostic
        })
    };
    // OpenRefine makes a missing column an error in each cell, and an old recipe may have run on past that.
    let own_severity = if site.step.is_some() { Severity::Warning } else { Severity::Error };
    let in_own = |column: &str| missing_column(column, site.columns.as_ref()?.names(), own_severity);
    let problem = |call: &TableCall| {
        let column = call.arguments.get(1).and_then(Option::as_deref).unwrap_or_default();
        match Request::of(call) {
            Request::Counts { column, .. } => in_own(column),
            Request::Table(name) => match options.tables.iter().find(|(known, _)| known == name) {
                Some((_, table)) => missing_column(column, table.columns(), Severity::Error),
                None if name.is_empty() || Some(name) == own_name => in_own(column),
                None => {
                    let message = format!("cross needs the table {}", Quoted(name));
                    let mut diagnostic =
                        Diagnostic::new("missing-table", Severity::Error, span(name), message);
                    diagnostic.help(format!("supply it with --table {}", Quoted(&format!("{name}=FILE"))));
                    Some(diagnostic)
                }
            },
            Request::Anything => None,
        }
    };
    reads.tables.iter().filter_map(problem).collect()
}
