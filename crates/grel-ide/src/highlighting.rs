//! What each token is, by its meaning.

use std::ops::Range;

use foldhash::HashMap;
use grel_hir::internal::{Analysis, Expr, ExprId, Meaning, Variable};
use grel_syntax::SyntaxKind;

use crate::cursor::{span, tokens};
use crate::file::File;

pub struct Highlight {
    /// It may cross lines.
    pub span: Range<usize>,
    pub kind: HighlightKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HighlightKind {
    /// A control, `null`, `true`, `false` or `grel:`.
    Keyword,
    Function,
    /// A built-in variable.
    Variable,
    /// A variable that a control binds.
    Local,
    /// A field, or a column after a dot.
    Field,
    Text,
    Number,
    Regex,
    Operator,
    /// What follows the end of the expression, and never runs.
    Ignored,
}

impl File {
    /// In order. Brackets, commas and names that mean nothing have none.
    pub fn highlights(&self) -> Vec<Highlight> {
        let placed = self.analyses().flat_map(|(analysis, embedding)| {
            highlights(analysis).map(|(span, kind)| Highlight { span: embedding.span(span), kind })
        });
        placed.collect()
    }
}

fn highlights(analysis: Analysis<'_>) -> impl Iterator<Item = (Range<usize>, HighlightKind)> {
    let names: HashMap<_, _> = analysis
        .body
        .iter()
        .filter_map(|(id, _)| Some((analysis.map.focus(id), name_kind(&analysis, id)?)))
        .collect();
    tokens(&analysis).filter_map(move |token| {
        let kind = match token.kind() {
            _ if token.parent()?.kind() == SyntaxKind::Ignored => HighlightKind::Ignored,
            SyntaxKind::Name => *names.get(&span(&token))?,
            SyntaxKind::Prefix => HighlightKind::Keyword,
            SyntaxKind::String => HighlightKind::Text,
            SyntaxKind::Integer | SyntaxKind::Float => HighlightKind::Number,
            SyntaxKind::Regex => HighlightKind::Regex,
            SyntaxKind::Operator => HighlightKind::Operator,
            _ => return None,
        };
        Some((span(&token), kind))
    })
}

fn name_kind(analysis: &Analysis<'_>, id: ExprId) -> Option<HighlightKind> {
    Some(match (&analysis.body[id], analysis.resolution.meaning(id)) {
        (Expr::Control { .. } | Expr::Literal(_), _) => HighlightKind::Keyword,
        (Expr::Call { .. }, _) if analysis.resolution.callee(id).is_some() => HighlightKind::Function,
        (Expr::Field { .. }, _) => HighlightKind::Field,
        (Expr::Binder(_), _) | (_, Some(Meaning::Local(_))) => HighlightKind::Local,
        (_, Some(Meaning::BuiltIn(Variable::True | Variable::False))) => HighlightKind::Keyword,
        (Expr::Variable(_), Some(_)) => HighlightKind::Variable,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use crate::testing::{cases, file, recipe};

    fn check(text: &str) -> String {
        let shown = file(text)
            .highlights()
            .into_iter()
            .map(|found| format!("{:?}<{}>", found.kind, &text[found.span]));
        shown.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn by_meaning() {
        insta::assert_snapshot!(cases(
            check,
            &[
                "grel:forEach(value.split(/,/), v, v + 1.5)",
                "if(true, null, cells.name.value)",
                "with(1, value, value) + value",
                "nobody.nothing('a",
                "1 > 2 and 3",
                &recipe(&["\"é\\n\" +\nvalue"]),
            ]
        ));
    }
}
