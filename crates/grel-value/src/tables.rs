//! What `cross` and `facetCount` ask of the host.

use foldhash::HashMap;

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
    ) -> Result<&'a FacetCounts, Fault<'a>>;
}

/// How many rows have each choice of a list facet.
#[derive(Clone, Debug, Default)]
pub struct FacetCounts {
    choices: HashMap<Box<str>, usize>,
    blanks: usize,
    errors: usize,
}

impl FacetCounts {
    /// Counts one row's result. Each distinct item of an array counts once.
    pub fn add_row(&mut self, result: Val<'_>, arena: &Arena) {
        let items = result.as_array().unwrap_or(std::slice::from_ref(&result));
        self.errors += usize::from(items.iter().any(Val::is_error));
        self.blanks += usize::from(items.iter().any(|item| item.is_blank() && !item.is_error()));
        let mut choices = items.iter().filter(|item| !item.is_blank()).map(|item| item.to_text(arena));
        if items.len() == 1 {
            choices.next().into_iter().for_each(|choice| self.add(choice, 1));
        } else {
            choices.collect::<foldhash::HashSet<_>>().into_iter().for_each(|choice| self.add(choice, 1));
        }
    }

    fn add(&mut self, choice: &str, rows: usize) {
        match self.choices.get_mut(choice) {
            Some(count) => *count += rows,
            None => _ = self.choices.insert(choice.into(), rows),
        }
    }

    /// Adds the counts of other rows.
    pub fn merge(&mut self, other: FacetCounts) {
        self.blanks += other.blanks;
        self.errors += other.errors;
        for (choice, rows) in other.choices {
            *self.choices.entry(choice).or_default() += rows;
        }
    }

    pub fn count(&self, choice: Val<'_>, arena: &Arena) -> usize {
        match choice {
            Val::Error(_) => self.errors,
            _ if choice.is_blank() => self.blanks,
            _ => self.choices.get(choice.to_text(arena)).copied().unwrap_or(0),
        }
    }
}
