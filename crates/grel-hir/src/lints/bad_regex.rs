use grel_syntax::ErrorKind;
use grel_syntax::ast::LiteralValue;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "bad-regex",
    severity: Severity::Error,
    about: "A regular expression between slashes is not valid in Java's syntax, or uses something that grel \
            does not support.",
    examples: &["value.replace(/(\\d+/, \"\")"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    if analysis.parse.errors().iter().any(|error| error.kind == ErrorKind::UnclosedRegex) {
        return;
    }
    let errors = analysis.body.iter().filter_map(|(id, expr)| match expr {
        Expr::Literal(LiteralValue::Regex { pattern, case_insensitive }) => {
            Some((id, (analysis.catalogue.check_regex)(pattern, *case_insensitive).err()?))
        }
        _ => None,
    });
    for (id, error) in Report::enough(errors) {
        report.add(
            analysis.within_literal(id, error.span),
            format!("bad regular expression: {}", error.message),
        );
    }
}
