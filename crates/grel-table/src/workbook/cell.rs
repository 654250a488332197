//! A cell as a workbook stores it, and the tables that its cells refer to.

use std::collections::TryReserveError;

use super::number_format::Styles;
use crate::Format;

/// A stored cell. `T` is its text, or where to find that.
#[derive(Clone, Copy)]
pub(super) enum Cell<T> {
    Blank,
    /// A formula with no stored result.
    Uncalculated,
    Bool(bool),
    /// A number with the index of its style, which may make it a date.
    Number(f64, u32),
    Text(T),
    /// The index of one of the workbook's shared strings.
    Shared(u32),
    /// An error such as `#DIV/0!`.
    Error(T),
    /// Microseconds since 1970 began.
    Moment(i64),
    /// A time of day or a duration in seconds, and the text that the sheet shows if the file has that.
    Time(f64, T),
}

impl<T> Cell<T> {
    /// Whether it is no plain text.
    #[inline]
    pub(super) fn is_typed(&self) -> bool {
        !matches!(self, Cell::Text(_) | Cell::Shared(_))
    }

    #[inline]
    pub(super) fn map<'a, U>(&'a self, change: impl FnOnce(&'a T) -> U) -> Cell<U> {
        match *self {
            Cell::Blank => Cell::Blank,
            Cell::Uncalculated => Cell::Uncalculated,
            Cell::Bool(flag) => Cell::Bool(flag),
            Cell::Number(number, style) => Cell::Number(number, style),
            Cell::Text(ref text) => Cell::Text(change(text)),
            Cell::Shared(index) => Cell::Shared(index),
            Cell::Error(ref text) => Cell::Error(change(text)),
            Cell::Moment(microseconds) => Cell::Moment(microseconds),
            Cell::Time(seconds, ref shown) => Cell::Time(seconds, change(shown)),
        }
    }
}

impl<'a> Cell<&'a str> {
    /// The text that it holds itself.
    #[inline]
    pub(super) fn text(self) -> &'a str {
        match self {
            Cell::Text(text) | Cell::Error(text) | Cell::Time(_, text) => text,
            _ => "",
        }
    }
}

/// What all the sheets of a workbook have in common.
pub(super) struct Common {
    pub(super) format: Format,
    pub(super) strings: Texts,
    pub(super) styles: Styles,
    /// Days are counted from 1904, as on old Macs, and not from 1900.
    pub(super) is_1904: bool,
}

impl Common {
    pub(super) fn new(format: Format) -> Common {
        Common { format, strings: Texts::default(), styles: Styles::default(), is_1904: false }
    }
}

/// A list of texts in one piece of memory.
#[derive(Default)]
pub(super) struct Texts {
    all: String,
    ends: Vec<usize>,
}

impl Texts {
    pub(super) fn push(&mut self, text: &str) -> Result<(), TryReserveError> {
        self.all.try_reserve(text.len())?;
        self.ends.try_reserve(1)?;
        self.all.push_str(text);
        self.ends.push(self.all.len());
        Ok(())
    }

    #[inline]
    pub(super) fn get(&self, index: u32) -> Option<&str> {
        self.all.get(self.span(index)?)
    }

    #[inline]
    fn span(&self, index: u32) -> Option<std::ops::Range<usize>> {
        let end = *self.ends.get(index as usize)?;
        Some(index.checked_sub(1).map_or(0, |before| self.ends[before as usize])..end)
    }

    /// The length of one text, found without reading the text.
    #[inline]
    pub(super) fn length(&self, index: u32) -> Option<usize> {
        Some(self.span(index)?.len())
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }
}
