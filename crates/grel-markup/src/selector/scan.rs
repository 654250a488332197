//! Finding where the parts of a selector end.

/// Characters that stand between two steps, or two alternatives.
pub(super) const COMBINATORS: [char; 5] = [',', '>', '+', '~', ' '];

/// Splits off the name that a text starts with.
pub(super) fn name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|c| !is_word(c) && c != '-' && c != '_').unwrap_or(text.len()))
}

/// Like [`name`], with namespaces: `dc|title` or `*|title`.
pub(super) fn tag_name(text: &str) -> (&str, &str) {
    let mut rest = name(text).1;
    while let Some(after) = rest.strip_prefix("*|").or(rest.strip_prefix('|')) {
        rest = name(after).1;
    }
    text.split_at(text.len() - rest.len())
}

pub(super) fn is_word(character: char) -> bool {
    character.is_alphanumeric() && character <= '\u{FFFF}'
}

/// Splits a text at its first combinator outside brackets. The error starts at a bracket that is not closed.
pub(super) fn step(text: &str) -> Result<(&str, &str), &str> {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c| c != '(' && c != '[' && !COMBINATORS.contains(&c));
        if !rest.starts_with(['(', '[']) {
            return Ok(text.split_at(text.len() - rest.len()));
        }
        rest = bracketed(rest).ok_or(rest)?.1;
    }
}

/// What is inside the bracket that a text starts with, and what follows. Brackets do not count in quotes,
/// after a backslash, or between a regular expression's `\Q` and `\E`.
pub(super) fn bracketed(text: &str) -> Option<(&str, &str)> {
    let (open, close) = if text.starts_with('[') { (b'[', b']') } else { (b'(', b')') };
    let mut depth = 0_usize;
    let mut quote = None;
    let mut is_literal = false;
    let mut previous = 0;
    for (index, byte) in text.bytes().enumerate() {
        match (std::mem::replace(&mut previous, byte), byte) {
            (b'\\', b'Q' | b'E') => is_literal = byte == b'Q',
            (b'\\', _) => {}
            (_, b'"' | b'\'') if quote.is_none_or(|quote| quote == byte) => quote = quote.xor(Some(byte)),
            _ if quote.is_some() || is_literal => {}
            _ if byte == open => depth += 1,
            _ if byte == close && depth == 1 => return Some((&text[1..index], &text[index + 1..])),
            _ if byte == close => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Drops the first backslash of each run.
pub(super) fn unescape(text: &str) -> String {
    let mut previous = ' ';
    text.chars().filter(|&c| std::mem::replace(&mut previous, c) == '\\' || c != '\\').collect()
}
