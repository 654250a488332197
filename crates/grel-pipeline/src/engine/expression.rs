//! The expressions that operators run.

use std::sync::Arc;

use grel_eval::internal::TableSet;
use grel_eval::{Program, Table};
use grel_value::internal::{Counts, RowView, Val};

use super::cache::{CacheBudget, Caches};
use super::evaluation::GrelEvaluation;
use super::script::{CompiledScript, ScriptEvaluation};
use super::{Batch, Event, Tag, Work};
use crate::error::Error;
use crate::report::{TroubleKind, is_empty};

/// Stands for an expression by its place in the plan. It is compiled when its pass begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Expression(pub(crate) usize);

pub(crate) enum Compiled {
    Grel(Box<CompiledProgram>),
    Jython(Box<CompiledScript>),
}

/// An expression that is ready for some rows of one batch.
#[allow(clippy::large_enum_variant, reason = "there is one a batch, on the stack")]
pub(crate) enum Evaluation<'a> {
    Grel(GrelEvaluation<'a>),
    Jython(ScriptEvaluation<'a>),
}

pub(crate) struct CompiledProgram {
    pub(super) program: Program,
    pub(super) lookups: Lookups,
    /// The caches of its results, or `None` if a result depends on more than `value`.
    pub(super) caches: Option<Caches>,
}

/// What `cross` and `facetCount` see: the tables as they are when the step begins.
#[derive(Default)]
pub(crate) struct Lookups {
    pub(crate) tables: Vec<(String, Arc<Table>)>,
    /// The counts for `facetCount`, by expression and column.
    pub(crate) counts: Vec<([String; 2], Box<dyn Counts>)>,
    /// Whether a row that `cross` finds may be asked for its record, which only a table in memory knows.
    pub(crate) needs_records: bool,
}

impl Compiled {
    pub(crate) fn new(program: Program, lookups: Lookups, budget: &CacheBudget) -> Compiled {
        let reads = program.reads();
        let caches = if reads.needs_row() || reads.varies { None } else { Some(Caches::new(budget.clone())) };
        Compiled::Grel(CompiledProgram { program, lookups, caches }.into())
    }

    /// Fails if a table on disk could not be searched.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let Compiled::Grel(compiled) = self else { return Ok(()) };
        for (_, table) in &compiled.lookups.tables {
            if let Some(outside) = table.outside() {
                outside.check().map_err(Error::Temporary)?;
            }
        }
        Ok(())
    }

    /// The slot of the current column.
    fn current(&self) -> Option<usize> {
        match self {
            Compiled::Grel(compiled) => compiled.program.current(),
            Compiled::Jython(script) => script.current,
        }
    }
}

