//! From the fields that a pattern has read to an instant, as leniently as Java's `GregorianCalendar`: a field
//! that is out of range spills into the next larger one, and a missing field is as on 1970-01-01.

use std::ops::{Index, IndexMut};

use super::calendar::{self, Calendar, DAY_MILLISECONDS, REFORM_DAY, REFORM_YEAR, Weeks, on_or_before};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    /// 0 before Christ, 1 after.
    Era,
    Year,
    WeekYear,
    Month,
    Day,
    DayOfYear,
    Weekday,
    /// 2 for the second Tuesday of a month, and -1 for the last.
    WeekdayInMonth,
    WeekOfMonth,
    WeekOfYear,
    /// 0 before noon, 1 after.
    Half,
    HourOfHalf,
    Hour,
    Minute,
    Second,
    Millisecond,
}

#[derive(Clone, Copy)]
pub(super) struct Fields([i32; Field::Millisecond as usize + 1]);

impl Index<Field> for Fields {
    type Output = i32;

    #[inline]
    fn index(&self, field: Field) -> &i32 {
        &self.0[field as usize]
    }
}

impl IndexMut<Field> for Fields {
    #[inline]
    fn index_mut(&mut self, field: Field) -> &mut i32 {
        &mut self.0[field as usize]
    }
}

/// Which fields count where a pattern has rivals. Its letters alone decide that.
pub(super) struct Resolver {
    pub(super) defaults: Fields,
    /// The field that picks the day.
    day_by: Field,
    by_week_year: bool,
    by_half_days: bool,
    weeks: Weeks,
}

pub(super) struct Resolved {
    /// Milliseconds since 1970, on the clock of the date's own zone.
    pub(super) local: i64,
    /// Whether the fields named a day that does not exist.
    pub(super) rolled_over: bool,
    /// Whether the fields were read in the Julian calendar, and so the date prints with other ones.
    pub(super) is_shifted: bool,
}

impl Resolver {
    /// `order` has the pattern's fields. Of rivals the last wins, but a whole one beats half of one: a week
    /// needs its weekday, and an hour from 1 to 12 its AM or PM.
    pub(super) fn new(order: &[Field], weeks: Weeks) -> Resolver {
        use Field::*;
        let place = |field| order.iter().rposition(|&other| other == field);
        let last_of = |fields: &[Field]| order.iter().rev().copied().find(|field| fields.contains(field));
        let pair = |first, second| place(first).zip(place(second)).map(|(first, second)| first.max(second));

        let week = last_of(&[WeekdayInMonth, WeekOfMonth, WeekOfYear]);
        let day_by = match (last_of(&[Day, DayOfYear]), week) {
            (Some(day), Some(week)) if pair(week, Weekday) > place(day) => week,
            (Some(day), _) => day,
            (None, Some(week)) => week,
            (None, None) if order.contains(&Weekday) => WeekdayInMonth,
            (None, None) => Day,
        };
        let by_half_days = place(Hour).is_none() || pair(HourOfHalf, Half) > place(Hour);

        let mut defaults = Fields(Default::default());
        for field in [Era, Month, Day, WeekdayInMonth, WeekOfYear] {
            defaults[field] = 1;
        }
        (defaults[Year], defaults[Weekday]) = (1970, weeks.first_weekday);
        Resolver { defaults, day_by, by_week_year: place(WeekYear) > place(Year), by_half_days, weeks }
    }

    #[inline(always)]
    pub(super) fn resolve(&self, fields: &Fields) -> Resolved {
        let get = |field| i64::from(fields[field]);
        let hour =
            if self.by_half_days { get(Field::HourOfHalf) + 12 * get(Field::Half) } else { get(Field::Hour) };
        let time =
            ((hour * 60 + get(Field::Minute)) * 60 + get(Field::Second)) * 1000 + get(Field::Millisecond);
        let carry = if (0..DAY_MILLISECONDS).contains(&time) { 0 } else { time.div_euclid(DAY_MILLISECONDS) };
        let time = time - carry * DAY_MILLISECONDS;

        let year = if fields[Field::Era] == 0 {
            1i32.wrapping_sub(fields[Field::Year])
        } else {
            fields[Field::Year]
        };
        let (mut day, calendar, rolled_over) = if self.day_by == Field::Day {
            let month = fields[Field::Month];
            let day = fields[Field::Day];
            let (found, calendar) = Calendar::historical(year, |calendar| {
                calendar.month_start(year, month) + i64::from(day) - 1 + carry
            });
            (found, calendar, !calendar.has_day(year, month, day))
        } else {
            self.by_count(year, fields, carry)
        };
        if self.by_week_year {
            day = self.in_week_year(fields, day) + carry;
        }
        let is_shifted = if self.by_week_year { day < REFORM_DAY } else { calendar.shifts(day) };
        Resolved {
            local: calendar::milliseconds(day, time),
            rolled_over: rolled_over && !self.by_week_year,
            is_shifted,
        }
    }

    /// Finds a day by counting weeks or days through a month or a year.
    fn by_count(&self, year: i32, fields: &Fields, carry: i64) -> (i64, Calendar, bool) {
        let month = fields[Field::Month];
        let count = i64::from(fields[self.day_by]);
        // Java takes a number that is no weekday as counted from Sunday.
        let weekday = match fields[Field::Weekday] {
            weekday @ 1..=7 => weekday,
            other => other.wrapping_sub(1),
        };
        let locate = |calendar: Calendar| {
            let start = |month| calendar.month_start(year, month);
            carry
                + match self.day_by {
                    Field::DayOfYear => start(1) + count - 1,
                    Field::WeekOfYear => self.weeks.first(start(1), weekday) + 7 * (count - 1),
                    Field::WeekOfMonth => self.weeks.first(start(month), weekday) + days_in(count - 1),
                    _ if count >= 0 => on_or_before(start(month) + days_in(count) - 1, weekday),
                    _ => on_or_before(start(month.wrapping_add(1)) + days_in(count + 1) - 1, weekday),
                }
        };
        let (day, calendar) = match self.day_by {
            Field::DayOfYear | Field::WeekOfYear if year == REFORM_YEAR => {
                (locate(Calendar::Julian), Calendar::Julian)
            }
            _ => Calendar::historical(year, locate),
        };
        let this_year = calendar.month_start(year, 1)..calendar.month_start(year, 13);
        (day, calendar, self.day_by == Field::DayOfYear && !this_year.contains(&(day - carry)))
    }

    /// With a week year only the week and the weekday count. The other fields, which gave `day`, settle the
    /// era.
    fn in_week_year(&self, fields: &Fields, day: i64) -> i64 {
        let is_before_christ =
            calendar::milliseconds(day, 0) < Calendar::Julian.month_start(1, 1) * DAY_MILLISECONDS;
        let year = if is_before_christ {
            1i32.wrapping_sub(fields[Field::WeekYear])
        } else {
            fields[Field::WeekYear]
        };
        let weekday = fields[Field::Weekday];
        let week = i64::from(fields[Field::WeekOfYear]) + (i64::from(weekday) - 1).div_euclid(7);
        let calendar = if year > REFORM_YEAR { Calendar::Gregorian } else { Calendar::Julian };
        let day = self.weeks.first(calendar.month_start(year, 1), weekday) + days_in(week - 1);
        // A year that is too large wraps before the time is added.
        calendar::milliseconds(day, 0).div_euclid(DAY_MILLISECONDS)
    }
}

/// Java multiplies in 32 bits here.
fn days_in(weeks: i64) -> i64 {
    ((7 * weeks) as i32).into()
}
