//! Text, eight bytes at a time. Most cells are a word or two of them, and a loop over their bytes ends where the
//! processor does not expect it to, which costs more than the work.

use crate::arena::Arena;

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES << 7;

/// The eight bytes from `at` on, which lies in the text, with zeros for those beyond it.
#[inline(always)]
pub fn word_at(text: &[u8], at: usize) -> u64 {
    match text.last_chunk() {
        Some(&last) => {
            let beyond = (at + 8).saturating_sub(text.len());
            let bytes = text[at - beyond..].first_chunk().copied().unwrap_or(last);
            u64::from_le_bytes(bytes) >> (8 * beyond)
        }
        None => short_word(text) >> (8 * at),
    }
}

/// A text of fewer than eight bytes, with zeros after it.
#[inline(always)]
fn short_word(text: &[u8]) -> u64 {
    let length = text.len();
    match (text.first_chunk(), text.last_chunk()) {
        (Some(&first), Some(&last)) => {
            u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (length - 4))
        }
        _ if length == 0 => 0,
        _ => [0, length / 2, length - 1].iter().fold(0, |word, &at| word | u64::from(text[at]) << (8 * at)),
    }
}

/// The high bit of each byte of `word` that is `byte`.
#[inline(always)]
pub(crate) fn bytes_equal(word: u64, byte: u8) -> u64 {
    let differences = word ^ (ONES * u64::from(byte));
    !(((differences & !HIGH) + !HIGH) | differences) & HIGH
}

/// Visits the pieces between the occurrences of an ASCII character.
#[inline(always)]
#[expect(unsafe_code, reason = "checking each cut would take as long as finding it")]
pub fn each_piece<'t>(text: &'t str, separator: u8, mut visit: impl FnMut(&'t str)) {
    assert!(separator.is_ascii());
    let mut start = 0;
    let mut block = 0;
    loop {
        // A bit for each separator among 64 bytes, so that the words are read without a stop.
        let mut found = 0_u64;
        let length = (text.len() - block).min(64);
        for word in 0..length.div_ceil(8) {
            let equal = bytes_equal(word_at(text.as_bytes(), block + 8 * word), separator);
            found |= equal.wrapping_mul(0x0002_0408_1020_4081) >> 56 << (8 * word);
        }
        if length < 64 {
            found = found & ((1 << length) - 1) | 1 << length;
        }
        while found != 0 {
            let end = block + found.trailing_zeros() as usize;
            // SAFETY: each end is that of the text, or lies beside an ASCII character in it.
            visit(unsafe { text.get_unchecked(start..end) });
            start = end + 1;
            found &= found - 1;
        }
        if length < 64 {
            return;
        }
        block += 64;
    }
}

/// The value of up to eight ASCII digits, and how many stand before the point if there is one among them.
#[inline(always)]
pub(crate) fn eight_digits(text: &[u8]) -> Option<(u64, Option<usize>)> {
    let word = word_at(text, 0);
    let points = bytes_equal(word, b'.');
    let before = (points >> 7).wrapping_sub(1) & !(points >> 7);
    let count = text.len() - usize::from(points != 0);
    let digits = (word & before | word >> 8 & !before) ^ (ONES * u64::from(b'0'));
    let digits = digits.checked_shl(8 * (8 - count as u32))?;
    if (digits.wrapping_add(ONES * 0x76) | digits) & HIGH != 0 {
        return None;
    }
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_FFFF_0000_FFFF;
    let point = (points != 0).then_some(points.trailing_zeros() as usize / 8);
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, point))
}

/// Where the first quote, backslash or control character from `at` on stands, or else the length.
#[inline(always)]
pub fn end_of_plain_json(text: &[u8], mut at: usize) -> usize {
    // Only the lowest bit that this sets is sure to be right. With its bit 1 turned, a quote follows the control
    // characters, so one test finds both.
    let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH;
    while let Some(&bytes) = text.get(at..).and_then(<[u8]>::first_chunk) {
        let word = u64::from_le_bytes(bytes);
        let ends = below(word ^ (ONES * 2), b'"' - 1) | below(word ^ (ONES * u64::from(b'\\')), 1);
        if ends != 0 {
            return at + ends.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while text.get(at).is_some_and(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')) {
        at += 1;
    }
    at
}

impl Arena {
    /// The text in upper or in lower case, if it is all ASCII.
    #[inline(always)]
    #[expect(unsafe_code, reason = "checking the result again would take as long as making it")]
    pub fn ascii_in_case(&self, text: &str, upper: bool) -> Option<&str> {
        let text = text.as_bytes();
        let first = u64::from(if upper { b'a' } else { b'A' });
        let mut seen = 0;
        let mut changed = |word: u64| {
            seen |= word;
            let from = |bound: u64| word.wrapping_add(ONES * (128 - bound));
            (word ^ (from(first) & !from(first + 26) & HIGH) >> 2).to_le_bytes()
        };
        let room = self.room(text.len().max(8))?;
        if let Some(last) = text.len().checked_sub(8) {
            let room = &mut room[..text.len()];
            for start in (0..text.len().div_ceil(24)).map(|turn| 24 * turn) {
                for at in [start, start + 8, start + 16].map(|at| at.min(last)) {
                    room[at..at + 8]
                        .write_copy_of_slice(&changed(u64::from_le_bytes(*text[at..].first_chunk()?)));
                }
            }
        } else {
            room[..8].write_copy_of_slice(&changed(short_word(text)));
        }
        // SAFETY: every byte is written. It was ASCII, and only its bit 5 can have changed.
        (seen & HIGH == 0).then(|| unsafe { str::from_utf8_unchecked(room[..text.len()].assume_init_ref()) })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn cuts_where_the_standard_library_does(text in "[ab;é\0]{0,9}|[a-z;é\0]{50,140}", separator in "[;\0]") {
            let mut pieces = Vec::new();
            each_piece(&text, separator.as_bytes()[0], |piece| pieces.push(piece));
            prop_assert_eq!(pieces, Vec::from_iter(text.split(&separator)));
        }

        #[test]
        fn words_give_what_bytes_do(text in r#"[\x00-\x7f]{0,60}|[@A-C`a-cXZ\[xz{"\\é \x1f]{0,20}"#) {
            let arena = Arena::default();
            let bytes = text.as_bytes();
            let upper = text.to_uppercase();
            let lower = text.to_lowercase();
            prop_assert_eq!(arena.ascii_in_case(&text, true), text.is_ascii().then_some(&*upper));
            prop_assert_eq!(arena.ascii_in_case(&text, false), text.is_ascii().then_some(&*lower));
            for at in 0..bytes.len() {
                let plain = bytes[at..].iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count();
                prop_assert_eq!(end_of_plain_json(bytes, at), at + plain);
                let equal = word_at(bytes, 0).to_le_bytes().map(|byte| u8::from(byte == bytes[at]) << 7);
                prop_assert_eq!(bytes_equal(word_at(bytes, 0), bytes[at]), u64::from_le_bytes(equal));
                prop_assert_eq!(word_at(bytes, at), bytes[at..].iter().take(8).rfold(0, |word, &byte| word << 8 | u64::from(byte)));
            }
        }
    }
}
