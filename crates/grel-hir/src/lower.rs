//! The syntax tree to a [`Body`] and its [`SourceMap`].

use grel_syntax::{SyntaxToken, TextRange, ast};
use grel_value::internal::with_stack;
use la_arena::Arena;

use crate::body::{Body, Expr, ExprId, SourceMap, Spans};
use crate::controls::Control;

pub(crate) fn lower(root: &ast::Root) -> (Body, SourceMap) {
    let mut lowering = Lowering::default();
    let root = lowering.optional(root.expr());
    let parents =
        lowering.exprs.iter().flat_map(|(id, expr)| expr.children().iter().map(move |&child| (child, id)));
    (Body { parents: parents.collect(), exprs: lowering.exprs, root }, lowering.map)
}

#[derive(Default)]
struct Lowering {
    exprs: Arena<Expr>,
    map: SourceMap,
}

impl Lowering {
    fn optional(&mut self, expr: Option<ast::Expr>) -> ExprId {
        match expr {
            Some(expr) => with_stack(|| self.expr(&expr)),
            None => self.add(Expr::Broken(Vec::new()), TextRange::default(), None),
        }
    }

    fn all(&mut self, exprs: impl IntoIterator<Item = ast::Expr>) -> Vec<ExprId> {
        exprs.into_iter().map(|expr| self.optional(Some(expr))).collect()
    }

    fn expr(&mut self, expr: &ast::Expr) -> ExprId {
        let text = |token: &Option<SyntaxToken>| {
            token.as_ref().map_or_else(String::new, |token| token.text().to_owned())
        };
        let (lowered, focus) = match expr {
            ast::Expr::Parens(parens) => return self.optional(parens.expr()),
            ast::Expr::Literal(literal) => (Expr::Literal(literal.value()), None),
            ast::Expr::Variable(variable) => (Expr::Variable(text(&variable.name())), None),
            ast::Expr::Array(array) => (Expr::Array(self.all(array.items())), None),
            ast::Expr::Index(index) => {
                (Expr::Index(self.all(index.object().into_iter().chain(index.indices()))), None)
            }
            ast::Expr::Field(field) if field.name().is_some() => (
                Expr::Field { object: self.optional(field.object()), name: text(&field.name()) },
                field.name(),
            ),
            ast::Expr::Call(call) if call.name().is_some() => {
                (self.call(call, text(&call.name())), call.name())
            }
            ast::Expr::Binary(binary) if let Some(operator) = binary.operator() => {
                let operands = [self.optional(binary.left()), self.optional(binary.right())];
                (Expr::Binary { operator, operands }, binary.operator_token())
            }
            _ => (Expr::Broken(self.all(expr.syntax().children().filter_map(ast::Expr::cast))), None),
        };
        self.add(lowered, expr.syntax().text_range(), focus)
    }

    fn call(&mut self, call: &ast::Call, name: String) -> Expr {
        // After a dot, a control's name is just an unknown function.
        let Some(control) = Control::named(&name).filter(|_| call.receiver().is_none()) else {
            return Expr::Call { name, args: self.all(call.arguments()) };
        };
        let args = call.arguments().enumerate().map(|(index, argument)| match &argument {
            ast::Expr::Variable(name) if control.binders().contains(&index) => {
                self.add(Expr::Binder(name.syntax().to_string()), name.syntax().text_range(), None)
            }
            _ => self.optional(Some(argument)),
        });
        Expr::Control { control, args: args.collect() }
    }

    fn add(&mut self, expr: Expr, whole: TextRange, focus: Option<SyntaxToken>) -> ExprId {
        let id = self.exprs.alloc(expr);
        let focus = focus.map_or(whole, |token| token.text_range());
        self.map.spans.insert(id, Spans { whole: whole.into(), focus: focus.into() });
        id
    }
}
