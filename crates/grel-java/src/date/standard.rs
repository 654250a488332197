//! The last resorts of `toDate`: ISO 8601 with a time, and then the date and time types of XML Schema.

use grel_value::Date;
use grel_value::internal::{Arena, Civil, Trap, days_in_month};

use super::calendar::{self, Calendar};

/// The date, if the text is in one of these forms.
pub fn read_standard(text: &str, arena: &Arena) -> Option<Date> {
    read_iso(Cursor(text.as_bytes()))
        .or_else(|| read_xml_schema(Cursor(text.trim_matches([' ', '\t', '\r', '\n']).as_bytes()), arena))
}

/// The one way of reading that keeps an offset. With none the date is in UTC.
fn read_iso(mut text: Cursor<'_>) -> Option<Date> {
    let sign = text.sign();
    let year = match (sign, text.digits()) {
        (None, digits @ [_, _, _, _]) => value(digits),
        (Some(1), digits) if (5..=10).contains(&digits.len()) => value(digits),
        (Some(-1), digits) if (4..=10).contains(&digits.len()) && value(digits) != 0 => -value(digits),
        _ => return None,
    };
    let month = text.after(b"-")?;
    let day = text.after(b"-")?;
    let hour = text.after(b"Tt")?;
    let minute = text.after(b":")?;
    let second = text.after(b":");
    let fraction = if second.is_some() && text.skip(b".") { text.digits() } else { &[] };
    let nanosecond = 10u32.pow(9usize.checked_sub(fraction.len())? as u32) * value(fraction) as u32;

    let mut offset = 0;
    if !text.skip(b"Zz")
        && let Some(sign) = text.sign()
    {
        let [hours, minutes, seconds] =
            [text.two_digits()?, text.after(b":").unwrap_or(0), text.after(b":").unwrap_or(0)].map(i32::from);
        offset = (minutes < 60 && seconds < 60).then_some(sign * (hours * 3600 + minutes * 60 + seconds))?;
    }
    let second = second.unwrap_or(0);
    let civil = Civil { year: year.try_into().ok()?, month, day, hour, minute, second, nanosecond };
    Date::from_civil(civil, offset).filter(|_| text.0.is_empty())
}

/// A year, a month, a date, a time or both, as in `2019`, `2019-03`, `--03-07` and `10:15:30`. An offset is
/// checked and then dropped.
fn read_xml_schema(mut text: Cursor<'_>, arena: &Arena) -> Option<Date> {
    text.0 = match *text.0 {
        // A month alone takes an offset but no `Z`, unless it is in the old form `--03--`.
        [b'-', b'-', _, _, b'Z'] => return None,
        [ref rest @ .., b'Z'] => rest,
        [ref rest @ .., b'+' | b'-', _, _, b':', _, _] => {
            let mut offset = Cursor(&text.0[rest.len() + 1..]);
            (u32::from(offset.two_digits()?) * 60 + u32::from(offset.after(b":")?) <= 14 * 60)
                .then_some(rest)?
        }
        _ => text.0,
    };
    // `like_year` has the same leap day as the year as it was written.
    let mut year = 1970;
    let mut like_year = 2000;
    let mut month = None;
    let mut day = None;
    let mut time = 0;
    match text.0 {
        [_, _, b':', ..] => time = read_xml_time(&mut text)?,
        [b'-', b'-', digits @ .., b'-', b'-'] if digits.len() == 2 => {
            month = Some(Cursor(digits).two_digits()?);
            text.0 = &[];
        }
        [b'-', b'-', rest @ ..] => {
            text.0 = &text.0[if rest.starts_with(b"-") { 2 } else { 1 }..];
            month = if rest.starts_with(b"-") { None } else { Some(text.after(b"-")?) };
            day = text.after(b"-");
            month.or(day)?;
        }
        _ => {
            let is_before_christ = text.skip(b"-");
            let digits = text.digits();
            if digits.len() < 4 || digits.iter().all(|&digit| digit == b'0') {
                return None;
            }
            year = value(digits) as i32;
            like_year = value(&digits[digits.len() - 4..]);
            year = if is_before_christ { 1i32.wrapping_sub(year) } else { year };
            month = text.after(b"-");
            day = text.after(b"-");
            if day.is_some() && text.skip(b"T") {
                time = read_xml_time(&mut text)?;
            }
        }
    }
    let month = month.unwrap_or(1);
    let day = day.unwrap_or(1);
    if !text.0.is_empty()
        || !(1..=12).contains(&month)
        || !(1..=days_in_month(like_year, month)).contains(&day)
    {
        return None;
    }
    if day > days_in_month(year.into(), month) {
        arena.flag(Trap::DateRolledOver);
    }
    // Java's "pure" Gregorian calendar starts where its count of milliseconds does.
    let calendar = if year < -292_275_055 { Calendar::Julian } else { Calendar::Gregorian };
    calendar::in_utc(calendar::milliseconds(
        calendar.month_start(year, month.into()) + i64::from(day) - 1,
        time,
    ))
}

/// Milliseconds since midnight.
fn read_xml_time(text: &mut Cursor<'_>) -> Option<i64> {
    let [hour, minute, second] = [text.two_digits()?, text.after(b":")?, text.after(b":")?].map(i64::from);
    let fraction =
        if text.skip(b".") { Some(text.digits()).filter(|digits| !digits.is_empty())? } else { &[] };
    let mut thousandths = *b"000";
    thousandths.iter_mut().zip(fraction).for_each(|(place, digit)| *place = *digit);
    let is_whole = fraction.iter().all(|&digit| digit == b'0');
    matches!((hour, minute, second, is_whole), (..24, ..60, ..=60, _) | (24, 0, 0, true))
        .then(|| ((hour * 60 + minute) * 60 + second) * 1000 + value(&thousandths))
}

/// Wraps if there are too many digits.
fn value(digits: &[u8]) -> i64 {
    digits.iter().fold(0, |all: i64, digit| all.wrapping_mul(10).wrapping_add((digit - b'0').into()))
}

/// The text that is left. A method that finds nothing takes nothing.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a [u8]);

impl<'a> Cursor<'a> {
    #[inline]
    fn skip(&mut self, any_of: &[u8]) -> bool {
        let is_there = self.0.first().is_some_and(|first| any_of.iter().any(|byte| byte == first));
        self.0 = &self.0[usize::from(is_there)..];
        is_there
    }

    fn sign(&mut self) -> Option<i32> {
        if self.skip(b"+") { Some(1) } else { self.skip(b"-").then_some(-1) }
    }

    fn digits(&mut self) -> &'a [u8] {
        let digits;
        (digits, self.0) = self.0.split_at(self.0.iter().take_while(|byte| byte.is_ascii_digit()).count());
        digits
    }

    #[inline]
    fn two_digits(&mut self) -> Option<u8> {
        let [tens @ b'0'..=b'9', ones @ b'0'..=b'9', ref rest @ ..] = *self.0 else { return None };
        self.0 = rest;
        Some((tens - b'0') * 10 + (ones - b'0'))
    }

    /// One of the `separators` and two digits.
    #[inline]
    fn after(&mut self, separators: &[u8]) -> Option<u8> {
        let mut ahead = *self;
        let number = ahead.skip(separators).then(|| ahead.two_digits())??;
        *self = ahead;
        Some(number)
    }
}
