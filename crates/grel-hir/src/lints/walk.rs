//! What the lints about meaning share: going through the expressions, and seeing one as an argument.

use grel_value::internal::{Param, Signature, Type};

use super::{Analysis, Report};
use crate::body::{Expr, ExprId};

/// An expression's place in a call of a built-in function or a control.
pub(super) struct Argument<'a> {
    pub(super) call: ExprId,
    pub(super) signature: &'static Signature,
    pub(super) all: &'a [ExprId],
    pub(super) index: usize,
    pub(super) param: &'static Param,
}

impl Report {
    /// Looks at each expression until enough is found. Half-typed text has no meaning to find fault with.
    pub(super) fn each(
        &mut self,
        analysis: &Analysis<'_>,
        mut check: impl FnMut(&mut Report, ExprId) -> Option<()>,
    ) {
        if analysis.parse.errors().is_empty() {
            for (id, _) in analysis.body.iter() {
                if self.is_full() {
                    break;
                }
                check(self, id);
            }
        }
    }

    pub(super) fn is_full(&self) -> bool {
        self.found.len() >= Report::MOST
    }
}

impl<'a> Analysis<'a> {
    /// The signature of the built-in function or the control that this expression calls.
    pub(super) fn called(&self, id: ExprId) -> Option<&'static Signature> {
        match self.body[id] {
            Expr::Control { control, .. } => Some(control.signature()),
            _ => self.catalogue.signature(self.resolution.callee(id)?),
        }
    }

    /// `None` too if the number of arguments is wrong, since it is then unclear which is which.
    pub(super) fn as_argument(&self, id: ExprId) -> Option<Argument<'a>> {
        let call = self.body.parent(id)?;
        let all = self.body[call].children();
        let signature = self.called(call).filter(|signature| signature.takes(all.len()))?;
        let index = all.binary_search(&id).ok()?;
        Some(Argument { call, signature, all, index, param: signature.param(index)? })
    }

    /// The type apart from null, which nearly anything may be on some row.
    pub(super) fn kind(&self, id: ExprId) -> Type {
        Some(self.types.of(id).without(Type::NULL))
            .filter(|&kind| kind != Type::NOTHING)
            .unwrap_or(Type::NULL)
    }

    /// The empty span after an expression.
    pub(super) fn after(&self, id: ExprId) -> std::ops::Range<usize> {
        self.map.span(id).end..self.map.span(id).end
    }

    /// Where the name is in `a.name` or `a["name"]`.
    pub(super) fn field_name(&self, id: ExprId) -> std::ops::Range<usize> {
        self.body[id].children().get(1).map_or_else(|| self.map.focus(id), |&literal| self.map.span(literal))
    }
}

/// A type as part of a sentence: "text", "an integer".
pub(super) fn a(kind: Type) -> String {
    let name = kind.to_string();
    match name.as_str() {
        _ if kind == Type::SCALAR.without(Type::NULL) => "a cell's value".to_owned(),
        "null" | "JSON" | "cells" => name,
        _ if name.starts_with("text") => name,
        _ if name.starts_with(['a', 'e', 'i', 'o']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}
