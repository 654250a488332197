//! Typed views of the tree. A part is `None` only where the source has an error.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::kind::{SyntaxKind, SyntaxNode, SyntaxToken};
use crate::literal;

/// The whole source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Root(pub(crate) SyntaxNode);

impl Root {
    /// The `grel:` before the expression.
    pub fn prefix(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Prefix)
    }

    /// The expression.
    pub fn expr(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }

    /// Text after the expression, which OpenRefine drops without a word, as the `and b` of `a and b`.
    pub fn ignored(&self) -> Option<SyntaxNode> {
        self.0.children().find(|child| child.kind() == SyntaxKind::Ignored)
    }
}

macro_rules! expressions {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// Any expression.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Expr {
            $($(#[$doc])* $kind($kind),)*
        }

        impl Expr {
            /// The typed view of a node, if it is an expression.
            pub fn cast(node: SyntaxNode) -> Option<Expr> {
                match node.kind() {
                    $(SyntaxKind::$kind => Some(Expr::$kind($kind(node))),)*
                    _ => None,
                }
            }

            /// The untyped node, which has the text and its range.
            pub fn syntax(&self) -> &SyntaxNode {
                match self {
                    $(Expr::$kind(expr) => &expr.0,)*
                }
            }
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Debug, PartialEq, Eq, Hash)]
            pub struct $kind(SyntaxNode);

            impl $kind {
                /// The untyped node, which has the text and its range.
                pub fn syntax(&self) -> &SyntaxNode {
                    &self.0
                }
            }
        )*
    };
}

expressions! {
    /// A number, text, a regular expression or `null`. `true` and `false` are variables.
    Literal,
    /// `value`
    Variable,
    /// `(a)`
    Parens,
    /// `[a, b]`
    Array,
    /// `f(a, b)` or `a.f(b)`. Controls such as `if` are written as calls.
    Call,
    /// `a.name`
    Field,
    /// `a[i]` or `a[i, j]`
    Index,
    /// `a + b`
    Binary,
    /// `-a` or `!a`, which are always errors.
    Unary,
    /// Stands where an expression is missing.
    Missing,
}

/// What a [`Literal`] stands for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum LiteralValue {
    /// `null`
    Null,
    /// `12` or `-12`
    Integer(i64),
    /// `1.5`
    Float(f64),
    /// Text, with its escapes resolved.
    Text(String),
    /// `/pattern/` or `/pattern/i`
    Regex {
        /// In Java's syntax, as written.
        pattern: String,
        /// Whether an `i` follows.
        case_insensitive: bool,
    },
}

/// A binary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
    /// `==`
    Equal,
    /// `!=`
    NotEqual,
    /// `=`, which OpenRefine accepts and which always gives null.
    SingleEquals,
}

impl Literal {
    /// What it stands for.
    pub fn value(&self) -> LiteralValue {
        let Some(last) = self.0.last_token() else { return LiteralValue::Null };
        let is_negative = token(&self.0, SyntaxKind::Operator).is_some();
        let text = last.text();
        match last.kind() {
            SyntaxKind::Integer => {
                LiteralValue::Integer(literal::integer(text).wrapping_mul(if is_negative { -1 } else { 1 }))
            }
            SyntaxKind::Float => {
                LiteralValue::Float(literal::float(text) * if is_negative { -1.0 } else { 1.0 })
            }
            SyntaxKind::OpenParen => LiteralValue::Float(std::f64::consts::PI),
            SyntaxKind::String => {
                LiteralValue::Text(literal::unescape(text).map(|(_, character)| character).collect())
            }
            SyntaxKind::Regex => {
                let (pattern, case_insensitive) = literal::regex(text);
                LiteralValue::Regex { pattern: pattern.to_owned(), case_insensitive }
            }
            _ => LiteralValue::Null,
        }
    }

    /// Where these bytes of a text's value, or of a pattern, are spelled in the source.
    pub fn source_range(&self, bytes: std::ops::Range<usize>) -> TextRange {
        let text = self.0.to_string();
        let place = |byte: usize| {
            let within = if text.starts_with('/') {
                text.floor_char_boundary(byte.saturating_add(1))
            } else {
                let mut passed = 0;
                let reached = literal::unescape(&text).find(|(_, character)| {
                    passed += character.len_utf8();
                    passed > byte
                });
                reached.map_or(text.floor_char_boundary(text.len().saturating_sub(1)), |(index, _)| index)
            };
            self.0.text_range().start() + TextSize::new(within as u32)
        };
        TextRange::new(place(bytes.start), place(bytes.end.max(bytes.start)))
    }
}

impl Variable {
    /// Its name.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Name)
    }
}

impl Parens {
    /// What is inside.
    pub fn expr(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }
}

impl Array {
    /// Its items.
    pub fn items(&self) -> impl Iterator<Item = Expr> + use<> {
        exprs(&self.0)
    }
}

impl Call {
    /// The function or control.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Name)
    }

    /// The `a` of `a.f(b)`.
    pub fn receiver(&self) -> Option<Expr> {
        token(&self.0, SyntaxKind::Dot).and_then(|_| exprs(&self.0).next())
    }

    /// All the arguments, the receiver first: `a.f(b)` and `f(a, b)` have the same.
    pub fn arguments(&self) -> impl Iterator<Item = Expr> + use<> {
        exprs(&self.0)
    }
}

impl Field {
    /// What is before the dot.
    pub fn object(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }

    /// What is after the dot.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, SyntaxKind::Name)
    }
}

impl Index {
    /// What is before the brackets.
    pub fn object(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }

    /// What is inside them.
    pub fn indices(&self) -> impl Iterator<Item = Expr> + use<> {
        exprs(&self.0).skip(1)
    }
}

impl Binary {
    /// The left operand.
    pub fn left(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }

    /// The right operand.
    pub fn right(&self) -> Option<Expr> {
        exprs(&self.0).nth(1)
    }

    /// The operator as written.
    pub fn operator_token(&self) -> Option<SyntaxToken> {
        tokens(&self.0).find(|token| token.kind() != SyntaxKind::Whitespace)
    }

    /// `None` for an operator that GREL does not have.
    pub fn operator(&self) -> Option<Operator> {
        Some(match self.operator_token()?.text() {
            "+" => Operator::Add,
            "-" => Operator::Subtract,
            "*" => Operator::Multiply,
            "/" => Operator::Divide,
            "%" => Operator::Remainder,
            "<" => Operator::Less,
            "<=" => Operator::LessOrEqual,
            ">" => Operator::Greater,
            ">=" => Operator::GreaterOrEqual,
            "==" => Operator::Equal,
            "!=" => Operator::NotEqual,
            "=" => Operator::SingleEquals,
            _ => return None,
        })
    }
}

impl Unary {
    /// What follows the operator.
    pub fn operand(&self) -> Option<Expr> {
        exprs(&self.0).next()
    }
}

fn exprs(node: &SyntaxNode) -> impl Iterator<Item = Expr> + use<> {
    node.children().filter_map(Expr::cast)
}

fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens().filter_map(NodeOrToken::into_token)
}

fn token(node: &SyntaxNode, kind: SyntaxKind) -> Option<SyntaxToken> {
    tokens(node).find(|token| token.kind() == kind)
}
