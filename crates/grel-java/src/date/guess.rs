//! Reading with no pattern. The text is cut into words, and each word fills a free place or pushes aside one
//! that was taken in haste. Any word that fits nowhere fails the guess.

use grel_value::Date;
use grel_value::internal::{Arena, Trap, parse_integer};

use super::calendar::{self, Calendar};
use super::number::{digit, plain_digits};
use super::printer::{MONTHS, WEEKDAYS};
use super::zone::Zone;

/// Which of two numbers that could both be a month is one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// `1/2` is in January.
    MonthFirst,
    /// `1/2` is in February.
    DayFirst,
}

/// The date, in UTC.
pub fn guess(text: &str, order: Order, arena: &Arena) -> Option<Date> {
    let mut day = Day::default();
    let mut clock = Clock::default();
    let bytes = text.as_bytes();
    let mut start = 0;
    while start < bytes.len() {
        let (number, digits_end) = plain_digits(bytes, start);
        let end = word_end(bytes, start, digits_end);
        if end == digits_end && end > start {
            day.take_number(number, order)?;
        } else {
            take_word(&text[start..end], order, &mut day, &mut clock)?;
        }
        start = next_word(bytes, end);
    }

    let written_year = day.year?;
    let month = day.month?;
    let day_of_month = day.day?;
    let year = written_year
        + if written_year < 50 {
            2000
        } else if written_year < 100 {
            1900
        } else {
            0
        };
    let (found, calendar) = Calendar::historical(year, |calendar| {
        calendar.month_start(year, month) + i64::from(day_of_month) - 1
    });
    if !calendar.has_day(year, month, day_of_month) {
        arena.flag(Trap::DateRolledOver);
    }
    if calendar.shifts(found) {
        arena.flag(Trap::JulianDate);
    }
    match day.numbers {
        [first, _, last] if last == written_year && first > 0 && month != day_of_month => {
            arena.flag(if first == month { Trap::MonthFirst } else { Trap::DayFirst });
        }
        _ => {}
    }
    calendar::in_utc(clock.instant(found)?)
}

#[inline]
fn is_separator(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ' | b'/' | b',')
}

/// A hyphen ends a word, but at the start of one it is a sign.
#[inline]
fn word_end(text: &[u8], start: usize, mut end: usize) -> usize {
    while text.get(end).is_some_and(|&byte| !is_separator(byte) && (byte != b'-' || end == start)) {
        end += 1;
    }
    end
}

/// Passes one hyphen, or any number of other separators.
#[inline]
fn next_word(text: &[u8], end: usize) -> usize {
    match text.get(end) {
        Some(b'-') => end + 1,
        _ => end + text[end..].iter().take_while(|&&byte| is_separator(byte)).count(),
    }
}

fn take_word(word: &str, order: Order, day: &mut Day, clock: &mut Clock) -> Option<()> {
    let first = word.chars().next()?;
    if first.is_ascii_alphabetic() {
        return take_name(word, day, clock);
    }
    if word.contains(':') {
        return if digit(first).is_some() { clock.take_time(word) } else { clock.take_offset(word) };
    }
    match ["st", "nd", "rd", "th"].iter().find_map(|suffix| strip_ending(word, suffix)) {
        Some(number) => day.take_ordinal(integer(number)?),
        None => day.take_number(integer(word)?, order),
    }
}

/// A month is known by its first three letters, whatever follows: `Sept.` and `Market` are months.
fn take_name(word: &str, day: &mut Day, clock: &mut Clock) -> Option<()> {
    let agrees =
        |name: &str| name.bytes().zip(word.bytes()).all(|(own, other)| own.eq_ignore_ascii_case(&other));
    if word.len() >= 3 && WEEKDAYS.iter().any(|name| agrees(name)) {
        return Some(());
    }
    if let Some(month) = MONTHS.iter().position(|name| word.len() >= 3 && agrees(&name[..3])) {
        return if word.contains(':') { None } else { day.take_month_name(month as i32 + 1) };
    }
    if word.eq_ignore_ascii_case("pm") {
        return clock.take_pm();
    }
    if !word.eq_ignore_ascii_case("am") {
        clock.zone = Some(Zone::guessed(word)?);
    }
    Some(())
}

fn integer(text: &str) -> Option<i32> {
    parse_integer(text)?.try_into().ok()
}

fn strip_ending<'a>(word: &'a str, ending: &str) -> Option<&'a str> {
    let (rest, last) = word.split_at_checked(word.len().checked_sub(ending.len())?)?;
    last.eq_ignore_ascii_case(ending).then_some(rest)
}

#[derive(Default)]
struct Day {
    year: Option<i32>,
    month: Option<i32>,
    day: Option<i32>,
    /// The last three plain numbers, as they were written.
    numbers: [i32; 3],
}

impl Day {
    #[inline]
    fn take_number(&mut self, number: i32, order: Order) -> Option<()> {
        self.numbers = [self.numbers[1], self.numbers[2], number];
        let Day { year, month, day, .. } = *self;
        match (number, year, month, day) {
            (..0, ..) | (_, Some(_), Some(_), Some(_)) => return None,
            (10_000.., None, None, None) => return self.take_run_of_digits(number, order),
            (10_000.., ..) => return None,
            (32.., None, ..) => self.year = Some(number),
            // `5/14/1999` with the day first: 14 was taken for the year.
            (32.., Some(..=31), ..) => (self.month, self.day, self.year) = (day, year, Some(number)),
            (32.., ..) => return None,
            (13.., _, _, None) | (_, _, Some(_), None) => self.day = Some(number),
            (13.., None, ..) | (_, _, Some(_), _) => self.year = Some(number),
            (13.., ..) => return None,
            (.., None) if order == Order::DayFirst => self.day = Some(number),
            _ => self.month = Some(number),
        }
        self.check()
    }

