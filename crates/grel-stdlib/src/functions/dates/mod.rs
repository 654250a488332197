//! Reading dates, and arithmetic on them.

mod arithmetic;
mod read;
#[cfg(test)]
mod tests;

use grel_java::{date, utf16};
use grel_value::Date;
use grel_value::internal::Width;

use self::arithmetic::Unit;
use super::prelude::*;

/// The units of `inc`, and then what only `datePart` takes.
const PARTS: &[&str] = &[
    "years",
    "year",
    "months",
    "month",
    "weeks",
    "week",
    "w",
    "days",
    "day",
    "d",
    "hours",
    "hour",
    "h",
    "minutes",
    "minute",
    "min",
    "seconds",
    "sec",
    "s",
    "milliseconds",
    "ms",
    "S",
    "nanos",
    "nano",
    "n",
    "weekday",
    "time",
];
const UNITS: &[&str] = PARTS.split_at(PARTS.len() - 2).0;
const DIFF_UNITS: &[&str] =
    &["years", "months", "weeks", "days", "hours", "minutes", "seconds", "milliseconds", "nanos"];
const TEXT_OR_DATE: Type = Type::TEXT.or(Type::DATE);

pub(super) const FUNCTIONS: &[Function] = &[
    function(
        "toDate",
        &[
            Param::required("value", TEXT_OR_DATE.or(Type::INTEGER)),
            Param::optional("monthFirst or pattern", Type::BOOLEAN.or(Type::TEXT)),
            Param::rest("patterns", Type::TEXT),
        ],
        Type::DATE,
    )
    .about(
        "Reads text as a date. With no pattern it guesses, and takes the month before the day where both \
         could be either; `false` puts the day first, even in `2019-03-07`. Patterns are as in Java's \
         `SimpleDateFormat`: `yyyy` year, `MM` month, `MMM` its name, `dd` day, `HH:mm:ss` time, `hh` with \
         `a` for AM or PM, `X` offset. The first pattern that matches the start of the text wins, and a \
         language tag before the patterns gives the language of names. If nothing else fits, it tries the \
         form `2019-03-07T10:15:30+01:00`. Only that keeps its offset; any other result is in UTC. A date that does not exist rolls over.",
    )
    .examples(&[
        (r#""3/7/2019".toDate()"#, "date 2019-03-07T00:00:00Z"),
        (r#""3/7/2019".toDate(false)"#, "date 2019-07-03T00:00:00Z"),
        (r#""31.12.1999 23:59".toDate("dd.MM.yyyy HH:mm")"#, "date 1999-12-31T23:59:00Z"),
        (r#""7 août 2019".toDate("fr", "d MMMM yyyy")"#, "date 2019-08-07T00:00:00Z"),
        (r#""2019-03-07T10:15:30+01:00".toDate()"#, "date 2019-03-07T10:15:30+01:00"),
        (r#""2019-02-30".toDate()"#, "date 2019-03-02T00:00:00Z"),
    ])
    .body(&read::to_date),
    function("now", &[], Type::DATE)
        .purity(Purity::Varies)
        .on_misuse(Misuse::Null)
        .about("The present moment, in UTC.")
        .examples(&[(r#"now().datePart("year") > 2000"#, "true")])
        .body(&|call| date::now().map(Val::Date).ok_or_else(|| call.fault("the clock is set before 1970"))),
    function(
        "inc",
        &[
            Param::required("date", Type::DATE),
            Param::required("amount", Type::NUMBER),
            Param::required("unit", Type::TEXT).words(UNITS),
        ],
        Type::DATE,
    )
    .about(
        "Moves a date by a whole number of units, or back if the amount is negative. A day that the new \
         month lacks becomes its last day.",
    )
    .examples(&[
        (r#""2020-01-31".toDate().inc(1, "month")"#, "date 2020-02-29T00:00:00Z"),
        (r#""2020-01-31".toDate().inc(-36, "hours")"#, "date 2020-01-29T12:00:00Z"),
    ])
    .body(&arithmetic::inc),
    function(
        "datePart",
        &[Param::required("date", Type::DATE), Param::required("part", Type::TEXT).words(PARTS)],
        Type::INTEGER.or(Type::TEXT),
    )
    .about(
        "One part of a date. `weeks` is the week of the month, from Sunday; `weekday` is a name in capitals; \
         `time` is milliseconds since 1970; and `milliseconds`, despite its name, counts microseconds.",
    )
    .examples(&[
        (r#""2019-03-07".toDate().datePart("month")"#, "3"),
        (r#""2019-03-07".toDate().datePart("weekday")"#, r#""THURSDAY""#),
        (r#""2019-03-07T10:15:30.25Z".toDate().datePart("ms")"#, "250000"),
    ])
    .body(&date_part),
    function(
        "diff",
        &[
            Param::required("first", TEXT_OR_DATE),
            Param::required("second", TEXT_OR_DATE),
            Param::optional("unit", Type::TEXT).words_in_any_case(DIFF_UNITS),
        ],
        Type::INTEGER.or(Type::TEXT),
    )
    .about(
        "How two dates or two texts differ. For dates and a unit, the whole units by which the first is \
         later. For texts, the rest of the second from where they part.",
    )
    .examples(&[
        (r#"diff("2020-03-01".toDate(), "2020-01-31".toDate(), "days")"#, "30"),
        (r#"diff("cacti", "cactus")"#, r#""us""#),
    ])
    .body(&diff),
    function(
        "timeSinceUnixEpochToDate",
        &[
            Param::required("count", Type::INTEGER),
            Param::optional("unit", Type::TEXT).words_in_any_case(&["second", "millisecond", "microsecond"]),
        ],
        Type::DATE,
    )
    .about("The date that lies so many seconds, or other units, after 1970 began in UTC.")
    .examples(&[
        ("timeSinceUnixEpochToDate(1551953730)", "date 2019-03-07T10:15:30Z"),
        (r#"timeSinceUnixEpochToDate(1551953730250, "millisecond")"#, "date 2019-03-07T10:15:30.25Z"),
    ])
    .body(&from_unix_time),
];

fn date_part<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    const WEEKDAYS: [&str; 7] =
        ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
    let date = call.date(0)?;
    let part = call.text(1)?;
    let civil = date.civil();
    let number = match (Unit::named(part), part) {
        (Some(Unit::Year), _) => civil.year,
        (Some(Unit::Month), _) => civil.month.into(),
        (Some(Unit::Week), _) => date::week_of_month(date) as i32,
        (Some(Unit::Day), _) => civil.day.into(),
        (Some(Unit::Hour), _) => civil.hour.into(),
        (Some(Unit::Minute), _) => civil.minute.into(),
        (Some(Unit::Second), _) => civil.second.into(),
        // OpenRefine divides by a thousand where it means a million.
        (Some(Unit::Millisecond), _) => civil.nanosecond as i32 / 1000,
        (Some(Unit::Nanosecond), _) => civil.nanosecond as i32,
        (None, "weekday") => return Ok(WEEKDAYS[date::weekday(date) - 1].into()),
        (None, _) => {
            call.word(1)?;
            let time = i64::try_from(arithmetic::nanoseconds(date).div_euclid(1_000_000));
            return time
                .map(Val::from)
                .map_err(|_| fault!(call, "{date} is too far from 1970 for milliseconds"));
        }
    };
    Ok(number.into())
}

fn diff<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    match *call.args {
        [Val::Text(first), Val::Text(second)] => {
            let shared = first.encode_utf16().zip(second.encode_utf16()).take_while(|(a, b)| a == b).count();
            Ok(utf16::slice(second, shared..utf16::length(second), call.arena).into())
        }
        [Val::Date(later), Val::Date(earlier), _] => {
            let unit = call.word(2)?;
            let count = Unit::named(unit).and_then(|unit| arithmetic::between(earlier, later, unit));
            count.map(Val::from).ok_or_else(|| fault!(call, "the dates are too far apart to count {unit}"))
        }
        [Val::Date(_), Val::Date(_)] => Err(call.fault(r#"two dates need a unit, such as "days""#)),
        [Val::Text(_), Val::Text(_), _] => {
            Err(call.fault("a unit is for two dates; use toDate() on both first"))
        }
        _ => {
            let first = call.arg(0).describe();
            let second = call.arg(1).describe();
            Err(fault!(call, "takes two texts or two dates, but got {first} and {second}"))
        }
    }
}

fn from_unix_time<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let count = long(call)?;
    let per_second = match call.optional(1, Call::word)? {
        None | Some("second") => 1,
        Some("millisecond") => 1_000,
        Some(_) => 1_000_000,
    };
    let nanosecond = count.rem_euclid(per_second) * (1_000_000_000 / per_second);
    let date = Date::from_unix(count.div_euclid(per_second), nanosecond as u32, 0);
    date.map(Val::Date)
        .ok_or_else(|| fault!(call, "{count} seconds reach past the last date; give a smaller unit"))
}

/// The first argument, where OpenRefine takes no number but a `Long`.
fn long<'a>(call: &Call<'a, '_>) -> Result<i64, Fault<'a>> {
    match call.arg(0) {
        Val::Int(number, Width::Long) => Ok(number),
        Val::Int(number, Width::Integer) => Err(fault!(
            call,
            "{number} is a length, an index or a part of a date, which is refused here; add 0 to it first"
        )),
        _ => Err(call.mismatch(0)),
    }
}
