//! What may be typed at a position.

use std::ops::Range;

use grel_hir::internal::{Analysis, Control, Variable, fields, owner};
use grel_syntax::{SyntaxKind, SyntaxToken, ast, is_name, quote};
use grel_value::internal::{Signature, Type};

use crate::cursor::{arguments_at, lowered, span, token_before};
use crate::file::File;
use crate::reference;

pub struct Completions {
    /// What each item replaces. It starts at or before the position, and ends at or after it.
    pub span: Range<usize>,
    /// Those that match what is typed, the likeliest first.
    pub items: Vec<Completion>,
}

pub struct Completion {
    pub label: String,
    pub text: String,
    pub kind: CompletionKind,
    /// A signature or a type.
    pub detail: String,
    /// Markdown.
    pub about: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Variable,
    Field,
    Column,
    Control,
    Function,
    /// One of the words that a parameter takes, such as a unit.
    Word,
}

impl File {
    pub fn completions(&self, offset: usize) -> Option<Completions> {
        let Some((analysis, embedding, offset)) = self.at(offset) else {
            return self.step_completions(self.text().floor_char_boundary(offset));
        };
        let Completions { span, mut items } = candidates(&analysis, offset)?;
        keep_matches(&mut items, &analysis.text[span.start..offset]);
        items.iter_mut().for_each(|item| item.text = embedding.spell(&item.text));
        (!items.is_empty()).then(|| Completions { span: embedding.span(span), items })
    }
}

/// Those that start with what is typed or, if none does, those that contain it.
pub(crate) fn keep_matches(items: &mut Vec<Completion>, typed: &str) {
    let typed = typed.to_lowercase();
    let starts = |item: &Completion| item.label.to_lowercase().starts_with(&typed);
    if items.iter().any(starts) {
        items.retain(starts);
    } else {
        items.retain(|item| item.label.to_lowercase().contains(&typed));
    }
}

fn candidates(analysis: &Analysis<'_>, offset: usize) -> Option<Completions> {
    use SyntaxKind::{Comma, Dot, Name, OpenBracket, OpenParen, Operator, Prefix};

    let replaced = match token_before(analysis, offset) {
        Some(token) if token.kind() == SyntaxKind::String => return in_quotes(analysis, &token, offset),
        Some(token) if token.kind() == Name && offset <= span(&token).end => span(&token),
        _ => offset..offset,
    };
    let has_brackets = analysis.text[replaced.end..].starts_with('(');
    let before = token_before(analysis, replaced.start);
    let items = match before.as_ref().map(|token| (token.kind(), token)) {
        Some((Dot, dot)) => members(analysis, subject_type(analysis, dot)?, has_brackets),
        Some((OpenBracket, bracket)) if subject_type(analysis, bracket).is_some_and(has_columns) => {
            let closer = if analysis.text[replaced.end..].starts_with(']') { "" } else { "]" };
            let columns = columns(analysis, |name| quote(name) + closer);
            locals(analysis, offset)?.into_iter().chain(columns).collect()
        }
        None | Some((Prefix | Operator | OpenParen | OpenBracket | Comma, _)) => {
            operands(analysis, offset, has_brackets)?
        }
        _ => return None,
    };
    Some(Completions { span: replaced, items })
}

/// The type of what stands before a dot, or before the bracket of an index.
fn subject_type(analysis: &Analysis<'_>, token: &SyntaxToken) -> Option<Type> {
    let subject = match ast::Expr::cast(token.parent()?)? {
        ast::Expr::Call(call) => call.receiver(),
        ast::Expr::Field(field) => field.object(),
        ast::Expr::Index(index) => index.object(),
        _ => None,
    };
    Some(analysis.types.of(lowered(analysis, subject?)?))
}

fn has_columns(subject: Type) -> bool {
    owner(subject).is(Type::CELLS.or(Type::RECORD_CELLS))
}

fn members(analysis: &Analysis<'_>, subject: Type, has_brackets: bool) -> Vec<Completion> {
    if has_columns(subject) {
        // The dot stays, since not every editor can take it back.
        return columns(
            analysis,
            |name| if is_name(name) { name.into() } else { format!("get({})", quote(name)) },
        )
        .collect();
    }
    let fields = fields(subject).map(|field| Completion {
        detail: field.result.to_string(),
        about: field.about,
        ..Completion::plain(CompletionKind::Field, field.name)
    });
    let takes_subject = |signature: &&Signature| {
        signature.params.first().is_some_and(|first| {
            // Anything can be printed, but nobody means to trim an array.
            let meant =
                if first.accepts == Type::AS_TEXT { Type::SCALAR.or(Type::JSON) } else { first.accepts };
            meant.may_be(subject.without(Type::NULL))
        })
    };
    let methods = functions().into_iter().filter(takes_subject);
    fields
        .chain(
            methods.map(|signature| Completion::call(CompletionKind::Function, signature, 1, has_brackets)),
        )
        .collect()
}

