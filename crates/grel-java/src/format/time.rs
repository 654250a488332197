//! The `%t` conversions, which read an integer as milliseconds since 1970 began in UTC.

use std::fmt::{self, Write};

use grel_value::internal::{Arena, civil_from_days, days_from_civil};

use crate::date::{DAY_MILLISECONDS as DAY, MONTHS, REFORM_DAY, WEEKDAYS};

/// The letters that may follow `%t`.
pub(super) const PARTS: &str = "HIklMSLNpzZsQBbhAaCYyjmdeRTrDFc";

pub(super) fn print(part: char, milliseconds: i64, arena: &Arena) -> &str {
    arena.print(fmt::from_fn(|f| write_part(f, part, milliseconds)))
}

fn write_part(f: &mut fmt::Formatter<'_>, part: char, milliseconds: i64) -> fmt::Result {
    let days = milliseconds.div_euclid(DAY);
    let clock = milliseconds.rem_euclid(DAY);
    let (year, month, day, day_of_year) = calendar(days);
    let year = if year > 0 { year } else { 1 - year };
    let month_name = MONTHS[month as usize - 1];
    let weekday = WEEKDAYS[(days + 3).rem_euclid(7) as usize];
    let hour = clock / 3_600_000;
    let mut compose = |parts: &str| {
        parts.chars().try_for_each(|part| {
            if part.is_alphabetic() { write_part(f, part, milliseconds) } else { f.write_char(part) }
        })
    };
    let (number, width) = match part {
        'R' => return compose("H:M"),
        'T' => return compose("H:M:S"),
        'r' => return compose("I:M:S ").and_then(|()| f.write_str(if hour < 12 { "AM" } else { "PM" })),
        'D' => return compose("m/d/y"),
        'F' => return compose("Y-m-d"),
        'c' => return compose("a b d T Z Y"),
        'p' => return f.write_str(if hour < 12 { "am" } else { "pm" }),
        'z' => return f.write_str("+0000"),
        'Z' => return f.write_str("UTC"),
        'B' => return f.write_str(month_name),
        'b' | 'h' => return f.write_str(&month_name[..3]),
        'A' => return f.write_str(weekday),
        'a' => return f.write_str(&weekday[..3]),
        'H' => (hour, 2),
        'k' => (hour, 1),
        'I' => ((hour + 11) % 12 + 1, 2),
        'l' => ((hour + 11) % 12 + 1, 1),
        'M' => (clock / 60_000 % 60, 2),
        'S' => (clock / 1000 % 60, 2),
        'L' => (clock % 1000, 3),
        'N' => (clock % 1000 * 1_000_000, 9),
        's' => (milliseconds / 1000, 1),
        'C' => (year / 100, 2),
        'Y' => (year, 4),
        'y' => (year % 100, 2),
        'j' => (day_of_year, 3),
        'm' => (month, 2),
        'd' => (day, 2),
        'e' => (day, 1),
        _ => (milliseconds, 1),
    };
    write!(f, "{number:0width$}")
}

/// Year, month, day and day of the year. Before 15 October 1582 Java's `Calendar` is Julian.
fn calendar(days: i64) -> (i64, i64, i64, i64) {
    // Any Julian day has the month and day of its like in 1968 to 1971, where leap years come every four.
    const CYCLE: i64 = 4 * 365 + 1;
    const JULIAN_1968: i64 = days_from_civil(1968, 1, 14);
    let is_julian = days < REFORM_DAY;
    let (cycles, like) = match days - JULIAN_1968 {
        since if is_julian => {
            (since.div_euclid(CYCLE), days_from_civil(1968, 1, 1) + since.rem_euclid(CYCLE))
        }
        _ => (0, days),
    };
    let (year, month, day) = civil_from_days(like);
    let skipped = if year == 1582 { 10 } else { 0 };
    (year + 4 * cycles, month.into(), day.into(), like - days_from_civil(year, 1, 1) + 1 - skipped)
}
