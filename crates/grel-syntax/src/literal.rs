//! What the text of a literal stands for, and the way back.

use crate::kind::SyntaxKind;
use crate::lexer::tokens;

/// Writes `text` as a GREL string.
///
/// ```
/// assert_eq!(grel_syntax::quote("a\t\"b\""), r#""a\t\"b\"""#);
/// ```
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\t' | '\n' | '\r' => quoted.extend(character.escape_default()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// Whether `text` can stand as a variable, or after a dot.
pub fn is_name(text: &str) -> bool {
    matches!(tokens(text)[..], [token] if token.kind == SyntaxKind::Name)
}

/// The characters of a string token, each with the byte of the token where its spelling starts.
pub(crate) fn unescape(token: &str) -> impl Iterator<Item = (usize, char)> {
    let mut characters = token.char_indices();
    let opener = characters.next().map(|(_, opener)| opener);
    std::iter::from_fn(move || match characters.next()? {
        (index, '\\') => Some(match characters.next()?.1 {
            't' => (index, '\t'),
            'n' => (index, '\n'),
            'r' => (index, '\r'),
            // Any other backslash is dropped, so "\d" is "d".
            other => (index, other),
        }),
        (_, last) if characters.as_str().is_empty() && (Some(last) == opener || "”’".contains(last)) => {
            None
        }
        plain => Some(plain),
    })
}

/// The pattern of a regex token, and whether it ends in `i`.
pub(crate) fn regex(token: &str) -> (&str, bool) {
    let rest = &token[1..];
    rest.strip_suffix("/i")
        .map_or_else(|| (rest.strip_suffix('/').unwrap_or(rest), false), |pattern| (pattern, true))
}

/// Too many digits wrap round, as in OpenRefine.
pub(crate) fn integer(digits: &str) -> i64 {
    digits.bytes().fold(0, |number: i64, digit| number.wrapping_mul(10).wrapping_add(i64::from(digit - b'0')))
}

/// OpenRefine gathers the digits and divides once, which past 15 digits is not always the nearest float.
pub(crate) fn float(text: &str) -> f64 {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let (digits, scale) = fraction.bytes().fold((integer(whole) as f64, 1.0), |(digits, scale), digit| {
        (digits * 10.0 + f64::from(digit - b'0'), scale * 10.0)
    });
    digits / scale
}
