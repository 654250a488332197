//! Characters that cannot be seen, as signs that can.

use std::borrow::Cow;

use unicode_general_category::{GeneralCategory, get_general_category};

/// Splits a text into runs, each with whether it is a sign for an invisible character. Only a lone space between
/// words stays as it is.
pub fn runs(text: &str) -> Vec<(Cow<'_, str>, bool)> {
    let mut runs = Vec::new();
    let mut start = 0;
    for (at, character) in text.char_indices() {
        if character.is_ascii_graphic() || character == ' ' && is_between_words(text, at) {
            continue;
        }
        let Some(sign) = sign_for(character) else { continue };
        if start < at {
            runs.push((text[start..at].into(), false));
        }
        runs.push((sign, true));
        start = at + character.len_utf8();
    }
    if start < text.len() {
        runs.push((text[start..].into(), false));
    }
    runs
}

fn is_between_words(text: &str, space_at: usize) -> bool {
    let is_in_word = |character: char| !character.is_whitespace();
    text[..space_at].ends_with(is_in_word) && text[space_at + 1..].starts_with(is_in_word)
}

/// The sign that stands for a character, or `None` if the character can be seen.
fn sign_for(character: char) -> Option<Cow<'static, str>> {
    let is_invisible = character.is_whitespace()
        || matches!(get_general_category(character), GeneralCategory::Control | GeneralCategory::Format);
    match character {
        ' ' => Some("·".into()),
        '\t' => Some("→".into()),
        '\n' => Some("↵".into()),
        _ if is_invisible => Some(format!("<U+{:04X}>", u32::from(character)).into()),
        _ => None,
    }
}
