//! What is at a position in an expression.

use std::ops::Range;

use grel_hir::internal::{Analysis, Control, ExprId};
use grel_syntax::{SyntaxKind, SyntaxToken, ast};
use grel_value::internal::Signature;

pub(crate) fn span(token: &SyntaxToken) -> Range<usize> {
    token.text_range().into()
}

/// All but the white space.
pub(crate) fn tokens(analysis: &Analysis<'_>) -> impl Iterator<Item = SyntaxToken> + use<> {
    let elements = analysis.parse.syntax().descendants_with_tokens();
    elements.filter_map(|element| element.into_token()).filter(|token| token.kind() != SyntaxKind::Whitespace)
}

/// The last token that starts before a position.
pub(crate) fn token_before(analysis: &Analysis<'_>, offset: usize) -> Option<SyntaxToken> {
    tokens(analysis).take_while(|token| span(token).start < offset).last()
}

/// The variable, field or call whose name touches a position.
pub(crate) fn name_at(analysis: &Analysis<'_>, offset: usize) -> Option<ExprId> {
    let touches = |token: &SyntaxToken| (span(token).start..=span(token).end).contains(&offset);
    let name = span(&tokens(analysis).find(|token| token.kind() == SyntaxKind::Name && touches(token))?);
    analysis.body.iter().map(|(id, _)| id).find(|&id| analysis.map.focus(id) == name)
}

/// What a piece of syntax was lowered to.
pub(crate) fn lowered(analysis: &Analysis<'_>, expr: ast::Expr) -> Option<ExprId> {
    let unbracketed =
        |expr: &ast::Expr| if let ast::Expr::Parens(parens) = expr { parens.expr() } else { None };
    let whole = Range::from(std::iter::successors(Some(expr), unbracketed).last()?.syntax().text_range());
    analysis.body.iter().map(|(id, _)| id).find(|&id| analysis.map.span(id) == whole)
}

/// A place between the brackets of a call.
pub(crate) struct Argument {
    pub(crate) call: ast::Call,
    /// A receiver counts as the first.
    pub(crate) index: usize,
}

/// The calls round a position, innermost first. Their closing brackets may be still to come.
pub(crate) fn arguments_at(analysis: &Analysis<'_>, offset: usize) -> impl Iterator<Item = Argument> + use<> {
    let ancestors = token_before(analysis, offset).into_iter().flat_map(|token| token.parent_ancestors());
    ancestors.filter_map(move |node| {
        let ast::Expr::Call(call) = ast::Expr::cast(node)? else { return None };
        let passed = |kind| {
            let children = call.syntax().children_with_tokens();
            children
                .filter(|child| child.kind() == kind && usize::from(child.text_range().end()) <= offset)
                .count()
        };
        let is_inside = passed(SyntaxKind::OpenParen) > passed(SyntaxKind::CloseParen);
        let index = passed(SyntaxKind::Comma) + passed(SyntaxKind::Dot);
        is_inside.then_some(Argument { call, index })
    })
}

impl Argument {
    pub(crate) fn control(&self) -> Option<Control> {
        Control::named(self.call.name()?.text()).filter(|_| self.call.receiver().is_none())
    }

    pub(crate) fn signature(&self, analysis: &Analysis<'_>) -> Option<&'static Signature> {
        let function =
            || analysis.catalogue.signature(analysis.catalogue.function(self.call.name()?.text())?);
        self.control().map(Control::signature).or_else(function)
    }
}
