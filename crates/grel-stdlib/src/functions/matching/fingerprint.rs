//! The keys of `fingerprint` and `ngramFingerprint`.

use std::cmp::Ordering;
use std::num::NonZero;
use std::sync::LazyLock;

use grel_java::character::{is_accent, lower_case};
use grel_java::utf16;
use grel_value::internal::{Arena, Fault, Val, short_utf8};
use unicode_general_category::{GeneralCategory, get_general_category};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::canonical_combining_class;

use super::join_words;
use crate::functions::text::trim;

/// The distinct words, sorted.
pub(super) fn of_words<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let text = trim(text);
    of_few_words(text, arena).unwrap_or_else(|| of_any_words(text, arena))
}

/// The usual name, kept on the stack. Each word is one number, its bytes from the top down, so it is cut out,
/// compared and copied with no loop. `None` for more or longer words than fit.
#[inline]
fn of_few_words<'a>(text: &str, arena: &'a Arena) -> Option<&'a str> {
    const LONGEST_TEXT: usize = 48;
    const WORD: usize = size_of::<u128>();
    const ONES: u128 = u128::MAX / 0xFF;
    if text.len() > LONGEST_TEXT {
        return None;
    }
    let mut bytes = [0; 2 * LONGEST_TEXT + WORD];
    let length = fold_by_table(text, &mut bytes)?;
    bytes[length] = b' ';
    let mut words = [0_u128; 8];
    let mut count = 0;
    let mut start = 0;
    while start < length {
        let chunk = u128::from_le_bytes(*bytes[start..].first_chunk()?);
        // No folded byte is below a space, so the first space is the first byte that borrows.
        let spaces = chunk.wrapping_sub(ONES * 0x21) & !chunk & (ONES * 0x80);
        let size = NonZero::new(spaces)?.trailing_zeros() as usize / 8;
        *words.get_mut(count)? = (chunk & ((1 << (8 * size)) - 1)).swap_bytes();
        count += usize::from(size > 0 || start == 0);
        start += size + 1;
    }
    words[..count].sort_unstable();
    let mut end = 0;
    for word in distinct(&mut words[..count]) {
        bytes[end..end + WORD].copy_from_slice(&word.to_be_bytes());
        end += WORD - word.trailing_zeros() as usize / 8;
        bytes[end] = b' ';
        end += 1;
    }
    Some(arena.copy(short_utf8(&bytes[..end.saturating_sub(1)])?))
}

fn of_any_words<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let folded = fold(text, arena);
    let mut words = arena.list_buf(8);
    // Java's `split` keeps an empty first word, which "- a" has once the dash is gone.
    for (index, word) in folded.split(' ').enumerate() {
        if index == 0 || !word.is_empty() {
            words.push(word);
        }
    }
    words.sort_unstable_by(|left, right| order(left, right));
    join_words(distinct(&mut words), arena)
}

/// The distinct runs of `size` UTF-16 units, sorted.
pub(super) fn of_runs<'a>(text: &str, size: usize, arena: &'a Arena) -> Result<&'a str, Fault<'a>> {
    let units = arena.list(fold(text, arena).encode_utf16().filter(|&unit| unit != u16::from(b' ')));
    if size == 0 || size > units.len() {
        return Ok("");
    }
    let count = units.len() - size + 1;
    arena.spend(count.saturating_mul(1 + size / 8))?;
    let mut runs = arena.list_buf(count);
    units.windows(size).for_each(|run| _ = runs.push(run));
    runs.sort_unstable();
    let runs = distinct(&mut runs);
    let mut key = arena.text_buf(runs.len() * size);
    key.extend(utf16::decode(runs.iter().flat_map(|run| run.iter().copied())));
    Ok(key.finish())
}

fn order(left: &str, right: &str) -> Ordering {
    Val::Text(left).natural_order(&Val::Text(right)).unwrap_or(Ordering::Equal)
}

fn distinct<T: Copy + PartialEq>(sorted: &mut [T]) -> &[T] {
    let mut count = sorted.len().min(1);
    for index in 1..sorted.len() {
        if sorted[index] != sorted[count - 1] {
            sorted[count] = sorted[index];
            count += 1;
        }
    }
    &sorted[..count]
}

/// Lower case, with no accents, punctuation or control characters, and with each white space as a space.
fn fold<'a>(text: &str, arena: &'a Arena) -> &'a str {
    let bytes = arena.filled(2 * text.len(), 0);
    fold_by_table(text, bytes).and_then(|length| str::from_utf8(&bytes[..length]).ok()).unwrap_or_else(|| {
        let mut folded = arena.text_buf(text.len());
        fold_lower_case(lower_case(text), |character| folded.push(character));
        folded.finish()
    })
}

