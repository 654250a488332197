//! Positions that may lie inside a surrogate pair.
//!
//! Java steps through text by UTF-16 units, so an empty match can fall between the halves of a character
//! beyond U+FFFF. Such a character has four bytes here, and the position after two of them stands for that
//! place.

use std::ops::Range;

use grel_value::internal::Arena;

/// What is left of half a character.
pub(super) const HALF: &str = "\u{FFFD}";

/// Whether `byte` is not the first of its character.
#[inline]
pub(super) fn is_inner(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The code point at a position, which is a low surrogate inside a pair, and the position after it.
#[inline]
pub(super) fn decode(text: &str, at: usize) -> Option<(u32, usize)> {
    match text.get(at..) {
        Some(rest) => rest.chars().next().map(|first| (u32::from(first), at + first.len_utf8())),
        None => {
            let whole = text.get(at.checked_sub(2)?..)?.chars().next()?;
            Some((0xDC00 | u32::from(whole) & 0x3FF, at + 2))
        }
    }
}

/// The position one UTF-16 unit on. From the end, that is beyond the text.
#[inline]
pub fn unit_after(text: &str, at: usize) -> usize {
    match text.as_bytes().get(at) {
        None | Some(..0x80) => at + 1,
        Some(0xE0..0xF0) => at + 3,
        Some(_) => at + 2,
    }
}

/// The position one UTF-16 unit back.
#[inline]
pub(super) fn unit_before(text: &str, at: usize) -> Option<usize> {
    character_before(text, at).map(|start| if at - start == 4 { at - 2 } else { start })
}

#[inline]
pub(super) fn character_before(text: &str, at: usize) -> Option<usize> {
    Some(text.floor_char_boundary(at.checked_sub(1)?))
}

/// The text between two positions.
#[inline]
pub fn slice<'a>(text: &'a str, range: Range<usize>, arena: &'a Arena) -> &'a str {
    text.get(range.clone()).unwrap_or_else(|| slice_through_pair(text, range, arena))
}

#[cold]
fn slice_through_pair<'a>(text: &'a str, range: Range<usize>, arena: &'a Arena) -> &'a str {
    let [opening, whole, closing] = parts(text, range);
    arena.print(format_args!("{opening}{whole}{closing}"))
}

/// The half that a range starts with, its whole characters, and the half that it ends with.
pub(super) fn parts(text: &str, range: Range<usize>) -> [&str; 3] {
    if range.is_empty() {
        return [""; 3];
    }
    let half = |at| if text.is_char_boundary(at) { "" } else { HALF };
    let whole = text.ceil_char_boundary(range.start)..text.floor_char_boundary(range.end);
    [half(range.start), &text[whole], half(range.end)]
}
