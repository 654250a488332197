//! What can be wrong with the text of an expression.

use rowan::TextRange;

/// A reason for which the text is not GREL, and where it is.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
#[non_exhaustive]
pub struct SyntaxError {
    /// What is wrong.
    pub kind: ErrorKind,
    /// Bytes of the source. It is empty where something is missing.
    pub range: TextRange,
}

/// The kinds of [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Nothing, or something else, stands where an expression must.
    #[error("expected an expression")]
    ExpectedExpression,
    /// A dot is not followed by a name.
    #[error("expected the name of a function or a field after the dot")]
    ExpectedName,
    /// Inside brackets, an expression is followed by neither a comma nor this closing bracket.
    #[error("expected a comma or `{0}`")]
    ExpectedSeparator(char),
    /// Inside round brackets that only group, an expression is followed by more.
    #[error("expected `)`")]
    ExpectedCloseParen,
    /// This opening bracket has no partner.
    #[error("this `{0}` is never closed")]
    UnclosedBracket(char),
    /// A string has no closing quote.
    #[error("this text has no closing quote")]
    UnclosedString,
    /// A regular expression has no closing slash.
    #[error("this regular expression has no closing `/`")]
    UnclosedRegex,
    /// Text is in typographic quotes.
    #[error("curly quotes do not make text")]
    CurlyQuotes,
    /// An operator of another language, such as `&&`, `!` or `and`, or a minus before anything but a number.
    #[error("GREL has no `{0}` operator here")]
    ForeignOperator(String),
    /// A character that means nothing in GREL.
    #[error("unexpected character {0:?}")]
    UnknownCharacter(char),
    /// The prefix names Jython or Clojure.
    #[error("this is {0}, not GREL")]
    OtherLanguage(String),
    /// The expression is deeper than this.
    #[error("the expression is deeper than the nesting limit of {0}")]
    TooDeep(usize),
    /// The source has 4 GiB or more.
    #[error("the source is longer than the limit of 4 GiB")]
    TooLong,
}
