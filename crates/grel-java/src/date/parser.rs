//! Reading by a `SimpleDateFormat` pattern. The text need only start with a match.

use grel_value::Date;
use grel_value::internal::{Arena, PatternError, Trap, days_from_civil};
use unicode_general_category::{GeneralCategory, get_general_category};

use super::calendar::{self, in_utc};
use super::fields::{Field, Fields, Resolver};
use super::locale::Locale;
use super::names::{Names, match_name};
use super::number::digit;
use super::pattern::{self, LetterRun, Piece};
use super::zone::{Zone, read_offset};

/// A compiled pattern of `SimpleDateFormat`, which reads dates.
pub struct Parser {
    steps: Vec<Step>,
    resolver: Resolver,
    locale: &'static Locale,
    /// For a pattern with `y` or `yy`.
    century: Option<Century>,
}

#[derive(Clone, Copy)]
enum Step {
    Ascii(u8),
    /// Any one space, also one that does not break.
    Space,
    Character(char),
    Number(Number),
    Name(Field, &'static Names),
    /// `z` or `Z`: a name, `GMT+1:00` or `+0100`.
    Zone,
    /// `X`: the letter Z, or else `+01`, `+0100` or `+01:00` for one, two or three letters.
    Offset(usize),
}

#[derive(Clone, Copy)]
struct Number {
    field: Field,
    /// The letters in the pattern.
    count: u16,
    /// Whether another number follows at once. Only then does the count limit the digits.
    is_cramped: bool,
    /// What stands for 0 on a clock: 12 for `h`, and 24 for `k`.
    zero: u8,
}

impl Parser {
    /// Compiles a pattern.
    pub fn new(pattern: &str, locale: &'static Locale) -> Result<Parser, PatternError> {
        let pieces = pattern::pieces(pattern)?;
        let is_only_field = pieces.iter().filter(|piece| matches!(piece, Piece::Letters(_))).count() == 1;
        let mut steps = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Letters(run) => {
                    let step = Step::field(&run, is_only_field, locale)?;
                    if let (Some(Step::Number(before)), Step::Number(_)) = (steps.last_mut(), step) {
                        before.is_cramped = true;
                    }
                    steps.push(step);
                }
                Piece::Quoted(text) => {
                    // Where there is nothing but quotes, the outer two are an apostrophe as well.
                    steps.extend(text.bytes().all(|byte| byte == b'\'').then_some(Step::Ascii(b'\'')));
                    steps.extend(text.replace("''", "'").chars().map(Step::literal));
                }
                Piece::Other(character, _) => steps.push(Step::literal(character)),
            }
        }
        let fields = steps.iter().filter_map(|step| match *step {
            Step::Number(Number { field, .. }) | Step::Name(field, _) => Some(field),
            _ => None,
        });
        let resolver = Resolver::new(&fields.collect::<Vec<_>>(), locale.weeks);
        let has_short_year =
            steps.iter().any(|step| matches!(step, Step::Number(number) if number.is_short_year()));
        Ok(Parser {
            steps,
            resolver,
            locale,
            century: has_short_year.then(calendar::now).flatten().map(Century::around),
        })
    }

    /// The date, in UTC.
    #[inline]
    pub fn parse(&self, text: &str, arena: &Arena) -> Option<Date> {
        let mut fields = self.resolver.defaults;
        let mut at = 0;
        let mut zone = None;
        let mut is_in_edge_year = false;
        for step in &self.steps {
            at = match *step {
                Step::Ascii(byte) => (text.as_bytes().get(at) == Some(&byte)).then_some(at + 1)?,
                Step::Number(number) => {
                    let start = skip_blanks(text, at);
                    let limit = number.limit(text, at)?;
                    let (mut value, end) = self.locale.symbols.read(limit, start)?;
                    if let Some(century) = &self.century
                        && number.is_short_year()
                        && is_two_digits(&text[start..end])
                    {
                        value = century.widen(value);
                        is_in_edge_year = value == century.first_year;
                    }
                    fields[number.field] = if value == i32::from(number.zero) { 0 } else { value };
                    end
                }
                _ => at + self.read_words(*step, &text[at..], &mut fields, &mut zone)?,
            };
        }
        if self.steps.is_empty() {
            return None;
        }
        let zone = zone.unwrap_or(Zone::UTC);
        let mut resolved = self.resolver.resolve(&fields);
        if is_in_edge_year
            && let Some(century) = &self.century
            && zone.instant(resolved.local)? < century.start
        {
            for year in [Field::Year, Field::WeekYear] {
                fields[year] = fields[year].wrapping_add(100);
            }
            resolved = self.resolver.resolve(&fields);
        }
        if resolved.rolled_over {
            arena.flag(Trap::DateRolledOver);
        }
        if resolved.is_shifted {
            arena.flag(Trap::JulianDate);
        }
        in_utc(zone.instant(resolved.local)?)
    }

    /// Takes a step that is not about numbers, and gives the bytes that it read.
    fn read_words(
        &self,
        step: Step,
        text: &str,
        fields: &mut Fields,
        zone: &mut Option<Zone>,
    ) -> Option<usize> {
        let next = text.chars().next()?;
        let blanks = match step {
            Step::Space => return is_space(next).then_some(next.len_utf8()),
            Step::Character(wanted) => return (next == wanted).then_some(next.len_utf8()),
            Step::Name(field, names) => {
                let (&value, length) = names.read(text)?;
                fields[field] = value;
                return Some(length);
            }
            _ => skip_blanks(text, 0),
        };
        let (read, length) = match step {
            Step::Offset(_) if text[blanks..].starts_with('Z') => (Zone::UTC, 1),
            Step::Offset(count) => read_offset(&text[blanks..], [&["hh"], &["hhmm"], &["hh:mm"]][count - 1])?,
            _ if text[blanks..].starts_with(['+', '-']) => read_offset(&text[blanks..], &["hhmm"])?,
            _ if match_name(text, "GMT").is_some() && text[3..].starts_with(['+', '-']) => {
                read_offset(&text[3..], &["hh:mm", "h:mm"]).map(|(zone, length)| (zone, 3 + length))?
            }
            _ if match_name(text, "GMT").is_some() => (Zone::UTC, 3),
            _ => Zone::read_name(&text[blanks..], self.locale)?,
        };
        *zone = Some(read.after(*zone));
        Some(blanks + length)
    }
}

