//! Tests of a position: anchors and word boundaries.

use std::sync::LazyLock;

use unicode_general_category::{GeneralCategory, get_general_category};

use super::Query;
use crate::character::is_letter;
use crate::regex::syntax::{Assertion, Class, Lines, properties};

static UNICODE_WORD: LazyLock<Class> = LazyLock::new(|| properties::shorthand('w', true));

#[inline]
pub(super) fn holds(assertion: Assertion, query: &Query<'_>, at: usize, fuel: &mut isize) -> bool {
    let text = query.text;
    match assertion {
        Assertion::Start => at == 0,
        Assertion::End => at == text.len(),
        Assertion::PreviousEnd => at == query.previous_end,
        Assertion::LastLineEnd(lines) => at == text.len() || line_end(text, at, lines) == Some(text.len()),
        Assertion::LineEnd(lines) => at == text.len() || line_end(text, at, lines).is_some(),
        // No line starts at the very end, not even in an empty text.
        Assertion::LineStart(lines) => {
            let follows_end = text.get(..at).is_some_and(|before| before.ends_with(lines.ends()));
            at < text.len() && (at == 0 || follows_end && !splits_line_end(text, at, lines))
        }
        Assertion::Word { edge, unicode } => {
            let bytes = text.as_bytes();
            let [before, after] = [at.wrapping_sub(1), at].map(|at| bytes.get(at).copied().unwrap_or(b' '));
            match (before | after).is_ascii() {
                true => edge == (is_ascii_word(before) != is_ascii_word(after)),
                false => edge == is_word_edge(text, at, unicode, fuel),
            }
        }
    }
}

/// The position after a line end that starts at `at`.
fn line_end(text: &str, at: usize, lines: Lines) -> Option<usize> {
    let first = text.get(at..)?.chars().next().filter(|first| lines.ends().contains(first))?;
    let after = at + first.len_utf8();
    (!splits_line_end(text, at, lines)).then(|| after + usize::from(splits_line_end(text, after, lines)))
}

fn splits_line_end(text: &str, at: usize, lines: Lines) -> bool {
    lines == Lines::Any && at > 0 && text.as_bytes()[at - 1..].starts_with(b"\r\n")
}

#[inline]
fn is_ascii_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'_')
}

/// A combining mark counts as part of a word if it stands on a letter or a digit of any script. Java looks
/// for that base by UTF-16 units, and so finds none across a surrogate pair.
fn is_word_edge(text: &str, at: usize, unicode: bool, fuel: &mut isize) -> bool {
    let Some((before, after)) = text.split_at_checked(at) else { return false };
    let mut has_base = || {
        let base =
            before.chars().rev().inspect(|_| *fuel -= 1).find(|&it| !is_mark(it) || it.len_utf16() == 2);
        base.filter(|base| base.len_utf16() == 1).is_some_and(|base| {
            is_letter(base) || get_general_category(base) == GeneralCategory::DecimalNumber
        })
    };
    let mut is_word = |character: Option<char>| match character {
        None => false,
        Some(character) if unicode => UNICODE_WORD.contains(character.into()),
        Some(character) if character.is_ascii() => is_ascii_word(character as u8),
        Some(character) => is_mark(character) && has_base(),
    };
    is_word(before.chars().next_back()) != is_word(after.chars().next())
}

pub(super) fn is_mark(character: char) -> bool {
    get_general_category(character) == GeneralCategory::NonspacingMark
}
