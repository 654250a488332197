//! Numbers read and printed as Java does.

use std::fmt::{self, Display};

use unicode_general_category::{GeneralCategory, get_general_category};

use crate::val::Val;
use crate::words::eight_digits;

/// Prints a float with the fewest digits that read back the same, and an exponent outside 0.001 to 10⁷.
#[derive(Clone, Copy)]
pub struct JavaFloat(pub f64);

impl Display for JavaFloat {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let number = self.0;
        if number == 0.0 || (1e-3..1e7).contains(&number.abs()) {
            return f.write_str(zmij::Buffer::new().format_finite(number));
        }
        if !number.is_finite() {
            let infinity = if number > 0.0 { "Infinity" } else { "-Infinity" };
            return f.write_str(if number.is_nan() { "NaN" } else { infinity });
        }
        let (digits, exponent) = shortest_decimal(number);
        let mut buffer = itoa::Buffer::new();
        let (first, rest) = buffer.format(digits).split_at(1);
        let sign = if number < 0.0 { "-" } else { "" };
        let exponent = exponent + rest.len() as i32;
        write!(f, "{sign}{first}.{}E{exponent}", if rest.is_empty() { "0" } else { rest })
    }
}

/// The digits that Java prints for the size of a finite float, and the power of ten to multiply them by.
pub fn shortest_decimal(number: f64) -> (u64, i32) {
    let size = number.abs();
    if size == 0.0 {
        return (0, 0);
    }
    let shortest = read_decimal(zmij::Buffer::new().format_finite(size));
    // Java takes the nearest two digits over one, which shows only in the smallest floats: 4.9E-324.
    if shortest.0 < 10 && size.is_subnormal() { read_decimal(&format!("{size:.1e}")) } else { shortest }
}

fn read_decimal(printed: &str) -> (u64, i32) {
    let (mantissa, exponent) = printed.split_once('e').unwrap_or((printed, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut digits =
        whole.bytes().chain(fraction.bytes()).fold(0, |all, byte| all * 10 + u64::from(byte - b'0'));
    let mut exponent = exponent.parse().unwrap_or(0) - fraction.len() as i32;
    while digits % 10 == 0 {
        digits /= 10;
        exponent += 1;
    }
    (digits, exponent)
}

/// An integer if Java reads the text as one, or else a float.
#[inline(always)]
pub fn parse_number(text: &str) -> Option<Val<'static>> {
    match ShortDecimal::read(text) {
        Some(ShortDecimal { negative, digits, decimals: None }) => {
            Some(if negative { -digits } else { digits }.into())
        }
        Some(decimal) => Some(decimal.into_float().into()),
        None => parse_any_number(text),
    }
}

fn parse_any_number(text: &str) -> Option<Val<'static>> {
    parse_integer(text).map(Val::from).or_else(|| parse_any_float(text).map(Val::from))
}

/// Java's `Long.parseLong`: a sign and digits of any script, with no white space.
#[inline]
pub fn parse_integer(text: &str) -> Option<i64> {
    if text.is_ascii() {
        return text.parse().ok();
    }
    let sign = if text.starts_with('-') { -1 } else { 1 };
    text.strip_prefix(['+', '-']).unwrap_or(text).chars().try_fold(0_i64, |number, character| {
        // Java reads one UTF-16 unit at a time, so it knows no digit beyond U+FFFF.
        let digit = digit_value(character).filter(|_| character.len_utf16() == 1)?;
        number.checked_mul(10)?.checked_add(sign * i64::from(digit))
    })
}

/// Whether `text` spells an integer whose last digits are lost in `float`, the number that it was read as.
#[inline]
pub fn is_rounded_integer(text: &str, float: f64) -> bool {
    /// A float holds every integer below this.
    const EXACT: f64 = (1_u64 << 53) as f64;
    float.abs() >= EXACT && has_other_digits(text, float)
}

