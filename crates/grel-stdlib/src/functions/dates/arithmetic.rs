//! Adding units to a date, and counting the units between two.

use grel_value::Date;
use grel_value::internal::{Civil, civil_from_days, days_in_month};

use crate::functions::prelude::*;

const SECOND: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * SECOND;

#[derive(Clone, Copy)]
pub(super) enum Unit {
    Year,
    Month,
    Week,
    Day,
    Hour,
    Minute,
    Second,
    Millisecond,
    Nanosecond,
}

enum Length {
    Months(i64),
    Nanoseconds(i64),
}

impl Unit {
    pub(super) fn named(word: &str) -> Option<Unit> {
        Some(match word {
            "years" | "year" => Unit::Year,
            "months" | "month" => Unit::Month,
            "weeks" | "week" | "w" => Unit::Week,
            "days" | "day" | "d" => Unit::Day,
            "hours" | "hour" | "h" => Unit::Hour,
            "minutes" | "minute" | "min" => Unit::Minute,
            "seconds" | "sec" | "s" => Unit::Second,
            "milliseconds" | "ms" | "S" => Unit::Millisecond,
            "nanos" | "nano" | "n" => Unit::Nanosecond,
            _ => return None,
        })
    }

    fn length(self) -> Length {
        match self {
            Unit::Year => Length::Months(12),
            Unit::Month => Length::Months(1),
            Unit::Week => Length::Nanoseconds(7 * DAY),
            Unit::Day => Length::Nanoseconds(DAY),
            Unit::Hour => Length::Nanoseconds(3600 * SECOND),
            Unit::Minute => Length::Nanoseconds(60 * SECOND),
            Unit::Second => Length::Nanoseconds(SECOND),
            Unit::Millisecond => Length::Nanoseconds(1_000_000),
            Unit::Nanosecond => Length::Nanoseconds(1),
        }
    }
}

pub(super) fn inc<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let date = call.date(0)?;
    let amount = call.int32(1)?;
    let unit = call.word(2)?;
    let moved = Unit::named(unit).and_then(|unit| add(date, amount.into(), unit));
    moved
        .map(Val::Date)
        .ok_or_else(|| fault!(call, "adding {amount} {unit} to {date} gives a year of over nine digits"))
}

fn add(date: Date, amount: i64, unit: Unit) -> Option<Date> {
    match unit.length() {
        Length::Months(length) => {
            let civil = date.civil();
            let months = i64::from(civil.year) * 12 + i64::from(civil.month) - 1 + amount * length;
            let year = months.div_euclid(12);
            let month = months.rem_euclid(12) as u8 + 1;
            let day = civil.day.min(days_in_month(year, month));
            Date::from_civil(
                Civil { year: year.try_into().ok()?, month, day, ..civil },
                date.offset_seconds(),
            )
        }
        Length::Nanoseconds(length) => {
            let fraction = i64::from(date.nanosecond()) + amount * (length % SECOND);
            let seconds = date.unix_seconds() + amount * (length / SECOND) + fraction.div_euclid(SECOND);
            Date::from_unix(seconds, fraction.rem_euclid(SECOND) as u32, date.offset_seconds())
        }
    }
}

/// The whole units from `start` to `end`, or `None` if they are too many.
pub(super) fn between(start: Date, end: Date, unit: Unit) -> Option<i64> {
    match unit.length() {
        Length::Nanoseconds(length) => {
            ((nanoseconds(end) - nanoseconds(start)) / i128::from(length)).try_into().ok()
        }
        Length::Months(length) => {
            // Both on the clock of `start`. A day counts once its time of day is reached.
            let on_clock = |date: Date| {
                let seconds = date.unix_seconds() + i64::from(start.offset_seconds());
                (seconds.div_euclid(86_400), (seconds.rem_euclid(86_400), date.nanosecond()))
            };
            let (first, start_time) = on_clock(start);
            let (last, end_time) = on_clock(end);
            let last = last - i64::from(last > first && end_time < start_time)
                + i64::from(last < first && end_time > start_time);
            let in_long_months = |day| {
                let (year, month, day) = civil_from_days(day);
                (year * 12 + i64::from(month)) * 32 + i64::from(day)
            };
            Some((in_long_months(last) - in_long_months(first)) / 32 / length)
        }
    }
}

/// Since 1970.
pub(super) fn nanoseconds(date: Date) -> i128 {
    i128::from(date.unix_seconds()) * i128::from(SECOND) + i128::from(date.nanosecond())
}
