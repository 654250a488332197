//! A compiled expression, and running it.

use std::fmt;

use grel_hir::Diagnostic;
use grel_hir::internal::Reads;
use grel_value::Value;
use grel_value::internal::{Arena, CellFields, Column, Columns, Recon, Record, RowView, Tables, Val};

use crate::codegen::Code;
use crate::node::{Frame, Node, Rows};
use crate::row::{Cell, Row};
use crate::table::{Lookup, Table, TableSet};

/// A compiled expression. It owns all that it needs, and any number of threads may run it at once.
pub struct Program {
    code: Code,
    warnings: Vec<Diagnostic>,
}

impl Program {
    pub(crate) fn new(code: Code, warnings: Vec<Diagnostic>) -> Program {
        Program { code, warnings }
    }

    /// Runs it with this as `value`, on a row that has no other cells.
    pub fn eval<'a>(&self, value: impl Into<Cell<'a>>) -> Value {
        let arena = Arena::new(self.code.limits);
        let value: Cell<'_> = value.into();
        let row = RowView::new(&self.code.columns, &[], 0);
        self.evaluator(&arena, None).run(value.into_val(&arena), Some(&row)).into()
    }

    /// Runs it on a row.
    pub fn run(&self, row: &dyn Row) -> Value {
        let arena = Arena::new(self.code.limits);
        self.run_in(row, &Lookup::new(&HostTables(row)), &arena).into()
    }

    /// What the compiler found suspicious.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The columns that it names, as in `cells.price`, in alphabetical order. `None` if it may read any, as
    /// `cells[name]` does.
    pub fn columns_read(&self) -> Option<Vec<&str>> {
        let reads = &self.code.reads;
        (!reads.any_column).then(|| reads.columns.iter().map(String::as_str).collect())
    }

    pub(crate) fn run_in<'a>(
        &'a self,
        row: &'a dyn Row,
        tables: &'a dyn Tables,
        arena: &'a Arena,
    ) -> Val<'a> {
        let Code { inputs, columns, current, reads, variables, .. } = &self.code;
        let gather = |cell: &dyn Fn(usize) -> Val<'a>| arena.list(inputs.iter().map(|&slot| cell(slot)));
        let fields = |slots: &'a [usize]| -> &'a dyn CellFields { arena.alloc(HostFields { row, slots }) };
        let record = reads.record.then(|| row.table("")?.record(row.index())).flatten().map(|record| {
            let rows = record.rows.iter().map(|cells| gather(&|slot| cells.get(slot).copied().into()));
            arena.alloc(Record { rows: arena.list(rows), ..*record })
        });
        let view = RowView::new(columns, gather(&|slot| row.cell(slot).into_val(arena)), row.index());
        let view = arena.alloc(RowView { record, cell_fields: Some(fields(inputs)), ..view });
        let value = current.filter(|_| reads.value).map_or(Val::Null, |slot| row.cell(slot).into_val(arena));

        let mut evaluator = self.evaluator(arena, Some(tables));
        evaluator.frame.cell_fields = Some(fields(current.as_slice()));
        evaluator.frame.variables = arena.list(variables.iter().map(|name| arena.adopt(row.variable(name))));
        evaluator.run(value, Some(view))
    }
}

/// Internal: running many rows with no allocation.
#[doc(hidden)]
impl Program {
    pub fn reads(&self) -> &Reads {
        &self.code.reads
    }

    /// The slots whose cells a [`RowView`] must hold, in this order.
    pub fn inputs(&self) -> &[usize] {
        &self.code.inputs
    }

    /// The columns for that [`RowView`].
    pub fn columns(&self) -> &Columns {
        &self.code.columns
    }

    /// The slot that `value` comes from.
    pub fn current(&self) -> Option<usize> {
        self.code.current
    }

    pub fn evaluator<'a>(&'a self, arena: &'a Arena, tables: Option<&'a dyn Tables>) -> Evaluator<'a> {
        let mut frame = Frame::new(arena, self.code.locals);
        frame.tables = tables;
        Evaluator { root: &self.code.root, frame }
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// A program with its scratch memory, ready for row after row.
#[doc(hidden)]
pub struct Evaluator<'a> {
    root: &'a Node,
    frame: Frame<'a>,
}

impl<'a> Evaluator<'a> {
    /// So many rows, with what is made of them, stay in a core's first cache.
    pub const COLUMN: usize = 128;

    /// Gives the current cell a reconciliation, for the evaluations that follow.
    pub fn use_recon(&mut self, recon: Option<&'a Recon<'a>>) {
        self.frame.recon = recon;
    }

    /// One evaluation, with a fresh budget. `row` may be `None` unless [`Reads::needs_row`].
    #[inline(always)]
    pub fn run(&mut self, value: Val<'a>, row: Option<&'a RowView<'a>>) -> Val<'a> {
        let arena = self.frame.arena;
        arena.begin();
        self.frame.value = value;
        self.frame.row = row;
        let result = self.root.run(&mut self.frame);
        // Checked last, so that `isError` cannot hide a limit.
        arena.overrun().map_or(result, Val::from)
    }

    /// As [`Evaluator::run`] for each of the rows, but quicker. The column comes with their values and no traps.
    ///
    /// They share one small budget: if they fit, none would
    /// have met a limit by itself. If not, this returns `false`, and the column holds nothing of use.
    pub fn run_column(&mut self, rows: Rows<'_, 'a>, column: Column<'_, 'a>) -> bool {
        let arena = self.frame.arena;
        arena.begin_within(4 << 20);
        self.root.run_column(&mut self.frame, rows, column);
        arena.overrun().is_none()
    }
}

#[derive(Clone, Copy)]
struct HostFields<'a> {
    row: &'a dyn Row,
    /// The host's column for each slot.
    slots: &'a [usize],
}

impl CellFields for HostFields<'_> {
    fn cell_field(&self, slot: usize, name: &str) -> Option<Value> {
        self.row.cell_field(*self.slots.get(slot)?, name)
    }
}

struct HostTables<'a>(&'a dyn Row);

impl TableSet for HostTables<'_> {
    fn table(&self, name: &str) -> Option<&Table> {
        self.0.table(name)
    }
}
