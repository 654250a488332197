//! Printing by a `DateTimeFormatter` pattern, in the English of the United States.

use grel_value::Date;
use grel_value::internal::{Arena, Civil, PatternError, TextBuf, civil_from_days, days_from_civil};

use super::calendar::{local_day, week_of_month, weekday};
use super::layout::{self, Name, OffsetStyle, Quantity, Step, Style};

/// In English.
pub const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];
/// In English.
pub const WEEKDAYS: [&str; 7] =
    ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/// A compiled pattern of `DateTimeFormatter`, which prints dates.
pub struct Printer {
    steps: Vec<Step>,
    usual_length: usize,
}

impl Printer {
    /// Compiles a pattern.
    pub fn new(pattern: &str) -> Result<Printer, PatternError> {
        Ok(Printer { steps: layout::compile(pattern)?, usual_length: pattern.len() + 6 })
    }

    /// The most bytes that a pattern takes once compiled.
    pub fn size(pattern: &str) -> usize {
        pattern.len().saturating_mul(size_of::<Step>())
    }

    /// `None` if a field is wider than its padding.
    #[inline]
    pub fn print<'a>(&self, date: Date, arena: &'a Arena) -> Option<&'a str> {
        let moment = Moment { date, civil: date.civil() };
        let mut text = arena.text_buf(self.usual_length);
        for step in &self.steps {
            match *step {
                Step::Literal(character) => text.push(character),
                Step::Number { quantity, width } => moment.write_number(quantity, width, &mut text),
                _ => moment.write(step, &mut text)?,
            }
        }
        Some(text.finish())
    }
}

struct Moment {
    date: Date,
    civil: Civil,
}

impl Moment {
    fn write(&self, step: &Step, text: &mut TextBuf<'_>) -> Option<()> {
        match *step {
            Step::Literal(character) => text.push(character),
            Step::Number { quantity, width } => self.write_number(quantity, width, text),
            Step::Name(name, style) => text.push_str(self.name(name, style)),
            Step::Offset(style) => write_offset(self.date.offset_seconds(), style, text),
            Step::Padded(width, ref step) => {
                let start = text.len();
                self.write(step, text)?;
                let padding = width.checked_sub(text.len() - start)?;
                text.truncate(start);
                text.extend(std::iter::repeat_n(' ', padding));
                self.write(step, text)?;
            }
        }
        Some(())
    }

    #[inline(always)]
    fn write_number(&self, quantity: Quantity, width: u8, text: &mut TextBuf<'_>) {
        match (width, self.quantity(quantity)) {
            (2, number @ 0..100) => text.push_str(two_digits(number)),
            (4, number @ 0..10_000) => {
                text.push_str(two_digits(number / 100));
                text.push_str(two_digits(number % 100));
            }
            (_, number) => write_any_number(number, width.into(), quantity.is_year(), text),
        }
    }

    #[inline(always)]
    fn quantity(&self, quantity: Quantity) -> i64 {
        let Civil { year, month, day, hour, minute, second, .. } = self.civil;
        match quantity {
            Quantity::YearOfEra => if year < 1 { 1 - year } else { year }.into(),
            Quantity::Month => month.into(),
            Quantity::Day => day.into(),
            Quantity::Hour => hour.into(),
            Quantity::Minute => minute.into(),
            Quantity::Second => second.into(),
            _ => self.derived(quantity),
        }
    }

    fn derived(&self, quantity: Quantity) -> i64 {
        let Civil { year, month, day, hour, minute, second, nanosecond } = self.civil;
        let hour = i64::from(hour);
        let nanosecond = i64::from(nanosecond);
        let of_day = ((hour * 60 + i64::from(minute)) * 60 + i64::from(second)) * 1_000_000_000 + nanosecond;
        // A week belongs to the year of its last day.
        let saturday = || local_day(self.date) + 6 - weekday(self.date) as i64 % 7;
        let week_year = || civil_from_days(saturday()).0;
        match quantity {
            Quantity::Year => year.into(),
            Quantity::WeekYear => week_year(),
            Quantity::ShortYear => i64::from(year).abs() % 100,
            Quantity::ShortYearOfEra => self.quantity(Quantity::YearOfEra) % 100,
            Quantity::ShortWeekYear => week_year().abs() % 100,
            Quantity::Quarter => (i64::from(month) + 2) / 3,
            Quantity::WeekOfYear => (saturday() - days_from_civil(week_year(), 1, 1)) / 7 + 1,
            Quantity::WeekOfMonth => week_of_month(self.date) as i64,
            Quantity::WeekdayInMonth => (i64::from(day) + 6) / 7,
            Quantity::WeekdayFromSunday => weekday(self.date) as i64 % 7 + 1,
            Quantity::DayOfYear => local_day(self.date) - days_from_civil(year.into(), 1, 1) + 1,
            Quantity::ModifiedJulianDay => local_day(self.date) - days_from_civil(1858, 11, 17),
            Quantity::HourTo24 => (hour + 23) % 24 + 1,
            Quantity::HourTo12 => (hour + 11) % 12 + 1,
            Quantity::HourTo11 => hour % 12,
            Quantity::Fraction(digits) => nanosecond / 10i64.pow(9 - u32::from(digits)),
            Quantity::MillisecondOfDay => of_day / 1_000_000,
            Quantity::NanosecondOfDay => of_day,
            _ => self.quantity(quantity),
        }
    }

