//! Text as a cell, and a cell as text, the way OpenRefine imports and exports them.

use std::fmt::{self, Display};

use grel_value::Date;
use grel_value::internal::{Arena, Val};

/// Empty text is no cell at all.
#[inline(always)]
pub(crate) fn text_cell(text: &str) -> Val<'_> {
    if text.is_empty() { Val::Null } else { Val::Text(text) }
}

/// A cell as an export prints it: nothing for null, a date in UTC, and an error as its message.
#[inline]
pub fn cell_text<'a>(cell: Val<'a>, arena: &'a Arena) -> &'a str {
    match cell {
        Val::Text(text) => text,
        Val::Null => "",
        Val::Date(date) => arena.print(instant(date)),
        _ => cell.printed(arena),
    }
}

/// Java's `ISO_INSTANT`: in UTC, always with seconds, and with a fraction in groups of three digits.
pub(crate) fn instant(date: Date) -> impl Display {
    let date = Date::from_unix(date.unix_seconds(), date.nanosecond(), 0).unwrap_or(date);
    fmt::from_fn(move |f| if date.nanosecond() == 0 { date.fmt(f) } else { date.terse().fmt(f) })
}

/// The whole seconds, and the rest as it follows them: `.25`, or nothing.
#[cfg(any(feature = "excel", feature = "arrow"))]
pub(crate) fn seconds(nanoseconds: u128) -> (u128, String) {
    let fraction = format!(".{:09}", nanoseconds % 1_000_000_000);
    (nanoseconds / 1_000_000_000, fraction.trim_end_matches(['0', '.']).into())
}

/// A time of day or a duration, for which GREL has no type, as `hh:mm:ss` and any fraction.
#[cfg(any(feature = "excel", feature = "arrow"))]
pub(crate) fn clock(nanoseconds: i128) -> String {
    let sign = if nanoseconds < 0 { "-" } else { "" };
    let (seconds, fraction) = seconds(nanoseconds.unsigned_abs());
    format!("{sign}{:02}:{:02}:{:02}{fraction}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// "1 line" or "2 lines".
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