fn fold_lower_case(characters: impl Iterator<Item = char>, mut push: impl FnMut(char)) {
    for character in characters.nfkd() {
        match plain_letters(character) {
            Some(letters) => letters.chars().for_each(&mut push),
            None if character.is_whitespace() => push(' '),
            None if is_ignored(character) => {}
            None => push(character),
        }
    }
}

/// For letters that have no accent to take off.
fn plain_letters(character: char) -> Option<&'static str> {
    Some(match character {
        'æ' => "ae",
        '©' => "c",
        'ð' | 'đ' | 'ɖ' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ĸ' => "k",
        'ł' => "l",
        'ŋ' => "n",
        'ø' | 'œ' => "oe",
        'ẜ' | 'ẝ' => "s",
        'ß' => "ss",
        'ŧ' => "t",
        'þ' => "th",
        'ƿ' => "w",
        _ => return None,
    })
}

fn is_ignored(character: char) -> bool {
    use GeneralCategory::*;
    is_accent(character)
        || matches!(
            get_general_category(character),
            Control
                | ConnectorPunctuation
                | DashPunctuation
                | OpenPunctuation
                | ClosePunctuation
                | InitialPunctuation
                | FinalPunctuation
                | OtherPunctuation
        )
}

/// What each ASCII character folds to, or 0 for nothing.
static ASCII: [u8; 128] = {
    let mut table = [0; 128];
    let mut byte = 0_u8;
    while byte < 128 {
        table[byte as usize] = match byte {
            b'\t'..=b'\r' | b' ' => b' ',
            b'$' | b'+' | b'<'..=b'>' | b'|' | b'~' => byte,
            _ if byte.is_ascii_alphanumeric() => byte.to_ascii_lowercase(),
            _ => 0,
        };
        byte += 1;
    }
    table
};

/// What one character folds to: so many of these bytes.
type Folded = ([u8; 4], u8);

/// The Latin, Greek and Cyrillic characters that fold the same wherever they stand.
static LETTERS: LazyLock<Vec<Option<Folded>>> = LazyLock::new(|| {
    let fold_alone = |character: char| {
        let mut folded = String::new();
        let mut bytes = [0; 4];
        fold_lower_case(character.to_lowercase(), |character| folded.push(character));
        bytes.get_mut(..folded.len())?.copy_from_slice(folded.as_bytes());
        let stays_put = folded.chars().all(|character| canonical_combining_class(character) == 0);
        (stays_put && character != 'Σ').then_some((bytes, folded.len() as u8))
    };
    ('\0'..='\u{52F}').map(fold_alone).collect()
});

/// Fills room for twice the text, and gives the length. `None` if a character is in neither table.
#[inline]
fn fold_by_table(text: &str, folded: &mut [u8]) -> Option<usize> {
    let mut length = 0;
    for character in text.chars() {
        if let Some(&byte) = ASCII.get(character as usize) {
            folded[length] = byte;
            length += usize::from(byte != 0);
        } else {
            let (bytes, count) = (*LETTERS.get(character as usize)?)?;
            folded[length..length + 4].copy_from_slice(&bytes);
            length += usize::from(count);
        }
    }
    Some(length)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn keeps_the_oddities_of_openrefine() {
        let arena = Arena::default();
        let texts =
            ["Łódź  ŁÓDŹ; Ærø", "- b a", " - ", "$5 ^+ 5%", "ΟΔΟΣ Σ", "x™ \u{e000} 👍", "a\u{1f}b\u{85}c"];
        let keys = ["aeroe lodz", " a b", "", "$5 + 5", "οδος σ", "xTM 👍 \u{e000}", "ab c"];
        assert_eq!(texts.map(|text| of_words(text, &arena)), keys);
    }

    #[test]
    fn runs_are_cut_from_utf16_units() {
        let arena = Arena::default();
        assert_eq!(
            [0, 1, 2, 4].map(|size| of_runs("a 👍", size, &arena).unwrap()),
            ["", "a👍", "a\u{fffd}👍", ""]
        );
        assert!(of_runs(&"a".repeat(200_000), 100_000, &arena).is_err());
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]

        #[test]
        fn the_tables_agree_with_the_plain_way(text in "([\0-\x7f]|[\0-\u{540}]|[Σ\u{301}\u{483}\u{34f}]){0,12}") {
            let mut plain = String::new();
            fold_lower_case(lower_case(&text), |character| plain.push(character));
            assert_eq!(fold(&text, &Arena::default()), plain);
        }

        #[test]
        fn few_words_get_the_same_key_as_any(text in "([abAßéж,. \t]{0,12}|[a¨ǆ ]{0,30}|([ab]{12,17} ){1,3}|[ -~]{0,60})") {
            let arena = Arena::default();
            assert_eq!(of_words(&text, &arena), of_any_words(text.trim(), &arena));
        }
    }
}
