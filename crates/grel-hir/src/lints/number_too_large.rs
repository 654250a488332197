use grel_syntax::ast::LiteralValue;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "number-too-large",
    severity: Severity::Warning,
    about: "The digits before a number's point must fit in 64 bits. More wrap round to another number.",
    examples: &["value == 12345678901234567890"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let read = match analysis.body[id] {
            _ if analysis.map.span(id).len() < 19 => return None,
            Expr::Literal(LiteralValue::Integer(number)) => i128::from(number),
            Expr::Literal(LiteralValue::Float(number)) => number as i128,
            _ => return None,
        };
        let whole = analysis.source(id).chars().take_while(|&character| character != '.');
        let whole: String =
            whole.filter(|&character| character.is_ascii_digit() || character == '-').collect();
        (!whole.is_empty() && whole.parse::<i64>().is_err()).then(|| {
            report
                .add(analysis.map.span(id), format!("this number is too large, and wraps round to {read}"))
                .help("keep an identifier in quotes; for a quantity, use `toNumber` on it in quotes");
        })
    });
}
