use grel_syntax::{is_name, quote};
use grel_value::internal::Quoted;

use super::{Analysis, Lint, Report, Severity};
use crate::body::Expr;
use crate::resolve::Meaning;
use crate::suggest::{did_you_mean, map_column, nearest};

pub(super) const LINT: Lint = Lint {
    name: "unknown-column",
    severity: Severity::Warning,
    about: "The table has no column of this name, so the cell is null on every row. `grel map` and \
            `grel filter` stop here; a recipe goes on, as it does in OpenRefine.",
    examples: &["cells.prise.value", "cells[\"first name\"].value"],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let Some(columns) = analysis.schema else { return };
    let unknown = analysis.body.iter().filter_map(|(id, expr)| match analysis.resolution.meaning(id)? {
        Meaning::Column(name) | Meaning::RecordColumn(name) if columns.slot(name).is_none() => {
            Some((id, expr, name))
        }
        _ => None,
    });
    for (id, expr, name) in Report::enough(unknown) {
        let span = analysis.field_name(id);
        let diagnostic = report.add(span.clone(), format!("there is no column named {}", Quoted(name)));
        diagnostic.help(did_you_mean(name, columns.names()));
        diagnostic.remedy(map_column(name, columns.names()));
        let near = nearest(name, columns.names().iter().map(String::as_str));
        match (near.first(), expr) {
            (Some(near), Expr::Field { .. }) if is_name(near) => diagnostic.suggest(span, *near),
            (Some(near), Expr::Field { object, .. }) => diagnostic
                .suggest(analysis.map.span(id), format!("{}[{}]", analysis.source(*object), quote(near))),
            (Some(near), _) => diagnostic.suggest(span, quote(near)),
            (None, _) => diagnostic,
        };
    }
}