fn operands(analysis: &Analysis<'_>, offset: usize, has_brackets: bool) -> Option<Vec<Completion>> {
    let mut items = locals(analysis, offset)?;
    let built_in = Variable::ALL.iter().map(|&(_, name, about)| (name, about)).chain([("null", "No value.")]);
    for (name, about) in built_in {
        if !items.iter().any(|local| local.label == name) {
            items.push(Completion { about, ..Completion::plain(CompletionKind::Variable, name) });
        }
    }
    items.extend(columns(analysis, |name| match is_name(name) {
        true => format!("cells.{name}.value"),
        false => format!("cells[{}].value", quote(name)),
    }));
    let controls = Control::all().map(|control| (CompletionKind::Control, control.signature()));
    let calls =
        controls.chain(functions().into_iter().map(|signature| (CompletionKind::Function, signature)));
    items.extend(calls.map(|(kind, signature)| Completion::call(kind, signature, 0, has_brackets)));
    Some(items)
}

/// The bound variables in scope, innermost first. `None` where a new name is to be made up.
fn locals(analysis: &Analysis<'_>, offset: usize) -> Option<Vec<Completion>> {
    let mut locals: Vec<Completion> = Vec::new();
    for argument in arguments_at(analysis, offset) {
        let binders = argument.control().map_or(0..0, Control::binders);
        if binders.contains(&argument.index) {
            return None;
        }
        let in_scope = if argument.index == binders.end { binders.len() } else { 0 };
        for binder in argument.call.arguments().skip(binders.start).take(in_scope) {
            let name = binder.syntax().to_string();
            if is_name(&name) && !locals.iter().any(|inner| inner.label == name) {
                let detail =
                    lowered(analysis, binder).map_or(Type::ANY, |id| analysis.types.of(id)).to_string();
                locals.push(Completion { detail, ..Completion::plain(CompletionKind::Variable, &name) });
            }
        }
    }
    Some(locals)
}

/// A column in `cells["…"]`, or a word such as a unit.
fn in_quotes(analysis: &Analysis<'_>, string: &SyntaxToken, offset: usize) -> Option<Completions> {
    let whole = span(string);
    let mark = string.text().chars().next().filter(char::is_ascii)?;
    let is_closed = whole.len() > 1 && string.text().ends_with(mark);
    if offset > whole.end - usize::from(is_closed) {
        return None;
    }
    // A quote that was just typed may have paired with one that belongs to a later text.
    let is_own_quote = is_closed
        && analysis.text[whole.end..].trim_start().chars().next().is_none_or(|next| "]),".contains(next));
    let spell = |name: &str, closer: &str| {
        let quoted = quote(name);
        let inner = &quoted[1..quoted.len() - 1];
        let inner = if mark == '\'' { inner.replace('\'', "\\'") } else { inner.to_owned() };
        match is_own_quote {
            true => inner,
            false if analysis.text[offset..].starts_with(closer) => format!("{inner}{mark}"),
            false => format!("{inner}{mark}{closer}"),
        }
    };
    let before = token_before(analysis, whole.start)?;
    let items = match before.kind() {
        SyntaxKind::OpenBracket if has_columns(subject_type(analysis, &before)?) => {
            columns(analysis, |name| spell(name, "]")).collect()
        }
        SyntaxKind::OpenParen | SyntaxKind::Comma => {
            let argument = arguments_at(analysis, offset).next()?;
            let words = argument.signature(analysis)?.param(argument.index)?.words.iter();
            words
                .map(|word| Completion {
                    text: spell(word, ""),
                    ..Completion::plain(CompletionKind::Word, word)
                })
                .collect()
        }
        _ => return None,
    };
    Some(Completions { span: whole.start + 1..if is_own_quote { whole.end - 1 } else { offset }, items })
}

fn columns(analysis: &Analysis<'_>, spell: impl Fn(&str) -> String) -> impl Iterator<Item = Completion> {
    let names = analysis.schema.into_iter().flat_map(|columns| columns.names());
    names.map(move |name| Completion {
        text: spell(name),
        detail: "column".into(),
        ..Completion::plain(CompletionKind::Column, name)
    })
}

fn functions() -> Vec<&'static Signature> {
    let mut functions: Vec<_> = grel_stdlib::functions().map(|function| &function.signature).collect();
    functions.sort_unstable_by_key(|signature| signature.name);
    functions
}

impl Completion {
    pub(crate) fn plain(kind: CompletionKind, name: &str) -> Completion {
        Completion { label: name.into(), text: name.into(), kind, detail: String::new(), about: "" }
    }

