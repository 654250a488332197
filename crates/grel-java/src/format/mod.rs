//! Java's `String.format`, given one number.

mod float;
mod parse;
mod time;

use grel_value::internal::{Arena, Fault, PatternError, TextBuf, Val, Width};

use super::utf16;

/// Whether any number at all could be printed with this format.
pub fn check(pattern: &str) -> Result<(), PatternError> {
    Format::parse(pattern).map(drop)
}

/// A compiled format, such as `%,.2f`.
pub struct Format {
    pieces: Vec<Piece>,
}

enum Piece {
    Literal(String),
    Field(Field),
}

/// One `%` and what follows it.
#[derive(Clone, Copy)]
struct Field {
    /// A bit for each flag, at its ASCII code.
    flags: u64,
    width: usize,
    precision: Option<usize>,
    /// In lower case.
    conversion: char,
    upper_case: bool,
    /// The letter after `%t`.
    time_part: char,
}

impl Format {
    /// Roughly the bytes that a pattern takes once compiled.
    pub fn size(pattern: &str) -> usize {
        pattern.matches('%').count().saturating_mul(2 * size_of::<Piece>()).saturating_add(pattern.len())
    }

    /// Prints the number. `refusal` words the error of a conversion, such as `d`, that takes another kind of
    /// number.
    pub fn apply<'a>(
        &self,
        number: Val<'a>,
        arena: &'a Arena,
        refusal: &dyn Fn(char) -> Fault<'a>,
    ) -> Result<&'a str, Fault<'a>> {
        let mut text = arena.text_buf(32);
        for piece in &self.pieces {
            match piece {
                Piece::Literal(literal) => text.push_str(literal),
                Piece::Field(field) => {
                    let decimals =
                        field.precision.filter(|_| matches!(field.conversion, 'e' | 'f' | 'g' | 'a'));
                    arena.spend(field.width.max(decimals.unwrap_or(0)))?;
                    let printed = field.print(number, arena).ok_or_else(|| refusal(field.conversion))?;
                    field.pad(printed, &mut text, arena);
                }
            }
        }
        Ok(text.finish())
    }
}

/// A field before it is padded.
#[derive(Clone, Copy, Default)]
struct Printed<'a> {
    sign: &'static str,
    /// `0x` and the like.
    base: &'static str,
    body: &'a str,
    /// Zeros that Java adds beyond the width, or `None` for what it never pads with zeros.
    extra_zeros: Option<usize>,
}

impl Field {
    fn has(&self, flag: u8) -> bool {
        self.flags & 1 << flag != 0
    }

    /// `None` if the conversion does not take this kind of number.
    fn print<'a>(&self, number: Val<'a>, arena: &'a Arena) -> Option<Printed<'a>> {
        let text = match (self.conversion, number) {
            ('d' | 'o' | 'x', Val::Int(number, width)) => return Some(self.integer(number, width, arena)),
            ('e' | 'f' | 'g' | 'a', Val::Float(number)) => return Some(float::print(self, number, arena)),
            ('t', Val::Int(milliseconds, Width::Long)) => time::print(self.time_part, milliseconds, arena),
            ('c', Val::Int(code @ 0..=0x10_FFFF, Width::Integer)) => {
                arena.print(char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
            }
            ('h', _) => arena.print(format_args!("{:x}", hash_code(number))),
            ('s', _) => number.printed(arena),
            ('b', _) => "true",
            ('%', _) => "%",
            ('n', _) => "\n",
            _ => return None,
        };
        // Only conversions that print ASCII take a precision.
        let body = self.precision.and_then(|length| text.get(..length)).unwrap_or(text);
        Some(Printed { body, ..Printed::default() })
    }

    fn integer<'a>(&self, number: i64, width: Width, arena: &'a Arena) -> Printed<'a> {
        let bits = if width == Width::Integer { u64::from(number as u32) } else { number as u64 };
        let (sign, base, body) = match self.conversion {
            'o' => ("", "0", arena.print(format_args!("{bits:o}"))),
            'x' => ("", "0x", arena.print(format_args!("{bits:x}"))),
            _ => {
                let mut buffer = itoa::Buffer::new();
                let mut body = arena.text_buf(32);
                let digits = buffer.format(number.unsigned_abs());
                self.push_whole(digits.chars(), digits.len(), &mut body);
                (self.sign(number < 0), "", body.finish())
            }
        };
        Printed { sign, base: if self.has(b'#') { base } else { "" }, body, extra_zeros: Some(0) }
    }

    /// Writes the first `count` digits, in groups of three if the field asks for that.
    fn push_whole(&self, digits: impl Iterator<Item = char>, count: usize, text: &mut TextBuf<'_>) {
        for (left, digit) in (0..count).rev().zip(digits) {
            text.push(digit);
            if self.has(b',') && left > 0 && left % 3 == 0 {
                text.push(',');
            }
        }
    }

    fn sign(&self, negative: bool) -> &'static str {
        match negative {
            true if self.has(b'(') => "(",
            true => "-",
            false if self.has(b'+') => "+",
            false if self.has(b' ') => " ",
            false => "",
        }
    }

    fn pad(&self, printed: Printed<'_>, text: &mut TextBuf<'_>, arena: &Arena) {
        let Printed { sign, mut base, mut body, extra_zeros } = printed;
        if self.upper_case {
            base = if base.is_empty() { "" } else { "0X" };
            let mut upper = arena.text_buf(body.len());
            upper.extend(body.chars().flat_map(char::to_uppercase));
            body = upper.finish();
        }
        let close = if sign == "(" { ")" } else { "" };
        let length = sign.len() + base.len() + utf16::length(body) + close.len();
        let (zeros, spaces) = match extra_zeros {
            Some(extra) if self.has(b'0') => ((self.width + extra).saturating_sub(length), 0),
            _ => (0, self.width.saturating_sub(length)),
        };
        let (before, after) = if self.has(b'-') { (0, spaces) } else { (spaces, 0) };
        text.extend(std::iter::repeat_n(' ', before));
        text.push_str(sign);
        text.push_str(base);
        text.extend(std::iter::repeat_n('0', zeros));
        text.push_str(body);
        text.push_str(close);
        text.extend(std::iter::repeat_n(' ', after));
    }
}

