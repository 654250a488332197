use std::ops::Range;

use grel_syntax::ErrorKind;

use super::{Analysis, Lint, Report, Severity, code};

pub(super) const LINT: Lint = Lint {
    name: "syntax",
    severity: Severity::Error,
    about: "The text is not an expression: a bracket or a quote is left open, something is missing, or a \
            character means nothing in GREL. Curly quotes from a word processor are a common cause.",
    examples: &[
        "value.trim(",
        "value.replace(“a”, \"b\")",
        "value.split(\",)",
        "value # trim it",
        "jython:return value",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let limits = analysis.catalogue.limits;
    if !limits.admits_source(analysis.text) {
        report.add(
            0..0,
            format!("the expression is longer than the source size limit of {} bytes", limits.source_size),
        );
    }
    let errors =
        analysis.parse.errors().iter().filter(|error| !matches!(error.kind, ErrorKind::ForeignOperator(_)));
    for error in Report::enough(errors) {
        let span = Range::<usize>::from(error.range);
        let text = &analysis.text[span.clone()];
        let diagnostic = report.add(span.clone(), error.to_string());
        match error.kind {
            ErrorKind::CurlyQuotes => {
                let inner = text
                    .trim_start_matches(['“', '”', '„', '‘', '’'])
                    .trim_end_matches(['“', '”', '‘', '’', '"', '\'']);
                let straight = format!("\"{inner}\"");
                diagnostic.help(format!("use straight quotes: {}", code(&straight))).suggest(span, straight)
            }
            ErrorKind::UnclosedBracket(opener) => {
                diagnostic.help(format!("add a `{}`", if opener == '(' { ')' } else { ']' }))
            }
            ErrorKind::UnclosedString => {
                diagnostic.help("end it with the quote that it starts with; write `\\\\` for a backslash")
            }
            ErrorKind::UnknownCharacter(space) if space.is_whitespace() => {
                diagnostic.help("this looks like a space but is not one").suggest(span, " ")
            }
            ErrorKind::UnknownCharacter('#') => diagnostic.help("GREL has no comments"),
            ErrorKind::UnknownCharacter('?') => diagnostic.help("write `if(condition, a, b)`"),
            ErrorKind::ExpectedExpression if text == "." => {
                diagnostic.help("a number starts with a digit: `0.5`")
            }
            ErrorKind::OtherLanguage(_) => diagnostic.help("rewrite it in GREL"),
            _ => diagnostic,
        };
    }
}
