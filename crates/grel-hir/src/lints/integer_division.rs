use grel_syntax::ast::{LiteralValue, Operator};
use grel_value::internal::Type;

use super::{Analysis, Lint, Report, Severity};
use crate::body::{Expr, ExprId};

pub(super) const LINT: Lint = Lint {
    name: "integer-division",
    severity: Severity::Warning,
    about: "Dividing one integer by another drops the fraction, and a cell such as `7` reads as an integer. \
            Where that is plainly meant, as inside `floor` or an index, there is no warning.",
    examples: &["value.toNumber() / 100", "round(value * 100) / 100", "value.length() / row.record.rowCount"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let [left, right] = division(analysis, id)?;
        let kinds = [left, right].map(|operand| analysis.kind(operand));
        let is_exact = match (integer(analysis, left), integer(analysis, right)) {
            (Some(dividend), Some(divisor)) => dividend.checked_rem(divisor).is_none_or(|rest| rest == 0),
            (_, divisor) => matches!(divisor, Some(-1..=1)),
        };
        if !kinds.iter().all(|kind| kind.may_be(Type::INTEGER) && kind.is(Type::SCALAR))
            || is_exact
            || division(analysis, left).is_some()
            || wants_whole(analysis, id)
        {
            return None;
        }
        let message = if kinds == [Type::INTEGER; 2] {
            "both sides are integers, so the fraction is dropped"
        } else {
            "where both sides are integers, the fraction is dropped"
        };
        let diagnostic = report.add(analysis.map.focus(id), message);
        let start = analysis.map.span(id).start;
        let cure = match integer(analysis, right) {
            Some(divisor) => {
                diagnostic.suggest(analysis.after(right), ".0");
                format!("divide by `{divisor}.0`")
            }
            None => {
                diagnostic.suggest(start..start, "1.0 * ");
                "put `1.0 *` in front".to_owned()
            }
        };
        diagnostic.help(format!("to keep it, {cure}; to show that it is meant, use `floor`"));
        Some(())
    });
}

fn division(analysis: &Analysis<'_>, id: ExprId) -> Option<[ExprId; 2]> {
    if let Expr::Binary { operator: Operator::Divide, operands } = analysis.body[id] {
        Some(operands)
    } else {
        None
    }
}

fn integer(analysis: &Analysis<'_>, id: ExprId) -> Option<i64> {
    if let Expr::Literal(LiteralValue::Integer(number)) = analysis.body[id] { Some(number) } else { None }
}

/// Whether the quotient is rounded down anyway, or multiplied back as in `year / 10 * 10`.
fn wants_whole(analysis: &Analysis<'_>, quotient: ExprId) -> bool {
    let mut id = quotient;
    // Far enough for `length() / 2 - 1`, and no further, so that a long sum stays cheap.
    for _ in 0..4 {
        let Some(parent) = analysis.body.parent(id) else { break };
        match &analysis.body[parent] {
            Expr::Binary { operator: Operator::Add | Operator::Subtract | Operator::Divide, .. } => {
                id = parent
            }
            Expr::Binary { operator: Operator::Multiply, operands } => {
                let divisor = division(analysis, quotient).map(|[_, divisor]| analysis.source(divisor));
                return operands.iter().any(|&factor| Some(analysis.source(factor)) == divisor);
            }
            Expr::Binary { operator: Operator::Remainder, .. } | Expr::Index(_) => return true,
            _ => {
                const WHOLE: [&str; 9] = [
                    "floor",
                    "mod",
                    "get",
                    "slice",
                    "splitByLengths",
                    "range",
                    "forRange",
                    "inc",
                    "timeSinceUnixEpochToDate",
                ];
                return analysis.called(parent).is_some_and(|signature| WHOLE.contains(&signature.name));
            }
        }
    }
    false
}
