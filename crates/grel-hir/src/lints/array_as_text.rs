use grel_syntax::ast::Operator;
use grel_value::internal::Type;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "array-as-text",
    severity: Severity::Warning,
    about: "Where text is wanted, an array is printed whole, as `[a, b]`, and a function is not applied to \
            each item. Where it is joined to text, OpenRefine prints a memory address instead.",
    examples: &["value.split(\",\").toUppercase()", "\"Year: \" + value.match(/.*(\\d{4}).*/)"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let parent = analysis.body.parent(id).filter(|_| analysis.kind(id).is(Type::ARRAY))?;
        let is_printed = match &analysis.body[parent] {
            Expr::Binary { operator: Operator::Add, operands } => {
                operands.iter().any(|&operand| analysis.kind(operand).may_be(Type::TEXT))
            }
            _ => analysis.as_argument(id).is_some_and(|argument| {
                argument.param.accepts == Type::AS_TEXT && argument.signature.name != "length"
            }),
        };
        is_printed.then(|| {
            report
                .add(analysis.map.span(id), "this is an array, and is used as text")
                .help("pick an item with `[0]`, go through the items with `forEach`, or `join` them");
        })
    });
}
