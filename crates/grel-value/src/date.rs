//! An instant with an offset from UTC, over the whole of Java's range of years.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

/// A date and a time at a fixed offset from UTC. It prints and parses as ISO 8601.
///
/// Dates are ordered by instant. The same instant at two offsets makes two different dates.
///
/// ```
/// let date: grel_value::Date = "2020-02-29T13:05:09.25+01:00".parse()?;
/// assert_eq!(date.unix_seconds(), 1_582_977_909);
/// # Ok::<(), grel_value::ParseDateError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date {
    seconds: i64,
    nanosecond: u32,
    offset: i32,
}

/// The text is not an ISO 8601 date and time with an offset.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected a date and time such as 2020-02-29T13:05:09Z")]
#[non_exhaustive]
pub struct ParseDateError;

/// What a calendar and a clock show, in the proleptic Gregorian calendar.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Civil {
    pub year: i32,
    pub month: u8,
    pub day: u8,
    pub hour: u8,
    pub minute: u8,
    pub second: u8,
    pub nanosecond: u32,
}

const DAY: i64 = 86_400;
const LOCAL_RANGE: std::ops::Range<i64> =
    days_from_civil(-999_999_999, 1, 1) * DAY..days_from_civil(1_000_000_000, 1, 1) * DAY;

impl Date {
    /// The instant `seconds` after 1970 began in UTC, shown `offset_seconds` east of it. `None` if the
    /// nanosecond, the offset (18 hours) or the year (nine digits) is out of range.
    #[inline]
    pub fn from_unix(seconds: i64, nanosecond: u32, offset_seconds: i32) -> Option<Date> {
        let local = seconds.checked_add(offset_seconds.into())?;
        (nanosecond < 1_000_000_000
            && offset_seconds.unsigned_abs() <= 18 * 3600
            && LOCAL_RANGE.contains(&local))
        .then_some(Date { seconds, nanosecond, offset: offset_seconds })
    }

    /// Whole seconds since 1970 began in UTC.
    #[inline]
    pub fn unix_seconds(self) -> i64 {
        self.seconds
    }

    /// The fraction of the second.
    #[inline]
    pub fn nanosecond(self) -> u32 {
        self.nanosecond
    }

    /// Seconds east of UTC.
    #[inline]
    pub fn offset_seconds(self) -> i32 {
        self.offset
    }
}

/// Internal.
#[doc(hidden)]
impl Date {
    /// `None` for a date or a time that does not exist.
    #[inline]
    pub fn from_civil(civil: Civil, offset_seconds: i32) -> Option<Date> {
        let Civil { year, month, day, hour, minute, second, nanosecond } = civil;
        let year = i64::from(year);
        let is_day = (1..=12).contains(&month) && (1..=days_in_month(year, month)).contains(&day);
        if !is_day || hour > 23 || minute > 59 || second > 59 {
            return None;
        }
        let clock = i64::from(hour) * 3600 + i64::from(minute) * 60 + i64::from(second);
        let local = days_from_civil(year, month, day) * DAY + clock;
        Date::from_unix(local - i64::from(offset_seconds), nanosecond, offset_seconds)
    }

    #[inline]
    pub fn civil(self) -> Civil {
        let local = self.seconds + i64::from(self.offset);
        let (year, month, day) = civil_from_days(local.div_euclid(DAY));
        let clock = local.rem_euclid(DAY) as u32;
        let hour = (clock / 3600) as u8;
        let minute = (clock / 60 % 60) as u8;
        let second = (clock % 60) as u8;
        Civil { year: year as i32, month, day, hour, minute, second, nanosecond: self.nanosecond }
    }

