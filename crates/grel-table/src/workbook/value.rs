//! A stored cell as a value.

use grel_value::Date;
use grel_value::internal::{Arena, Val, days_from_civil};

use super::cell::{Cell, Common};
use super::number_format::Meaning;
use crate::cell::text_cell;

/// One way to make values of a workbook's cells.
pub(super) type Reading = for<'a> fn(Cell<&'a str>, &'a Common, &'a Arena) -> Val<'a>;

pub(super) const DAY: f64 = 86_400.0;

/// A whole number is an integer, as in OpenRefine. An error such as `#DIV/0!` is kept as text.
pub(super) fn read<'a>(cell: Cell<&'a str>, common: &'a Common, arena: &'a Arena) -> Val<'a> {
    match cell {
        Cell::Blank | Cell::Uncalculated => Val::Null,
        Cell::Bool(flag) => Val::Bool(flag),
        Cell::Text(text) | Cell::Error(text) => text_cell(text),
        Cell::Shared(index) => text_cell(common.strings.get(index).unwrap_or_default()),
        Cell::Moment(microseconds) => moment(microseconds).into(),
        Cell::Time(seconds, _) => clock(seconds, arena),
        Cell::Number(number, style) => {
            let format = common.styles.get(style);
            let special = match format.meaning {
                Meaning::Amount => None,
                Meaning::Code => format.code_text(number).map(|text| Val::Text(arena.copy(&text))),
                Meaning::Duration => Some(clock(number * DAY, arena)),
                Meaning::Date if (0.0..1.0).contains(&number) => Some(clock(number * DAY, arena)),
                // Excel has a 29 February 1900, and the calendar does not.
                Meaning::Date if !common.is_1904 && (60.0..61.0).contains(&number) => None,
                Meaning::Date => date(number, common.is_1904).map(Val::Date),
            };
            special.unwrap_or(whole_or_not(number))
        }
    }
}

pub(super) fn whole_or_not(number: f64) -> Val<'static> {
    if number.fract() == 0.0 && number.abs() < 9e18 { Val::from(number as i64) } else { Val::Float(number) }
}

/// The moment that Excel means by a count of days, to the millisecond, which is all that a spreadsheet keeps.
pub(super) fn date(days: f64, is_1904: bool) -> Option<Date> {
    const YEAR_10000: f64 = 2_958_466.0;
    if !(0.0..YEAR_10000).contains(&days) {
        return None;
    }
    let start = if is_1904 {
        days_from_civil(1904, 1, 1)
    } else if days < 61.0 {
        days_from_civil(1899, 12, 31)
    } else {
        days_from_civil(1899, 12, 30)
    };
    moment(((start + days as i64) * 86_400_000 + (days.fract() * DAY * 1000.0).round() as i64) * 1000)
}

pub(super) fn moment(microseconds: i64) -> Option<Date> {
    Date::from_unix(microseconds.div_euclid(1_000_000), microseconds.rem_euclid(1_000_000) as u32 * 1000, 0)
}

fn clock(seconds: f64, arena: &Arena) -> Val<'_> {
    Val::Text(arena.copy(&crate::cell::clock(i128::from((seconds * 1000.0).round() as i64) * 1_000_000)))
}
