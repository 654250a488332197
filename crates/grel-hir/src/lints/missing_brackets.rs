use grel_value::internal::Type;

use super::{Analysis, Lint, Report, Severity};
use crate::body::{Expr, ExprId};
use crate::controls::Control;

pub(super) const LINT: Lint = Lint {
    name: "missing-brackets",
    severity: Severity::Warning,
    about: "A function needs its brackets even if nothing goes in them. Without them it is a field, and \
            null.",
    examples: &["value.trim", "value.split(\",\").length > 1", "value.isBlank"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let (object, name) = uncalled(analysis, id)?;
        let diagnostic = report
            .add(analysis.map.focus(id), format!("with no brackets `{name}` is a field, so this is null"));
        let signature = analysis.catalogue.function(name).map(|callee| analysis.catalogue.signature(callee));
        match signature {
            Some(Some(signature)) if !signature.takes(1) => {
                diagnostic.help(format!("call it: `{signature}`"))
            }
            Some(_) => diagnostic.help(format!("write `{name}()`")).suggest(analysis.after(id), "()"),
            None if name.starts_with("is") => diagnostic
                .help(format!("it is a control: write `{name}(…)`"))
                .suggest(analysis.map.span(id), format!("{name}({})", analysis.source(object))),
            None => diagnostic.help(format!("it is a control: write `{name}(…)`")),
        };
        Some(())
    });
}

/// The object and the name of a field that can only be meant as a call.
pub(super) fn uncalled<'a>(analysis: &Analysis<'a>, id: ExprId) -> Option<(ExprId, &'a str)> {
    let Expr::Field { object, name } = &analysis.body[id] else { return None };
    let owner = crate::fields::owner(analysis.types.of(*object));
    let is_callable =
        match analysis.catalogue.function(name).map(|callee| analysis.catalogue.signature(callee)) {
            // `cell.match` is more likely a field in the wrong place.
            Some(Some(signature)) if owner.is(Type::CELL.or(Type::ROW).or(Type::RECORD)) => {
                signature.takes(1)
            }
            Some(_) => true,
            None => Control::named(name).is_some(),
        };
    // A column or a key may well be called `type` or `length`.
    let has_any_field = Type::JSON.or(Type::OBJECT).or(Type::CELLS).or(Type::RECORD_CELLS);
    let is_own_field = crate::fields::fields(owner).any(|field| field.name == &**name);
    (is_callable && !is_own_field && !owner.may_be(has_any_field)).then_some((*object, name))
}