    fn name(&self, name: Name, style: Style) -> &'static str {
        let Civil { year, month, hour, minute, .. } = self.civil;
        let shortened = |full: &'static str| [&full[..3], full, &full[..1]];
        let forms = match name {
            Name::Era if year < 1 => ["BC", "Before Christ", "B"],
            Name::Era => ["AD", "Anno Domini", "A"],
            Name::Quarter => match month {
                ..=3 => ["Q1", "1st quarter", "1"],
                4..=6 => ["Q2", "2nd quarter", "2"],
                7..=9 => ["Q3", "3rd quarter", "3"],
                10.. => ["Q4", "4th quarter", "4"],
            },
            Name::Month => shortened(MONTHS[usize::from(month) - 1]),
            Name::Weekday => shortened(WEEKDAYS[weekday(self.date) - 1]),
            Name::Half => [if hour < 12 { "AM" } else { "PM" }; 3],
            Name::PartOfDay => match (hour, minute) {
                (0, 0) => ["midnight", "midnight", "mi"],
                (12, 0) => ["noon", "noon", "n"],
                (..12, _) => ["in the morning"; 3],
                (12..18, _) => ["in the afternoon"; 3],
                (18..21, _) => ["in the evening"; 3],
                (21.., _) => ["at night"; 3],
            },
        };
        forms[style as usize]
    }
}

#[inline(always)]
fn two_digits(number: i64) -> &'static str {
    const PAIRS: &str = "00010203040506070809101112131415161718192021222324252627282930313233343536373839\
                         40414243444546474849505152535455565758596061626364656667686970717273747576777879\
                         8081828384858687888990919293949596979899";
    &PAIRS[number as usize * 2..][..2]
}

/// A year that outgrows four or more letters gets a plus sign.
fn write_any_number(number: i64, width: usize, is_year: bool, text: &mut TextBuf<'_>) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number.unsigned_abs());
    if number < 0 || is_year && width >= 4 && digits.len() > width {
        text.push(if number < 0 { '-' } else { '+' });
    }
    text.extend(std::iter::repeat_n('0', width.saturating_sub(digits.len())));
    text.push_str(digits);
}

fn write_offset(offset: i32, style: OffsetStyle, text: &mut TextBuf<'_>) {
    let OffsetStyle { prefix, zero, hour_width, separator, fewest_parts, most_parts } = style;
    let size = i64::from(offset).abs();
    let parts = [size / 3600, size / 60 % 60, size % 60];
    let needed = parts[..most_parts.into()].iter().rposition(|&part| part != 0).map_or(0, |last| last + 1);
    text.push_str(prefix);
    if let (0, Some(zero)) = (needed, zero) {
        return text.push_str(zero);
    }
    text.push(if offset < 0 && needed > 0 { '-' } else { '+' });
    write_any_number(parts[0], hour_width.into(), false, text);
    for &part in &parts[1..needed.max(fewest_parts.into())] {
        text.push_str(separator);
        text.push_str(two_digits(part));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_are_written_as_any_number_is() {
        let arena = Arena::default();
        let printer = Printer::new("uu uuuu").unwrap();
        for year in -200..10_200 {
            let date = Date::from_unix(days_from_civil(year, 1, 1) * 86_400, 0, 0).unwrap();
            let mut expected = arena.text_buf(16);
            write_any_number(year.abs() % 100, 2, false, &mut expected);
            expected.push(' ');
            write_any_number(year, 4, true, &mut expected);
            assert_eq!(printer.print(date, &arena), Some(expected.finish()));
        }
    }
}
