//! How `==` and `<` compare text: Java's collation for English, after canonical decomposition.
//!
//! Letters decide first, then accents, spaces and hyphens, then letter case. Control characters count for
//! nothing. Characters of other scripts come last, by code.

use std::cmp::Ordering;
use std::sync::LazyLock;

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

/// Whether [`compare`] finds no difference.
#[inline]
pub fn equal(left: &str, right: &str) -> bool {
    let (left_rest, right_rest) = after_common_start(left, right);
    // Where the first difference is between visible ASCII characters, nothing later can cancel it.
    let is_plain = |rest: &[u8]| rest.first().is_none_or(|byte| matches!(byte, b' '..=b'~'));
    if is_plain(left_rest) && is_plain(right_rest) {
        return left_rest.is_empty() && right_rest.is_empty();
    }
    compare_fully(left, right).is_eq()
}

/// `Collator.compare`.
#[inline]
pub fn compare(left: &str, right: &str) -> Ordering {
    // Two different letters or digits, at the first difference, settle it.
    if let ([left, ..], [right, ..]) = after_common_start(left, right)
        && left.is_ascii_alphanumeric()
        && right.is_ascii_alphanumeric()
        && !left.eq_ignore_ascii_case(right)
    {
        return left.to_ascii_lowercase().cmp(&right.to_ascii_lowercase());
    }
    compare_fully(left, right)
}

#[inline]
fn after_common_start<'a>(left: &'a str, right: &'a str) -> (&'a [u8], &'a [u8]) {
    let common = left.bytes().zip(right.bytes()).take_while(|(left, right)| left == right).count();
    (&left.as_bytes()[common..], &right.as_bytes()[common..])
}

/// The weights of one character at each level. Zero means that it does not count there.
#[derive(Clone, Copy, Default, PartialEq)]
struct Weight {
    letter: u16,
    accent: u8,
    case: u8,
}

fn compare_fully(left: &str, right: &str) -> Ordering {
    let mut left = weights(left.nfd()).peekable();
    let mut right = weights(right.nfd()).peekable();
    let mut accents = Ordering::Equal;
    let mut cases = Ordering::Equal;
    let minor = |weight: &Weight| weight.letter == 0;
    loop {
        let ours = left.peek().copied();
        let theirs = right.peek().copied();
        match (ours.filter(minor), theirs.filter(minor)) {
            // A mark that only one side has is passed over, and makes that side the greater.
            (Some(mark), None) => {
                accents = accents.then(mark.accent.cmp(&0));
                left.next();
            }
            (None, Some(mark)) => {
                accents = accents.then(0.cmp(&mark.accent));
                right.next();
            }
            _ => match (left.next(), right.next()) {
                (Some(ours), Some(theirs)) if ours.letter == theirs.letter => {
                    accents = accents.then(ours.accent.cmp(&theirs.accent));
                    cases = cases.then(ours.case.cmp(&theirs.case));
                }
                (ours, theirs) => {
                    let letter = |weight: Option<Weight>| weight.map(|weight| weight.letter);
                    return letter(ours).cmp(&letter(theirs)).then(accents).then(cases);
                }
            },
        }
    }
}

/// Appends bytes that order texts as sorting rows does, and of which none is the start of another's. Unlike
/// [`compare`], it also decomposes ligatures and the like, and each level is compared as a whole.
pub fn sort_key(text: &str, is_case_sensitive: bool, key: &mut Vec<u8>) {
    if text.is_ascii() {
        write_levels(text.bytes().map(|byte| ASCII[usize::from(byte)]), is_case_sensitive, key);
    } else {
        write_levels(weights(text.nfkd()).collect::<Vec<_>>().into_iter(), is_case_sensitive, key);
    }
    if is_case_sensitive {
        let mut units = |character: char| {
            character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| write_unit(unit, key))
        };
        if text.is_ascii() {
            text.chars().for_each(&mut units)
        } else {
            text.nfkd().for_each(&mut units)
        }
        key.push(0);
    }
}

fn write_levels(weights: impl Iterator<Item = Weight> + Clone, is_case_sensitive: bool, key: &mut Vec<u8>) {
    weights.clone().filter(|weight| weight.letter != 0).for_each(|weight| write_unit(weight.letter, key));
    key.push(0);
    // At the minor levels a mark weighs more than any letter.
    let mut level = |minor: fn(Weight) -> u8| {
        let weight = |weight: Weight| match (weight.letter, minor(weight)) {
            (0, 0) => None,
            (0, minor) => Some(minor + 8),
            (_, minor) => Some(minor + 1),
        };
        key.extend(weights.clone().filter_map(weight).chain([0]));
    };
    level(|weight| weight.accent);
    if is_case_sensitive {
        level(|weight| weight.case);
    }
}

/// Keeps the order, never starts with a zero, and takes one byte for most units.
fn write_unit(unit: u16, key: &mut Vec<u8>) {
    match u8::try_from(unit) {
        Ok(small @ ..0xFE) => key.push(small + 1),
        _ => key.extend([0xFF, (unit >> 8) as u8, unit as u8]),
    }
}

static ASCII: LazyLock<[Weight; 128]> =
    LazyLock::new(|| std::array::from_fn(|byte| TABLE[&char::from(byte as u8)]));

