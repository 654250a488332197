//! What is wrong with a file, and mending it.

use grel_hir::{Diagnostic, Severity};
use grel_pipeline::{Error, StepName};

use crate::embedding::Embedding;
use crate::file::{Expression, File, TextEdit};

pub struct Finding {
    /// The step of a recipe that it is about.
    pub step: Option<StepName>,
    /// Its span and its fix are in terms of the file.
    pub diagnostic: Diagnostic,
    /// False if it is about the context, so that its span means nothing.
    pub is_in_text: bool,
}

impl File {
    /// In the order of the text.
    pub fn diagnostics(&self) -> Vec<Finding> {
        let malformed = self.contents.malformed.iter().map(|error| Finding {
            step: None,
            diagnostic: malformed(self.text(), error),
            is_in_text: true,
        });
        let of_steps = self.contents.problems.iter().map(|problem| Finding {
            step: problem.step.clone(),
            diagnostic: problem.diagnostic.clone(),
            is_in_text: !problem.diagnostic.span.is_empty(),
        });
        let of_expressions = self.contents.expressions.iter().flat_map(|expression| self.check(expression));
        let mut findings: Vec<_> = malformed.chain(of_steps).chain(of_expressions).collect();
        findings.sort_by_key(|finding| finding.diagnostic.span.start);
        findings
    }

    /// Applies the fixes that cannot change a result, and counts them.
    pub fn fix_safely(&mut self) -> usize {
        let mut count = 0;
        // One fix may overlap or uncover another.
        for _ in 0..10 {
            let mut edits: Vec<TextEdit> = Vec::new();
            for fix in self.diagnostics().into_iter().filter_map(|finding| finding.diagnostic.fix) {
                let follows = |last: &TextEdit| fix.edits.iter().all(|edit| last.span.end < edit.span.start);
                if fix.is_safe && edits.last().is_none_or(follows) {
                    edits.extend(
                        fix.edits.into_iter().map(|edit| TextEdit { span: edit.span, text: edit.text }),
                    );
                    count += 1;
                }
            }
            if edits.is_empty() {
                break;
            }
            self.edit(TextEdit::apply(&edits, self.text()));
        }
        count
    }

    fn check(&self, expression: &Expression) -> impl Iterator<Item = Finding> {
        let Expression { site, document, embedding } = expression;
        let context = &self.context;
        let own = document.diagnostics(&self.pool.db).to_vec();
        let reads = document.reads(&self.pool.db);
        let mut diagnostics = site.diagnostics(own, reads, &context.options, context.table_name.as_deref());
        // Any name may be that of the table itself, until that is known.
        diagnostics.retain(|diagnostic| diagnostic.name != "missing-table" || context.header.is_some());
        diagnostics.into_iter().map(|diagnostic| Finding {
            step: site.step.clone(),
            diagnostic: place(diagnostic, embedding),
            is_in_text: true,
        })
    }
}

fn place(mut diagnostic: Diagnostic, embedding: &Embedding) -> Diagnostic {
    diagnostic.span = embedding.span(diagnostic.span);
    for edit in diagnostic.fix.iter_mut().flat_map(|fix| &mut fix.edits) {
        TextEdit { span: edit.span, text: edit.text } = embedding.edit(edit.span.clone(), &edit.text);
    }
    diagnostic
}

fn malformed(text: &str, error: &Error) -> Diagnostic {
    let (start, message) = match error {
        Error::Malformed { line, column, message, .. } => {
            let unmarked = text.trim_start_matches('\u{FEFF}');
            let above: usize = unmarked.split_inclusive('\n').take(line - 1).map(str::len).sum();
            let before: usize = unmarked[above..].chars().take(column - 1).map(char::len_utf8).sum();
            (text.len() - unmarked.len() + above + before, message.clone())
        }
        other => (0, other.to_string()),
    };
    Diagnostic::new("malformed-recipe", Severity::Error, start..text.ceil_char_boundary(start + 1), message)
}

#[cfg(test)]
mod tests {
    use crate::TextEdit;
    use crate::testing::{cases, file, recipe};

    /// Each diagnostic with the text under it and the result of its fix.
    fn check(text: &str) -> String {
        let mut shown = String::new();
        for finding in file(text).diagnostics() {
            let diagnostic = finding.diagnostic;
            shown += &format!("{} at <{}>\n", diagnostic.name, &text[diagnostic.span]);
            if let Some(fix) = diagnostic.fix {
                let edits: Vec<_> =
                    fix.edits.into_iter().map(|edit| TextEdit { span: edit.span, text: edit.text }).collect();
                shown += &format!("  {}\n", TextEdit::apply(&edits, text));
            }
        }
        shown
    }

    #[test]
    fn point_into_the_file() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "'é' + vaule",
                "cells['first  NAME'].value",
                "value.cross('people', 'id').length()",
                &recipe(&["\"\\\"\t\" + cells[\"Frist Name\"].value"]),
                &recipe(&["value.replace(/\\d(/, '')"]),
                r#"[{"op": "core/text-transform", "columnName": "name", "expression": "'\ud83d\ude00' + v\u0061ule"}]"#,
                r#"[{"op": "core/column-removal", "columnName": "price"}, {"op": "core/fill-down", "columnName": "price"}]"#,
                "[{\"é\": 1}\n, {\"é\" 2}]",
            ]
        ));
    }

    #[test]
    fn only_safe_fixes_are_applied() {
        let mut file = file(&recipe(&["value.trim())", "vaule", "\"a\" ]"]));
        assert_eq!(file.fix_safely(), 2);
        assert_eq!(file.text(), recipe(&["value.trim()", "vaule", "\"a\""]));
    }
}