    /// `12251999`. The year is always last, so `19991225` fails.
    fn take_run_of_digits(&mut self, digits: i32, order: Order) -> Option<()> {
        self.numbers = [digits / 1_000_000, digits / 10_000 % 100, digits % 10_000];
        let [first, second, year] = self.numbers.map(Some);
        (self.month, self.day) = if order == Order::MonthFirst { (first, second) } else { (second, first) };
        self.year = year;
        self.check()
    }

    fn take_month_name(&mut self, month: i32) -> Option<()> {
        match (self.month.replace(month), self.day, self.year) {
            (None, ..) => {}
            (displaced, None, _) => self.day = displaced,
            (displaced, _, None) => self.year = displaced,
            _ => return None,
        }
        Some(())
    }

    fn take_ordinal(&mut self, day: i32) -> Option<()> {
        match (self.day.replace(day), self.month, self.year) {
            (None, ..) => {}
            (displaced @ Some(..=12), None, _) => self.month = displaced,
            (displaced, _, None) => self.year = displaced,
            _ => return None,
        }
        self.check()
    }

    #[inline]
    fn check(&self) -> Option<()> {
        matches!((self.month, self.day), (None | Some(1..=12), None | Some(1..=31))).then_some(())
    }
}

#[derive(Default)]
struct Clock {
    hour: Option<i32>,
    minute: Option<i32>,
    second: i32,
    millisecond: i32,
    /// Whether `pm` came before the time.
    is_afternoon: bool,
    zone: Option<Zone>,
}

impl Clock {
    /// `pm` just adds twelve hours and `am` does nothing: `12:30 pm` fails, and `12:30 am` is after noon.
    fn take_pm(&mut self) -> Option<()> {
        match &mut self.hour {
            None => self.is_afternoon = true,
            Some(hour @ ..12) => *hour += 12,
            Some(_) => return None,
        }
        Some(())
    }

    /// What follows the seconds is a count of milliseconds: `.5` is 5 of them.
    fn take_time(&mut self, word: &str) -> Option<()> {
        let was_afternoon = std::mem::take(&mut self.is_afternoon);
        let (time, is_afternoon) = match (strip_ending(word, "am"), strip_ending(word, "pm")) {
            (Some(time), _) => (time, false),
            (_, Some(time)) => (time, true),
            _ => (word, was_afternoon),
        };
        for (place, part) in time.trim_end_matches([':', '.']).split([':', '.']).enumerate() {
            match (place, integer(part)?) {
                (0, hour @ 0..12) if is_afternoon => self.hour = Some(hour + 12),
                (0, hour @ 0..24) if !is_afternoon => self.hour = Some(hour),
                (1, minute @ 0..60) => self.minute = Some(minute),
                (2, second @ 0..60) => self.second = second,
                (3, millisecond @ 0..1000) => self.millisecond = millisecond,
                _ => return None,
            }
        }
        Some(())
    }

    /// `+01:00`. Numbers that are no offset mean UTC.
    fn take_offset(&mut self, word: &str) -> Option<()> {
        let sign = if word.starts_with('-') { -60 } else { 60 };
        let mut parts =
            word.strip_prefix(['+', '-'])?.trim_end_matches(':').split_terminator(':').map(integer);
        self.zone = Some(match (parts.next(), parts.next(), parts.next()) {
            (Some(None), ..) | (_, Some(None), _) | (.., Some(_)) => return None,
            (Some(Some(hours @ 0..24)), Some(Some(minutes @ 0..60)), _) => {
                Zone::Fixed(sign * (hours * 60 + minutes))
            }
            _ => Zone::UTC,
        });
        Some(())
    }

    /// Milliseconds since 1970. Without minutes, the hour and the zone do not count.
    #[inline]
    fn instant(&self, day: i64) -> Option<i64> {
        let (Some(hour), Some(minute)) = (self.hour, self.minute) else {
            return Some(calendar::milliseconds(day, 0));
        };
        let time = ((hour * 60 + minute) * 60 + self.second) * 1000 + self.millisecond;
        self.zone.unwrap_or(Zone::UTC).instant(calendar::milliseconds(day, time.into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_numbers_are_read_as_signed_ones_are() {
        let mut random = fastrand::Rng::with_seed(1);
        let arena = Arena::default();
        let mut dates = 0;
        for _ in 0..20_000 {
            let mut text = String::new();
            let mut signed = String::new();
            for _ in 0..random.usize(1..5) {
                let most = random.choice([13, 13, 32, 3000, 13_000_000, 5_000_000_000]).unwrap();
                let word = format!("{:01$}", random.u64(..most), random.choice([1, 2, 4, 9, 10]).unwrap());
                let separator = random.choice(["/", "-", ", ", " "]).unwrap();
                text += &format!("{word}{separator}");
                signed += &format!("+{word}{separator}");
            }
            let order = if random.bool() { Order::MonthFirst } else { Order::DayFirst };
            assert_eq!(guess(&text, order, &arena), guess(&signed, order, &arena), "{text}");
            dates += usize::from(guess(&text, order, &arena).is_some());
        }
        assert!(dates > 1000);
    }
}
