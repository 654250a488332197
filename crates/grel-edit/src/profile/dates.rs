//! The flaws of a column of dates. A cure names each spelling by its pattern, and keeps any time as it is written.

use std::collections::{BTreeMap, BTreeSet};

use grel_value::internal::Val;

use super::trial::{Examination, Repair, Transform, literal, subject};
use super::{Advice, text};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// One of the three parts of a written date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    /// Four digits.
    Year,
    /// One or two digits.
    Number,
    MonthName,
}

/// The parts of a date and what stands between them, which `1/2/2020` and `13/04/2021` share.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Spelling<'t> {
    parts: [Part; 3],
    separators: [&'t str; 2],
}

const ISO: Spelling<'static> =
    Spelling { parts: [Part::Year, Part::Number, Part::Number], separators: ["-", "-"] };

/// The places of the year, the month and the day among the parts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Order {
    year: usize,
    month: usize,
    day: usize,
}

const YEAR_FIRST: Order = Order { year: 0, month: 1, day: 2 };
const DAY_FIRST: Order = Order { day: 0, month: 1, year: 2 };
const MONTH_FIRST: Order = Order { month: 0, day: 1, year: 2 };

pub(super) struct WrittenDate<'t> {
    spelling: Spelling<'t>,
    numbers: [u32; 3],
    /// All that follows the date.
    time: &'t str,
}

pub(super) fn examine(column: &mut Examination<'_>) {
    // For each spelling, the orders that its cells prove by having no other reading.
    let mut proven = BTreeMap::<Spelling<'_>, BTreeSet<Order>>::new();
    for date in column.texts().filter_map(|entry| WrittenDate::read(entry.text)) {
        let orders = proven.entry(date.spelling).or_default();
        if let [only] = date.possible_orders()[..] {
            orders.insert(only);
        }
    }
    if column.values.iter().any(|(value, _)| matches!(value, Val::Date(_))) {
        proven.entry(ISO).or_default();
    }
    let is_mixed = proven.len() > 1;

    let mut repairs = Vec::new();
    let mut patterns = BTreeSet::new();
    let mut in_both_orders = Vec::new();
    let mut in_unknown_order = Vec::new();
    let mut with_short_year = Vec::new();
    let mut others = Vec::new();
    for entry in column.texts() {
        let Some(date) = WrittenDate::read(entry.text) else {
            if !text::is_placeholder(entry.text) && !entry.text.trim().is_empty() {
                others.push(entry);
            }
            continue;
        };
        let orders = &proven[&date.spelling];
        if !date.spelling.parts.contains(&Part::Year) {
            if is_mixed {
                with_short_year.push(entry);
            }
        } else if date.possible_orders().is_empty() {
            others.push(entry);
        } else if orders.len() > 1 {
            in_both_orders.push(entry);
        } else if is_mixed {
            let Some(&order) = orders.first() else {
                in_unknown_order.push(entry);
                continue;
            };
            if let Some(wanted) = date.to_iso(order).filter(|wanted| wanted != entry.text.trim()) {
                patterns.insert((date.spelling, order));
                repairs.push(Repair { entry, wanted });
            }
        }
    }

    column.propose("dates spelled otherwise", &repairs, rewriting(&repairs, &patterns));
    text::placeholders(column, "no date");
    let reason = "Some have the day first and some the month, so a date such as 01/02 could be either.";
    column.report("day and month in both orders", &in_both_orders, Advice::Withheld(reason));
    let reason = "No date in this spelling shows whether the day or the month comes first.";
    column.report("an unclear day and month", &in_unknown_order, Advice::Withheld(reason));
    let reason = "The column does not show their century.";
    column.report("a two-digit year", &with_short_year, Advice::Withheld(reason));
    let reason = "They name no day of the calendar, so look at them first.";
    column.report("no date", &others, Advice::Withheld(reason));
}

