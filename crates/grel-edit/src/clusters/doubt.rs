//! Why the values of a cluster may be different things, though its method puts them together.

use unicode_general_category::{GeneralCategory, get_general_category};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// All that the values share is that their key is empty, as a phonetic key of digits is.
    EmptyKey,
    /// The numbers differ, as in `1.5` and `-15`, or `Henry VII` and `Henry VIII`.
    Numbers,
    /// The symbols differ, as in `C`, `C#` and `C++`.
    Symbols,
}

impl Doubt {
    pub fn reason(self) -> &'static str {
        match self {
            Doubt::EmptyKey => "they share only an empty key",
            Doubt::Numbers => "their numbers differ",
            Doubt::Symbols => "their signs or symbols differ",
        }
    }

    pub(super) fn among(members: &[(&str, u64)]) -> Option<Doubt> {
        if differ(members, numbers) || differ(members, roman_numerals) {
            Some(Doubt::Numbers)
        } else if differ(members, symbols) {
            Some(Doubt::Symbols)
        } else {
            None
        }
    }
}

fn differ<'v, T: PartialEq>(members: &[(&'v str, u64)], feature: impl Fn(&'v str) -> T) -> bool {
    let mut features = members.iter().map(|member| feature(member.0));
    let first = features.next();
    features.any(|other| Some(other) != first)
}

/// The numbers in their order, each with its minus sign and the punctuation inside it.
fn numbers(text: &str) -> Vec<&str> {
    let mut numbers = Vec::new();
    let mut rest = text;
    while let Some(first_digit) = rest.find(char::is_numeric) {
        let before = &rest[..first_digit];
        let unsigned = before.trim_end_matches(['.', ',']).trim_end_matches(is_dash);
        // After a letter, as in `A-1` or `No.5`, a dash or a point only joins.
        let start = if unsigned.ends_with(char::is_alphabetic) { first_digit } else { unsigned.len() };
        let ends_number = |character: char| {
            character.is_alphabetic() && !character.is_numeric() || character.is_whitespace()
        };
        let run = rest[first_digit..].split(ends_number).next().unwrap_or_default();
        let end = first_digit + run.trim_end_matches(|character: char| !character.is_numeric()).len();
        numbers.push(&rest[start..end]);
        rest = &rest[end..];
    }
    numbers
}

fn roman_numerals(text: &str) -> Vec<String> {
    let words = text.split(|character: char| !character.is_alphanumeric());
    let numerals =
        words.filter(|word| !word.is_empty() && word.chars().all(|letter| "IVXivx".contains(letter)));
    let mut numerals = Vec::from_iter(numerals.map(str::to_ascii_uppercase));
    numerals.sort_unstable();
    numerals
}

/// The characters that are more than punctuation. One that belongs to a word, as in `A+`, comes with the word's last letter.
fn symbols(text: &str) -> Vec<(char, Option<char>)> {
    let text = text.trim().trim_end_matches(['.', ',', ';']);
    // With no words, even brackets say something: `(15)` is a loss, and `[1850?]` a guess.
    let has_words = text.contains(char::is_alphabetic);
    let mut symbols = Vec::new();
    for (place, character) in text.char_indices() {
        if character.is_alphanumeric() || character.is_whitespace() {
            continue;
        }
        let before = &text[..place];
        let after = &text[place + character.len_utf8()..];
        let last_word = before.rsplit(|one: char| !one.is_alphanumeric()).next().unwrap_or_default();
        let is_symbol = match character {
            _ if !has_words => true,
            // `#4` is only a way to write 4.
            '#' => !after.trim_start().starts_with(char::is_numeric),
            '%' | '‰' | '*' | '@' => true,
            // Feet and inches, or minutes and seconds.
            '\'' | '"' | '′' | '″' => {
                before.ends_with(char::is_numeric) && !after.starts_with(char::is_alphabetic)
            }
            // As in `.NET`.
            '.' => (before.is_empty() || before.ends_with(' ')) && after.starts_with(char::is_alphabetic),
            '©' | '®' | '™' | '|' | '\u{fffd}' => false,
            // A grade or a blood group, as in `AB-`, or a sign apart from its digits, as in `-$5`.
            _ if is_dash(character) => {
                let ends_grade =
                    (1..=3).contains(&last_word.len()) && !after.starts_with(char::is_alphanumeric);
                ends_grade
                    || before.is_empty() && after.trim_start().starts_with(char::is_numeric)
                    || after.starts_with(is_sign)
            }
            _ => is_sign(character),
        };
        if is_symbol {
            let letter = before.chars().next_back().filter(char::is_ascii_alphabetic);
            symbols.push((character, letter.map(|letter| letter.to_ascii_lowercase())));
        }
    }
    if has_words {
        symbols.sort_unstable();
    }
    symbols
}

fn is_dash(character: char) -> bool {
    matches!(character, '-' | '−' | '–')
}

fn is_sign(character: char) -> bool {
    use GeneralCategory::{CurrencySymbol, MathSymbol, OtherSymbol};
    matches!(get_general_category(character), CurrencySymbol | MathSymbol | OtherSymbol)
}
