//! The expressions that operators run.

use std::sync::Arc;

use grel_eval::internal::TableSet;
use grel_eval::{Program, Table};
use grel_value::internal::{FacetCounts, Val};

use super::cache::{CacheBudget, Caches};
use super::evaluation::Evaluation;
use super::{Batch, Event, Tag, Work};
use crate::error::Error;
use crate::report::TroubleKind;

/// Stands for an expression by its place in the plan. It is compiled when its pass begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Expression(pub(crate) usize);

pub(crate) struct Compiled {
    pub(super) program: Program,
    pub(super) lookups: Lookups,
    /// `None` if the result depends on more than `value`.
    pub(super) caches: Option<Caches>,
}

/// What `cross` and `facetCount` see: the tables as they are when the step begins.
#[derive(Default)]
pub(crate) struct Lookups {
    pub(crate) tables: Vec<(String, Arc<Table>)>,
    /// By expression and column.
    pub(crate) counts: Vec<([String; 2], FacetCounts)>,
}

impl Compiled {
    pub(crate) fn new(program: Program, lookups: Lookups, budget: &CacheBudget) -> Compiled {
        let reads = program.reads();
        let caches = (!reads.needs_row() && !reads.varies).then(|| Caches::new(budget.clone()));
        Compiled { program, lookups, caches }
    }
}

impl TableSet for Lookups {
    fn table(&self, name: &str) -> Option<&Table> {
        self.tables.iter().find(|(known, _)| known == name).map(|(_, table)| &**table)
    }

    fn counts(&self, expression: &str, column: &str) -> Option<&FacetCounts> {
        self.counts.iter().find(|(key, _)| *key == [expression, column]).map(|(_, counts)| counts)
    }
}

impl Expression {
    /// Gets ready to run on the rows of a batch.
    pub(crate) fn on<'a>(self, batch: &mut Batch<'a>, work: &Work<'a>) -> Evaluation<'a> {
        Evaluation::new(work.compiled(self), batch, work)
    }

    /// Gives `each` the row, its current cell and the result, for each of `rows`.
    pub(crate) fn for_each<'a>(
        self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
        mut each: impl FnMut(&mut Work<'a>, Evaluated<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut evaluation = self.on(batch, work);
        let column = work.compiled(self).program.current().map(|slot| (slot, batch.lend(slot)));
        let outcome = rows.iter().try_for_each(|&row| {
            let (row, tag) = (row as usize, batch.tags[row as usize]);
            let cell = column.as_ref().map(|(_, cells)| cells[row]);
            let result = evaluation.run(row, cell.into());
            evaluation.count_traps(work, tag, cell, result);
            each(work, Evaluated { row, tag, cell, result })
        });
        column.into_iter().for_each(|(slot, cells)| batch.give_back(slot, cells));
        outcome
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluated<'a> {
    pub(crate) row: usize,
    pub(crate) tag: Tag,
    /// `None` if there is no current column.
    pub(crate) cell: Option<Val<'a>>,
    pub(crate) result: Val<'a>,
}

impl Evaluated<'_> {
    pub(crate) fn count(self, kind: TroubleKind, work: &mut Work<'_>) {
        work.count(Event::Trouble(kind), self.tag, self.cell, self.result);
    }
}