/// A transform for just the cells in these spellings.
fn rewriting(repairs: &[Repair<'_>], patterns: &BTreeSet<(Spelling<'_>, Order)>) -> Transform {
    let subject = subject(repairs.iter().map(|repair| repair.entry.text));
    let cell = subject.replace(".toString()", "");
    let mut year_first = Vec::new();
    let mut year_last = Vec::new();
    for &(spelling, order) in patterns {
        let group = if order == YEAR_FIRST { &mut year_first } else { &mut year_last };
        group.push(literal(&spelling.pattern(order)));
    }
    let read = |patterns: &[String]| format!("{cell}.toDate({})", patterns.join(", "));
    let date = if year_first.is_empty() {
        read(&year_last)
    } else if year_last.is_empty() {
        read(&year_first)
    } else {
        // Java's patterns take any count of digits, so `d/M/yyyy` would also take 2021/04/01.
        format!(r"if({cell}.contains(/^\d{{4}}/), {}, {})", read(&year_first), read(&year_last))
    };

    let spellings = Vec::from_iter(patterns.iter().map(|(spelling, _)| spelling.regex())).join("|");
    let start = if patterns.len() > 1 { format!("^({spellings})") } else { format!("^{spellings}") };
    let mut expression = format!(r#"{date}.toString("yyyy-MM-dd")"#);
    let mut end = "$";
    if repairs.iter().any(|repair| repair.entry.text.contains(':')) {
        expression += &format!(r#" + {cell}.replace(/{start}/, "")"#);
        end = "($|[T ].*:)";
    }
    Transform { expression, condition: Some(format!("{subject}.contains(/{start}{end}/)")) }
}

impl Spelling<'_> {
    /// The orders that the parts allow. There are none if the year has two digits, since any part could be it.
    fn orders(&self) -> &'static [Order] {
        match self.parts {
            [Part::Year, _, Part::Number] => &[YEAR_FIRST],
            [Part::Number, Part::MonthName, Part::Year] => &[DAY_FIRST],
            [Part::MonthName, Part::Number, Part::Year] => &[MONTH_FIRST],
            [Part::Number, Part::Number, Part::Year] => &[DAY_FIRST, MONTH_FIRST],
            _ => &[],
        }
    }

    /// The pattern for `toDate`, such as `d/M/yyyy`.
    fn pattern(&self, order: Order) -> String {
        let mut fields = [""; 3];
        fields[order.year] = "yyyy";
        fields[order.month] = if self.parts[order.month] == Part::MonthName { "MMM" } else { "M" };
        fields[order.day] = "d";
        [fields[0], self.separators[0], fields[1], self.separators[1], fields[2]].concat()
    }

    fn regex(&self) -> String {
        let parts = self.parts.map(|part| match part {
            Part::Year => r"\d{4}",
            Part::Number => r"\d\d?",
            Part::MonthName => "[A-Za-z]+",
        });
        let separators = self.separators.map(|separator| separator.replace('.', r"\.").replace('/', r"\/"));
        [parts[0], &separators[0], parts[1], &separators[1], parts[2]].concat()
    }
}

impl<'t> WrittenDate<'t> {
    /// Reads three parts and perhaps a time, whether or not the calendar has such a day.
    pub(super) fn read(text: &'t str) -> Option<WrittenDate<'t>> {
        let mut rest = text.trim();
        if !(6..=60).contains(&rest.len()) {
            return None;
        }
        let mut spelling = ISO;
        let mut numbers = [0; 3];
        for (place, number) in numbers.iter_mut().enumerate() {
            if place > 0 {
                let after = rest.trim_start_matches(['-', '/', '.', ' ', ',']);
                spelling.separators[place - 1] = &rest[..rest.len() - after.len()];
                rest = after;
            }
            (spelling.parts[place], *number) = take_part(&mut rest)?;
        }
        let count = |part| spelling.parts.iter().filter(|&&one| one == part).count();
        let has_year = count(Part::Year) > 0;
        let is_date = if has_year { !spelling.orders().is_empty() } else { count(Part::MonthName) < 2 };
        let is_day_or_month =
            |place: usize| spelling.parts[place] != Part::Number || (1..=31).contains(&numbers[place]);
        let has_time = rest.starts_with(['T', ' ']) && rest.contains(':');
        if !is_date || !is_day_or_month(0) || !is_day_or_month(1) || !(rest.is_empty() || has_time) {
            return None;
        }
        Some(WrittenDate { spelling, numbers, time: rest })
    }

    /// The orders in which it names a day of the calendar.
    fn possible_orders(&self) -> Vec<Order> {
        self.spelling.orders().iter().copied().filter(|&order| self.exists(order)).collect()
    }

    fn exists(&self, order: Order) -> bool {
        let year = self.numbers[order.year];
        let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let days = match self.numbers[order.month] {
            2 if is_leap => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return false,
        };
        (1..=days).contains(&self.numbers[order.day])
    }

    fn to_iso(&self, order: Order) -> Option<String> {
        if !self.exists(order) {
            return None;
        }
        let [year, month, day] = [order.year, order.month, order.day].map(|place| self.numbers[place]);
        Some(format!("{year:04}-{month:02}-{day:02}{}", self.time))
    }
}

/// Takes a number or the name of a month from the start of the text.
fn take_part(text: &mut &str) -> Option<(Part, u32)> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let letters = text.bytes().take_while(u8::is_ascii_alphabetic).count();
    let (word, rest) = text.split_at(digits.max(letters));
    *text = rest;
    match digits {
        4 => Some((Part::Year, word.parse().ok()?)),
        1 | 2 => Some((Part::Number, word.parse().ok()?)),
        0 if letters >= 3 => {
            let is_named =
                |month: &&str| month.get(..letters).is_some_and(|start| start.eq_ignore_ascii_case(word));
            Some((Part::MonthName, MONTHS.iter().position(is_named)? as u32 + 1))
        }
        _ => None,
    }
}