#[inline(never)]
fn has_other_digits(text: &str, float: f64) -> bool {
    let digits = text.trim().trim_start_matches(['+', '-', '0']);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return false;
    }
    // No float prints more than 17 digits before its zeros, which spares most ids the printing.
    digits.trim_end_matches('0').len() > 17 || float.abs().to_string() != digits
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
    ShortDecimal::read(text).map(ShortDecimal::into_float).or_else(|| parse_any_float(text))
}

/// The usual number in a table: up to 15 digits, with at most a minus sign and a point.
struct ShortDecimal {
    negative: bool,
    digits: i64,
    /// How many of the digits follow the point, if there is one.
    decimals: Option<usize>,
}

impl ShortDecimal {
    #[inline(always)]
    fn read(text: &str) -> Option<ShortDecimal> {
        let unsigned = text.as_bytes().strip_prefix(b"-").unwrap_or(text.as_bytes());
        if unsigned.len() > 15 || !unsigned.first()?.is_ascii_digit() {
            return None;
        }
        let (head, tail) = unsigned.split_at(unsigned.len().min(8));
        let (mut digits, mut point) = eight_digits(head)?;
        for (place, &byte) in (8..).zip(tail) {
            match byte {
                b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
                b'.' if point.is_none() => point = Some(place),
                _ => return None,
            }
        }
        let digits = digits as i64;
        let decimals = point.map(|point| unsigned.len() - point - 1);
        Some(ShortDecimal { negative: unsigned.len() < text.len(), digits, decimals })
    }

    /// The digits and the power of ten are both exact as floats, so one division rounds correctly.
    #[inline]
    fn into_float(self) -> f64 {
        const POWERS: [f64; 15] =
            [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
        let size = self.digits as f64 / POWERS[self.decimals.unwrap_or(0)];
        if self.negative { -size } else { size }
    }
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
    if !exponent.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-')) {
        return None;
    }
    // Read as a float, an exponent may have any number of digits.
    let mut exponent = i64::from(exponent.parse::<f64>().ok()? as i32) - 4 * fraction.len() as i64;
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
    Some(scale(mantissa, exponent))
}

/// `mantissa` times two to the `exponent`, rounded once.
fn scale(mantissa: u64, exponent: i64) -> f64 {
    let power = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
    let exponent = exponent.clamp(-1200, 1200);
    if exponent + i64::from(u64::BITS - mantissa.leading_zeros()) > -1022 {
        // Two factors, since the whole power of two may be out of range where the result is not.
        return mantissa as f64 * power(exponent / 2) * power(exponent - exponent / 2);
    }
    // A subnormal float is a count of 2⁻¹⁰⁷⁴, here with 64 more bits, and rounded to even.
    let count = match exponent + 1074 + 64 {
        shift @ 0.. => u128::from(mantissa).unbounded_shl(shift as u32),
        _ => 0,
    };
    f64::from_bits(((count + (1 << 63) - 1 + (count >> 64 & 1)) >> 64) as u64)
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

    #[test]
    fn rounds_a_hexadecimal_float_once() {
        let texts = ["0x1p-1075", "0x1.00000000000000001p-1075", "0x3p-1075", "0x1p99999999999", "0x0p9999"];
        assert_eq!(texts.map(parse_float), [0.0, 5e-324, 1e-323, f64::INFINITY, 0.0].map(Some));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..<_>::default() })]

        #[test]
        fn the_short_path_agrees_with_the_plain_one(text in "-?[0-9]{0,9}\\.?[0-9.]{0,9}|[0-9][0-9./:é]{0,8}") {
            assert_eq!(parse_float(&text).map(f64::to_bits), parse_any_float(&text).map(f64::to_bits));
            assert_eq!(parse_number(&text), parse_any_number(&text));
        }

        #[test]
        fn a_printed_float_reads_back(number in proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL) {
            assert_eq!(parse_float(&JavaFloat(number).to_string()), Some(number));
        }
    }
}
