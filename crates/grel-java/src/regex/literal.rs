//! Searching for plain text.
//!
//! A cell is usually over before a vectorised search has set itself up. So the first bytes are read a word at
//! a time, which needs nothing prepared, and only the rest of a long text goes to `memchr`.

use grel_value::internal::word_at;

const ONES: u64 = u64::MAX / 0xFF;

/// How far to look before setting up a vectorised search.
pub(super) const NEAR: usize = 64;

/// Where `needle` first stands in `text`, from the byte `from` on.
#[inline(always)]
pub fn find(text: &str, needle: &str, from: usize) -> Option<usize> {
    let text = text.as_bytes();
    let needle = needle.as_bytes();
    let (Some(&first), Some(&last)) = (needle.first(), needle.last()) else {
        return (from <= text.len()).then_some(from);
    };
    let starts = (text.len() + 1).checked_sub(needle.len())?;
    let mut at = from;
    let near = starts.min(from + NEAR);
    while at < near {
        let mut differences = word_at(text, at) ^ (ONES * u64::from(first));
        if needle.len() > 1 {
            differences |= word_at(text, at + needle.len() - 1) ^ (ONES * u64::from(last));
        }
        // The lowest bit that is set marks the first byte that is zero.
        let alike = differences.wrapping_sub(ONES) & !differences & ONES << 7;
        if alike == 0 {
            at += 8;
            continue;
        }
        at += alike.trailing_zeros() as usize / 8;
        if at < starts && (needle.len() <= 2 || starts_with(&text[at..], needle)) {
            return Some(at);
        }
        at += 1;
    }
    if at < starts { find_far(text, needle, at) } else { None }
}

/// Where `needle` last stands in `text`.
#[inline]
pub fn find_last(text: &str, needle: &str) -> Option<usize> {
    match *needle.as_bytes() {
        [byte] => memchr::memrchr(byte, text.as_bytes()),
        _ => memchr::memmem::rfind(text.as_bytes(), needle.as_bytes()),
    }
}

/// As `<[u8]>::starts_with`, without a call for the few bytes that usually decide.
#[inline]
pub fn starts_with(text: &[u8], prefix: &[u8]) -> bool {
    if prefix.len() > 8 {
        return text.first() == prefix.first() && text.starts_with(prefix);
    }
    text.len() >= prefix.len() && text.iter().zip(prefix).all(|(left, right)| left == right)
}

#[inline(never)]
fn find_far(text: &[u8], needle: &[u8], from: usize) -> Option<usize> {
    let index = match *needle {
        [byte] => memchr::memchr(byte, &text[from..]),
        _ => memchr::memmem::find(&text[from..], needle),
    };
    index.map(|index| from + index)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_the_standard_library_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut text = |length: usize, rarity: usize| -> String {
            let letter = |index| ['a', 'b', 'é', '\0'].get(index).copied().unwrap_or('`');
            (0..length).map(|_| letter(random.usize(..rarity))).collect()
        };
        for case in 0..20_000 {
            let (text, needle) = (text(case % 200, 2 + case % 7 * 20), text(1 + case % 11, 2 + case % 9));
            let from = text.floor_char_boundary(case % 13 * 5);
            let expected = text[from..].find(&needle).map(|index| from + index);
            assert_eq!(find(&text, &needle, from), expected, "{needle:?} in {text:?} from {from}");
        }
    }
}
