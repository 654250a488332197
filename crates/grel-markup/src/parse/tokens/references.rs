//! Character references, such as `&eacute;` and `&#233;`.

use std::sync::LazyLock;

use foldhash::HashMap;
use grel_value::internal::{Arena, TextBuf};

use super::leading_letters;

/// Keys end in `;`. The oldest names are there without it too.
static NAMES: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    entities::ENTITIES.iter().map(|entity| (&entity.entity[1..], entity.characters)).collect()
});

pub(super) fn decode<'a>(text: &'a str, in_attribute: bool, arena: &'a Arena) -> &'a str {
    if !text.as_bytes().contains(&b'&') {
        return text;
    }
    let mut out = arena.text_buf(text.len());
    let mut pieces = text.split('&');
    out.push_str(pieces.next().unwrap_or_default());
    for piece in pieces {
        let rest = match piece.strip_prefix('#') {
            Some(number) => numbered(number, &mut out),
            None => named(piece, in_attribute, &mut out),
        };
        if rest.is_none() {
            out.push('&');
        }
        out.push_str(rest.map_or(piece, |rest| rest.strip_prefix(';').unwrap_or(rest)));
    }
    out.finish()
}

/// Pushes the character, and gives what follows its number.
fn numbered<'a>(text: &'a str, out: &mut TextBuf<'_>) -> Option<&'a str> {
    let (text, radix) = text.strip_prefix(['x', 'X']).map_or((text, 10), |text| (text, 16));
    let (digits, rest) = text.split_at(text.chars().take_while(|c| c.is_digit(radix)).count());
    match u32::from_str_radix(digits, radix) {
        _ if digits.is_empty() => return None,
        Ok(code @ 0x80..0xA0) => out.push_str(&encoding_rs::WINDOWS_1252.decode(&[code as u8]).0),
        code => out.push(code.ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)),
    }
    Some(rest)
}

/// Pushes the characters, and gives what follows their name.
fn named<'a>(text: &'a str, in_attribute: bool, out: &mut TextBuf<'_>) -> Option<&'a str> {
    let rest = text[leading_letters(text).len()..].trim_start_matches(|c: char| c.is_ascii_digit());
    // The `&copy` of `?a=1&copy=2` is no entity.
    if in_attribute && (rest.starts_with(['=', '-', '_']) || !leading_letters(rest).is_empty()) {
        return None;
    }
    out.push_str(NAMES.get(&text[..text.len() - rest.len() + usize::from(rest.starts_with(';'))])?);
    Some(rest)
}
