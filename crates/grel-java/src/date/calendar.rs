//! Day arithmetic. Days count from 1970-01-01, and weekdays from Monday as 1.

use std::ops::Range;
use std::time::{SystemTime, UNIX_EPOCH};

use grel_value::Date;
use grel_value::internal::days_from_civil;

pub(crate) const DAY_MILLISECONDS: i64 = 86_400_000;

/// The year in which Java's older date classes change from the Julian calendar to the Gregorian.
pub(super) const REFORM_YEAR: i32 = 1582;
pub(crate) const REFORM_DAY: i64 = days_from_civil(REFORM_YEAR as i64, 10, 15);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Calendar {
    Julian,
    Gregorian,
}

impl Calendar {
    /// The day that `locate` finds in `year`, in the calendar that was in force on it.
    #[inline]
    pub(super) fn historical(year: i32, locate: impl Fn(Calendar) -> i64) -> (i64, Calendar) {
        match locate(Calendar::Gregorian) {
            day if year >= REFORM_YEAR && day >= REFORM_DAY => (day, Calendar::Gregorian),
            _ => (locate(Calendar::Julian), Calendar::Julian),
        }
    }

    /// Whether a day that was read in this calendar prints as another date, since dates print as Gregorian.
    #[inline]
    pub(super) fn shifts(self, day: i64) -> bool {
        const CALENDARS_AGREE: Range<i64> = days_from_civil(200, 3, 1)..days_from_civil(300, 3, 1);
        self == Calendar::Julian && !CALENDARS_AGREE.contains(&day)
    }

    /// The first day of a month. A month outside 1 to 12 lies in another year.
    #[inline]
    pub(super) fn month_start(self, year: i32, month: i32) -> i64 {
        let (year, month) = match month.wrapping_sub(1) {
            0..12 => (year, month),
            passed => (year.wrapping_add(passed.div_euclid(12)), passed.rem_euclid(12) + 1),
        };
        let year = i64::from(year);
        let gregorian = days_from_civil(year, month as u8, 1);
        let centuries = (year - i64::from(month <= 2)).div_euclid(100);
        match self {
            Calendar::Gregorian => gregorian,
            Calendar::Julian => gregorian + centuries - centuries.div_euclid(4) - 2,
        }
    }

    #[inline]
    pub(super) fn has_day(self, year: i32, month: i32, day: i32) -> bool {
        let length = || self.month_start(year, month + 1) - self.month_start(year, month);
        (1..=12).contains(&month) && day >= 1 && (day <= 28 || i64::from(day) <= length())
    }
}

/// Milliseconds since 1970. Java's count wraps beyond 292 million years, which a timestamp that is read as a
/// year exceeds.
#[inline]
pub(super) fn milliseconds(day: i64, of_day: i64) -> i64 {
    day.wrapping_mul(DAY_MILLISECONDS).wrapping_add(of_day)
}

#[inline]
pub(super) fn in_utc(milliseconds: i64) -> Option<Date> {
    Date::from_unix(milliseconds.div_euclid(1000), milliseconds.rem_euclid(1000) as u32 * 1_000_000, 0)
}

/// The present moment, in UTC.
pub fn now() -> Option<Date> {
    let passed = SystemTime::now().duration_since(UNIX_EPOCH).ok()?;
    Date::from_unix(passed.as_secs().try_into().ok()?, passed.subsec_nanos(), 0)
}

/// The day that the date's own clock shows.
#[inline]
pub(super) fn local_day(date: Date) -> i64 {
    (date.unix_seconds() + i64::from(date.offset_seconds())).div_euclid(86_400)
}

/// The nearest `weekday` that is not after `day`.
#[inline]
pub(super) fn on_or_before(day: i64, weekday: i32) -> i64 {
    day - (day + 4 - i64::from(weekday)).rem_euclid(7)
}

/// From 1 for Monday to 7 for Sunday.
#[inline]
pub fn weekday(date: Date) -> usize {
    (local_day(date) + 3).rem_euclid(7) as usize + 1
}

/// As in the United States: weeks start on Sunday, and the first is the one with the 1st in it.
pub fn week_of_month(date: Date) -> usize {
    (usize::from(date.civil().day) + 12 - weekday(date) % 7) / 7
}

/// How a region numbers its weeks.
#[derive(Clone, Copy)]
pub(super) struct Weeks {
    pub(super) first_weekday: i32,
    pub(super) fewest_days_in_first: i64,
}

impl Weeks {
    /// The `weekday` of week 1 of the month or year that begins on `start`.
    pub(super) fn first(self, start: i64, weekday: i32) -> i64 {
        let first_week = on_or_before(start + self.fewest_days_in_first - 1, self.first_weekday);
        on_or_before(first_week + 6, weekday)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_julian_calendar_has_a_leap_day_every_fourth_year() {
        assert_eq!(Calendar::Julian.month_start(1582, 10) + 4, REFORM_DAY);
        for year in -801..2001 {
            let length = Calendar::Julian.month_start(year, 13) - Calendar::Julian.month_start(year, 1);
            assert_eq!(length, if year % 4 == 0 { 366 } else { 365 });
            assert_eq!(Calendar::Julian.has_day(year, 2, 29), year % 4 == 0);
        }
    }
}
