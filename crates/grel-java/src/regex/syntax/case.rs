//! Matching regardless of case, which Java does one character at a time, and by default only for ASCII.

use std::sync::LazyLock;

use unicode_general_category::{GeneralCategory, get_general_category};

use super::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Case {
    Exact,
    Ascii,
    Unicode,
}

/// A character that changes with case.
struct Cased {
    code: u32,
    upper: u32,
    folded: u32,
}

/// In the order of their folded forms.
static CASED: LazyLock<Vec<Cased>> = LazyLock::new(|| {
    let uncased = |&character: &char| {
        matches!(get_general_category(character), GeneralCategory::OtherLetter | GeneralCategory::Unassigned)
    };
    let mut all: Vec<Cased> = ('A'..'\u{1F000}')
        .filter(|character| !uncased(character))
        .map(|it| Cased { code: it.into(), upper: upper(it).into(), folded: Case::Unicode.fold(it).into() })
        .filter(|it| it.code != it.upper || it.code != it.folded)
        .collect();
    all.sort_by_key(|it| it.folded);
    all
});

impl Case {
    /// One form for all the cases of a character.
    pub(crate) fn fold(self, character: char) -> char {
        match self {
            Case::Exact => character,
            Case::Ascii => character.to_ascii_lowercase(),
            Case::Unicode => crate::character::fold_case(character),
        }
    }

    /// What a literal character matches. Standing alone, `ß` does not match its capital; in a word it does.
    pub(super) fn variants(self, code: u32, alone: bool) -> Class {
        match char::from_u32(code) {
            Some(character) if self == Case::Unicode && !(alone && character == 'ß') => {
                let folded = u32::from(self.fold(character));
                let others = CASED[CASED.partition_point(|it| it.folded < folded)..].iter();
                let others = others.take_while(|it| it.folded == folded).map(|it| it.code);
                Class::new(others.chain([folded]).map(|code| (code, code)))
            }
            _ if self == Case::Ascii => self.range(code, code),
            _ => Class::new([(code, code)]),
        }
    }

    /// What a range in square brackets matches.
    pub(super) fn range(self, first: u32, last: u32) -> Class {
        let inside = |code| (first..=last).contains(&code);
        let others: Vec<u32> = match self {
            Case::Exact => Vec::new(),
            Case::Ascii => {
                ('A'..='Z').chain('a'..='z').map(u32::from).filter(|it| inside(it ^ 0x20)).collect()
            }
            Case::Unicode => {
                CASED.iter().filter(|it| inside(it.upper) || inside(it.folded)).map(|it| it.code).collect()
            }
        };
        Class::new(others.into_iter().map(|code| (code, code)).chain([(first, last)]))
    }
}

/// Java's `Character.toUpperCase`: always one character, and one that Java's Unicode has.
fn upper(character: char) -> char {
    let mut capitals = character.to_uppercase();
    let capital = match character {
        'ᾀ'..='ᾯ' => char::from_u32(u32::from(character) | 8),
        'ᾳ' | 'ῃ' | 'ῳ' => char::from_u32(u32::from(character) + 9),
        _ => capitals.next().filter(|_| capitals.len() == 0),
    };
    capital
        .filter(|&capital| get_general_category(capital) != GeneralCategory::Unassigned)
        .unwrap_or(character)
}