fn hash_code(number: Val<'_>) -> u32 {
    let bits = match number {
        Val::Int(number, Width::Integer) => return number as u32,
        Val::Int(number, Width::Long) => number as u64,
        Val::Float(number) if !number.is_nan() => number.to_bits(),
        _ => 0x7FF8 << 48,
    };
    (bits ^ bits >> 32) as u32
}

#[cfg(test)]
mod tests {
    use grel_value::fault;

    use super::*;

    fn format(number: impl Into<Val<'static>>, pattern: &'static str) -> String {
        let arena = &Arena::default();
        let refusal = |conversion| fault!(arena, "refused by %{conversion}");
        let printed = Format::parse(pattern).unwrap().apply(number.into(), arena, &refusal);
        format!("{:?}", printed.map_or_else(Val::from, Val::Text))
    }

    #[test]
    fn prints_integers() {
        assert_eq!(
            format(-1_234_567_i64, "%,d|%<(,012d|%<+d|%1$-10d|"),
            r#""-1,234,567|(01,234,567)|-1234567|-1234567  |""#
        );
        assert_eq!(format(-1_i32, "%x %<#X %<#o"), r#""ffffffff 0XFFFFFFFF 037777777777""#);
        assert_eq!(format(-1_i64, "%x %<.2B %<3s %<h%3%"), r#""ffffffffffffffff TR  -1 0  %""#);
        assert_eq!(format(0xDF_i32, "%c%<3C"), r#""ß SS""#);
    }

    #[test]
    fn rounds_the_shortest_digits_half_up() {
        assert_eq!(format(2.675, "%.2f %<.0f %<#.0f %<.2e %<.3g"), r#""2.68 3 3. 2.68e+00 2.68""#);
        assert_eq!(format(-0.004, "%.2f %<.20f"), r#""-0.00 -0.00400000000000000000""#);
        assert_eq!(format(999_999.5, "%g %<,.7g %<,.0f"), r#""1.00000e+06 999,999.5 1,000,000""#);
        assert_eq!(format(f64::NEG_INFINITY, "%(012f|%<E"), r#""  (Infinity)|-INFINITY""#);
        assert_eq!(format(1.999, "%a %<.1A"), r#""0x1.ffbe76c8b4396p0 0X1.0P1""#);
    }

    #[test]
    fn prints_milliseconds_as_a_time() {
        assert_eq!(
            format(1_582_981_509_250_i64, "%tc|%<tF %<tr.%<tL %<tj"),
            r#""Sat Feb 29 13:05:09 UTC 2020|2020-02-29 01:05:09 PM.250 060""#
        );
        assert_eq!(format(-12_219_292_800_001_i64, "%tF"), r#""1582-10-04""#);
    }

    #[test]
    fn a_huge_field_meets_the_step_limit() {
        assert!(format(1_i64, "%100000000d").contains("steps"));
        assert!(format(1.0, "%.100000000f").contains("steps"));
    }

    #[test]
    fn a_fault_points_at_its_field() {
        for (pattern, field) in
            [("5 %", "%"), ("é%.2d", "%.2d"), ("%d %d", "%d"), ("%-d", "%-d"), ("%é!", "%é")]
        {
            let span = check(pattern).unwrap_err().span;
            assert_eq!((span.start, &pattern[span]), (pattern.rfind('%').unwrap(), field));
        }
    }
}
