use grel_syntax::quote;

use super::{Analysis, Lint, Report, Severity};
use crate::body::{Expr, ExprId};
use crate::controls::Control;
use crate::resolve::Variable;
use crate::suggest::nearest;

pub(super) const LINT: Lint = Lint {
    name: "unknown-variable",
    severity: Severity::Warning,
    about: "A name that is not a variable is null. Often it is a column's name, which needs `cells`, or text \
            that needs quotes.",
    examples: &["vaule.trim()", "price * 2", "FirstName.cells", "if(value == \"\", TRUE, false)"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let body = analysis.body;
    // A dotted control binds nothing, and its own error says so.
    if body.iter().any(|(_, expr)| matches!(expr, Expr::Call { name, .. } if Control::named(name).is_some()))
    {
        return;
    }
    let unknown = body.iter().filter_map(|(id, expr)| match expr {
        Expr::Variable(name) if analysis.resolution.meaning(id).is_none() => Some((id, name)),
        _ => None,
    });
    for (id, name) in Report::enough(unknown) {
        let diagnostic = report
            .add(analysis.map.span(id), format!("there is no variable named `{name}`, so this is null"));
        match cure(analysis, id, name) {
            Some((target, cure)) => {
                diagnostic.help(format!("did you mean `{cure}`?")).suggest(analysis.map.span(target), cure)
            }
            None => diagnostic
                .help(format!("for text write `{0}`, and for a column `cells[{0}].value`", quote(name))),
        };
    }
}

/// The expression to replace, and with what.
fn cure(analysis: &Analysis<'_>, id: ExprId, name: &str) -> Option<(ExprId, String)> {
    let body = analysis.body;
    if let Some((backwards, _)) = body.iter().find(|&(parent, _)| body.member(parent) == Some((id, "cells")))
    {
        return Some((backwards, format!("cells.{name}")));
    }
    if analysis.schema.is_some_and(|columns| columns.slot(name).is_some()) {
        return Some((id, format!("cells.{name}.value")));
    }
    let locals =
        body.iter().filter_map(|(_, expr)| if let Expr::Binder(local) = expr { Some(local) } else { None });
    let given =
        locals.chain(analysis.catalogue.variables()).map(String::as_str).filter(|&known| known != name);
    let near = nearest(name, given.chain(Variable::ALL.map(|(_, known, _)| known)).chain(["null"]));
    near.first().map(|&near| (id, near.to_owned()))
}