fn weights(decomposed: impl Iterator<Item = char>) -> impl Iterator<Item = Weight> {
    let mut characters = decomposed.peekable();
    // The table's one contraction: diaeresis and acute together.
    let merged = std::iter::from_fn(move || match characters.next()? {
        '\u{308}' if characters.next_if_eq(&'\u{301}').is_some() => Some('\u{344}'),
        other => Some(other),
    });
    merged.flat_map(weights_of).flatten()
}

fn weights_of(character: char) -> [Option<Weight>; 3] {
    let known = |character: char| TABLE.get(&character).copied();
    if let Some(weight) = known(character) {
        return [Some(weight), None, None];
    }
    // A ligature is a variant of its first letter, and then its second in upper case.
    if let Some(&(_, first, case, second)) = LIGATURES.iter().find(|ligature| ligature.0 == character) {
        return [known(first).map(|weight| Weight { case, ..weight }), known(second), None];
    }
    let letter = |letter: u16| Weight { letter, ..Weight::default() };
    let mut units = [0; 2];
    let units = character.encode_utf16(&mut units);
    [Some(0x7FFF), units.first().copied(), units.get(1).copied()].map(|unit| unit.map(letter))
}

const LIGATURES: [(char, char, u8, char); 7] = [
    ('æ', 'a', 2, 'E'),
    ('Æ', 'a', 3, 'E'),
    ('œ', 'o', 2, 'E'),
    ('Œ', 'o', 3, 'E'),
    ('ß', 's', 2, 'S'),
    ('þ', 't', 2, 'H'),
    ('Þ', 't', 3, 'H'),
];

/// The order was read off Java's collator, character by character.
static TABLE: LazyLock<HashMap<char, Weight>> = LazyLock::new(|| {
    const LETTERS: &str = "_¯,;:!¡?¿/.´`^¨~·¸'\"«»()[]{}§¶©®@¤฿¢₡₢$₫€₣₤₥₦₧£₨₪₩¥*\\&#%+±÷×<=>¬|¦°µ\
        0123456789¼½¾abcdðefghijklmnopqrstuvwxyz";
    const SPACES: &str = " \u{A0}\u{2002}\u{2003}\u{2004}\u{2005}\u{2006}\u{2007}\
        \u{2008}\u{2009}\u{200A}\u{3000}\u{FEFF}\r\t\n\x0C\x0B";
    const COMMON_ACCENTS: &str = "\u{301}\u{300}\u{306}\u{302}\u{30C}\u{30A}\u{30D}\u{308}\
        \u{30B}\u{303}\u{307}\u{304}\u{337}\u{327}\u{328}\u{323}\u{332}\u{305}\u{309}";
    const DASHES: &str = "\u{AD}\u{2010}\u{2011}\u{2012}\u{2013}\u{2014}\u{2015}\u{2212}";

    let other_accents = ('\u{30E}'..='\u{345}')
        .chain('\u{360}'..='\u{361}')
        .chain('\u{483}'..='\u{486}')
        .chain('\u{20D0}'..='\u{20E1}');
    let other_accents = other_accents.filter(|&accent| !COMMON_ACCENTS.contains(accent));
    let marks = SPACES.chars().chain(COMMON_ACCENTS.chars()).chain(other_accents).chain(DASHES.chars());
    let silent = ('\0'..='\x1F').chain('\x7F'..='\u{9F}').chain('\u{200B}'..='\u{200F}');

    let mut table: HashMap<char, Weight> = silent.map(|character| (character, Weight::default())).collect();
    table.extend(marks.zip(1..).map(|(mark, accent)| (mark, Weight { accent, ..Weight::default() })));
    table.insert('-', Weight { case: 1, ..table[&'\u{20E1}'] });
    for (character, letter) in LETTERS.chars().zip(1..) {
        let upper = if character == 'ð' { 'Ð' } else { character.to_ascii_uppercase() };
        table.insert(upper, Weight { letter, accent: 0, case: 1 });
        table.insert(character, Weight { letter, accent: 0, case: 0 });
    }
    table
});

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn sorts_as_a_dictionary_does() {
        let sorted = [
            "", " ", "_", "10", "9", "a", "A", "á", "ab", "a b", "a-b", "ac", "ae", "æ", "B", "z", "Ω", "東",
        ];
        assert!(sorted.is_sorted_by(|left, right| compare(left, right).is_lt()));
        assert!(equal("é", "e\u{301}") && equal("a\u{1}b", "ab") && !equal("a b", "ab"));
    }

    #[test]
    fn sort_keys_see_letter_case_only_if_asked() {
        let key = |text: &str, is_case_sensitive| {
            let mut key = Vec::new();
            sort_key(text, is_case_sensitive, &mut key);
            key
        };
        assert_eq!(key("ﬁne", false), key("FINE", false));
        let sorted = ["", "a", "A", "á", "ab", " ab", "b", "ø", "Ω"];
        assert!(sorted.is_sorted_by(|left, right| key(left, true) < key(right, true)));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 3000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn the_quick_answers_are_the_full_ones(left in "[aAb1 _\\x01é\u{301}æ-]{0,4}", right in "[aAb1 _\\x01e\u{301}-]{0,4}") {
            prop_assert_eq!(compare(&left, &right), compare_fully(&left, &right));
            prop_assert_eq!(equal(&left, &right), compare_fully(&left, &right).is_eq());
        }
    }
}
