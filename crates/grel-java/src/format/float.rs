//! The conversions `%f`, `%e`, `%g` and `%a`.

use std::iter::{repeat, repeat_n};

use grel_value::internal::{Arena, TextBuf, shortest_decimal};

use super::{Field, Printed};

pub(super) fn print<'a>(field: &Field, number: f64, arena: &'a Arena) -> Printed<'a> {
    let sign = field.sign(number.is_sign_negative());
    if number.is_nan() {
        return Printed { body: "NaN", ..Printed::default() };
    } else if number.is_infinite() {
        return Printed { sign, body: "Infinity", ..Printed::default() };
    } else if field.conversion == 'a' {
        return Printed { sign, ..hexadecimal(number.abs(), field.precision, arena) };
    }
    let (digits, exponent) = shortest_decimal(number);
    let decimal = Decimal { digits, exponent: exponent.into() };
    let precision = field.precision.unwrap_or(6) as i64;
    let mut body = arena.text_buf(32);
    match field.conversion {
        'f' => decimal.write_plain(precision, field, &mut body),
        'e' => decimal.write_scientific(precision, field, &mut body),
        _ => {
            let decimals = precision.max(1) - 1;
            let magnitude = decimal.rounded(decimal.magnitude() - decimals).magnitude();
            if (-4..=decimals).contains(&magnitude) {
                decimal.write_plain(decimals - magnitude, field, &mut body);
            } else {
                decimal.write_scientific(decimals, field, &mut body);
            }
        }
    }
    Printed { sign, base: "", body: body.finish(), extra_zeros: Some(0) }
}

/// `digits` times ten to the `exponent`. Java rounds these shortest digits and not the float's exact value,
/// so 2.675 goes to 2.68.
#[derive(Clone, Copy)]
struct Decimal {
    digits: u64,
    exponent: i64,
}

impl Decimal {
    /// The power of ten of the first digit.
    fn magnitude(self) -> i64 {
        self.digits.checked_ilog10().map_or(0, |log| i64::from(log) + self.exponent)
    }

    /// To a multiple of ten to the `exponent`, halves up.
    fn rounded(self, exponent: i64) -> Decimal {
        match exponent - self.exponent {
            ..=0 => self,
            dropped @ 1..=18 => {
                let unit = 10_u64.pow(dropped as u32);
                Decimal { digits: (self.digits + unit / 2) / unit, exponent }
            }
            _ => Decimal { digits: 0, exponent },
        }
    }

    fn write_plain(self, decimals: i64, field: &Field, text: &mut TextBuf<'_>) {
        let rounded = self.rounded(-decimals);
        let magnitude = rounded.magnitude();
        let mut buffer = itoa::Buffer::new();
        let leading = repeat_n('0', (-magnitude).max(0) as usize);
        let mut digits = leading.chain(buffer.format(rounded.digits).chars()).chain(repeat('0'));
        field.push_whole(&mut digits, magnitude.max(0) as usize + 1, text);
        if decimals > 0 || field.has(b'#') {
            text.push('.');
        }
        text.extend(digits.take(decimals as usize));
    }

    fn write_scientific(self, decimals: i64, field: &Field, text: &mut TextBuf<'_>) {
        let rounded = self.rounded(self.magnitude() - decimals);
        let magnitude = rounded.magnitude();
        Decimal { exponent: rounded.exponent - magnitude, ..rounded }.write_plain(decimals, field, text);
        text.push_str(if magnitude < 0 { "e-" } else { "e+" });
        text.push_str(if magnitude.abs() < 10 { "0" } else { "" });
        text.push_val(magnitude.abs().into());
    }
}

fn hexadecimal(size: f64, precision: Option<usize>, arena: &Arena) -> Printed<'_> {
    const FRACTION: u64 = (1 << 52) - 1;
    let places = precision.map_or(0, |places| places.max(1));
    let mut bits = size.to_bits();
    let mut bias = 1023;
    if (1..13).contains(&places) && size != 0.0 {
        if size.is_subnormal() {
            bits = (size * (1_u64 << 54) as f64).to_bits();
            bias += 54;
        }
        // To the nearest, ties to even. A carry runs on into the exponent.
        let dropped = 52 - 4 * places;
        bits = (bits + (1 << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped << dropped;
    }
    let (whole, exponent) = match (bits >> 52) as i64 {
        0 => (0, if bits == 0 { 0 } else { -1022 }),
        biased => (1, biased - bias),
    };
    let fraction = arena.print(format_args!("{:013x}", bits & FRACTION));
    let fraction = match fraction.trim_end_matches('0') {
        "" => "0",
        digits => digits,
    };
    let filler = places.saturating_sub(fraction.len());
    let mut body = arena.text_buf(32);
    body.push_str(if whole == 0 { "0." } else { "1." });
    body.push_str(fraction);
    body.extend(repeat_n('0', filler));
    body.push('p');
    body.push_val(exponent.into());
    // Java pads to the width before it fills the fraction.
    Printed { sign: "", base: "0x", body: body.finish(), extra_zeros: Some(filler) }
}
