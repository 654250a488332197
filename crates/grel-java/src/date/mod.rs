//! Dates from text and to text, in the ways that OpenRefine gets from Java.
//!
//! `toDate` tries `guess`, then each `Parser`, then `read_standard`. `toString` uses a `Printer`.
//! The two kinds of pattern look alike but are different languages: `SimpleDateFormat`'s for reading, and
//! `DateTimeFormatter`'s for printing.

mod calendar;
mod fields;
mod guess;
mod layout;
mod locale;
mod names;
mod number;
mod parser;
mod pattern;
mod printer;
mod standard;
mod zone;

use grel_value::internal::PatternError;

pub(crate) use calendar::{DAY_MILLISECONDS, REFORM_DAY};
pub use calendar::{now, week_of_month, weekday};
pub use guess::{Order, guess};
pub use locale::{Locale, OtherCalendar};
pub use parser::Parser;
pub use pattern::{LetterRun, letter_runs};
pub use printer::{MONTHS, Printer, WEEKDAYS};
pub use standard::read_standard;

/// Finds the first fault in a pattern for `toDate`.
pub fn check_parse_pattern(pattern: &str) -> Result<(), PatternError> {
    Parser::new(pattern, Locale::english()).map(drop)
}

/// Finds the first fault in a date pattern for `toString`.
pub fn check_format_pattern(pattern: &str) -> Result<(), PatternError> {
    Printer::new(pattern).map(drop)
}

/// Whether `toDate` takes this as a language, and not as a pattern, when it is the first text after the
/// value.
pub fn is_language_tag(text: &str) -> bool {
    Locale::find(super::string::trim(text)).is_some()
}
