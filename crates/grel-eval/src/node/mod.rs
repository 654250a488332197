//! The compiled form: a tree of steps, each of which knows exactly one thing to do. They are closures in all
//! but name, as structs so that a result can borrow from them.

mod access;
mod call;
mod control;
mod loops;
mod operator;

pub(crate) use access::{array, cell, cells, current_cell, field, host_variable, row, row_index};
pub(crate) use call::{call, host_call};
pub(crate) use control::control;
use grel_value::internal::{
    Arena, CellFields, Column, Frozen, Json, Recon, RowView, Tables, Val, with_stack,
};
pub(crate) use operator::binary;

/// The commonest leaves are spelled out, so that reading them is no call.
#[repr(u8)]
pub(crate) enum Node {
    Value,
    Constant(Frozen),
    Local(usize),
    /// The value of the cell in a slot.
    Column(usize),
    Step(Box<dyn Step>),
}

pub(crate) trait Step: Send + Sync {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a>;

    /// Runs it for each of the rows. The column comes with the `value` of each, and leaves with the results.
    fn run_column<'a>(&'a self, frame: &mut Frame<'a>, rows: Rows<'_, 'a>, column: Column<'_, 'a>) {
        rows.map(frame, column, |_, frame| self.run(frame).fresh());
    }

    fn is_chain_on(&self, _local: usize) -> bool {
        false
    }

    /// The operands, if this is a chain of `+` that can take one more.
    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        None
    }
}

/// The rest of a step that starts by running one operand, its subject, as nearly all do. A chain of these takes a
/// column through one link after another, which spares each row the calls in between.
trait Link: Send + Sync {
    fn apply<'a>(&'a self, subject: Val<'a>, frame: &mut Frame<'a>) -> Val<'a>;

    fn apply_to_column<'a>(&'a self, frame: &mut Frame<'a>, rows: Rows<'_, 'a>, subjects: Column<'_, 'a>) {
        rows.map(frame, subjects, |subject, frame| self.apply(subject, frame));
    }

    /// Whether it reads nothing but its subject, and [`Link::apply_to_column`] does not look at the rows.
    fn is_plain(&self) -> bool {
        false
    }

    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        None
    }
}

impl<L: Link> Step for (Node, L) {
    fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        self.1.apply(self.0.run(frame), frame)
    }

    fn run_column<'a>(&'a self, frame: &mut Frame<'a>, rows: Rows<'_, 'a>, mut column: Column<'_, 'a>) {
        self.0.run_column(frame, rows, column.reborrow());
        self.1.apply_to_column(frame, rows, column);
    }

    fn is_chain_on(&self, local: usize) -> bool {
        self.1.is_plain() && self.0.is_chain_on(local)
    }

    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        self.1.open_sum()
    }
}

/// The rows of a column, by their places in it.
#[derive(Clone, Copy)]
pub struct Rows<'r, 'a> {
    /// Each row's `value`.
    pub values: &'r [Val<'a>],
    /// May be empty unless [`Reads::needs_row`](grel_hir::internal::Reads::needs_row).
    pub views: &'r [&'a RowView<'a>],
}

impl<'a> Rows<'_, 'a> {
    #[inline(always)]
    fn map(
        self,
        frame: &mut Frame<'a>,
        column: Column<'_, 'a>,
        mut map: impl FnMut(Val<'a>, &mut Frame<'a>) -> Val<'a>,
    ) {
        frame.arena.map_column(column, |place, subject| {
            frame.value = self.values[place];
            frame.row = self.views.get(place).copied();
            map(subject, frame)
        });
    }
}

/// All that an evaluation can reach.
pub(crate) struct Frame<'a> {
    pub(crate) value: Val<'a>,
    pub(crate) row: Option<&'a RowView<'a>>,
    pub(crate) arena: &'a Arena,
    pub(crate) tables: Option<&'a dyn Tables>,
    pub(crate) variables: &'a [Val<'a>],
    /// The host's own fields of the current cell.
    pub(crate) cell_fields: Option<&'a dyn CellFields>,
    pub(crate) recon: Option<&'a Recon<'a>>,
    locals: &'a mut [Val<'a>],
}

impl<'a> Frame<'a> {
    pub(crate) fn new(arena: &'a Arena, locals: usize) -> Self {
        let locals = if locals == 0 { &mut [] } else { arena.filled(locals, Val::Null) };
        Frame {
            value: Val::Null,
            row: None,
            arena,
            tables: None,
            variables: &[],
            cell_fields: None,
            recon: None,
            locals,
        }
    }
}

impl Node {
    pub(crate) fn constant(value: Val<'_>) -> Node {
        Node::Constant(Frozen::new(value))
    }

    fn step(step: impl Step + 'static) -> Node {
        Node::Step(Box::new(step))
    }

    fn link(subject: Node, link: impl Link + 'static) -> Node {
        Node::step((subject, link))
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self, Node::Constant(_))
    }

    /// Whether it is this local, with plain links after it.
    fn is_chain_on(&self, local: usize) -> bool {
        match self {
            Node::Local(slot) => *slot == local,
            Node::Step(step) => step.is_chain_on(local),
            _ => false,
        }
    }

    #[inline(always)]
    pub(crate) fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
        match self {
            Node::Step(step) => step.run(frame).fresh(),
            Node::Value => frame.value.fresh(),
            Node::Constant(constant) => constant.get(),
            Node::Local(slot) => frame.locals[*slot].fresh(),
            Node::Column(slot) => frame.row.map_or(Val::Null, |row| row.value(*slot)),
        }
    }

    pub(crate) fn run_column<'a>(
        &'a self,
        frame: &mut Frame<'a>,
        rows: Rows<'_, 'a>,
        column: Column<'_, 'a>,
    ) {
        match self {
            // A local starts a chain only in a loop, which has put it in the column.
            Node::Value | Node::Local(_) => {}
            Node::Step(step) => step.run_column(frame, rows, column),
            _ => rows.map(frame, column, |_, frame| self.run(frame)),
        }
    }
}

/// The steps that reading a value costs, without going into its items.
#[inline]
fn cost(value: &Val<'_>) -> usize {
    match *value {
        Val::Text(_) => value.steps_to_read(),
        Val::Array(items) | Val::List(items) | Val::Selection(items) => items.len() / 16,
        Val::Json(Json::Array(items)) => items.len() / 16,
        Val::Json(Json::Object(members)) => members.len() / 16,
        _ => 0,
    }
}

/// Placed every few levels of a deep tree, so that neither running nor dropping it overflows a stack.
pub(crate) fn with_own_stack(node: Node) -> Node {
    struct OwnStack(Node);

    impl Step for OwnStack {
        fn run<'a>(&'a self, frame: &mut Frame<'a>) -> Val<'a> {
            with_stack(|| self.0.run(frame))
        }
    }

    impl Drop for OwnStack {
        fn drop(&mut self) {
            with_stack(|| self.0 = Node::Value);
        }
    }

    if matches!(node, Node::Step(_)) { Node::step(OwnStack(node)) } else { node }
}
