//! What a name means.

use std::ops::Range;

use grel_hir::internal::{Analysis, Expr, ExprId, Meaning, Variable, fields};
use grel_value::internal::Quoted;

use crate::cursor::name_at;
use crate::file::File;
use crate::markdown::code;
use crate::reference;

pub struct Hover {
    pub span: Range<usize>,
    pub markdown: String,
}

impl File {
    pub fn hover(&self, offset: usize) -> Option<Hover> {
        let Some((analysis, embedding, offset)) = self.at(offset) else {
            return self.step_hover(self.text().floor_char_boundary(offset));
        };
        let id = name_at(&analysis, offset)?;
        Some(Hover { span: embedding.span(analysis.map.focus(id)), markdown: describe(&analysis, id)? })
    }
}

fn describe(analysis: &Analysis<'_>, id: ExprId) -> Option<String> {
    let bound_by = |binder| match &analysis.body[analysis.body.parent(binder)?] {
        Expr::Control { control, .. } => Some(format!("Bound by `{}`.", control.signature().name)),
        _ => None,
    };
    let column = |name: &str| code(&Quoted(name).to_string());
    let about = match (&analysis.body[id], analysis.resolution.meaning(id)) {
        (Expr::Control { control, .. }, _) => return Some(reference::markdown(control.signature())),
        (Expr::Call { name, .. }, _) => return reference::find(name).map(reference::markdown),
        (Expr::Binder(_), _) => bound_by(id)?,
        (_, Some(&Meaning::Local(binder))) => bound_by(binder)?,
        (_, Some(Meaning::Column(name))) => {
            format!("The row's cell in the column {}. `.value` gives what is in it.", column(name))
        }
        (_, Some(Meaning::RecordColumn(name))) => {
            format!("The record's cells in the column {} that are not blank.", column(name))
        }
        (Expr::Variable(name), _) => Variable::ALL.iter().find(|(_, known, _)| known == name)?.2.to_owned(),
        (Expr::Field { object, name }, _) => {
            fields(analysis.types.of(*object)).find(|field| field.name == name)?.about.to_owned()
        }
        _ => return None,
    };
    let typed = format!("{}: {}", &analysis.text[analysis.map.focus(id)], analysis.types.of(id));
    Some(format!("{}\n\n{about}\n", code(&typed)))
}

#[cfg(test)]
mod tests {
    use crate::testing::{cases, marked, recipe};

    fn check(text: &str) -> String {
        let (file, offset) = marked(text);
        file.hover(offset)
            .map_or("nothing".into(), |hover| format!("on {}: {}", &file.text()[hover.span], hover.markdown))
    }

    #[test]
    fn describes_steps() {
        insta::assert_snapshot!(cases(
            check,
            &[
                r#"[{"op": "fill‸-down""#,
                r#"[{"op": "core/text-transform", "on‸Error": }]"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"mode": "row‸-based"}}]"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{"type": "te‸xt""#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{"fr‸om": 1, "type": "timerange""#,
                r#"[{"op": "core/fill-down", "on‸Error": 1}]"#,
            ]
        ));
    }

    #[test]
    fn a_name_stays_text() {
        let file = crate::File::expression("cells.__a__", Some(&["__a__".into()]));
        let markdown = file.hover(9).unwrap().markdown;
        assert!(markdown.contains("the column `\"__a__\"`."), "{markdown}");
    }

    #[test]
    fn describes_names() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "value.st‸rip()",
                "‸isNull(1)",
                "rowIndex‸ + 1",
                "forEach('a'.split(','), v, ‸v)",
                "with(1.5, val‸ue, 0)",
                "row.sta‸rred",
                "cells.pri‸ce",
                "vau‸le",
                "'val‸ue'",
                &recipe(&["\"\\t\" + column‸Name"]),
            ]
        ));
    }
}
