//! Text to tokens. Whether a `/` divides or opens a regular expression depends on the token before it.

use logos::{Lexer, Logos};

use crate::kind::SyntaxKind;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'s> {
    pub(crate) kind: SyntaxKind,
    pub(crate) text: &'s str,
    /// False for a string or a regular expression that runs to the end of the source.
    pub(crate) closed: bool,
}

// OpenRefine reads UTF-16 units and uses Java's idea of white space, which leaves out the no-break spaces.
#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(subpattern letter = r"[\p{L}&&[\x00-\u{FFFF}]]|_")]
enum Raw {
    #[regex(r"[\t-\r\x1C-\x20\u{1680}\u{2000}-\u{2006}\u{2008}-\u{200A}\u{2028}\u{2029}\u{205F}\u{3000}]+")]
    Whitespace,
    #[regex(r"(?&letter)((?&letter)|[\p{Nd}&&[\x00-\u{FFFF}]])*")]
    Name,
    #[regex("[0-9]+")]
    Integer,
    #[regex(r"[0-9]+\.[0-9]*")]
    Float,
    #[regex("[\"'“”„‘’]")]
    Quote,
    #[token("(", |_| SyntaxKind::OpenParen)]
    #[token(")", |_| SyntaxKind::CloseParen)]
    #[token("[", |_| SyntaxKind::OpenBracket)]
    #[token("]", |_| SyntaxKind::CloseBracket)]
    #[token(",", |_| SyntaxKind::Comma)]
    #[token(".", |_| SyntaxKind::Dot)]
    #[regex(r"[-+*/%]|[<>=]=?|!=", |_| SyntaxKind::Operator)]
    #[regex(r"&&?|\|\|?|!|\^|<>|===|!==", |_| SyntaxKind::ForeignOperator)]
    Punctuation(SyntaxKind),
}

pub(crate) fn tokens(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut lexer = Raw::lexer(source);
    if let Some(text) = prefix(source) {
        tokens.push(Token { kind: SyntaxKind::Prefix, text, closed: true });
        lexer.bump(text.len());
    }
    let mut expects_operand = true;
    while let Some(raw) = lexer.next() {
        let mut closed = true;
        let kind = match raw {
            Ok(Raw::Whitespace) => SyntaxKind::Whitespace,
            Ok(Raw::Name) => SyntaxKind::Name,
            // OpenRefine starts on an exponent and never reads it: `1e3` is 1.0 and then a name.
            Ok(Raw::Integer) if !lexer.remainder().starts_with('e') => SyntaxKind::Integer,
            Ok(Raw::Integer | Raw::Float) => SyntaxKind::Float,
            Ok(Raw::Quote) => {
                let closers = closing_quotes(lexer.slice());
                closed = read_past(&mut lexer, closers);
                SyntaxKind::String
            }
            Ok(Raw::Punctuation(_)) if expects_operand && lexer.slice() == "/" => {
                closed = read_past(&mut lexer, "/");
                lexer.bump(usize::from(lexer.remainder().starts_with('i')));
                SyntaxKind::Regex
            }
            Ok(Raw::Punctuation(kind)) => kind,
            Err(()) => SyntaxKind::Unknown,
        };
        if kind != SyntaxKind::Whitespace {
            use SyntaxKind::{Comma, ForeignOperator, OpenBracket, OpenParen, Operator};
            expects_operand = matches!(kind, Operator | ForeignOperator | OpenParen | OpenBracket | Comma);
        }
        tokens.push(Token { kind, text: lexer.slice(), closed });
    }
    tokens
}

fn prefix(source: &str) -> Option<&str> {
    let known = ["grel:", "gel:", "jython:", "clojure:"];
    known
        .iter()
        .find_map(|prefix| source.get(..prefix.len()).filter(|start| start.eq_ignore_ascii_case(prefix)))
}

fn closing_quotes(opener: &str) -> &'static str {
    match opener {
        "\"" => "\"",
        "'" => "'",
        "‘" | "’" => "‘’'",
        _ => "“”\"",
    }
}

/// Takes text up to and with the first of `closers` that no backslash escapes, and says whether there was
/// one.
fn read_past(lexer: &mut Lexer<'_, Raw>, closers: &str) -> bool {
    let rest = lexer.remainder();
    let mut escaped = false;
    let closer = rest.char_indices().find(|&(_, character)| {
        let closes = !escaped && closers.contains(character);
        escaped = !escaped && character == '\\';
        closes
    });
    lexer.bump(closer.map_or(rest.len(), |(index, character)| index + character.len_utf8()));
    closer.is_some()
}