impl<'a> Evaluation<'a> {
    /// Settles the usual rows at once, before the first [`Evaluation::next`]. A result that is ready, is text and met no
    /// trap goes into `cells`, and its row leaves `rows`. No such row had a reconciliation.
    pub(crate) fn put_texts(&mut self, rows: &mut Vec<u32>, cells: &mut [Val<'a>]) {
        if let Evaluation::Grel(evaluation) = self {
            evaluation.put_texts(rows, cells);
        }
    }

    /// The result for the next of the rows, which may have been worked out ahead. `value` is its cell in the current
    /// column. It leaves the scratch arena's budget in no known state.
    #[inline(always)]
    pub(crate) fn next(&mut self, row: usize, value: Val<'a>) -> Val<'a> {
        match self {
            Evaluation::Grel(evaluation) => evaluation.next(row, value),
            Evaluation::Jython(answers) => answers.get(row),
        }
    }

    /// The result for that row with another `value`.
    pub(crate) fn run_again(&mut self, row: usize, value: Val<'a>) -> Result<Val<'a>, Error> {
        match self {
            Evaluation::Grel(evaluation) => Ok(evaluation.run(row, value)),
            Evaluation::Jython(answers) => answers.ask(&[(row, value)]).map(|()| answers.get(row)),
        }
    }

    /// Whether a row's `cell` is blank, and so is every other that the expression reads. An error then loses nothing.
    pub(crate) fn reads_only_blanks(&self, row: usize, cell: Val<'_>) -> bool {
        let view = match self {
            Evaluation::Grel(evaluation) => evaluation.view(row),
            Evaluation::Jython(answers) => answers.view(row),
        };
        let are_blank = |cells: &[Val<'_>]| cells.iter().all(|cell| is_empty(cell.plain()));
        if !are_blank(&[cell]) {
            return false;
        }
        match view {
            None => true,
            Some(RowView { record: Some(record), .. }) => record.rows.iter().all(|cells| are_blank(cells)),
            Some(view) => are_blank(view.cells),
        }
    }

    /// Counts what the latest evaluation did without complaint.
    #[inline]
    pub(crate) fn count_traps(&self, work: &mut Work<'_>, tag: Tag, cell: Option<Val<'_>>, result: Val<'_>) {
        match self {
            Evaluation::Grel(evaluation) => evaluation.count_traps(work, tag, cell, result),
            Evaluation::Jython(answers) if answers.latest.compared_text_with_number => {
                work.count(Event::Trouble(TroubleKind::TextAsNumber), tag, cell, result);
            }
            Evaluation::Jython(_) => {}
        }
    }
}

impl TableSet for Lookups {
    fn table(&self, name: &str) -> Option<&Table> {
        let (_, table) = self.tables.iter().find(|(known, _)| known == name)?;
        Some(if self.needs_records { table.whole() } else { table })
    }

    fn counts(&self, expression: &str, column: &str) -> Option<&dyn Counts> {
        self.counts.iter().find(|(key, _)| *key == [expression, column]).map(|(_, counts)| &**counts)
    }
}

impl Expression {
    /// Gets ready to run on these rows of a batch, which rise. Ask [`Evaluation::next`] once for each, in that order.
    pub(crate) fn on<'a>(
        self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &Work<'a>,
    ) -> Result<Evaluation<'a>, Error> {
        Ok(match work.compiled(self) {
            Compiled::Grel(program) => Evaluation::Grel(GrelEvaluation::new(program, batch, rows, work)),
            Compiled::Jython(script) => Evaluation::Jython(ScriptEvaluation::new(script, batch, rows)?),
        })
    }

    /// Gives `each` the row, its current cell and the result, for each of `rows`.
    pub(crate) fn for_each<'a>(
        self,
        batch: &mut Batch<'a>,
        rows: &[u32],
        work: &mut Work<'a>,
        mut each: impl FnMut(&mut Work<'a>, Evaluated<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut evaluation = self.on(batch, rows, work)?;
        let column = work.compiled(self).current().map(|slot| (slot, batch.lend(slot)));
        let mut outcome = Ok(());
        for &row in rows {
            let row = row as usize;
            let tag = batch.tags[row];
            let cell = column.as_ref().map(|(_, cells)| cells[row]);
            let result = evaluation.next(row, cell.into());
            evaluation.count_traps(work, tag, cell, result);
            let failed_on_blanks =
                result.is_error() && cell.is_some_and(|cell| evaluation.reads_only_blanks(row, cell));
            if let Err(error) = each(work, Evaluated { row, tag, cell, result, failed_on_blanks }) {
                outcome = Err(error);
                break;
            }
        }
        if let Some((slot, cells)) = column {
            batch.give_back(slot, cells);
        }
        outcome
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluated<'a> {
    pub(crate) row: usize,
    pub(crate) tag: Tag,
    /// The row's cell in the current column, if there is one.
    pub(crate) cell: Option<Val<'a>>,
    pub(crate) result: Val<'a>,
    /// Whether the result is an error, and the expression read only blank cells.
    pub(crate) failed_on_blanks: bool,
}

impl Evaluated<'_> {
    pub(crate) fn count(self, kind: TroubleKind, work: &mut Work<'_>) {
        work.count(Event::Trouble(kind), self.tag, self.cell, self.result);
    }
}
