//! A parser for GREL, OpenRefine's expression language.
//!
//! Any text gives a tree that prints back byte for byte, and a list of errors. The parser recovers, so a
//! half-typed expression still has structure. It knows no function names and evaluates nothing.
//!
//! The tree is [rowan]'s, so its nodes and tokens have that crate's methods.
//!
//! ```
//! use grel_syntax::ast::Expr;
//!
//! let parse = grel_syntax::parse("value.replace(/\\s+/, ' ')");
//! assert!(parse.errors().is_empty());
//! let Some(Expr::Call(call)) = parse.root().expr() else { panic!("not a call") };
//! assert_eq!(call.name().unwrap().text(), "replace");
//! assert_eq!(call.arguments().count(), 3);
//!
//! let broken = grel_syntax::parse("value.trim(");
//! assert_eq!(broken.errors()[0].to_string(), "this `(` is never closed");
//! assert_eq!(broken.syntax().to_string(), "value.trim(");
//! ```

pub mod ast;
mod error;
mod formatter;
mod kind;
mod layout;
mod lexer;
mod literal;
mod parser;

pub use error::{ErrorKind, SyntaxError};
pub use kind::{Grel, SyntaxKind, SyntaxNode, SyntaxToken};
pub use literal::{is_name, quote};
pub use rowan::{TextRange, TextSize};

/// Parses an expression, with or without a `grel:` prefix, to a depth of 2,000.
pub fn parse(source: &str) -> Parse {
    parse_to_depth(source, 2_000)
}

/// Parses an expression that is at most `depth` deep, where each bracket, operator and chained call is a
/// level. A depth above 4,000 counts as 4,000, so that a tree can be dropped on any thread's stack.
///
/// Positions have 32 bits, so a source of 4 GiB or more gives an empty tree and [`ErrorKind::TooLong`].
pub fn parse_to_depth(source: &str, depth: usize) -> Parse {
    if u32::try_from(source.len()).is_err() {
        let errors = vec![SyntaxError { kind: ErrorKind::TooLong, range: TextRange::default() }];
        return Parse { errors, ..parse_to_depth("", depth) };
    }
    let (green, errors) = parser::parse(source, depth.min(4_000));
    Parse { green, errors }
}

/// Lays an expression out in the canonical way, for lines of 80 characters and with no line end after the
/// last. Only white space changes, so the meaning stays. A source that has errors gives the first of them.
///
/// ```
/// assert_eq!(grel_syntax::format("value . split( ',' )[ 0 ]+1")?, "value.split(',')[0] + 1");
/// # Ok::<(), grel_syntax::SyntaxError>(())
/// ```
pub fn format(source: &str) -> Result<String, SyntaxError> {
    let parse = parse(source);
    parse.errors.first().cloned().map_or_else(|| Ok(formatter::format(&parse.root())), Err)
}

/// A syntax tree and what is wrong with it. It is cheap to clone, and can be sent between threads.
#[derive(Clone, Debug)]
pub struct Parse {
    green: rowan::GreenNode,
    errors: Vec<SyntaxError>,
}

impl Parse {
    /// The typed tree.
    pub fn root(&self) -> ast::Root {
        ast::Root(self.syntax())
    }

    /// The untyped tree, which holds every byte of the source.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// The reasons for which OpenRefine would refuse the text. What it would merely skip is not an error:
    /// see [`ast::Root::ignored`].
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }
}
