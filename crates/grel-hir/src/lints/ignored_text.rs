use std::ops::Range;

use grel_syntax::SyntaxKind;

use super::{Analysis, Lint, Report, Severity, code};

pub(super) const LINT: Lint = Lint {
    name: "ignored-text",
    severity: Severity::Warning,
    about: "OpenRefine stops reading after the first complete expression, and says nothing of the rest. grel \
            gives the same result, and this warning.",
    examples: &["value > 1 and value < 5", "value.trim())", "2.pow(value)", "value * 1e3", "value <> \"a\""],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let root = analysis.parse.root();
    let (Some(expr), Some(ignored)) = (root.expr(), root.ignored()) else { return };
    let (Some(last), Some(first)) = (expr.syntax().last_token(), ignored.first_token()) else { return };
    let kept = Range::<usize>::from(expr.syntax().text_range());
    let span = Range::<usize>::from(ignored.text_range());
    let text = &analysis.text[span.clone()];
    let rest = analysis.text[first.text_range().end().into()..span.end].trim();
    let touches = kept.end == span.start;
    let is_number = last.text().starts_with(|first: char| first.is_ascii_digit());
    let diagnostic = report.add(span.clone(), "this is ignored, because the expression ends before it");
    // `PI(` is the number, so its `)` is what is left over, or closes something else.
    let has_called_pi = expr.syntax().descendants().any(|node| {
        node.kind() == SyntaxKind::Literal && node.last_token().is_some_and(|last| last.text() == "(")
    });
    match first.text() {
        ")" if has_called_pi => diagnostic.help("`PI` is a variable: write it with no brackets"),
        _ if text.chars().all(|character| character.is_whitespace() || ")]".contains(character)) => {
            diagnostic.help("remove the surplus bracket").suggest(kept.end..span.end, "").safely()
        }
        word @ ("and" | "or" | "AND" | "OR") if !rest.is_empty() => {
            let cure = format!("{}({}, {rest})", word.to_lowercase(), expr.syntax());
            diagnostic
                .help(format!("`{word}` is not an operator: write {}", code(&cure)))
                .suggest(kept.start..span.end, cure)
        }
        "<>" => diagnostic.help("write `!=`").suggest(first.text_range().into(), "!="),
        name if touches
            && is_number
            && last.text().ends_with('.')
            && name.starts_with(char::is_alphabetic) =>
        {
            let cure = format!("({}).", last.text().trim_end_matches('.'));
            diagnostic
                .help(format!("the dot belongs to the number: write `{cure}{name}`"))
                .suggest(last.text_range().into(), cure)
        }
        name if touches && is_number && name.starts_with(['e', 'E']) => {
            diagnostic.help("numbers have no exponent: write all the digits, or use `pow(10, n)`")
        }
        ")" | "]" => diagnostic.help("this bracket closes nothing: remove it, or add its partner"),
        _ => diagnostic.help("join the two parts with an operator such as `+`, or remove this one"),
    };
}
