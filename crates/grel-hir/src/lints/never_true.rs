use grel_value::internal::Type;

use super::walk::a;
use super::{Analysis, Lint, Report, Severity};

pub(super) const LINT: Lint = Lint {
    name: "never-true",
    severity: Severity::Warning,
    about: "A number, an array or a cell never counts as true, so `if` always takes its second branch. \
            `filter` is stricter still, and wants a boolean.",
    examples: &[
        "if(value.match(/\\d+/), \"digits\", \"other\")",
        "if(value.indexOf(\"@\"), 1, 0)",
        "filter(value.split(\",\"), part, part.trim())",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let argument = analysis.as_argument(id)?;
        let may_be_true = match (argument.signature.name, argument.index) {
            ("if", 0) => Type::BOOLEAN.or(Type::TEXT).or(Type::JSON),
            ("filter", 2) => Type::BOOLEAN,
            _ => return None,
        };
        let kind = analysis.kind(id);
        if kind.may_be(may_be_true) || kind == Type::NULL {
            return None;
        }
        let diagnostic =
            report.add(analysis.map.span(id), format!("this is {}, which is never true", a(kind)));
        let source = analysis.source(id);
        let (help, cure) = match analysis.called(id).map(|signature| signature.name) {
            Some("match") => ("test it with `isNotNull`", format!("isNotNull({source})")),
            Some("indexOf" | "lastIndexOf") => {
                ("compare it with `>= 0`, or use `contains`", format!("{source} >= 0"))
            }
            _ if kind.is(Type::ARRAY) => ("test its length", format!("{source}.length() > 0")),
            _ if kind.is(Type::NUMBER) => ("compare it, as with `!= 0`", format!("{source} != 0")),
            _ if kind == Type::CELL => ("test its value", format!("isNonBlank({source}.value)")),
            _ => ("test it, as with `isNonBlank`", format!("isNonBlank({source})")),
        };
        diagnostic.help(help).suggest(analysis.map.span(id), cure);
        Some(())
    });
}
