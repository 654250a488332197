//! What the letters of a `DateTimeFormatter` pattern mean.

use grel_value::internal::PatternError;

use super::pattern::{self, LetterRun, Piece, error};

pub(super) enum Step {
    Literal(char),
    /// Filled with zeros to the width.
    Number {
        quantity: Quantity,
        width: u8,
    },
    Name(Name, Style),
    Offset(OffsetStyle),
    /// Filled with spaces to the width.
    Padded(usize, Box<Step>),
}

#[derive(Clone, Copy)]
pub(super) enum Quantity {
    Year,
    YearOfEra,
    WeekYear,
    ShortYear,
    ShortYearOfEra,
    ShortWeekYear,
    Quarter,
    Month,
    WeekOfYear,
    WeekOfMonth,
    WeekdayInMonth,
    WeekdayFromSunday,
    Day,
    DayOfYear,
    ModifiedJulianDay,
    Hour,
    HourTo24,
    HourTo12,
    HourTo11,
    Minute,
    Second,
    /// So many digits of the second's fraction.
    Fraction(u8),
    MillisecondOfDay,
    NanosecondOfDay,
}

impl Quantity {
    pub(super) fn is_year(self) -> bool {
        matches!(self, Quantity::Year | Quantity::YearOfEra | Quantity::WeekYear)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Name {
    Era,
    Quarter,
    Month,
    Weekday,
    Half,
    PartOfDay,
}

#[derive(Clone, Copy)]
pub(super) enum Style {
    Short,
    Full,
    Narrow,
}

#[derive(Clone, Copy)]
pub(super) struct OffsetStyle {
    pub(super) prefix: &'static str,
    /// What replaces the numbers in UTC.
    pub(super) zero: Option<&'static str>,
    pub(super) hour_width: u8,
    pub(super) separator: &'static str,
    /// Of hours, minutes and seconds. Between the fewest and the most, zeros at the end are left out.
    pub(super) fewest_parts: u8,
    pub(super) most_parts: u8,
}

pub(super) fn compile(pattern: &str) -> Result<Vec<Step>, PatternError> {
    let mut steps = Vec::new();
    // For each open `[`, its first step and whether it asks for a zone. A date has none, so then it is left
    // out.
    let mut sections: Vec<(usize, bool)> = Vec::new();
    let mut pieces = pattern::pieces(pattern)?.into_iter();
    let mut padded_number_end = None;
    while let Some(piece) = pieces.next() {
        match piece {
            Piece::Letters(run) => {
                let (padding, run) = match run.letter {
                    'p' => match pieces.next() {
                        Some(Piece::Letters(field)) => (Some(run.count()), field),
                        _ => return Err(error(run.span, "`p` pads a field, so one must follow it")),
                    },
                    _ => (None, run),
                };
                let Some(step) = field(&run)? else {
                    let cure = "a date has an offset but no zone; use `XXX` or `O`, or write 'UTC'";
                    sections.last_mut().ok_or_else(|| error(run.span, cure))?.1 = true;
                    continue;
                };
                if matches!(step, Step::Number { .. }) {
                    if padded_number_end == Some(run.span.start) {
                        return Err(error(run.span, "a number cannot directly follow a padded number"));
                    }
                    padded_number_end = padding.map(|_| run.span.end);
                }
                steps.push(match padding {
                    Some(width) => Step::Padded(width, Box::new(step)),
                    None => step,
                });
            }
            Piece::Quoted("") => steps.push(Step::Literal('\'')),
            Piece::Quoted(text) => steps.extend(text.replace("''", "'").chars().map(Step::Literal)),
            Piece::Other('[', _) => sections.push((steps.len(), false)),
            Piece::Other(']', at) => match sections.pop() {
                Some((start, true)) => steps.truncate(start),
                Some(_) => {}
                None => return Err(error(at..at + 1, "`]` has no `[`; write ']' for the bracket itself")),
            },
            Piece::Other(reserved @ ('{' | '}' | '#'), at) => {
                return Err(error(at..at + 1, format!("`{reserved}` is reserved; write '{reserved}'")));
            }
            Piece::Other(character, _) => steps.push(Step::Literal(character)),
        }
    }
    if let Some(&(start, _)) = sections.iter().find(|(_, has_zone)| *has_zone) {
        steps.truncate(start);
    }
    Ok(steps)
}

/// `None` for the name or identifier of a zone.
fn field(run: &LetterRun) -> Result<Option<Step>, PatternError> {
    let letter = run.letter;
    let count = run.count();
    meaning(letter, count).ok_or_else(|| {
        let fitting = (1..=19).filter(|&count| meaning(letter, count).is_some());
        let Some(nearest) = fitting.min_by_key(|other| other.abs_diff(count)) else { return run.unknown() };
        let spelled = |count| letter.to_string().repeat(count);
        error(
            run.span.clone(),
            format!("`{}` is not a field; the nearest is `{}`", spelled(count), spelled(nearest)),
        )
    })
}

fn meaning(letter: char, count: usize) -> Option<Option<Step>> {
    let number = |quantity| Step::Number { quantity, width: count as u8 };
    let name = |name| Step::Name(name, [Style::Short, Style::Full, Style::Narrow][count.max(3) - 3]);
    Some(Some(match (letter, count) {
        ('G', ..=5) => name(Name::Era),
        ('u', 2) => number(Quantity::ShortYear),
        ('y', 2) => number(Quantity::ShortYearOfEra),
        ('Y', 2) => number(Quantity::ShortWeekYear),
        ('u', ..=19) => number(Quantity::Year),
        ('y', ..=19) => number(Quantity::YearOfEra),
        ('Y', ..=255) => number(Quantity::WeekYear),
        ('Q' | 'q', ..=2) => number(Quantity::Quarter),
        ('Q' | 'q', ..=5) => name(Name::Quarter),
        ('M' | 'L', ..=2) => number(Quantity::Month),
        ('M' | 'L', ..=5) => name(Name::Month),
        ('w', ..=2) => number(Quantity::WeekOfYear),
        ('W', 1) => number(Quantity::WeekOfMonth),
        ('F', 1) => number(Quantity::WeekdayInMonth),
        ('e', ..=2) | ('c', 1) => number(Quantity::WeekdayFromSunday),
        ('E' | 'e', ..=5) | ('c', 3..=5) => name(Name::Weekday),
        ('d', ..=2) => number(Quantity::Day),
        ('D', ..=3) => number(Quantity::DayOfYear),
        ('g', ..=19) => number(Quantity::ModifiedJulianDay),
        ('a', 1) => name(Name::Half),
        ('B', 1 | 4 | 5) => name(Name::PartOfDay),
        ('H', ..=2) => number(Quantity::Hour),
        ('k', ..=2) => number(Quantity::HourTo24),
        ('h', ..=2) => number(Quantity::HourTo12),
        ('K', ..=2) => number(Quantity::HourTo11),
        ('m', ..=2) => number(Quantity::Minute),
        ('s', ..=2) => number(Quantity::Second),
        ('S', ..=9) => number(Quantity::Fraction(count as u8)),
        ('n', ..=19) => number(Quantity::Fraction(9)),
        ('A', ..=19) => number(Quantity::MillisecondOfDay),
        ('N', ..=19) => number(Quantity::NanosecondOfDay),
        ('X' | 'x' | 'Z', ..=5) | ('O', 1 | 4) => Step::Offset(offset_style(letter, count)),
        ('z', ..=4) | ('V', 2) | ('v', 1 | 4) => return Some(None),
        _ => return None,
    }))
}

fn offset_style(letter: char, count: usize) -> OffsetStyle {
    let style = |zero, separator, fewest_parts, most_parts| OffsetStyle {
        prefix: "",
        zero,
        hour_width: 2,
        separator,
        fewest_parts,
        most_parts,
    };
    let zero = (letter == 'X').then_some("Z");
    match (letter, count) {
        ('O', 1) => OffsetStyle { prefix: "GMT", hour_width: 1, ..style(Some(""), ":", 1, 3) },
        ('O' | 'Z', 4) => OffsetStyle { prefix: "GMT", ..style(Some(""), ":", 2, 3) },
        ('Z', 5) => style(Some("Z"), ":", 2, 3),
        ('Z', _) | (_, 2) => style(zero, "", 2, 2),
        (_, 1) => style(zero, "", 1, 2),
        (_, 3) => style(zero, ":", 2, 2),
        (_, 4) => style(zero, "", 2, 3),
        _ => style(zero, ":", 2, 3),
    }
}
