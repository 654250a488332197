//! The lowered expression: no brackets, no white space, no positions.

use std::ops::{Index, Range};

use grel_syntax::ast::{LiteralValue, Operator};
use la_arena::{Arena, ArenaMap, Idx};

use crate::controls::Control;

pub type ExprId = Idx<Expr>;

/// Every expression comes after its children, so the root is the last.
#[derive(Debug, PartialEq)]
pub struct Body {
    pub(crate) exprs: Arena<Expr>,
    pub(crate) parents: ArenaMap<ExprId, ExprId>,
    pub root: ExprId,
}

#[derive(Debug, PartialEq)]
pub enum Expr {
    /// A syntax error, with whatever expressions it holds.
    Broken(Vec<ExprId>),
    Literal(LiteralValue),
    Variable(String),
    /// A name that a control binds.
    Binder(String),
    Array(Vec<ExprId>),
    Field {
        object: ExprId,
        name: String,
    },
    /// `a[i, j]`, with `a` first. It is a call of `get`.
    Index(Vec<ExprId>),
    /// In either notation.
    Call {
        name: String,
        args: Vec<ExprId>,
    },
    Control {
        control: Control,
        args: Vec<ExprId>,
    },
    Binary {
        operator: Operator,
        operands: [ExprId; 2],
    },
}

impl Expr {
    pub fn children(&self) -> &[ExprId] {
        match self {
            Expr::Literal(_) | Expr::Variable(_) | Expr::Binder(_) => &[],
            Expr::Field { object, .. } => std::slice::from_ref(object),
            Expr::Binary { operands, .. } => operands,
            Expr::Broken(args) | Expr::Array(args) | Expr::Index(args) => args,
            Expr::Call { args, .. } | Expr::Control { args, .. } => args,
        }
    }
}

impl Body {
    /// Children first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (ExprId, &Expr)> {
        self.exprs.iter()
    }

    /// The expression that this one is a child of.
    pub fn parent(&self, id: ExprId) -> Option<ExprId> {
        self.parents.get(id).copied()
    }

    /// The value of a text literal.
    pub fn text(&self, id: ExprId) -> Option<&str> {
        match &self[id] {
            Expr::Literal(LiteralValue::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// The object and the name of `object.name` or `object["name"]`.
    pub fn member(&self, id: ExprId) -> Option<(ExprId, &str)> {
        match &self[id] {
            Expr::Field { object, name } => Some((*object, name)),
            Expr::Index(args) if args.len() == 2 => Some((args[0], self.text(args[1])?)),
            Expr::Call { name, args } if name == "get" && args.len() == 2 => {
                Some((args[0], self.text(args[1])?))
            }
            _ => None,
        }
    }
}

impl Index<ExprId> for Body {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.exprs[id]
    }
}

/// The way back from an expression to bytes of the source.
#[derive(Debug, Default)]
pub struct SourceMap {
    pub(crate) spans: ArenaMap<ExprId, Spans>,
}

#[derive(Debug)]
pub(crate) struct Spans {
    pub(crate) whole: Range<usize>,
    pub(crate) focus: Range<usize>,
}

impl SourceMap {
    /// The whole expression, without any brackets round it.
    pub fn span(&self, id: ExprId) -> Range<usize> {
        self.spans[id].whole.clone()
    }

    /// The name of a call or a field, the operator of an operation, or else the whole.
    pub fn focus(&self, id: ExprId) -> Range<usize> {
        self.spans[id].focus.clone()
    }
}
