//! Where a bound variable is defined and used, and renaming it.

use std::ops::Range;

use grel_eval::internal::standard_catalogue;
use grel_hir::internal::{Analysis, Database, Document, Expr, ExprId, Meaning};
use grel_syntax::is_name;

use crate::cursor::name_at;
use crate::file::{File, TextEdit};

impl File {
    /// The name in the control that binds the variable at a position.
    pub fn definition(&self, offset: usize) -> Option<Range<usize>> {
        self.occurrences(offset).into_iter().next()
    }

    /// The definition of the bound variable at a position, and then its uses.
    pub fn occurrences(&self, offset: usize) -> Vec<Range<usize>> {
        let Some((analysis, embedding, offset)) = self.at(offset) else { return Vec::new() };
        occurrences(&analysis, offset).into_iter().map(|span| embedding.span(span)).collect()
    }

    /// Refuses, with the reason, if the new name would change what any name means.
    pub fn rename(&self, offset: usize, name: &str) -> Result<Vec<TextEdit>, String> {
        let not_bound = || "only a variable that a control binds can be renamed".to_owned();
        let (analysis, embedding, offset) = self.at(offset).ok_or_else(not_bound)?;
        let edits: Vec<_> = occurrences(&analysis, offset)
            .into_iter()
            .map(|span| TextEdit { span, text: name.into() })
            .collect();
        if edits.is_empty() {
            return Err(not_bound());
        }
        if !is_name(name) || name == "null" {
            return Err(format!("`{name}` cannot be the name of a variable"));
        }
        let db = Database::default();
        let renamed =
            Document::create(&db, &TextEdit::apply(&edits, analysis.text), standard_catalogue(), None);
        if renamed.analysis(&db).resolution != analysis.resolution {
            return Err(format!("`{name}` already means something else here"));
        }
        Ok(edits.into_iter().map(|edit| embedding.edit(edit.span, name)).collect())
    }
}

fn occurrences(analysis: &Analysis<'_>, offset: usize) -> Vec<Range<usize>> {
    let binder = |id: ExprId| match (&analysis.body[id], analysis.resolution.meaning(id)) {
        (Expr::Binder(_), _) => Some(id),
        (_, Some(&Meaning::Local(binder))) => Some(binder),
        _ => None,
    };
    let Some(wanted) = name_at(analysis, offset).and_then(binder) else { return Vec::new() };
    analysis
        .body
        .iter()
        .filter(|&(id, _)| binder(id) == Some(wanted))
        .map(|(id, _)| analysis.map.span(id))
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::TextEdit;
    use crate::testing::{cases, marked, recipe};

    /// Takes `text => new name`, and marks the definition in the result.
    fn check(case: &str) -> String {
        let (text, name) = case.split_once(" => ").unwrap();
        let (file, offset) = marked(text);
        file.rename(offset, name).map_or_else(
            |reason| reason,
            |edits| {
                let mut renamed = TextEdit::apply(&edits, file.text());
                renamed.insert(file.definition(offset).unwrap().start, '‸');
                renamed
            },
        )
    }

    #[test]
    fn renames_within_the_scope() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "forEach(v, v, v‸ + with(v, v, v)) => item",
                "forNonBlank(value, ‸v, v, v) => é",
                "with(1, v‸, v + value) => value",
                "with(1, v‸, with(2, w, v)) => w",
                "with(value, v‸, v) => value",
                "with(1, v‸, v) => a b",
                "with(1, v‸, v) => null",
                "val‸ue => x",
                &(recipe(&["with(\"\\n\", v, ‸v + \"v\")", "with(1, v, v)"]) + " => end"),
            ]
        ));
    }
}
