//! One piece of work on the rows, with all that an executor must know of it.

use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Columns, Frozen};

use crate::engine::{Batch, Boundary, Carry, Expression, Parallel, Sorter, Source, StepTally, Work};
use crate::error::Error;
use crate::options::Options;

pub struct Stage {
    /// The place of its step in the recipe.
    pub step: usize,
    /// What it does, in a few words.
    pub action: &'static str,
    /// The columns of its rows, those that it adds included.
    pub columns: Arc<Columns>,
    /// The slots of the columns that steps added for their own use.
    pub(crate) hidden_slots: Vec<usize>,
    /// The columns of the table that it makes, if it makes a new one.
    pub result: Option<Arc<Columns>>,
    /// The slots whose cells it looks at, and those that it changes or fills.
    pub reads: Vec<usize>,
    pub writes: Vec<usize>,
    /// Whether it may add, remove or reorder rows.
    pub moves_rows: bool,
    /// Whether it may do more to them than remove some, and so touches every cell.
    pub(crate) copies_rows: bool,
    /// Whether any of its expressions is in Jython.
    pub(crate) runs_script: bool,
    pub(crate) expressions: Vec<Expression>,
    pub(crate) task: Task,
}

/// What a stage must see at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Rows,
    Order,
    Groups,
    /// The whole table, so the stage ends its pass.
    Table,
}

/// The kinds of work. Each executor knows how to run these, and nothing else of any operation.
pub(crate) enum Task {
    Each(Arc<dyn Parallel>),
    /// Gives the rows their indices.
    Number,
    Carry(Arc<dyn Carry>),
    /// Removes the rows that get the digests of an earlier one.
    Distinct(Arc<dyn Parallel>),
    /// Puts the rows that belong together in one batch.
    Regroup(Boundary),
    /// Puts each record in one batch, and finds and numbers the records.
    Records(Boundary),
    Sort(Arc<dyn SortKeys>),
    /// Finds some greatest numbers, for the planner.
    Measure(Arc<dyn Measure>),
    /// Counts an expression's results, for `facetCount`.
    Count(Expression),
    /// Makes one value of all the rows, for the planner.
    Gather(Arc<dyn Gather>),
    /// Copies the table, for `cross`.
    Copy,
    /// Makes a new table of the whole old one, and finds its names for the planner.
    Rebuild(Arc<dyn Rebuild>),
}

/// What a pass found that the rest of the plan depends on.
#[derive(Clone)]
pub enum Finding {
    Greatest(Measures),
    Names(Vec<String>),
    Value(Arc<Frozen>),
}

pub(crate) type Measures = [f64; 4];

pub(crate) trait Measure: Send + Sync {
    /// Raises `greatest`, which starts at minus infinity, to the numbers of a batch.
    fn run<'a>(
        &'a self,
        batch: &mut Batch<'a>,
        work: &mut Work<'a>,
        greatest: &mut Measures,
    ) -> Result<(), Error>;
}

pub(crate) trait Gather: Send + Sync {
    fn run(&self, rows: &mut dyn Source) -> Result<Frozen, Error>;
}

pub(crate) trait SortKeys: Send + Sync {
    /// The keys of a batch one after another, and for each its end and the rows that it is for.
    fn of(&self, batch: &mut Batch<'_>, work: &mut Work<'_>) -> (Vec<u8>, Vec<(usize, Range<usize>)>);
}

pub(crate) trait Rebuild: Send + Sync {
    /// Gives the names of the columns that it adds, and the new rows with their cells in the order of the new
    /// columns. It makes no rows if those are too many.
    fn run(
        &self,
        rows: &mut dyn Source,
        options: &Options,
        tally: &mut StepTally<'_>,
    ) -> Result<(Vec<String>, Sorter), Error>;
}

impl Stage {
    /// The planner fills in the step, the columns, and what the expressions read.
    pub(crate) fn new(action: &'static str, task: Task) -> Stage {
        let moves_rows = matches!(task, Task::Distinct(_) | Task::Sort(_) | Task::Rebuild(_));
        let copies_rows = matches!(
            task,
            Task::Regroup(_)
                | Task::Records(_)
                | Task::Sort(_)
                | Task::Gather(_)
                | Task::Copy
                | Task::Rebuild(_)
        );
        Stage {
            step: 0,
            action,
            columns: Arc::default(),
            hidden_slots: Vec::new(),
            result: None,
            reads: Vec::new(),
            writes: Vec::new(),
            moves_rows,
            copies_rows,
            runs_script: false,
            expressions: Vec::new(),
            task,
        }
    }

    /// A stage that works on each batch by itself.
    pub(crate) fn each(action: &'static str, work: impl Parallel + 'static) -> Stage {
        Stage::new(action, Task::Each(Arc::new(work)))
    }

    pub(crate) fn reading(mut self, slots: impl IntoIterator<Item = usize>) -> Stage {
        self.reads.extend(slots);
        self
    }

    pub(crate) fn writing(mut self, slots: impl IntoIterator<Item = usize>) -> Stage {
        self.writes.extend(slots);
        self
    }

    pub(crate) fn running(mut self, expressions: impl IntoIterator<Item = Expression>) -> Stage {
        self.expressions.extend(expressions);
        self
    }

    pub(crate) fn moving_rows(self) -> Stage {
        Stage { moves_rows: true, copies_rows: true, ..self }
    }

    pub(crate) fn dropping_rows(self) -> Stage {
        Stage { moves_rows: true, ..self }
    }

    pub fn need(&self) -> Need {
        match self.task {
            Task::Each(_) => Need::Rows,
            Task::Number | Task::Carry(_) | Task::Distinct(_) => Need::Order,
            Task::Regroup(_) | Task::Records(_) => Need::Groups,
            Task::Sort(_)
            | Task::Measure(_)
            | Task::Count(_)
            | Task::Gather(_)
            | Task::Copy
            | Task::Rebuild(_) => Need::Table,
        }
    }

    pub(crate) fn slots(&self) -> Arc<[usize]> {
        self.columns.slots().into()
    }
}
