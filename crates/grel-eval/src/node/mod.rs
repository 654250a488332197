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
use grel_value::internal::{Arena, CellFields, Frozen, Json, Recon, RowView, Tables, Val, with_stack};
pub(crate) use operator::binary;

/// The commonest leaves are spelled out, so that reading them is no call.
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

    /// The operands, if this is a chain of `+` that can take one more.
    fn open_sum(&mut self) -> Option<&mut Vec<Node>> {
        None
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

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self, Node::Constant(_))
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
