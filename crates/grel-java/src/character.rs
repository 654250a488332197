//! Java's view of single characters, where it is not Rust's.

use unicode_general_category::GeneralCategory::*;
use unicode_general_category::get_general_category;

/// `Character.isWhitespace`, which leaves out the no-break spaces.
#[inline]
pub fn is_whitespace(character: char) -> bool {
    matches!(character, '\x1C'..='\x1F')
        || character.is_whitespace() && !matches!(character, '\u{85}' | '\u{A0}' | '\u{2007}' | '\u{202F}')
}

/// `Character.isLetter`.
#[inline]
pub fn is_letter(character: char) -> bool {
    matches!(
        get_general_category(character),
        UppercaseLetter | LowercaseLetter | TitlecaseLetter | ModifierLetter | OtherLetter
    )
}

/// A combining accent, or a letter or symbol that modifies its neighbour, as OpenRefine strips them.
#[inline]
pub fn is_accent(character: char) -> bool {
    matches!(character, '\u{300}'..='\u{36F}')
        || matches!(get_general_category(character), ModifierLetter | ModifierSymbol)
}

/// What `equalsIgnoreCase` compares. It goes through upper case, so that Turkish `ı` meets `I` and Greek `ς`
/// meets `Σ`.
#[inline]
pub fn fold_case(character: char) -> char {
    let upper =
        Some(character.to_uppercase()).filter(|upper| upper.len() == 1).and_then(|mut upper| upper.next());
    upper.unwrap_or(character).to_lowercase().next().unwrap_or(character)
}

/// `String.toLowerCase`. A sigma takes its final form if it is the last cased letter of a word, but not the
/// only one. Unlike Unicode's, Java's words run on over digits and a hyphen.
#[inline]
pub fn lower_case(text: &str) -> impl Iterator<Item = char> {
    text.char_indices().flat_map(|(index, character)| {
        let is_final_sigma = character == 'Σ'
            && word_has_cased(text[..index].chars().rev())
            && !word_has_cased(text[index + character.len_utf8()..].chars());
        if is_final_sigma { 'ς' } else { character }.to_lowercase()
    })
}

/// Looks from a letter to one end of its word.
fn word_has_cased(characters: impl Iterator<Item = char>) -> bool {
    let mut after_digit = false;
    let mut joiner = None;
    for character in characters {
        let category = get_general_category(character);
        let is_digit = character.is_numeric();
        let is_east_asian =
            matches!(character, '\u{3005}' | '\u{3041}'..='\u{30FE}' | '\u{4E00}'..='\u{9FA5}');
        if matches!(category, NonspacingMark | EnclosingMark | Format) && character != '\u{AD}' {
            continue;
        } else if is_digit || (is_letter(character) || category == SpacingMark) && !is_east_asian {
            if joiner.take().is_some() && is_digit != after_digit {
                return false;
            } else if character.is_lowercase() || character.is_uppercase() || category == TitlecaseLetter {
                return true;
            }
            after_digit = is_digit;
        } else {
            let joins = match character {
                '"' | '\'' | '.' => true,
                ',' | '\u{66B}' => after_digit,
                '\u{AD}' | '\u{2027}' => !after_digit,
                _ => !after_digit && matches!(category, DashPunctuation | ConnectorPunctuation),
            };
            if !joins || joiner.replace(character).is_some() {
                return false;
            }
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sigma_is_final_at_the_end_of_a_java_word() {
        let lower: String = lower_case("ΟΔΟΣ Σ ΟΣ-Α ΟΣ--Α ΟΣ2Α ΟΣ-2Α Α2Σ ΟΣ, İ").collect();
        assert_eq!(lower, "οδος σ οσ-α ος--α οσ2α ος-2α α2ς ος, i\u{307}");
    }
}
