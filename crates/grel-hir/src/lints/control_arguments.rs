use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "control-arguments",
    severity: Severity::Error,
    about: "A control needs exactly its arguments, and a name without quotes where it names each item, as \
            `part` in `forEach(list, part, …)`.",
    examples: &["if(isBlank(value), \"none\")", "forEach(value.split(\",\"), \"part\", 1)"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    // A half-typed call has enough said of it already.
    if !analysis.parse.errors().is_empty() {
        return;
    }
    let body = analysis.body;
    for (id, expr) in body.iter() {
        let Expr::Control { control, args } = expr else { continue };
        let signature = control.signature();
        let name = control.signature().name;
        let usage = || {
            format!(
                "write `{name}({})`",
                signature.params.iter().map(|param| param.name).collect::<Vec<_>>().join(", ")
            )
        };
        if !signature.takes(args.len()) {
            let message = format!("`{name}` takes {}, but has {}", signature.arity(), args.len());
            report.add(analysis.map.focus(id), message).help(usage());
            continue;
        }
        let binders = &args[control.binders()];
        for &binder in binders.iter().filter(|&&binder| !matches!(body[binder], Expr::Binder(_))) {
            report
                .add(analysis.map.span(binder), format!("`{name}` needs a bare name here, for its variable"))
                .help(usage());
        }
        if let &[index, item] = binders
            && matches!(body[index], Expr::Binder(_))
            && body[index] == body[item]
        {
            report.add(analysis.map.span(item), format!("`{name}` needs two different names"));
        }
    }
}
