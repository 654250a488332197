use super::{Analysis, Lint, Report, Severity, code};
use crate::body::Expr;
use crate::controls::Control;

pub(super) const LINT: Lint = Lint {
    name: "dotted-control",
    severity: Severity::Error,
    about: "Controls, such as `if`, `forEach` and `isBlank`, cannot be called with a dot as functions can.",
    examples: &["value.isBlank()", "value.split(\",\").forEach(part, part.trim())"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let dotted = analysis.body.iter().filter_map(|(id, expr)| match expr {
        Expr::Call { name, args } if analysis.resolution.callee(id).is_none() => {
            Control::named(name).map(|_| (id, name, args))
        }
        _ => None,
    });
    for (id, name, args) in Report::enough(dotted) {
        let args: Vec<&str> = args.iter().map(|&arg| analysis.source(arg)).collect();
        let cure = format!("{name}({})", args.join(", "));
        report
            .add(analysis.map.focus(id), format!("`{name}` is a control, so it cannot follow a dot"))
            .help(format!("write {}", code(&cure)))
            .suggest(analysis.map.span(id), cure);
    }
}
