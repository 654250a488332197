use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;
use crate::controls::Control;
use crate::suggest::nearest;

pub(super) const LINT: Lint = Lint {
    name: "unknown-function",
    severity: Severity::Error,
    about: "No function or control has this name. Letter case matters: it is `toUppercase`, not \
            `toUpperCase`.",
    examples: &["value.toUpperCase()", "value.tirm()", "iserror(value)"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let unknown = analysis.body.iter().filter_map(|(id, expr)| match expr {
        Expr::Call { name, .. }
            if analysis.resolution.callee(id).is_none() && Control::named(name).is_none() =>
        {
            Some((id, name))
        }
        _ => None,
    });
    for (id, name) in Report::enough(unknown) {
        let span = analysis.map.focus(id);
        let diagnostic = report.add(span.clone(), format!("there is no function named `{name}`"));
        let known =
            analysis.catalogue.function_names().chain(Control::all().map(|control| control.signature().name));
        match nearest(name, known).first() {
            Some(near) if near.eq_ignore_ascii_case(name) => {
                diagnostic.help(format!("letter case matters: write `{near}`")).suggest(span, *near)
            }
            Some(near) => diagnostic.help(format!("did you mean `{near}`?")).suggest(span, *near),
            None => diagnostic.help("`grel doc` lists the functions"),
        };
    }
}
