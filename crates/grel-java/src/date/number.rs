//! A numeric field. Java reads it with a general number parser, so it may have a minus sign, digits of any
//! script and even an exponent.

use grel_value::internal::digit_value;

/// How a language spells what a number has besides digits.
#[derive(Clone, Copy)]
pub(super) struct Symbols {
    pub(super) minus: &'static str,
    pub(super) exponent: &'static str,
    pub(super) not_a_number: &'static str,
}

impl Symbols {
    /// The number that starts at the byte `start`, and the byte after it.
    #[inline]
    pub(super) fn read(&self, text: &str, start: usize) -> Option<(i32, usize)> {
        let (value, end) = plain_digits(text.as_bytes(), start);
        let next = text.as_bytes().get(end);
        if end > start && next.is_none_or(|next| matches!(next, ..b'0' | b':')) {
            return Some((value, end));
        }
        self.read_any(text.get(start..)?).map(|(value, rest)| (value, text.len() - rest.len()))
    }

    fn read_any<'a>(&self, text: &'a str) -> Option<(i32, &'a str)> {
        if let Some(rest) = text.strip_prefix(self.not_a_number) {
            return Some((0, rest));
        }
        let (is_negative, text) = self.sign(text);
        let (size, rest) = match text.strip_prefix('∞') {
            Some(rest) => (u128::MAX, rest),
            None => digits(text).map(|(size, rest)| self.scaled(size, rest).unwrap_or((size, rest)))?,
        };
        // Java narrows a long by wrapping it, and anything larger is a double, which saturates.
        let value = match (i64::try_from(size), is_negative) {
            (Ok(size), false) => size as i32,
            (Ok(size), true) => -size as i32,
            (Err(_), false) => i32::MAX,
            (Err(_), true) => i32::MIN,
        };
        Some((value, rest))
    }

    fn sign<'a>(&self, text: &'a str) -> (bool, &'a str) {
        text.strip_prefix(self.minus).map_or((false, text), |rest| (true, rest))
    }

    /// Applies the exponent that `text` starts with.
    fn scaled<'a>(&self, size: u128, text: &'a str) -> Option<(u128, &'a str)> {
        let (is_negative, text) = self.sign(text.strip_prefix(self.exponent)?);
        let (exponent, rest) = digits(text)?;
        let scale = 10u128.saturating_pow(exponent.min(64) as u32);
        Some((if is_negative { size / scale } else { size.saturating_mul(scale) }, rest))
    }
}

/// The value of up to nine ASCII digits, which cannot overflow, and the byte after them.
#[inline]
pub(super) fn plain_digits(text: &[u8], start: usize) -> (i32, usize) {
    let mut value = 0;
    let mut end = start;
    while end - start < 9
        && let Some(digit @ b'0'..=b'9') = text.get(end)
    {
        value = value * 10 + i32::from(digit - b'0');
        end += 1;
    }
    (value, end)
}

/// Java looks at UTF-16 units, so it misses the digits beyond U+FFFF.
pub(super) fn digit(character: char) -> Option<u8> {
    match character {
        '\0'..='\x7f' => character.to_digit(10).map(|digit| digit as u8),
        '\u{10000}'.. => None,
        _ => digit_value(character),
    }
}

fn digits(text: &str) -> Option<(u128, &str)> {
    let mut size = 0u128;
    let mut end = 0;
    for (character, digit) in text.chars().map_while(|character| Some((character, digit(character)?))) {
        size = size.saturating_mul(10).saturating_add(digit.into());
        end += character.len_utf8();
    }
    (end > 0).then(|| (size, &text[end..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENGLISH: Symbols = Symbols { minus: "-", exponent: "E", not_a_number: "NaN" };

    #[test]
    fn reads_what_java_reads() {
        for (text, expected) in [
            ("007/", Some((7, 3))),
            ("-3-", Some((-3, 2))),
            ("1.5", Some((1, 1))),
            ("2E3", Some((2000, 3))),
            ("30EST", Some((30, 2))),
            ("１２月", Some((12, 6))),
            ("4294967297", Some((1, 10))),
            ("99999999999999999999", Some((i32::MAX, 20))),
            ("+3", None),
            ("-", None),
        ] {
            assert_eq!(ENGLISH.read(text, 0), expected, "{text}");
        }
    }

    #[test]
    fn the_short_path_agrees_with_the_general_one() {
        let mut random = fastrand::Rng::with_seed(1);
        let parts = ["0", "7", "19", "2020", "99999", "-", "/", ":", " ", ".", "E", "NaN", "∞", "٣", "年"];
        for _ in 0..20_000 {
            let text: String = (0..random.usize(..6)).filter_map(|_| random.choice(parts)).collect();
            let general = ENGLISH.read_any(&text).map(|(value, rest)| (value, text.len() - rest.len()));
            assert_eq!(ENGLISH.read(&text, 0), general, "{text}");
        }
    }
}
