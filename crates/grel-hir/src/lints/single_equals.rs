use grel_syntax::ast::Operator;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "single-equals",
    severity: Severity::Warning,
    about: "A single `=` neither compares nor assigns. OpenRefine accepts it, and it always gives null.",
    examples: &["if(value = \"n/a\", null, value)"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        matches!(analysis.body[id], Expr::Binary { operator: Operator::SingleEquals, .. }).then(|| {
            let span = analysis.map.focus(id);
            report
                .add(span.clone(), "`=` always gives null")
                .help("to compare, write `==`")
                .suggest(span, "==");
        })
    });
}
