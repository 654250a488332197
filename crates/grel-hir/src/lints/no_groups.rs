use grel_syntax::ast::LiteralValue;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "no-groups",
    severity: Severity::Warning,
    about: "`match` gives the groups in round brackets, and not the match itself. With no group there is no \
            item to pick.",
    examples: &["value.match(/\\d+/)[0]"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let Expr::Literal(LiteralValue::Regex { pattern, .. }) = &analysis.body[id] else { return None };
        let call = analysis.as_argument(id).filter(|argument| argument.signature.name == "match")?.call;
        let is_indexed =
            matches!(&analysis.body[analysis.body.parent(call)?], Expr::Index(args) if args[0] == call);
        (is_indexed && !pattern.contains('(')).then(|| {
            let start = analysis.map.span(id).start + 1;
            report
                .add(analysis.map.span(id), "this pattern has no group, so `match` gives no items")
                .help("put the part that you want in round brackets, or use `find`")
                .suggest(start..start + pattern.len(), format!("({pattern})"));
        })
    });
}
