use grel_syntax::ast::Operator;
use grel_value::internal::Type;

use super::{Analysis, Lint, Report, Severity};
use crate::body::{Expr, ExprId};

pub(super) const LINT: Lint = Lint {
    name: "missing-value",
    severity: Severity::Warning,
    about: "`cells.name` is a cell, and what is in it is `cells.name.value`. A cell equals no text and no \
            number, and is not printed as its value.",
    examples: &["cells.name + \" \" + value", "cells[\"First Name\"].trim()", "cells.price == 0"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        lacks_value(analysis, id).then(|| {
            report
                .add(analysis.map.span(id), "this is a cell, not what is in it")
                .help("add `.value`")
                .suggest(analysis.after(id), ".value");
        })
    });
}

/// Whether this is a cell in a place that has no use for one.
pub(super) fn lacks_value(analysis: &Analysis<'_>, id: ExprId) -> bool {
    let Some(parent) = analysis.body.parent(id).filter(|_| analysis.kind(id) == Type::CELL) else {
        return false;
    };
    match &analysis.body[parent] {
        Expr::Binary { operator: Operator::Equal | Operator::NotEqual, operands } => {
            operands.iter().all(|&operand| analysis.kind(operand) != Type::NULL)
        }
        Expr::Binary { .. } => true,
        Expr::Index(args) => {
            args[0] != id || args.get(1).is_some_and(|&key| analysis.kind(key).is(Type::NUMBER))
        }
        Expr::Call { .. } => analysis.as_argument(id).is_some_and(|argument| {
            !matches!(
                (argument.signature.name, argument.index),
                ("coalesce", _) | ("cross" | "get" | "hasField" | "jsonize" | "type", 0)
            )
        }),
        _ => analysis.as_argument(id).is_some_and(|argument| {
            argument.param.accepts != Type::ANY
                || matches!(argument.signature.name, "isNumeric" | "isEmptyString")
        }),
    }
}
