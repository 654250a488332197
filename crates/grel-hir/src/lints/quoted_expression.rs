use grel_syntax::ast::Operator;
use grel_value::internal::Type;

use super::{Analysis, Lint, Report, Severity, code};
use crate::body::{Expr, ExprId};
use crate::fields::fields;
use crate::infer::Types;
use crate::lower::lower;
use crate::resolve::{Meaning, Resolution, Variable};

pub(super) const LINT: Lint = Lint {
    name: "quoted-expression",
    severity: Severity::Warning,
    about: "The whole expression is in quotes, so it is a piece of text, and every row gets that text. On \
            Windows, cmd.exe causes this: it passes single quotes on, and drops double ones. There, put the \
            expression in double quotes and the texts inside it in single ones. If you do mean the text, put \
            it in brackets: `(\"value\")`.",
    examples: &["'value.trim()'", "'value.split(,)[0]'", "\"cells.price.value * 2\""],
    check,
};

fn check(analysis: &Analysis<'_>, report: &mut Report) {
    let root = analysis.parse.root();
    let Some(start) = root.expr().map(|expr| usize::from(expr.syntax().text_range().start())) else { return };
    let quoted = analysis.text[start..].trim_end();
    let between = |quote: char| quoted.strip_prefix(quote)?.strip_suffix(quote);
    let Some(spelled) = between('\'').or(between('"')) else { return };
    // Quotes inside may make it several literals, but `"a" + value + "b"` means what it says.
    if row_variables(analysis).next().is_some() {
        return;
    }
    // A shell leaves backslashes as they are.
    let is_from_shell = quoted.starts_with('\'');
    let unescaped =
        analysis.body.text(analysis.body.root).filter(|_| !is_from_shell && root.ignored().is_none());
    let content = unescaped.unwrap_or(spelled);

    let parse = &grel_syntax::parse_to_depth(content, analysis.catalogue.limits.nesting);
    let (body, map) = &lower(&parse.root());
    let resolution = &Resolution::of(body, analysis.catalogue);
    let types = &Types::infer(body, resolution, analysis.catalogue);
    let inner = Analysis { text: content, parse, body, map, resolution, types, ..*analysis };
    let is_sound = is_sound(&inner);
    let has_prefix = inner.parse.root().prefix().is_some();
    let is_code =
        has_prefix || row_variables(&inner).any(|(id, variable)| is_used(&inner, id, variable, is_sound));
    // Only cmd.exe breaks what is inside, by dropping its double quotes.
    if !is_code || !(is_sound || is_from_shell) {
        return;
    }
    let span = start..start + quoted.len();
    let diagnostic = report.add(span.clone(), "in quotes, this is plain text and not an expression");
    if is_from_shell {
        diagnostic.help(
            "remove the outer quotes; in cmd.exe, use double quotes outside and single ones inside: \
             `\"value.split(',')[0]\"`",
        );
    } else {
        diagnostic.help(format!("remove the outer quotes: {}", code(content)));
    }
    if is_sound {
        diagnostic.suggest(if has_prefix { 0..span.end } else { span }, content);
    }
}

/// Whether all of it parses, and every variable is known.
fn is_sound(analysis: &Analysis<'_>) -> bool {
    let is_unknown =
        |(id, expr)| matches!(expr, &Expr::Variable(_)) && analysis.resolution.meaning(id).is_none();
    analysis.parse.errors().is_empty()
        && analysis.parse.root().ignored().is_none()
        && !analysis.body.iter().any(is_unknown)
}

fn row_variables(analysis: &Analysis<'_>) -> impl Iterator<Item = (ExprId, Variable)> {
    analysis.body.iter().filter_map(|(id, expr)| match (expr, analysis.resolution.meaning(id)?) {
        (_, Meaning::BuiltIn(Variable::True | Variable::False | Variable::Pi)) => None,
        (Expr::Variable(_), &Meaning::BuiltIn(variable)) => Some((id, variable)),
        _ => None,
    })
}

/// Whether a variable is used as only code would. The names are everyday words, so `cell.com`, `cells/ml` and
/// `value-added` parse too.
fn is_used(analysis: &Analysis<'_>, id: ExprId, variable: Variable, is_sound: bool) -> bool {
    let Some(parent) = analysis.body.parent(id) else { return variable == Variable::Value && is_sound };
    let is_of_cell = |name| has_field(Type::CELL, name);
    match (&analysis.body[parent], variable) {
        (Expr::Call { .. }, _) => analysis.called(parent).is_some(),
        (Expr::Control { .. }, _) => true,
        (Expr::Index(args), _) => {
            is_sound || args[0] == id && analysis.text[analysis.map.span(id).end..].starts_with('[')
        }
        (Expr::Field { .. }, Variable::Cells) => analysis
            .body
            .parent(parent)
            .is_some_and(|outer| analysis.body.member(outer).is_none_or(|(_, name)| is_of_cell(name))),
        (Expr::Field { name, .. }, Variable::Cell) => is_of_cell(name),
        (Expr::Field { name, .. }, Variable::Row) => has_field(Type::ROW, name),
        (Expr::Field { name, .. }, _) => analysis.catalogue.function(name).is_some(),
        (_, Variable::Cell | Variable::Cells | Variable::Row) => false,
        // What is left of `value=="London"`, which a space would have cut in two.
        (Expr::Binary { operator: Operator::Add | Operator::Equal | Operator::NotEqual, .. }, _) => {
            is_sound || !analysis.text[..analysis.map.focus(parent).start].ends_with(' ')
        }
        _ => is_sound,
    }
}

fn has_field(owner: Type, name: &str) -> bool {
    fields(owner).any(|field| field.name == name)
}
