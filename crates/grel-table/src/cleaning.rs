//! Trimming the text that is read and guessing its type, the way OpenRefine imports it.

use grel_value::internal::{Val, parse_float, parse_integer};

use crate::ReadOptions;

/// What the options `trim` and `guess_types` do to text that is read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Cleaning {
    trim: bool,
    guess_types: bool,
}

impl Cleaning {
    pub(crate) fn new(options: &ReadOptions, is_delimited: bool) -> Self {
        Cleaning {
            trim: options.trim || options.like_openrefine && is_delimited,
            guess_types: options.guess_types,
        }
    }

    pub(crate) fn is_none(self) -> bool {
        self == Cleaning::default()
    }

    /// Cleans the cells, and gives the text of the first that was an integer and became a float.
    pub(crate) fn apply<'a>(self, cells: &mut [Val<'a>]) -> Option<&'a str> {
        let mut rounded = None;
        for cell in cells {
            let Val::Text(text) = *cell else { continue };
            let trimmed = text.trim();
            let number = if self.guess_types { number_in(trimmed) } else { None };
            *cell = number.unwrap_or(Val::Text(if self.trim { trimmed } else { text }));
            if is_integer_as_float(trimmed, *cell) {
                rounded.get_or_insert(trimmed);
            }
        }
        rounded
    }
}

/// Whether trimmed text is an integer so long that `guessed`, the cell that was made of it, is a float.
#[inline]
pub fn is_integer_as_float(text: &str, guessed: Val<'_>) -> bool {
    matches!(guessed, Val::Float(float) if float.abs() >= i64::MAX as f64)
        && text.trim_start_matches(['+', '-']).bytes().all(|byte| byte.is_ascii_digit())
}

/// The number that trimmed text spells, as OpenRefine guesses a type.
pub fn number_in(text: &str) -> Option<Val<'static>> {
    if let Some(integer) = parse_integer(text) {
        return Some(Val::from(integer));
    }
    let float = parse_float(text)?;
    if float.is_finite() { Some(Val::Float(float)) } else { None }
}
