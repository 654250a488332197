use grel_value::internal::Type;

use super::walk::a;
use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;
use crate::controls::Control;

pub(super) const LINT: Lint = Lint {
    name: "unstorable-result",
    severity: Severity::Warning,
    about: "A cell cannot hold an array, an element or a row, so the step fails on those rows, though \
            OpenRefine's preview shows the result. This is reported only where the result is stored.",
    examples: &[
        "value.split(\",\")",
        "if(isBlank(value), \"\", value.match(/(\\d+).*/))",
        "value.parseHtml().select(\"h1\")[0]",
    ],
    check,
};

const STORABLE: Type = Type::SCALAR.or(Type::JSON).or(Type::CELL);

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let is_sound = analysis.is_stored && analysis.parse.errors().is_empty();
    let mut results = Vec::from_iter(is_sound.then_some(analysis.body.root));
    while let Some(id) = results.pop().filter(|_| !report.is_full()) {
        let kind = analysis.kind(id);
        match &analysis.body[id] {
            Expr::Control { control, args } if !control.signature().takes(args.len()) => {}
            Expr::Control { control: Control::If | Control::ForNonBlank, args } => {
                results.extend(&args[args.len() - 2..]);
            }
            Expr::Control { control: Control::With, args } => results.extend(args.last()),
            _ if kind.may_be(STORABLE) => {}
            _ => {
                let span = analysis.map.focus(id);
                let diagnostic =
                    report.add(span, format!("the result is {}, which a cell cannot hold", a(kind)));
                if kind == Type::ELEMENT {
                    diagnostic
                        .help("take its text with `htmlText()`")
                        .suggest(analysis.after(id), ".htmlText()");
                } else if kind.is(Type::ARRAY) {
                    diagnostic.help("pick an item with `[0]`, or `join` the items");
                    if kind.item().is(Type::SCALAR) {
                        diagnostic.suggest(analysis.after(id), ".join(\", \")");
                    }
                }
            }
        }
    }
}