    /// As Java's `toString`: no seconds when they are zero, and a fraction in groups of three digits.
    pub fn terse(self) -> impl Display {
        fmt::from_fn(move |f| {
            let civil = self.civil();
            write_to_minute(f, civil.year, civil)?;
            match (civil.second, civil.nanosecond) {
                (0, 0) => Ok(()),
                (second, 0) => write!(f, ":{second:02}"),
                (second, nanos) if nanos % 1_000_000 == 0 => {
                    write!(f, ":{second:02}.{:03}", nanos / 1_000_000)
                }
                (second, nanos) if nanos % 1_000 == 0 => write!(f, ":{second:02}.{:06}", nanos / 1_000),
                (second, nanos) => write!(f, ":{second:02}.{nanos:09}"),
            }?;
            write_offset(f, self.offset)
        })
    }

    /// As GREL's `toString`: the local time and a `Z`, whatever the offset, and the year of the era.
    pub fn exported(self) -> impl Display {
        fmt::from_fn(move |f| {
            let civil = self.civil();
            write_to_minute(f, if civil.year < 1 { 1 - civil.year } else { civil.year }, civil)?;
            write!(f, ":{:02}Z", civil.second)
        })
    }
}

impl Display for Date {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let civil = self.civil();
        write_to_minute(f, civil.year, civil)?;
        write!(f, ":{:02}", civil.second)?;
        if civil.nanosecond != 0 {
            f.write_str(format!(".{:09}", civil.nanosecond).trim_end_matches('0'))?;
        }
        write_offset(f, self.offset)
    }
}

/// Digit by digit, since every date that is exported comes this way.
fn write_to_minute(f: &mut Formatter<'_>, year: i32, civil: Civil) -> fmt::Result {
    let mut text = *b"0000-00-00T00:00";
    let pairs = [
        (0, (year / 100) as u8),
        (2, (year % 100) as u8),
        (5, civil.month),
        (8, civil.day),
        (11, civil.hour),
        (14, civil.minute),
    ];
    for (at, number) in pairs {
        text[at..at + 2].copy_from_slice(&[b'0' + number / 10 % 10, b'0' + number % 10]);
    }
    let text = str::from_utf8(&text).map_err(|_| fmt::Error)?;
    if (0..=9999).contains(&year) { f.write_str(text) } else { write!(f, "{year:+05}{}", &text[4..]) }
}

fn write_offset(f: &mut Formatter<'_>, offset: i32) -> fmt::Result {
    if offset == 0 {
        return f.write_str("Z");
    }
    let size = offset.unsigned_abs();
    write!(f, "{}{:02}:{:02}", if offset < 0 { '-' } else { '+' }, size / 3600, size / 60 % 60)?;
    if size.is_multiple_of(60) { Ok(()) } else { write!(f, ":{:02}", size % 60) }
}

impl FromStr for Date {
    type Err = ParseDateError;

    fn from_str(text: &str) -> Result<Date, ParseDateError> {
        parse_iso(text).ok_or(ParseDateError)
    }
}

/// What Java's `OffsetDateTime.parse` takes.
fn parse_iso(text: &str) -> Option<Date> {
    let (date, rest) = text.split_once(['T', 't'])?;
    let (time, offset) = rest.split_at(rest.find(['Z', 'z', '+', '-'])?);
    let (year, month_and_day) = date.split_at_checked(date.len().checked_sub(6)?)?;
    let (month, day) = month_and_day.strip_prefix('-')?.split_once('-')?;
    let year = match year.as_bytes() {
        [b'+', digits @ ..] if digits.len() > 4 => year.parse().ok()?,
        [b'-', _, _, _, _, ..] => year.parse().ok().filter(|&year| year != 0)?,
        [b'0'..=b'9', _, _, _] => year.parse().ok()?,
        _ => return None,
    };
    let (clock, fraction) =
        time.split_once('.').map_or((time, None), |(clock, digits)| (clock, Some(digits)));
    let [hour, minute, second] = parse_clock(clock, if fraction.is_some() { 3 } else { 2 })?;
    let fraction = fraction.unwrap_or_default();
    if fraction.len() > 9 || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let nanosecond = format!("{fraction:0<9}").parse().ok()?;
    let offset = match offset.split_at(1) {
        ("Z" | "z", "") => 0,
        (sign @ ("+" | "-"), size) => {
            let [hours, minutes, seconds] = parse_clock(size, 1)?.map(i32::from);
            (hours * 3600 + minutes * 60 + seconds) * if sign == "-" { -1 } else { 1 }
        }
        _ => return None,
    };
    let month = two_digits(month)?;
    let day = two_digits(day)?;
    Date::from_civil(Civil { year, month, day, hour, minute, second, nanosecond }, offset)
}

