//! Extension types: values that mean more than the bytes or the number that they are stored as.

use std::fmt;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_array::types::{Int8Type, Int64Type};
use arrow_schema::Field;
use grel_value::Date;
use grel_value::internal::{Arena, Civil, Val};

use super::cell::{hexadecimal, interval};

pub(crate) const UUID: &str = "arrow.uuid";
pub(crate) const GEOMETRY: &str = "geoarrow.wkb";

// What Parquet has and Arrow has not. These names never leave the process.
pub(crate) const INT96: &str = "grel.int96";
pub(crate) const INTERVAL: &str = "grel.interval";
pub(crate) const INT128: &str = "grel.int128";
pub(crate) const UINT128: &str = "grel.uint128";

/// The value in a row that is not null, if the field has an extension type that is known here.
pub(super) fn value<'a>(field: &Field, array: &dyn Array, row: usize, arena: &'a Arena) -> Option<Val<'a>> {
    let bytes = || {
        let binary = array.as_binary_opt::<i32>().map(|array| array.value(row));
        binary
            .or_else(|| Some(array.as_binary_opt::<i64>()?.value(row)))
            .or_else(|| Some(array.as_binary_view_opt()?.value(row)))
            .or_else(|| Some(array.as_fixed_size_binary_opt()?.value(row)))
    };
    let words = || match bytes()?.as_chunks() {
        (&[a, b, c], []) => Some([a, b, c].map(i32::from_le_bytes)),
        _ => None,
    };
    let wide = || bytes()?.try_into().ok();
    Some(match field.extension_type_name()? {
        "arrow.bool8" => (array.as_primitive_opt::<Int8Type>()?.value(row) != 0).into(),
        "pandas.period" => {
            let details: serde_json::Value = serde_json::from_str(field.extension_type_metadata()?).ok()?;
            let count = array.as_primitive_opt::<Int64Type>()?.value(row);
            Val::Text(arena.copy(&period(count, details["freq"].as_str()?)?))
        }
        UUID => {
            let digits = format!("{:032x}", u128::from_be_bytes(wide()?));
            let groups = [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]);
            Val::Text(arena.copy(&groups.join("-")))
        }
        GEOMETRY => Val::Text(arena.print(hexadecimal(bytes()?))),
        INT96 => Val::Date(int96(words()?)?),
        INTERVAL => {
            let [months, days, milliseconds] = words()?;
            interval(months, days, i64::from(milliseconds.cast_unsigned()) * 1_000_000, arena)
        }
        INT128 => integer(i128::from_le_bytes(wide()?), arena),
        UINT128 => integer(u128::from_le_bytes(wide()?), arena),
        _ => return None,
    })
}

/// An integer as a cell. It is text if it does not fit 64 bits, so that no digit is lost.
pub(super) fn integer(number: impl TryInto<i64> + fmt::Display + Copy, arena: &Arena) -> Val<'_> {
    match number.try_into() {
        Ok(integer) => Val::from(integer),
        Err(_) => Val::Text(arena.print(number)),
    }
}

/// The date of an `INT96`, which holds the nanoseconds into a Julian day, and that day.
fn int96([low, high, day]: [i32; 3]) -> Option<Date> {
    const JULIAN_1970: i64 = 2_440_588;
    let nanoseconds = i64::from(high) << 32 | i64::from(low.cast_unsigned());
    // Spark's own count of microseconds wraps as it writes the last years that it has, and this undoes that.
    let midnight = (i64::from(day) - JULIAN_1970).wrapping_mul(86_400_000_000);
    let microseconds = midnight.wrapping_add(nanoseconds.div_euclid(1000));
    let nanosecond = microseconds.rem_euclid(1_000_000) * 1000 + nanoseconds.rem_euclid(1000);
    Date::from_unix(microseconds.div_euclid(1_000_000), nanosecond as u32, 0)
}

/// The period so many after the one in which 1970 began, as pandas prints it.
fn period(count: i64, frequency: &str) -> Option<String> {
    let frequency = frequency.trim_start_matches(|one: char| one.is_ascii_digit());
    let (unit, anchor) = frequency.split_once('-').unwrap_or((frequency, "SUN"));
    let moment = |seconds: i64| {
        let Civil { year, month, day, hour, minute, second, .. } = Date::from_unix(seconds, 0, 0)?.civil();
        Some((format!("{year}-{month:02}-{day:02}"), format!("{hour:02}:{minute:02}"), second))
    };
    let day = |days: i64| Some(moment(days.checked_mul(86_400)?)?.0);
    let minutes = |length| moment(count.checked_mul(length)?).map(|(day, time, _)| format!("{day} {time}"));
    let seconds = |seconds| moment(seconds).map(|(day, time, second)| format!("{day} {time}:{second:02}"));
    let fraction = |digits: usize| {
        let rate = 10_i64.pow(digits as u32);
        Some(format!("{}.{:0digits$}", seconds(count.div_euclid(rate))?, count.rem_euclid(rate)))
    };
    // pandas 2.2 renamed the units.
    match unit {
        "Y" | "A" => Some(count.checked_add(1970)?.to_string()),
        "Q" => Some(format!("{}Q{}", 1970 + count.div_euclid(4), count.rem_euclid(4) + 1)),
        "M" => Some(format!("{}-{:02}", 1970 + count.div_euclid(12), count.rem_euclid(12) + 1)),
        "W" => {
            let end =
                ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"].iter().position(|&day| day == anchor)?;
            let first = count.checked_mul(7)?.checked_add(end as i64 - 10)?;
            Some(format!("{}/{}", day(first)?, day(first + 6)?))
        }
        "B" => {
            let since_monday = count.checked_add(3)?;
            day(since_monday.div_euclid(5).checked_mul(7)?.checked_add(since_monday.rem_euclid(5) - 3)?)
        }
        "D" => day(count),
        "h" | "H" => minutes(3600),
        "min" | "T" => minutes(60),
        "s" | "S" => seconds(count),
        "ms" | "L" => fraction(3),
        "us" | "U" => fraction(6),
        "ns" | "N" => fraction(9),
        _ => None,
    }
}
