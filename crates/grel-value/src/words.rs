//! Text, eight bytes at a time. Most cells are a word or two of them, and a loop over their bytes ends where the
//! processor does not expect it to, which costs more than the work.

use crate::arena::Arena;

const ONES: u64 = u64::from_le_bytes([1; 8]);
const HIGH: u64 = ONES << 7;

/// The eight bytes from `at` on, which lies in the text, with zeros for those beyond it.
#[inline(always)]
pub fn word_at(text: &[u8], at: usize) -> u64 {
    let (length, start) = (text.len(), at.min(text.len().saturating_sub(8)));
    let whole = match (text[start..].first_chunk(), text.first_chunk().zip(text.last_chunk())) {
        (Some(&bytes), _) => u64::from_le_bytes(bytes),
        (None, Some((&first, &last))) => {
            u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (length - 4))
        }
        (None, None) => [0, length / 2, length - 1]
            .iter()
            .fold(0, |word, &place| word | u64::from(text[place]) << (8 * place)),
    };
    whole >> (8 * (at - start))
}

/// Where the first quote, backslash or control character from `at` on stands, or else the length.
#[inline]
pub(crate) fn end_of_plain_json(text: &[u8], mut at: usize) -> usize {
    // Only the lowest bit that this sets is sure to be right.
    let below = |word: u64, bound: u8| word.wrapping_sub(ONES * u64::from(bound)) & !word & HIGH;
    while at < text.len() {
        let word = word_at(text, at);
        let ends = below(word ^ (ONES * u64::from(b'"')), 1)
            | below(word ^ (ONES * u64::from(b'\\')), 1)
            | below(word, b' ');
        if ends != 0 {
            return at + ends.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    text.len()
}

impl Arena {
    /// The text in upper or in lower case, if it is all ASCII.
    #[inline]
    #[expect(unsafe_code, reason = "checking the result again would take as long as making it")]
    pub fn ascii_in_case(&self, text: &str, upper: bool) -> Option<&str> {
        let (first, mut seen) = (u64::from(if upper { b'a' } else { b'A' }), 0);
        let words = self.bump.alloc_slice_fill_with(text.len().div_ceil(8), |place| {
            let word = word_at(text.as_bytes(), 8 * place);
            seen |= word;
            let from = |bound: u64| word.wrapping_add(ONES * (128 - bound));
            (word ^ (from(first) & !from(first + 26) & HIGH) >> 2).to_le_bytes()
        });
        self.charge(text.len());
        // SAFETY: every byte was ASCII, and only its bit 5 can have changed.
        (seen & HIGH == 0).then(|| unsafe { str::from_utf8_unchecked(&words.as_flattened()[..text.len()]) })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn words_give_what_bytes_do(text in r#"[\x00-\x7f]{0,20}|[@A-C`a-cXZ\[xz{"\\é \x1f]{0,20}"#) {
            let (arena, bytes) = (Arena::default(), text.as_bytes());
            let (upper, lower) = (text.to_uppercase(), text.to_lowercase());
            prop_assert_eq!(arena.ascii_in_case(&text, true), text.is_ascii().then_some(&*upper));
            prop_assert_eq!(arena.ascii_in_case(&text, false), text.is_ascii().then_some(&*lower));
            for at in 0..bytes.len() {
                let plain = bytes[at..].iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count();
                prop_assert_eq!(end_of_plain_json(bytes, at), at + plain);
                prop_assert_eq!(word_at(bytes, at), bytes[at..].iter().take(8).rfold(0, |word, &byte| word << 8 | u64::from(byte)));
            }
        }
    }
}
