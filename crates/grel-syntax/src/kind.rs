//! The kinds of token and node.

/// Declares the kinds once, for the enum and for the way back from rowan's numbers.
macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// What a token or a node is.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum SyntaxKind {
            $($(#[$doc])* $kind,)*
        }

        const KINDS: &[SyntaxKind] = &[$(SyntaxKind::$kind),*];
    };
}

kinds! {
    /// Spaces and line ends.
    Whitespace,
    /// `grel:`, or another language's prefix.
    Prefix,
    /// The name of a variable, a field or a function.
    Name,
    /// `12`
    Integer,
    /// `1.5`, `1.`, and the `1` of `1e3`.
    Float,
    /// Text in quotes, which may be unclosed or curly.
    String,
    /// `/a+/i`, which may be unclosed.
    Regex,
    /// `(`
    OpenParen,
    /// `)`
    CloseParen,
    /// `[`
    OpenBracket,
    /// `]`
    CloseBracket,
    /// `,`
    Comma,
    /// `.`
    Dot,
    /// One of `+ - * / % < <= > >= == != =`.
    Operator,
    /// An operator of other languages: one of `& && | || ! ^ <> === !==`.
    ForeignOperator,
    /// A character that means nothing in GREL.
    Unknown,

    /// The whole source.
    Root,
    /// A number, text, a regular expression or `null`.
    Literal,
    /// `value`
    Variable,
    /// `(a)`
    Parens,
    /// `[a, b]`
    Array,
    /// `f(a, b)` or `a.f(b)`
    Call,
    /// `a.name`
    Field,
    /// `a[i]` or `a[i, j]`
    Index,
    /// `a + b`
    Binary,
    /// `-a` or `!a`, which GREL does not have.
    Unary,
    /// Stands where an expression is missing, and holds whatever was there instead.
    Missing,
    /// Tokens that the parser skipped to recover from an error.
    Skipped,
    /// Text after a complete expression, which OpenRefine silently ignores.
    Ignored,
}

/// GREL as a rowan language.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Grel {}

impl rowan::Language for Grel {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        KINDS.get(usize::from(raw.0)).copied().unwrap_or(SyntaxKind::Unknown)
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        rowan::SyntaxKind(kind as u16)
    }
}

/// A node of the untyped tree.
pub type SyntaxNode = rowan::SyntaxNode<Grel>;

/// A leaf of the untyped tree.
pub type SyntaxToken = rowan::SyntaxToken<Grel>;
