use grel_syntax::ast::LiteralValue;
use grel_value::internal::{PatternError, Type};

use super::walk::Argument;
use super::{Analysis, Lint, Report, Severity};
use crate::body::{Expr, ExprId};
use crate::catalogue::Patterns;

pub(super) const LINT: Lint = Lint {
    name: "bad-pattern",
    severity: Severity::Warning,
    about: "Text that a function reads as a date pattern, a number format, a selector, a regular expression \
            or its replacement is not valid. OpenRefine finds that out only on a row.",
    examples: &[
        "value.toDate(\"yyyy-MM-ddTHH:mm\")",
        "value.toDate().toString(\"d MMMM 'yy\")",
        "value.toNumber().toString(\"%.2q\")",
        "value.toString(\"#.##\")",
        "value.parseHtml().select(\"a:frist\")",
        "value.match(\"(a|b\")",
        "value.replace(/(\\d+) USD/, \"$2\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let Some(patterns) = analysis.catalogue.patterns else { return };
    report.each(analysis, |report, id| {
        let text = analysis.body.text(id)?;
        let argument = analysis.as_argument(id)?;
        let whole = |message: String| PatternError { span: 0..text.len(), message };
        let (what, checked) = match (argument.signature.name, argument.index) {
            ("toDate", _) if is_date_pattern(analysis, &argument) => {
                ("date pattern", (patterns.date_to_read)(text))
            }
            ("toString", 1) if is_date_pattern(analysis, &argument) => {
                ("date pattern", (patterns.date_to_print)(text))
            }
            ("toString", 1) if analysis.kind(argument.all[0]).may_be(Type::NUMBER) && !text.contains('%') => {
                (
                    "number format",
                    Err(whole("with no `%` it prints only itself; write one such as \"%.2f\"".into())),
                )
            }
            ("toString", 1) if analysis.kind(argument.all[0]).may_be(Type::NUMBER) => {
                ("number format", (patterns.number)(text))
            }
            ("select", 1) => ("selector", (patterns.selector)(text)),
            ("match", 1) => ("regular expression", (analysis.catalogue.check_regex)(text, false)),
            ("replace", 2) => {
                ("replacement", replacement(analysis, patterns, argument.all[1], text).map_err(whole))
            }
            _ => return None,
        };
        let error = checked.err()?;
        report.add(analysis.within_literal(id, error.span), format!("bad {what}: {}", error.message));
        Some(())
    });
}

/// Whether this argument is a text literal that is read as a date pattern.
pub(super) fn is_date_pattern(analysis: &Analysis<'_>, argument: &Argument<'_>) -> bool {
    let (Some(text), Some(patterns)) =
        (analysis.body.text(argument.all[argument.index]), analysis.catalogue.patterns)
    else {
        return false;
    };
    let subject = analysis.kind(argument.all[0]);
    match (argument.signature.name, argument.index) {
        ("toDate", 1) => !(patterns.is_language_tag)(text),
        ("toDate", 2) => {
            !(analysis.kind(argument.all[1]).may_be(Type::BOOLEAN) && (patterns.is_language_tag)(text))
        }
        ("toDate", 3..) => true,
        ("toString", 1) => {
            // A cell may hold either, so the pattern must tell.
            let is_for_dates = !text.contains('%') && text.contains(char::is_alphabetic);
            subject == Type::DATE || subject.may_be(Type::DATE) && is_for_dates
        }
        _ => false,
    }
}

fn replacement(analysis: &Analysis<'_>, patterns: &Patterns, find: ExprId, text: &str) -> Result<(), String> {
    match &analysis.body[find] {
        Expr::Literal(LiteralValue::Regex { pattern, .. }) => (patterns.replacement)(pattern, text),
        _ => Ok(()),
    }
}
