//! What an evaluation did without complaint, and a user would want to know.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    /// `cross` found no row for a key.
    CrossMiss,
    /// `toDate` guessed that the month comes before the day, in a date of numbers with the year last.
    MonthFirst,
    /// `toDate` guessed that the day comes before the month, in a date of numbers with the year last.
    DayFirst,
    /// `toDate` turned a date that does not exist, such as 30 February, into a later one.
    DateRolledOver,
    /// An operator was given text where its user surely meant a number.
    TextAsNumber,
    /// A column was read from a row of a table that does not have it.
    MissingColumn,
    /// `sum` passed over an item that is text.
    TextNotSummed,
    /// `toDate` read a date in the Julian calendar, so it prints as another day.
    JulianDate,
    /// `toNumber` made a float of an integer, and lost some of its digits.
    RoundedInteger,
}

/// A set of [`Trap`]s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traps(u16);

impl Traps {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub(crate) fn with(self, trap: Trap) -> Traps {
        Traps(self.0 | 1 << trap as u8)
    }

    #[inline]
    pub(crate) fn with_all(self, more: Traps) -> Traps {
        Traps(self.0 | more.0)
    }

    #[inline]
    pub fn contains(self, trap: Trap) -> bool {
        self.0 & 1 << trap as u8 != 0
    }
}
