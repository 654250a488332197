use grel_value::internal::Type;

use super::missing_value::lacks_value;
use super::walk::{Argument, a};
use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "argument-type",
    severity: Severity::Warning,
    about: "An argument can never be of a type that the function takes. `value` may be anything that a cell \
            can hold, so it gets this warning only where an array or parsed HTML is needed.",
    examples: &[
        "value.trim().round()",
        "value.substring(\"2\")",
        "forEach(value, part, part.trim())",
        "value.select(\"a\")",
        "value.trim().toString(\"%.2f\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let argument = analysis.as_argument(id)?;
        let given = analysis.kind(id);
        let wanted = wanted(&argument);
        if given.may_be(wanted) || lacks_value(analysis, id) {
            return None;
        }
        let function = &analysis.text[analysis.map.focus(argument.call)];
        let param = argument.param.name;
        let message = format!("`{function}` needs {} as `{param}`, but this is {}", a(wanted), a(given));
        let diagnostic = report.add(analysis.map.span(id), message);
        let conversion = match analysis.body.text(id) {
            Some(text) if is_literal_of(text, wanted) => {
                diagnostic.help("remove the quotes").suggest(analysis.map.span(id), text);
                return None;
            }
            _ => conversion(given, wanted)?,
        };
        diagnostic.help(format!("use `{conversion}` first"));
        if conversion.ends_with("()") {
            // The dot would join only the last operand, or be taken for a decimal point.
            let is_loose = matches!(analysis.body[id], Expr::Binary { .. } | Expr::Literal(_));
            let source = analysis.source(id);
            let call = conversion.trim_end_matches("()");
            let cure = if is_loose { format!("{call}({source})") } else { format!("{source}.{conversion}") };
            diagnostic.suggest(analysis.map.span(id), cure);
        }
        Some(())
    });
}

/// What the parameter declares, unless the other arguments narrow it.
fn wanted(argument: &Argument<'_>) -> Type {
    match (argument.signature.name, argument.all.len(), argument.index) {
        ("toString", 2, 0) => Type::NUMBER.or(Type::DATE),
        ("diff", 2, _) => Type::TEXT,
        ("diff", 3, 0 | 1) => Type::DATE,
        _ => argument.param.accepts,
    }
}

fn is_literal_of(text: &str, wanted: Type) -> bool {
    wanted.may_be(Type::INTEGER) && text.parse::<i32>().is_ok() && !text.starts_with('+')
        || wanted.may_be(Type::BOOLEAN) && matches!(text, "true" | "false")
}

fn conversion(given: Type, wanted: Type) -> Option<&'static str> {
    let is_text = given.may_be(Type::TEXT);
    Some(match () {
        () if is_text && wanted.may_be(Type::NUMBER) && wanted.may_be(Type::DATE) => "toNumber` or `toDate",
        () if is_text && wanted.may_be(Type::NUMBER) => "toNumber()",
        () if is_text && wanted.may_be(Type::DATE) => "toDate()",
        () if is_text && wanted.may_be(Type::ELEMENT) => "parseHtml()",
        () if is_text && wanted.may_be(Type::ARRAY) => "split` or `parseJson",
        () if given.is(Type::ARRAY) && given.item().may_be(wanted) => "[0]` or `forEach",
        () if given.is(Type::SCALAR.without(Type::NULL).or(Type::JSON)) && wanted.may_be(Type::TEXT) => {
            "toString()"
        }
        () => return None,
    })
}
