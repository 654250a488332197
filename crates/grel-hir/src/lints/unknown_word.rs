use grel_syntax::quote;
use grel_value::internal::Quoted;

use super::{Analysis, Lint, Report, Severity};
use crate::suggest::nearest;

pub(super) const LINT: Lint = Lint {
    name: "unknown-word",
    severity: Severity::Warning,
    about: "A unit, a mode or an encoding is not one of the words that the function knows, so it fails on \
            every row.",
    examples: &[
        "value.toDate().inc(1, \"second\")",
        "diff(now(), value.toDate(), \"day\")",
        "value.escape(\"sql\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let text = analysis.body.text(id)?;
        let argument = analysis.as_argument(id)?;
        let function = argument.signature.name;
        let param = argument.param;
        if param.words.is_empty() || param.word(text).is_some() {
            return None;
        }
        let span = analysis.map.span(id);
        let diagnostic =
            report.add(span.clone(), format!("`{function}` knows no {} {}", param.name, Quoted(text)));
        match nearest(text, param.words.iter().copied()).first() {
            Some(near) => {
                diagnostic.help(format!("did you mean {}?", quote(near))).suggest(span, quote(near))
            }
            None => diagnostic.help(format!("use one of {}", param.words.join(", "))),
        };
        Some(())
    });
}
