use grel_value::internal::Misuse;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;

pub(super) const LINT: Lint = Lint {
    name: "argument-count",
    severity: Severity::Warning,
    about: "A function has too few or too many arguments. What stands before the dot counts as the first. \
            OpenRefine runs such a call, and most functions then give an error on every row.",
    examples: &[
        "value.replace(\"a\")",
        "value.trim(value)",
        "value.substring()",
        "xor(true, false, true)",
        "value.reinterpret(\"UTF-8\")",
    ],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let Expr::Call { name, args } = &analysis.body[id] else { return None };
        let signature = analysis.called(id)?;
        let effect = match signature.misuse {
            _ if signature.takes(args.len()) => {
                signature.most_arguments().filter(|&most| args.len() > most).map(|_| "the rest is ignored")?
            }
            Misuse::Error => "it fails",
            Misuse::Null => "it gives null",
            Misuse::False => "it gives false",
        };
        let focus = analysis.map.focus(id);
        let is_dotted = focus.start > analysis.map.span(id).start;
        let counting = if is_dotted { ", counting the one before the dot" } else { "" };
        let message =
            format!("`{name}` takes {}, but has {}{counting}, so {effect}", signature.arity(), args.len());
        let help = signature.advice(args.len()).map_or_else(|| format!("it is `{signature}`"), str::to_owned);
        report.add(focus, message).help(help);
        Some(())
    });
}
