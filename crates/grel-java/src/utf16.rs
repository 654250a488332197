//! Lengths and positions in UTF-16 units, over text that is stored as UTF-8.

use std::ops::Range;

use grel_value::internal::Arena;

/// The units in lower case. OpenRefine's edit distance lowers one at a time, so letters beyond U+FFFF keep their case.
pub fn lower_case(text: &str) -> impl Iterator<Item = u16> {
    let lower = |unit: u16| u16::try_from(char::from_u32(unit.into())?.to_lowercase().next()?).ok();
    text.encode_utf16().map(move |unit| lower(unit).unwrap_or(unit))
}

/// The length in UTF-16 units.
#[inline]
pub fn length(text: &str) -> usize {
    if text.is_ascii() {
        return text.len();
    }
    // Each first byte of a character is one unit, and two if the character is beyond U+FFFF.
    text.bytes().map(|byte| usize::from(byte & 0xC0 != 0x80) + usize::from(byte >= 0xF0)).sum()
}

/// The units in `range`, which must lie within the text. Half a surrogate pair becomes U+FFFD.
#[inline]
pub fn slice<'a>(text: &'a str, range: Range<usize>, arena: &'a Arena) -> &'a str {
    if text.as_bytes().get(..range.end).is_some_and(<[u8]>::is_ascii) {
        return &text[range];
    }
    if range.is_empty() {
        return "";
    }
    let (start, starts_inside) = seek(text, range.start);
    let rest = &text[start + if starts_inside { 4 } else { 0 }..];
    let (end, ends_inside) = seek(rest, range.len() - usize::from(starts_inside));
    let half = |inside: bool| if inside { "\u{FFFD}" } else { "" };
    if starts_inside || ends_inside {
        arena.print(format_args!("{}{}{}", half(starts_inside), &rest[..end], half(ends_inside)))
    } else {
        &rest[..end]
    }
}

/// The characters that units spell. Half a surrogate pair becomes U+FFFD.
pub fn decode(units: impl Iterator<Item = u16>) -> impl Iterator<Item = char> {
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
}

/// The code point that two surrogates spell.
#[inline]
pub fn join_pair(high: u32, low: u32) -> u32 {
    0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF)
}

/// The byte where the character at `unit` starts, and whether `unit` is its second half.
fn seek(text: &str, unit: usize) -> (usize, bool) {
    let mut passed = 0;
    for (byte, character) in text.char_indices() {
        if passed + character.len_utf16() > unit {
            return (byte, passed < unit);
        }
        passed += character.len_utf16();
    }
    (text.len(), false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_slice_is_the_one_that_utf16_gives() {
        let arena = Arena::default();
        for text in ["abc", "aé👍👍€b", "👍"] {
            let units: Vec<u16> = text.encode_utf16().collect();
            assert_eq!(length(text), units.len());
            for end in 0..=units.len() {
                for start in 0..=end {
                    assert_eq!(slice(text, start..end, &arena), String::from_utf16_lossy(&units[start..end]));
                }
            }
        }
    }
}
