//! A stored cell as OpenRefine 3.10 imports it.

use grel_value::internal::{Arena, Val};

use super::cell::{Cell, Common};
use super::number_format::NumberFormat;
use super::value;
use crate::Format;
use crate::cell::text_cell;

pub(super) fn read<'a>(cell: Cell<&'a str>, common: &'a Common, arena: &'a Arena) -> Val<'a> {
    const DAY: i64 = 86_400_000_000;
    let is_ods = common.format == Format::Ods;
    let theirs = match cell {
        Cell::Number(number, _) if is_ods => Some(Val::Float(number)),
        Cell::Moment(at) if is_ods => value::moment(at.saturating_sub(at.rem_euclid(DAY))).map(Val::Date),
        Cell::Time(_, shown) if !shown.is_empty() => Some(Val::Text(shown)),
        Cell::Error(_) if !is_ods => Some(Val::Null),
        Cell::Number(number, style) if number.is_finite() => {
            let format = common.styles.get(style);
            let text = |text: String| text_cell(arena.copy(&text));
            match format.import {
                Import::General => Some(value::whole_or_not(number)),
                Import::Integer => Some(Val::from(number as i64)),
                Import::Float => Some(Val::Float(number)),
                // It counts from 1900 here, whatever the workbook says.
                Import::Date => value::date(number, false).map(Val::Date),
                Import::DateText => format.date_text(number, common.is_1904).map(text),
                Import::NumberText => Some(text(format.number_text(number))),
            }
        }
        _ => None,
    };
    theirs.unwrap_or_else(|| value::read(cell, common, arena))
}

/// Whether OpenRefine's value is another than the cell's, and not the same one in another form.
pub(super) fn is_wrong(ours: Val<'_>, theirs: Val<'_>) -> bool {
    match (ours, theirs) {
        (Val::Float(_), Val::Int(..)) => true,
        (Val::Date(ours), Val::Date(theirs)) => ours != theirs,
        // An ISBN that became 9.78031E+12.
        (Val::Int(..), Val::Text(text)) => text.contains("E+"),
        _ => false,
    }
}

/// What OpenRefine makes of an Excel number. It goes by the spelling of the format, and not by its meaning.
#[derive(Clone, Copy)]
pub(super) enum Import {
    General,
    /// Cut off at the point, so that 25% is 0.
    Integer,
    Float,
    Date,
    DateText,
    NumberText,
}

impl Import {
    pub(super) fn of(id: u32, code: &str) -> Import {
        let has_date_and_time = ["y", "d", "mm"].iter().all(|part| code.contains(part));
        if matches!(id, 14 | 15 | 22) {
            Import::Date
        } else if matches!(id, 16..=21 | 45..=47) || looks_like_date(code) {
            if has_date_and_time && code.contains(['h', 'H']) { Import::Date } else { Import::DateText }
        } else if code == NumberFormat::GENERAL {
            Import::General
        } else if matches!(id, 1..=11 | 37..=44 | 48) || looks_like_number(code) {
            if code.contains('.') { Import::Float } else { Import::Integer }
        } else {
            Import::NumberText
        }
    }
}

/// A format with any word in it, as in `d "de" mmmm`, does not pass for a date.
fn looks_like_date(code: &str) -> bool {
    let is_unit = |one: char| "ymdhs".contains(one.to_ascii_lowercase());
    let mut first = code.split(';').next().unwrap_or_default();
    while let Some((label, rest)) = first.strip_prefix('[').and_then(|rest| rest.split_once(']'))
        && (label.starts_with("$-") || label.starts_with(|one: char| one.is_alphabetic()))
        && !label.chars().all(is_unit)
    {
        first = rest;
    }
    let rest = first.trim_start_matches(|one| is_unit(one) || "[]-T/,. :\"\\年月日".contains(one));
    first.contains(is_unit) && rest.trim_start_matches('0').chars().all(|one| "ampAMP/".contains(one))
}

/// Whether a format is one such as `#,###`, `$#,##0.00` and `0.0E+00`, but not `0.0` or `$#,##0`.
fn looks_like_number(code: &str) -> bool {
    let digits = code.trim_start_matches('?');
    let digits = digits.strip_prefix('$').unwrap_or(digits);
    let rest = digits.trim_start_matches(['#', ',']);
    let fraction = rest.strip_suffix('%').unwrap_or(rest);
    let places = fraction.strip_prefix("0.0").or(fraction.strip_prefix(".0"));
    let is_fraction = places.is_some_and(|places| places.chars().all(|one| "0#?".contains(one)));
    rest.len() < digits.len() && (fraction.is_empty() || is_fraction) || code.contains("0E+0")
}
