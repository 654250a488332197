//! A spreadsheet's cell as a value.

use calamine::{Data, ExcelDateTime};
use grel_value::Date;
use grel_value::internal::{Arena, Civil, Val};

use crate::cell::text_cell;

/// A whole number is an integer, as in OpenRefine. An error such as `#DIV/0!` is kept as text.
pub(super) fn value<'a>(cell: &'a Data, arena: &'a Arena) -> Val<'a> {
    match cell {
        Data::Empty => Val::Null,
        Data::Bool(flag) => Val::Bool(*flag),
        Data::Int(number) => Val::from(*number),
        Data::Float(number) => whole_or_not(*number),
        Data::String(text) => text_cell(text),
        Data::Error(error) => Val::Text(arena.print(error)),
        Data::DateTime(serial) => moment(serial, arena),
        Data::DateTimeIso(text) => {
            let date = ["", "Z", "T00:00Z"].iter().find_map(|rest| format!("{text}{rest}").parse().ok());
            date.map_or(text_cell(text), Val::Date)
        }
        Data::DurationIso(text) => iso_seconds(text).map_or(text_cell(text), |seconds| clock(seconds, arena)),
    }
}

fn whole_or_not(number: f64) -> Val<'static> {
    if number.fract() == 0.0 && number.abs() < 9e18 { Val::from(number as i64) } else { Val::Float(number) }
}

fn moment<'a>(serial: &ExcelDateTime, arena: &'a Arena) -> Val<'a> {
    const YEAR_10000: f64 = 2_958_466.0;
    let days = serial.as_f64();
    if serial.is_duration() || (0.0..1.0).contains(&days) {
        return clock(days * 86_400.0, arena);
    }
    let (year, month, day, hour, minute, second, milli) = serial.to_ymd_hms_milli();
    let nanosecond = u32::from(milli) * 1_000_000;
    let date = Date::from_civil(Civil { year: year.into(), month, day, hour, minute, second, nanosecond }, 0);
    date.filter(|_| (1.0..YEAR_10000).contains(&days)).map_or(whole_or_not(days), Val::Date)
}

/// Rounded to the millisecond, which is all that a spreadsheet keeps.
fn clock(seconds: f64, arena: &Arena) -> Val<'_> {
    Val::Text(arena.copy(&crate::cell::clock(i128::from((seconds * 1000.0).round() as i64) * 1_000_000)))
}

/// The seconds in `PT13H05M09S`, which is how ods writes a time.
fn iso_seconds(text: &str) -> Option<f64> {
    let (hours, rest) = text.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    [hours, minutes, seconds].iter().try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?))
}
