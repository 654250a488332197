//! OpenRefine's templating export: some text for each row, with `{{expression}}` and `${Column}` filled in.

use grel_eval::{Diagnostic, Severity};
use grel_value::internal::Val;

use super::json::Parsed;
use crate::engine::{Batch, Expression, Parallel, Work};
use crate::error::Error;
use crate::plan::{Operation, Planner, Role, Stage, Text};
use crate::report::TroubleKind;

/// Replaces the table by one column, which holds each row's text.
pub struct Template(Vec<Fragment>);

/// Text, and then perhaps an expression.
struct Fragment {
    text: String,
    expression: Option<Text>,
    /// Where in the text something first looks like a hole, and is none.
    unclosed: Option<usize>,
}

impl Template {
    pub fn parse(template: &str) -> Template {
        Template(fragments(template))
    }
}

fn fragments(template: &str) -> Vec<Fragment> {
    let mut fragments = Vec::new();
    let mut text = String::new();
    let mut rest = template;
    let mut unclosed = None;
    while let Some(next) = rest.chars().next() {
        if let Some((expression, after)) = hole(rest) {
            fragments.push(Fragment {
                text: std::mem::take(&mut text),
                expression: Some(expression.as_str().into()),
                unclosed: unclosed.take(),
            });
            rest = after;
        } else {
            if rest.starts_with("{{") || rest.starts_with("${") {
                unclosed.get_or_insert(text.len());
            }
            let escaped = rest.strip_prefix('\\').filter(|escaped| escaped.starts_with(['\\', '{', '$']));
            let (plain, after) = match escaped {
                Some(escaped) => escaped.split_at(1),
                None => rest.split_at(next.len_utf8()),
            };
            text += plain;
            rest = after;
        }
    }
    fragments.push(Fragment { text, expression: None, unclosed });
    fragments
}

/// The expression that starts here, and the text after it.
fn hole(text: &str) -> Option<(String, &str)> {
    if let Some(rest) = text.strip_prefix("${") {
        return rest
            .split_once('}')
            .map(|(column, after)| (format!("cells[{}].value", grel_syntax::quote(column)), after));
    }
    // The first brace that no backslash escapes must be the end.
    let rest = text.strip_prefix("{{")?;
    let (end, _) = rest.match_indices('}').find(|&(at, _)| !rest[..at].ends_with('\\'))?;
    Some((rest[..end].to_owned(), rest[end..].strip_prefix("}}")?))
}

impl Operation for Template {
    fn plan(&self, plan: &mut Planner<'_>) -> Parsed<()> {
        let mut parts = Vec::new();
        for Fragment { text, expression, unclosed } in &self.0 {
            if let &Some(at) = unclosed {
                let message = "this is not closed, so it is printed as it stands";
                plan.problem(
                    Diagnostic::new("ignored-text", Severity::Warning, at..at + 2, message),
                    Some(text),
                )
                .help(
                    "inside `{{ }}` write `\\}` for a brace; to print an opening one, write `\\{` or `\\$`",
                );
            }
            let expression =
                expression.as_ref().map(|source| plan.expression(source, None, Role::Other)).transpose()?;
            parts.push((text.clone(), expression));
        }
        let expressions: Vec<Expression> = parts.iter().filter_map(|&(_, expression)| expression).collect();
        plan.prepare(expressions.clone(), false);
        let slot = plan.add_hidden("text", 0);
        plan.push(
            Stage::each("fill in the template", Print { parts, slot }).running(expressions).writing([slot]),
        );
        plan.edit_columns(|columns| columns.truncate(1));
        Ok(())
    }
}

struct Print {
    parts: Vec<(String, Option<Expression>)>,
    slot: usize,
}

impl Parallel for Print {
    fn run<'a>(&'a self, batch: &mut Batch<'a>, work: &mut Work<'a>) -> Result<(), Error> {
        let rows = batch.take_selection();
        let arena = batch.arena();
        let mut texts: Vec<_> = rows.iter().map(|_| arena.text_buf(64)).collect();
        for (text, expression) in self.parts.iter() {
            for row in &mut texts {
                row.push_str(text);
            }
            let Some(expression) = expression else { continue };
            expression.for_each(batch, &rows, work, |work, evaluated| {
                // The items of an array run together, and an error prints as null does.
                for &item in evaluated.result.as_array().unwrap_or(&[evaluated.result]) {
                    texts[evaluated.row].push_val(if item.is_error() { Val::Null } else { item });
                }
                if evaluated.result.is_error() {
                    evaluated.count(TroubleKind::CellError, work);
                }
                Ok(())
            })?;
        }
        batch.set(self.slot, texts.into_iter().map(Val::from).collect());
        Ok(())
    }
}
