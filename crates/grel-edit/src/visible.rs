//! Characters that cannot be seen, as signs that can.

use std::borrow::Cow;

use unicode_general_category::{GeneralCategory, get_general_category};

/// The text in runs, each with whether it is a sign for something. Only a lone space between words stays as it is.
pub fn runs(text: &str) -> Vec<(Cow<'_, str>, bool)> {
    let is_word = |neighbour: Option<char>| neighbour.is_some_and(|neighbour| !neighbour.is_whitespace());
    let is_unseen = |character| {
        matches!(get_general_category(character), GeneralCategory::Control | GeneralCategory::Format)
    };
    let mut runs = Vec::new();
    let mut start = 0;
    for (at, character) in text.char_indices().filter(|(_, character)| !character.is_ascii_graphic()) {
        let sign = match character {
            ' ' if is_word(text[..at].chars().next_back()) && is_word(text[at + 1..].chars().next()) => {
                continue;
            }
            ' ' => "·".into(),
            '\t' => "→".into(),
            '\n' => "↵".into(),
            _ if character.is_whitespace() || is_unseen(character) => {
                format!("<U+{:04X}>", u32::from(character)).into()
            }
            _ => continue,
        };
        runs.extend([(text[start..at].into(), false), (sign, true)]);
        start = at + character.len_utf8();
    }
    runs.push((text[start..].into(), false));
    runs.retain(|(run, _): &(Cow<'_, str>, _)| !run.is_empty());
    runs
}
