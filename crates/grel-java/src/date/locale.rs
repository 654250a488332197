//! What a language tag changes in reading a date. The names are the Unicode CLDR's, as Java 25 has them.
//!
//! In `locales.tsv` an empty cell repeats the one above it, and `|` parts the items of a cell:
//!
//! - `weeks`: the first weekday, from Monday as 1, and the fewest days that week 1 may have;
//! - `numbers`: the minus sign, the exponent sign and the word for "not a number";
//! - `months` to `eras`: one or more whole sets of names. Weekdays start on Sunday. `months alone` is for a
//!   month with no day beside it, and is `-` where that makes no difference;
//! - `zone names`: `name=English name` for each abbreviation that English lacks or uses otherwise, or `-`.
//!   A `*` at the end makes it a name for standard and summer time alike.

use std::sync::{LazyLock, OnceLock};

use foldhash::HashMap;

use super::calendar::Weeks;
use super::names::Names;
use super::number::Symbols;

/// Java counts years from another era under these tags.
const OTHER_CALENDARS: [&str; 4] =
    ["th-TH", "th-Thai-TH", "th-TH-u-nu-thai-x-lvariant-TH", "ja-JP-u-ca-japanese-x-lvariant-JP"];

/// The names and the rules for weeks that dates are read with.
pub struct Locale {
    pub(super) weeks: Weeks,
    pub(super) symbols: Symbols,
    pub(super) months: Names,
    pub(super) months_alone: Names,
    pub(super) months_in_any_form: Names,
    pub(super) weekdays: Names,
    pub(super) halves: Names,
    pub(super) eras: Names,
    pub(super) zone_names: Vec<(&'static str, &'static str)>,
}

/// A known tag whose calendar is not the Gregorian.
pub struct OtherCalendar;

impl Locale {
    /// That of the United States, which is the default.
    pub fn english() -> &'static Locale {
        TABLE.locale("en-us").expect("the table has English")
    }

    /// `None` if Java does not know the tag.
    pub fn find(tag: &str) -> Option<Result<&'static Locale, OtherCalendar>> {
        if OTHER_CALENDARS.iter().any(|other| other.eq_ignore_ascii_case(tag)) {
            return Some(Err(OtherCalendar));
        }
        TABLE.locale(&if tag.is_empty() { "und".to_owned() } else { tag.to_ascii_lowercase() }).map(Ok)
    }

    fn new([weeks, numbers, months, alone, weekdays, halves, eras, zone_names]: Cells) -> Locale {
        let digit = |index: usize| weeks.as_bytes()[index] - b'0';
        let mut symbols = numbers.split('|');
        let mut symbol = || symbols.next().unwrap_or_default();
        let alone = if alone == "-" { months } else { alone };
        let month_numbers = &[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12];
        Locale {
            weeks: Weeks { first_weekday: digit(0).into(), fewest_days_in_first: digit(2).into() },
            symbols: Symbols { minus: symbol(), exponent: symbol(), not_a_number: symbol() },
            months: Names::new(&[months], month_numbers),
            months_alone: Names::new(&[alone], month_numbers),
            months_in_any_form: Names::new(&[months, alone], month_numbers),
            weekdays: Names::new(&[weekdays], &[7, 1, 2, 3, 4, 5, 6]),
            halves: Names::new(&[halves], &[0, 1]),
            eras: Names::new(&[eras], &[0, 1]),
            zone_names: zone_names.split('|').filter_map(|pair| pair.split_once('=')).collect(),
        }
    }
}

type Cells = [&'static str; 8];

struct Table {
    rows: Vec<(Cells, OnceLock<Box<Locale>>)>,
    /// By tag in lower case.
    row_of: HashMap<String, usize>,
}

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table { rows: Vec::new(), row_of: HashMap::default() };
    let mut cells = Cells::default();
    for (row, line) in include_str!("locales.tsv").lines().skip(1).enumerate() {
        let mut given = line.split('\t');
        let tags = given.next().unwrap_or_default();
        table.row_of.extend(tags.split(' ').map(|tag| (tag.to_ascii_lowercase(), row)));
        cells.iter_mut().zip(given).filter(|(_, new)| !new.is_empty()).for_each(|(cell, new)| *cell = new);
        table.rows.push((cells, OnceLock::new()));
    }
    table
});

impl Table {
    fn locale(&self, tag: &str) -> Option<&Locale> {
        let (cells, locale) = &self.rows[*self.row_of.get(tag)?];
        Some(locale.get_or_init(|| Box::new(Locale::new(*cells))))
    }
}

#[cfg(test)]
mod tests {
    use super::super::zone::Zone;
    use super::*;

    #[test]
    fn every_row_has_whole_sets_of_names() {
        for (tag, &row) in &TABLE.row_of {
            for (cell, size) in
                TABLE.rows[row].0[2..].iter().zip([12, 12, 7, 2, 2]).filter(|(cell, _)| **cell != "-")
            {
                assert!(cell.split('|').count() % size == 0 && !cell.split('|').any(str::is_empty), "{tag}");
            }
            let locale = TABLE.locale(tag).unwrap();
            // `Symbols::read` relies on this.
            assert!(locale.symbols.exponent >= "A" && locale.symbols.not_a_number >= "A", "{tag}");
            for (name, _) in &locale.zone_names {
                assert!(Zone::read_name(name, locale).is_some(), "{tag} {name}");
            }
        }
    }
}
