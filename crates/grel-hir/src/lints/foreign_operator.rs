use grel_syntax::{ErrorKind, ast};

use super::{Analysis, Lint, Report, Severity, code};

pub(super) const LINT: Lint = Lint {
    name: "foreign-operator",
    severity: Severity::Error,
    about: "GREL has no `&&`, `||`, `!`, `&`, `^` or `===`, and a minus can only stand before a number. It \
            uses the functions `and`, `or`, `not` and `pow`, and `+` joins text.",
    examples: &[
        "value > 1 && value < 5",
        "if(value == \"a\" or value == \"b\", 1, 2)",
        "!isBlank(value)",
        "value & \"!\"",
        "-value",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let errors =
        analysis.parse.errors().iter().filter(|error| matches!(error.kind, ErrorKind::ForeignOperator(_)));
    for error in Report::enough(errors) {
        let diagnostic = report.add(error.range.into(), error.to_string());
        let operation =
            analysis.parse.syntax().covering_element(error.range).parent().and_then(ast::Expr::cast);
        if let Some(operation) = operation
            && let Some(cure) = rewrite(&operation, &analysis.text[error.range])
        {
            diagnostic
                .help(format!("write {}", code(&cure)))
                .suggest(operation.syntax().text_range().into(), cure);
        }
    }
}

/// The operation as GREL spells it.
fn rewrite(operation: &ast::Expr, operator: &str) -> Option<String> {
    let operands: Vec<String> = operation.syntax().children().map(|operand| operand.to_string()).collect();
    Some(match (operator, &operands[..]) {
        (_, [.., last]) if last.is_empty() => return None,
        ("!", [operand]) => format!("not({operand})"),
        ("-", [operand]) => format!("(0 - {operand})"),
        ("&&" | "and" | "AND", [left, right]) => format!("and({left}, {right})"),
        ("|" | "||" | "or" | "OR", [left, right]) => format!("or({left}, {right})"),
        ("^", [left, right]) => format!("pow({left}, {right})"),
        ("&", [left, right]) => format!("{left} + {right}"),
        ("===", [left, right]) => format!("{left} == {right}"),
        ("!==" | "<>", [left, right]) => format!("{left} != {right}"),
        _ => return None,
    })
}
