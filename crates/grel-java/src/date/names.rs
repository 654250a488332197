//! Finding which of many names a text starts with, in any letter case.

use crate::character::fold_case;

/// Names and what they stand for, longest first.
pub(super) struct Names<T = i32>(Vec<Entry<T>>);

struct Entry<T> {
    name: &'static str,
    value: T,
    /// The bits that the [`key`] of an ASCII text must have under the mask. They rule out most names at once.
    key: u32,
    mask: u32,
}

impl Names {
    /// From whole sets of names that are parted by `|`, each in the order of `values`.
    pub(super) fn new(sets: &[&'static str], values: &[i32]) -> Names {
        sets.iter().flat_map(|set| set.split('|')).zip(values.iter().copied().cycle()).collect()
    }
}

impl<T> FromIterator<(&'static str, T)> for Names<T> {
    fn from_iter<I: IntoIterator<Item = (&'static str, T)>>(names: I) -> Self {
        let entry = |(name, value): (&'static str, T)| {
            let known = name.bytes().take(4).take_while(u8::is_ascii).count();
            let mask = ((1u64 << (8 * known)) - 1) as u32;
            Entry { name, value, key: key(name) & mask, mask }
        };
        let mut entries: Vec<_> = names.into_iter().map(entry).collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.name.chars().count()));
        Names(entries)
    }
}

impl<T> Names<T> {
    /// The value of the longest name that `text` starts with, and its length there.
    #[inline]
    pub(super) fn read(&self, text: &str) -> Option<(&T, usize)> {
        let key = key(text);
        let is_ascii = key & 0x8080_8080 == 0;
        let mut candidates = self.0.iter().filter(|entry| !is_ascii || key & entry.mask == entry.key);
        candidates.find_map(|entry| Some((&entry.value, match_name(text, entry.name)?)))
    }

    #[cfg(test)]
    pub(super) fn values(&self) -> impl Iterator<Item = &T> {
        self.0.iter().map(|entry| &entry.value)
    }
}

/// The first four bytes, without the bit that tells the case of an ASCII letter.
#[inline]
fn key(text: &str) -> u32 {
    let short = || text.bytes().rev().fold(0, |key, byte| key << 8 | u32::from(byte));
    text.as_bytes().first_chunk().map_or_else(short, |&bytes| u32::from_le_bytes(bytes)) | 0x2020_2020
}

/// How many bytes at the start of `text` spell `name`, in any letter case.
#[inline]
pub(super) fn match_name(text: &str, name: &str) -> Option<usize> {
    for (own, other) in name.bytes().zip(text.bytes()) {
        if !(own | other).is_ascii() {
            return match_any_script(text, name);
        }
        if !own.eq_ignore_ascii_case(&other) {
            return None;
        }
    }
    (name.len() <= text.len()).then_some(name.len())
}

fn match_any_script(text: &str, name: &str) -> Option<usize> {
    let mut rest = text.chars();
    let is_next = |own| rest.next().is_some_and(|other| own == other || fold_case(own) == fold_case(other));
    name.chars().all(is_next).then(|| text.len() - rest.as_str().len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ascii_paths_agree_with_the_general_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let letters = ['m', 'M', 'ä', 'Ä', 'i', 'I', 'ı', 'İ', 's', 'ſ', '.', '\u{e}'];
        for _ in 0..20_000 {
            let mut word = |length| (0..length).filter_map(|_| random.choice(letters)).collect::<String>();
            let stem = word(3);
            let ending = word(2);
            let other = word(2);
            for (text, name) in [
                (stem.to_uppercase() + other.as_str(), stem + ending.as_str()),
                (other, ending.to_lowercase()),
            ] {
                let expected = match_any_script(&text, &name);
                let names = Names::new(&[name.leak()], &[1]);
                assert_eq!(names.read(&text).map(|(_, length)| length), expected, "{text}");
            }
        }
    }
}
