//! Numbers read and printed as Java does.

use std::fmt::{self, Display};

use unicode_general_category::{GeneralCategory, get_general_category};

/// Prints a float with the fewest digits that read back the same, and an exponent outside 0.001 to 10⁷.
#[derive(Clone, Copy)]
pub struct JavaFloat(pub f64);

impl Display for JavaFloat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.0;
        if number == 0.0 || (1e-3..1e7).contains(&number.abs()) {
            return f.write_str(ryu::Buffer::new().format_finite(number));
        }
        if !number.is_finite() {
            let infinity = if number > 0.0 { "Infinity" } else { "-Infinity" };
            return f.write_str(if number.is_nan() { "NaN" } else { infinity });
        }
        let shortest = format!("{number:E}");
        // Java prints at least two digits, and then the nearest two: 4.9E-324.
        if shortest.contains('.') { f.write_str(&shortest) } else { write!(f, "{number:.1E}") }
    }
}

/// Java's `Long.parseLong`: a sign and digits of any script, with no white space.
#[inline]
pub fn parse_integer(text: &str) -> Option<i64> {
    if text.is_ascii() {
        return text.parse().ok();
    }
    // Java reads one UTF-16 unit at a time, so it knows no digit beyond U+FFFF.
    let ascii = |character: char| match digit_value(character) {
        Some(digit) if character.len_utf16() == 1 => char::from(b'0' + digit),
        _ => character,
    };
    text.chars().map(ascii).collect::<String>().parse().ok()
}

/// The value of a decimal digit of any script.
pub fn digit_value(character: char) -> Option<u8> {
    let is_digit =
        |code| char::from_u32(code).map(get_general_category) == Some(GeneralCategory::DecimalNumber);
    // Unicode lays out every set of digits in order from zero.
    let run = (0..=u32::from(character)).rev().take_while(|&code| is_digit(code)).count();
    run.checked_sub(1).map(|place| (place % 10) as u8)
}

/// Java's `Double.parseDouble`, which also takes white space round it, `1d`, `NaN` and `0x1p4`.
#[inline]
pub fn parse_float(text: &str) -> Option<f64> {
    parse_short_decimal(text.as_bytes()).or_else(|| parse_any_float(text))
}

/// Up to 15 digits and a power of ten are both exact as floats, so one division rounds correctly.
#[inline]
fn parse_short_decimal(text: &[u8]) -> Option<f64> {
    const POWERS: [f64; 16] =
        [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if digits.len() > 15 || !digits.first()?.is_ascii_digit() {
        return None;
    }
    let (mut whole, mut decimals) = (0_i64, None);
    for (index, &byte) in digits.iter().enumerate() {
        match byte {
            b'0'..=b'9' => whole = whole * 10 + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(digits.len() - index - 1),
            _ => return None,
        }
    }
    let size = whole as f64 / POWERS[decimals.unwrap_or(0)];
    Some(if digits.len() < text.len() { -size } else { size })
}

fn parse_any_float(text: &str) -> Option<f64> {
    let text = text.trim_matches(|character| character <= ' ');
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let size = match unsigned.as_bytes() {
        b"NaN" => f64::NAN,
        b"Infinity" => f64::INFINITY,
        [b'0'..=b'9' | b'.', ..] => {
            let number = unsigned.strip_suffix(['d', 'D', 'f', 'F']).unwrap_or(unsigned);
            match number.strip_prefix("0x").or_else(|| number.strip_prefix("0X")) {
                Some(hexadecimal) => parse_hexadecimal(hexadecimal)?,
                None => number.parse().ok()?,
            }
        }
        _ => return None,
    };
    Some(if text.starts_with('-') { -size } else { size })
}

fn parse_hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut mantissa = 0_u64;
    for character in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(character.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // Digits beyond the float's precision only decide a tie.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // Two factors, since the whole power of two may be out of range where the result is not.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    Some(mantissa as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn prints_floats_as_java_does() {
        let printed =
            [1e7, 9999999.0, 0.001, 0.0001, -0.0, 2e23, 5e-324, 1.25e-7, f64::NAN, f64::NEG_INFINITY]
                .map(|number| JavaFloat(number).to_string())
                .join(" ");
        assert_eq!(printed, "1.0E7 9999999.0 0.001 1.0E-4 -0.0 2.0E23 4.9E-324 1.25E-7 NaN -Infinity");
    }

    #[test]
    fn reads_what_java_reads() {
        assert_eq!(["+7", "٣٤", " 7", "𝟕"].map(parse_integer), [Some(7), Some(34), None, None]);
        assert_eq!([" 1.5\n", "2d", ".5e1F", "0x1.8p1"].map(parse_float), [1.5, 2.0, 5.0, 3.0].map(Some));
        assert_eq!(["inf", "nan", "1,5", ".", "0x10", "1e", "--1", "1_0"].map(parse_float), [None; 8]);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn the_short_path_agrees_with_the_plain_one(text in "-?[0-9]{0,9}\\.?[0-9.]{0,9}") {
            assert_eq!(parse_float(&text).map(f64::to_bits), parse_any_float(&text).map(f64::to_bits));
        }

        #[test]
        fn a_printed_float_reads_back(number in proptest::num::f64::NORMAL) {
            assert_eq!(parse_float(&JavaFloat(number).to_string()), Some(number));
        }
    }
}
