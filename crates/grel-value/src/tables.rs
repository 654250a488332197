//! What `cross` and `facetCount` ask of the host.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::{HashMap, HashSet};

use crate::arena::Arena;
use crate::fault::Fault;
use crate::val::Val;

/// Whole tables, indexed. The table named `""` is the one that the current row is in.
pub trait Tables {
    /// The rows of `table` whose cell in `column` prints as `key`. The column `""` is the row's index.
    fn cross<'a>(
        &'a self,
        table: &str,
        column: &str,
        key: &str,
        arena: &'a Arena,
    ) -> Result<&'a [Val<'a>], Fault<'a>>;

    /// How often `expression` gives each result, over `column` of the current table.
    fn facet_counts<'a>(
        &'a self,
        expression: &str,
        column: &str,
        arena: &'a Arena,
    ) -> Result<&'a dyn Counts, Fault<'a>>;
}

/// How many rows have each choice of a list facet. Choices are told apart as text.
pub trait Counts: Send + Sync {
    fn count(&self, choice: Val<'_>, arena: &Arena) -> usize;
}

/// Gives `each` the choices that a row with this result counts for: each distinct item of an array once, null for any
/// that are blank, and one error for any that are errors.
#[inline]
pub fn for_each_choice<'a>(result: Val<'a>, arena: &Arena, mut each: impl FnMut(Val<'a>)) {
    let plain = |item: Val<'a>| if item.is_blank() && !item.is_error() { Val::Null } else { item };
    let Some(items) = result.as_array() else { return each(plain(result)) };
    let mut seen = HashSet::default();
    for item in items.iter().copied().map(plain) {
        if seen.insert((item.is_error(), if item.is_blank() { "" } else { item.to_text(arena) })) {
            each(item);
        }
    }
}

/// Counts in memory.
#[derive(Clone, Debug, Default)]
pub struct FacetCounts {
    choices: HashMap<Box<str>, usize>,
    blanks: usize,
    errors: usize,
    unanswered: Option<Arc<Unanswered>>,
}

/// The choices that partial counts were asked for, and lacked.
pub type Unanswered = Mutex<HashSet<Box<str>>>;

impl FacetCounts {
    /// Some of the counts of a table that is too large for all of them to be in one place.
    pub fn partial(
        choices: impl Iterator<Item = (Box<str>, usize)>,
        [blanks, errors]: [usize; 2],
        unanswered: Arc<Unanswered>,
    ) -> FacetCounts {
        FacetCounts { choices: choices.collect(), blanks, errors, unanswered: Some(unanswered) }
    }

    pub fn choices(&self) -> impl Iterator<Item = (&str, usize)> {
        self.choices.iter().map(|(choice, &rows)| (&**choice, rows))
    }

    pub fn blanks_and_errors(&self) -> [usize; 2] {
        [self.blanks, self.errors]
    }

    /// Counts one row's result.
    pub fn add_row(&mut self, result: Val<'_>, arena: &Arena) {
        for_each_choice(result, arena, |choice| match choice {
            Val::Null => self.blanks += 1,
            Val::Error(_) => self.errors += 1,
            _ => self.add(choice.to_text(arena), 1),
        });
    }

    fn add(&mut self, choice: &str, rows: usize) {
        match self.choices.get_mut(choice) {
            Some(count) => *count += rows,
            None => _ = self.choices.insert(choice.into(), rows),
        }
    }
}

impl Counts for FacetCounts {
    fn count(&self, choice: Val<'_>, arena: &Arena) -> usize {
        match choice {
            Val::Error(_) => self.errors,
            _ if choice.is_blank() => self.blanks,
            _ => {
                let choice = choice.to_text(arena);
                let rows = self.choices.get(choice).copied();
                if let (None, Some(unanswered)) = (rows, &self.unanswered) {
                    unanswered.lock().unwrap_or_else(PoisonError::into_inner).insert(choice.into());
                }
                rows.unwrap_or(0)
            }
        }
    }
}