    /// With a bracket, since a function's bare name is an expression too, and quietly gives null.
    fn call(kind: CompletionKind, signature: &Signature, given: usize, has_brackets: bool) -> Completion {
        let brackets = match signature.most_arguments() {
            _ if has_brackets => "",
            Some(most) if most <= given => "()",
            _ => "(",
        };
        Completion {
            text: format!("{}{brackets}", signature.name),
            detail: signature.to_string(),
            about: reference::summary(signature),
            ..Completion::plain(kind, signature.name)
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::TextEdit;
    use crate::testing::{cases, marked};

    /// The first labels, and the text once the first item is taken.
    fn check(text: &str) -> String {
        let (file, offset) = marked(text);
        let Some(found) = file.completions(offset) else { return "nothing".into() };
        let labels: Vec<_> = found.items.iter().take(7).map(|item| item.label.as_str()).collect();
        let first = TextEdit { span: found.span, text: found.items[0].text.clone() };
        format!("{}\n{}", labels.join(", "), TextEdit::apply(&[first], file.text()))
    }

    #[test]
    fn after_a_dot() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "value.tri‸",
                "value.tri‸m()",
                "value.upper‸",
                "value.split(',').j‸",
                "value.split(',').tri‸",
                "(value + 'a').jo‸",
                "now().date‸",
                "row.‸",
                "row.record.r‸",
                "cells.name.v‸",
                "cells.‸",
                "cells.fi‸",
                "row.record.cells.p‸",
                "forEach(value.split(','), v, v.toLow‸",
                "if(cell.err‸, 1, 2)",
                "2.‸",
            ]
        ));
    }

    #[test]
    fn operands() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "‸",
                "grel:va‸",
                "1 + pri‸",
                "forEachIndex([1], i, item, ‸",
                "with(1, value, with('a', value, val‸))",
                "with(ite‸, item, 1)",
                "forEach([1], v‸",
                "forN‸",
                "value ‸",
                "/a‸/",
            ]
        ));
    }

    #[test]
    fn columns_and_words() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "cells[‸",
                "cells[\"Fi‸",
                "cells['‸'].value",
                "cells[\"n‸onsense\"]",
                "cells[\"p‸].value + \"x\"",
                "cells[\"name\"‸",
                "now().inc(1, \"mo‸\")",
                "value.escape('ht‸",
                "\"va‸\"",
            ]
        ));
    }

    #[test]
    fn operations_and_keys() {
        insta::assert_snapshot!(cases(
            check,
            &[
                r#"[{‸"#,
                r#"[{"op": "fill‸"#,
                r#"[{"op": "core/column-ren‸ove", "columnName": "name"}]"#,
                r#"[{"op": "core/text-transform", "columnName": "name", ‸}]"#,
                r#"[{"op": "core/text-transform", "on‸"}]"#,
                r#"[{"col‸, "op": "core/fill-down"}]"#,
                r#"[{"op": "core/fill-down", "colu‸m": "name"}]"#,
                r#"[{"op": "core/fill-down", /* "columnName": */ col‸"#,
                r#"[{"op": "core/fill-down", "columnName": "name", {"op": "column-rename", "‸"#,
                r#"[{"operation": {"op": "core/mass-edit", "edits": [{"to": "}"}, {"from": [], "‸"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{‸}]}}]"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{"q‸", "type": "text"}"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [], "‸"#,
                r#"[{"op": "core/fill-down" ‸}]"#,
                r#"[{"op": "core/fill-down", /* ‸ */}]"#,
                r#"[{"op": "other/thing", "settings": {‸}}]"#,
            ]
        ));
    }

    #[test]
    fn what_a_key_takes() {
        insta::assert_snapshot!(cases(
            check,
            &[
                r#"[{"op": "core/text-transform", "onError": ‸}]"#,
                r#"[{"op": "core/text-transform", "repeat": t‸"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{"type": "t‸"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"facets": [{"type": "text", "mode": "‸"#,
                r#"[{"op": "core/row-removal", "engineConfig": {"mode": "rec‸"}}]"#,
                r#"[{"op": "core/column-reorder", "columnNames": ["name", "f‸]}]"#,
                r#"[{"op": "core/column-rename", "oldColumnName": "name", "newColumnName": "a \"b\""}, {"op": 1 2}, {"columnName": "‸, "op": "fill-down""#,
                r#"[{"op": "core/column-removal", "columnName": "‸"}, {"op": "core/column-removal", "columnName": "price"}]"#,
                r#"[{"op": "core/column-rename", "newColumnName": "‸"}]"#,
            ]
        ));
    }

    #[test]
    fn a_project_file_gets_the_help_of_a_recipe() {
        let off = r#"{"enabled": false, "operation": {"op": "core/column-removal", "columnName": "price"}}"#;
        let step = r#"{"operation": {"op": "core/fill-down", "columnName": "pr‸"}}"#;
        let text = format!(r#"{{"version": 2, "steps": [{off}, {step}]}}"#);
        let file = crate::File::new(crate::Kind::Json, text.replace('‸', ""), crate::testing::context());
        let offered = file.completions(text.find('‸').unwrap()).unwrap();
        assert_eq!(offered.items[0].label, "price");
    }

    #[test]
    fn in_a_recipe() {
        insta::assert_snapshot!(cases(
            check,
            &[
                r#"[{"op": "core/text-transform", "columnName": "name", "expression": "grel:\"\u00e9\" + Fi‸"}]"#,
                r#"[{"op": "core/column-rename", "oldColumnName": "name", "newColumnName": "a \"b\""}, {"op": "core/text-transform", "columnName": "price", "expression": "cells[\"‸\"]"}]"#,
                r#"[{"op": "core/text-transform", "columnName": "na‸me", "expression": "value"}]"#,
            ]
        ));
    }
}
