use grel_syntax::quote;
use grel_value::internal::Type;

use super::missing_brackets::uncalled;
use super::walk::a;
use super::{Analysis, Lint, Report, Severity, code};
use crate::body::Expr;
use crate::fields::{fields, owner};
use crate::suggest::nearest;

pub(super) const LINT: Lint = Lint {
    name: "unknown-field",
    severity: Severity::Warning,
    about: "A field that does not exist is null. Only rows, records, cells, reconciliations and JSON have \
            fields, and text is JSON only after `parseJson`.",
    examples: &[
        "cells.name.Value",
        "row.price",
        "cell.recon.match.label",
        "value[\"First Name\"]",
        "value.address.city",
        "cells.name.value.value",
    ],
    check,
};

const WITH_KNOWN_FIELDS: Type =
    Type::CELL.or(Type::ROW).or(Type::RECORD).or(Type::RECON).or(Type::CANDIDATE).or(Type::FEATURES);
const WITHOUT_FIELDS: Type = Type::SCALAR.or(Type::REGEX).or(Type::ELEMENT);

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    report.each(analysis, |report, id| {
        let (object, name) = analysis.body.member(id)?;
        let kind = analysis.kind(object);
        let known = || fields(kind).map(|field| field.name);
        let is_closed =
            owner(kind).is(WITHOUT_FIELDS) || owner(kind).is(WITH_KNOWN_FIELDS) && known().count() > 0;
        // OpenRefine takes both spellings.
        let exists = known().any(|field| field == name.replace("judgement", "judgment"));
        if !is_closed || exists || uncalled(analysis, id).is_some() {
            return None;
        }
        let literal = analysis.body[id].children().get(1);
        let span = analysis.field_name(id);
        let diagnostic =
            report.add(span.clone(), format!("{} has no field {}, so this is null", a(kind), code(name)));
        let is_column = analysis.schema.is_some_and(|columns| columns.slot(name).is_some());
        let column = format!("cells[{}].value", quote(name));
        match nearest(name, known()).first() {
            _ if is_column && kind == Type::ROW => {
                diagnostic.help("a column is a field of `cells`").suggest(analysis.after(object), ".cells")
            }
            _ if is_column && known().count() == 0 => diagnostic
                .help(format!("for the column, write {}", code(&column)))
                .suggest(analysis.map.span(id), column),
            Some(near) => diagnostic
                .help(format!("did you mean `{near}`?"))
                .suggest(span, if literal.is_some() { quote(near) } else { (*near).to_owned() }),
            None if known().count() > 0 => diagnostic
                .help(format!("its fields are {}", known().map(code).collect::<Vec<_>>().join(", "))),
            None if name == "value" && matches!(analysis.body[id], Expr::Field { .. }) => diagnostic
                .help("this is a value already: remove `.value`")
                .suggest(analysis.text[..span.start].trim_end().len() - 1..span.end, ""),
            None if kind.may_be(Type::TEXT) => diagnostic.help("if it holds JSON, use `parseJson()` first"),
            None if kind == Type::ELEMENT => diagnostic.help("use `select`, `htmlAttr` or `htmlText`"),
            None => diagnostic,
        };
        Some(())
    });
}