/// `hh:mm:ss`, of which the first `required` parts must be there.
fn parse_clock(text: &str, required: usize) -> Option<[u8; 3]> {
    let mut clock = [0; 3];
    let mut count = 0;
    for part in text.split(':') {
        *clock.get_mut(count)? = two_digits(part).filter(|&number| number < 60)?;
        count += 1;
    }
    (count >= required).then_some(clock)
}

fn two_digits(text: &str) -> Option<u8> {
    match *text.as_bytes() {
        [tens @ b'0'..=b'9', ones @ b'0'..=b'9'] => Some((tens - b'0') * 10 + (ones - b'0')),
        _ => None,
    }
}

/// Days since 1970-01-01. Counting from March puts the leap day last, and 400 years are 146,097 days.
#[inline]
pub const fn days_from_civil(year: i64, month: u8, day: u8) -> i64 {
    let (year, month) = if month > 2 { (year, month as i64 - 3) } else { (year - 1, month as i64 + 9) };
    let cycle = year.div_euclid(400);
    let year = year.rem_euclid(400);
    cycle * 146_097 + year * 365 + year / 4 - year / 100 + (153 * month + 2) / 5 + day as i64 - 719_469
}

/// The year, month and day that are `days` after 1970-01-01.
#[inline]
pub const fn civil_from_days(days: i64) -> (i64, u8, u8) {
    let cycle = (days + 719_468).div_euclid(146_097);
    let day = (days + 719_468).rem_euclid(146_097) as u32;
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = (day - (153 * month + 2) / 5 + 1) as u8;
    let year = cycle * 400 + year as i64;
    if month < 10 { (year, month as u8 + 3, day) } else { (year + 1, month as u8 - 9, day) }
}

/// The length of a month, counted from 1.
#[inline]
pub const fn days_in_month(year: i64, month: u8) -> u8 {
    match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_follows_the_one_before() {
        let mut days = days_from_civil(-401, 1, 1);
        for year in -401..2401 {
            for month in 1..=12 {
                for day in 1..=days_in_month(year, month) {
                    assert_eq!(
                        (days_from_civil(year, month, day), civil_from_days(days)),
                        (days, (year, month, day))
                    );
                    days += 1;
                }
            }
        }
        assert_eq!(days_from_civil(1970, 1, 1), 0);
    }

    #[test]
    fn prints_in_three_ways() {
        let forms = |text: &str| {
            let date: Date = text.parse().unwrap();
            format!("{date} {} {}", date.terse(), date.exported())
        };
        assert_eq!(
            forms("2020-02-29T13:05-05:00"),
            "2020-02-29T13:05:00-05:00 2020-02-29T13:05-05:00 2020-02-29T13:05:00Z"
        );
        assert_eq!(
            forms("-0001-01-01T00:00:09.25Z"),
            "-0001-01-01T00:00:09.25Z -0001-01-01T00:00:09.250Z 0002-01-01T00:00:09Z"
        );
    }

    #[test]
    fn refuses_what_is_not_a_date() {
        for text in [
            "",
            "2021-02-29T00:00Z",
            "2020-01-01T00:00",
            "2020-1-1T00:00Z",
            "2020-01-01T00:00+19:00",
            "éééTZ",
        ] {
            assert_eq!(text.parse::<Date>(), Err(ParseDateError), "{text}");
        }
    }
}
