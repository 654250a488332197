use grel_syntax::ast::{LiteralValue, Operator};
use grel_value::internal::{Misuse, Type};

use super::{Analysis, Lint, Report, Severity, code};
use crate::body::{Expr, ExprId};

pub(super) const LINT: Lint = Lint {
    name: "useless-guard",
    severity: Severity::Warning,
    about: "`and` and `or` evaluate all their arguments, so a test for null in the first does not protect \
            the others: on a blank cell the whole call fails. Only `if` leaves an argument out.",
    examples: &[
        "and(isNonBlank(value), value.startsWith(\"A\"))",
        "or(cells.price.value == null, cells.price.value < 0)",
    ],
    check,
};

/// How far below an `and` or an `or` to look. The bound keeps nested ones linear.
const DEPTH: usize = 16;

/// What an expression gives on the rows that the guard is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Fine,
    Null,
    Error,
}

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let name = analysis
            .called(id)
            .map(|signature| signature.name)
            .filter(|name| matches!(*name, "and" | "or"))?;
        let (&first, rest) = analysis.body[id].children().split_first()?;
        let (test, is_negated) = match analysis.body[first].children() {
            &[inner] if analysis.called(first).is_some_and(|signature| signature.name == "not") => {
                (inner, true)
            }
            _ => (first, false),
        };
        let (subject, bad, is_true_if_bad) = guard(analysis, test)?;
        if (is_true_if_bad != is_negated) != (name == "or") {
            return None;
        }
        let guarded = Guarded { analysis, subject: analysis.source(subject), bad };
        // Only the first two arguments must be booleans.
        let least = |index| if index == 0 { Outcome::Null } else { Outcome::Error };
        rest.iter().enumerate().find(|&(index, &arg)| guarded.outcome(arg, DEPTH) >= least(index))?;

        let others = rest.iter().map(|&arg| analysis.source(arg)).collect::<Vec<_>>().join(", ");
        let others = if rest.len() > 1 { format!("{name}({others})") } else { others };
        let branches = if name == "and" { format!("{others}, false") } else { format!("true, {others}") };
        let cure = format!("if({}, {branches})", analysis.source(first));
        report
            .add(
                analysis.map.span(first),
                format!("this guards nothing, because `{name}` evaluates every argument"),
            )
            .help(format!("write {}", code(&cure)))
            .suggest(analysis.map.span(id), cure);
        Some(())
    });
}

/// What a test is about, the case that it looks for, and whether it is true in that case.
fn guard(analysis: &Analysis<'_>, test: ExprId) -> Option<(ExprId, Outcome, bool)> {
    let is_null = |id: ExprId| analysis.body[id] == Expr::Literal(LiteralValue::Null);
    let found = match analysis.body[test] {
        Expr::Binary {
            operator: operator @ (Operator::Equal | Operator::NotEqual),
            operands: [left, right],
        } if is_null(left) || is_null(right) => {
            (if is_null(left) { right } else { left }, Outcome::Null, operator == Operator::Equal)
        }
        _ => match (analysis.called(test)?.name, analysis.body[test].children()) {
            ("isBlank" | "isNull", &[subject]) => (subject, Outcome::Null, true),
            ("isNonBlank" | "isNotNull", &[subject]) => (subject, Outcome::Null, false),
            ("isError", &[subject]) => (subject, Outcome::Error, true),
            _ => return None,
        },
    };
    (found.1 == Outcome::Error || analysis.types.of(found.0).may_be(Type::NULL)).then_some(found)
}

struct Guarded<'a> {
    analysis: &'a Analysis<'a>,
    subject: &'a str,
    bad: Outcome,
}

impl Guarded<'_> {
    fn outcome(&self, id: ExprId, depth: usize) -> Outcome {
        let analysis = self.analysis;
        let expr = &self.analysis.body[id];
        if analysis.source(id) == self.subject {
            return self.bad;
        }
        // A control may hold a guard that works.
        if depth == 0 || matches!(expr, Expr::Control { .. }) {
            return Outcome::Fine;
        }
        let passed_on = |&child: &ExprId| match (self.outcome(child, depth - 1), expr) {
            (
                Outcome::Null,
                Expr::Array(_) | Expr::Binary { operator: Operator::Equal | Operator::NotEqual, .. },
            ) => Outcome::Fine,
            (Outcome::Null, Expr::Call { .. }) => match analysis.as_argument(child) {
                Some(argument) if !argument.param.accepts.may_be(Type::NULL) => {
                    match (argument.signature.name, argument.signature.misuse) {
                        ("find", _) | (_, Misuse::False) => Outcome::Fine,
                        ("match", _) | (_, Misuse::Null) => Outcome::Null,
                        _ => Outcome::Error,
                    }
                }
                _ => Outcome::Fine,
            },
            (outcome, _) => outcome,
        };
        expr.children().iter().map(passed_on).max().unwrap_or(Outcome::Fine)
    }
}