impl Step {
    fn literal(character: char) -> Step {
        match character {
            _ if is_space(character) => Step::Space,
            _ if character.is_ascii() => Step::Ascii(character as u8),
            _ => Step::Character(character),
        }
    }

    fn field(run: &LetterRun, is_only_field: bool, locale: &'static Locale) -> Result<Step, PatternError> {
        let count = run.count();
        let hour = |field, zero| Step::Number(Number { field, count: count as u16, is_cramped: false, zero });
        let number = |field| hour(field, 0);
        Ok(match run.letter {
            'G' => Step::Name(Field::Era, &locale.eras),
            'y' => number(Field::Year),
            'Y' => number(Field::WeekYear),
            'M' | 'L' if count <= 2 => number(Field::Month),
            'M' if is_only_field => Step::Name(Field::Month, &locale.months_alone),
            'M' => Step::Name(Field::Month, &locale.months),
            'L' => Step::Name(Field::Month, &locale.months_in_any_form),
            'w' => number(Field::WeekOfYear),
            'W' => number(Field::WeekOfMonth),
            'D' => number(Field::DayOfYear),
            'd' => number(Field::Day),
            'F' => number(Field::WeekdayInMonth),
            'E' => Step::Name(Field::Weekday, &locale.weekdays),
            'u' => number(Field::Weekday),
            'a' => Step::Name(Field::Half, &locale.halves),
            'H' => number(Field::Hour),
            'k' => hour(Field::Hour, 24),
            'K' => number(Field::HourOfHalf),
            'h' => hour(Field::HourOfHalf, 12),
            'm' => number(Field::Minute),
            's' => number(Field::Second),
            'S' => number(Field::Millisecond),
            'z' | 'Z' => Step::Zone,
            'X' if count <= 3 => Step::Offset(count),
            'X' => return Err(pattern::error(run.span.clone(), "an offset is `X`, `XX` or `XXX`")),
            _ => return Err(run.unknown()),
        })
    }
}

impl Number {
    #[inline]
    fn is_short_year(self) -> bool {
        self.count <= 2 && matches!(self.field, Field::Year | Field::WeekYear)
    }

    /// The text up to where a field that starts at the byte `at` must end.
    #[inline]
    fn limit(self, text: &str, at: usize) -> Option<&str> {
        if !self.is_cramped {
            return Some(text);
        }
        let mut rest = text[at..].chars();
        rest.nth(usize::from(self.count) - 1)?;
        Some(&text[..text.len() - rest.as_str().len()])
    }
}

/// The hundred years in which a year of two digits falls: from 80 years ago to 20 years ahead.
struct Century {
    first_year: i32,
    /// Milliseconds since 1970.
    start: i64,
}

impl Century {
    fn around(now: Date) -> Century {
        let today = now.civil();
        let first_year = today.year - 80;
        let first_day = days_from_civil(first_year.into(), today.month, today.day);
        Century { first_year, start: calendar::milliseconds(first_day, now.unix_seconds() % 86_400 * 1000) }
    }

    #[inline]
    fn widen(&self, year: i32) -> i32 {
        self.first_year + (year - self.first_year).rem_euclid(100)
    }
}

#[inline]
fn skip_blanks(text: &str, mut at: usize) -> usize {
    while let Some(b' ' | b'\t') = text.as_bytes().get(at) {
        at += 1;
    }
    at
}

fn is_space(character: char) -> bool {
    character == ' ' || get_general_category(character) == GeneralCategory::SpaceSeparator
}

fn is_two_digits(text: &str) -> bool {
    let mut digits = text.chars().map(digit);
    matches!((digits.next(), digits.next(), digits.next()), (Some(Some(_)), Some(Some(_)), None))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_year_is_at_most_eighty_years_back_to_the_day() {
        let mut parser = Parser::new("yy-MM-dd", Locale::english()).unwrap();
        parser.century = Some(Century::around("2030-06-15T12:00Z".parse().unwrap()));
        let year = |text| parser.parse(text, &Arena::default()).unwrap().civil().year;
        assert_eq!(
            ["49-12-31", "50-06-15", "50-06-16", "99-01-01", "5-01-01", "050-01-01"].map(year),
            [2049, 2050, 1950, 1999, 4, 49]
        );
    }
}
