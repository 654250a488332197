//! Finding, adding and removing columns while planning.

use std::sync::Arc;

use grel_hir::internal::did_you_mean;
use grel_value::internal::{Columns, Quoted};

use super::Planner;
use crate::json::Text;
use crate::report::StepName;

/// Columns whose names the outline cannot know.
#[derive(PartialEq)]
pub(crate) enum Unknown {
    /// There is no header to go by.
    Input,
    /// `name 1`, `name 2` and so on, from a split.
    Numbered(String),
    Any,
}

/// What comes of a column that is not there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    /// An error, as in OpenRefine.
    Required,
    /// OpenRefine goes on without it, with this effect. We do too, and warn.
    Wanted(&'static str),
    /// As `Wanted` if the recipe itself removed the column, which old histories do. Otherwise an error: the
    /// table is not the one that the recipe was made for, and going on could remove every row.
    Relied(&'static str),
}

impl Planner<'_> {
    pub fn columns(&self) -> &Arc<Columns> {
        &self.columns
    }

    /// The slots of all the columns, in order.
    pub(crate) fn slots(&self) -> Arc<[usize]> {
        self.columns.slots().into()
    }

    /// For each column that no step has written to, its place in the input. Such a column has the input's
    /// cells at [`Batch::input_rows`](crate::engine::Batch::input_rows), so a host can keep its own type for it.
    pub fn origins(&self) -> Vec<Option<usize>> {
        let origin = |&slot: &usize| (self.untouched.get(slot) == Some(&true)).then_some(slot);
        self.columns.slots().iter().map(origin).collect()
    }

    /// The slots of the other columns, in order.
    pub fn changed_slots(&self) -> Vec<usize> {
        let columns = self.columns.slots().iter().zip(self.origins());
        columns.filter(|(_, origin)| origin.is_none()).map(|(&slot, _)| slot).collect()
    }

    /// To be called by a step that writes to a column which is there already.
    pub(crate) fn cells_change(&mut self, slot: usize) {
        self.untouched.get_mut(slot).into_iter().for_each(|is_untouched| *is_untouched = false);
    }

    /// Whether the columns are exactly known. Only the outline and a survey are ever unsure.
    pub(crate) fn is_sure(&self) -> bool {
        self.unknown.is_empty()
    }

    pub(crate) fn expect_columns(&mut self, unknown: Unknown) {
        if self.run.is_none() || self.is_survey() {
            self.unknown.push(unknown);
        }
    }

    /// The slot of a column that the step cannot do without.
    pub(crate) fn column(&mut self, name: &Text) -> usize {
        // Made up if it is missing, so that the rest can be checked and the error is not repeated.
        self.find(name, Need::Required).unwrap_or_else(|| self.add(name, self.columns.len()))
    }

    /// The place, among the columns, of one that the step cannot do without.
    pub(crate) fn position(&mut self, name: &Text) -> usize {
        self.column(name);
        self.columns.position(name).unwrap_or_default()
    }

    pub(crate) fn find(&mut self, name: &Text, need: Need) -> Option<usize> {
        if let Some(slot) = self.columns.slot(name) {
            return Some(slot);
        }
        if self.may_exist(name) {
            self.found.required.extend(self.is_from_input(name).then(|| name.text.clone()));
            return Some(self.add(name, self.columns.len()));
        }
        let help = if self.gone.contains(&name.text) {
            "an earlier step removed or renamed it".to_owned()
        } else if let Some(skipped) = self.skipped_maker(name) {
            format!("{skipped} would have made it, but is left out")
        } else if self.step_name(self.step).is_some() {
            format!(
                "{}\nif it has another name, say so with --rename {}",
                did_you_mean(name, self.columns.names()),
                Quoted(&format!("{}=NEW", name.text))
            )
        } else {
            did_you_mean(name, self.columns.names())
        };
        let message = format!("there is no column named {}", Quoted(name));
        match need {
            Need::Wanted(effect) | Need::Relied(effect)
                if need == Need::Wanted(effect) || self.gone.contains(&name.text) =>
            {
                self.warning("missing-column", name.span.clone(), format!("{message}, so {effect}"))
            }
            _ => self.error("missing-column", name.span.clone(), message),
        }
        .help(help);
        None
    }

    fn skipped_maker(&self, column: &str) -> Option<StepName> {
        let earlier = &self.recipe.steps[..self.step];
        let maker = earlier.iter().rfind(|step| step.new_column.as_deref() == Some(column))?;
        maker.name.clone().filter(|_| maker.operation.is_err())
    }

    pub(super) fn may_exist(&self, name: &str) -> bool {
        self.unknown
            .iter()
            .any(|unknown| unknown.covers(name) && (*unknown != Unknown::Input || !self.gone.contains(name)))
    }

    /// Whether a name that no step has made could only be a column of the input.
    pub(super) fn is_from_input(&self, name: &str) -> bool {
        self.may_exist(name)
            && !self.unknown.iter().any(|unknown| *unknown != Unknown::Input && unknown.covers(name))
    }

    /// Reports a name for a new column that is taken, and says whether it is free.
    pub(crate) fn check_free(&mut self, name: &Text) -> bool {
        let is_taken = self.columns.slot(name).is_some();
        if is_taken {
            self.error(
                "column-exists",
                name.span.clone(),
                format!("there is already a column named {}", Quoted(name)),
            );
        }
        !is_taken
    }

    /// A place among the columns, or the last one if it is beyond them.
    pub(crate) fn place(&mut self, place: usize, last: usize, column: &Text) -> usize {
        if place > last && self.is_sure() {
            let message = format!(
                "the table is too narrow for {} to be column {}, so it goes last",
                Quoted(column),
                place + 1
            );
            self.warning("column-index", column.span.clone(), message);
        }
        place.min(last)
    }

    /// Adds a column, and gives its slot. A stage must then fill the slot: a removed column may have had it.
    pub(crate) fn add(&mut self, name: &str, position: usize) -> usize {
        self.add_all([name.to_owned()], position).start
    }

    pub(crate) fn add_all(
        &mut self,
        names: impl IntoIterator<Item = String>,
        position: usize,
    ) -> std::ops::Range<usize> {
        let first = self.columns.slots().iter().max().map_or(0, |last| last + 1);
        let added: Vec<_> = names.into_iter().zip(first..).collect();
        let slots = first..first + added.len();
        slots.clone().for_each(|slot| self.cells_change(slot));
        self.edit_columns(|columns| _ = columns.splice(position..position, added));
        slots
    }

    /// Removes, renames or reorders columns, each a name and a slot. No row changes.
    pub(crate) fn edit_columns(&mut self, edit: impl FnOnce(&mut Vec<(String, usize)>)) {
        let mut columns = self.columns.iter().map(|(name, slot)| (name.to_owned(), slot)).collect();
        edit(&mut columns);
        let before = std::mem::replace(&mut self.columns, Arc::new(columns.into_iter().collect()));
        self.gone.extend(before.names().iter().filter(|name| self.columns.slot(name).is_none()).cloned());
    }

    /// `count` names like `name 1` and `name 2`, passing over those that are taken.
    pub(crate) fn numbered_names(&self, name: &str, count: usize) -> Vec<String> {
        (1..)
            .map(|number| format!("{name} {number}"))
            .filter(|name| self.columns.slot(name).is_none())
            .take(count)
            .collect()
    }

    /// Reports a step that would make the table wider than a table may be, and says whether it fits.
    pub(crate) fn check_width(&mut self, more: usize, column: &Text) -> bool {
        let limit = self.options.read.limits.columns;
        let fits = self.columns.len().saturating_add(more) <= limit;
        if !fits {
            self.error(
                "too-wide",
                column.span.clone(),
                format!("{more} more columns are past the limit of {limit} columns"),
            );
        }
        fits
    }
}

impl Unknown {
    fn covers(&self, name: &str) -> bool {
        match self {
            Unknown::Input | Unknown::Any => true,
            Unknown::Numbered(stem) => name
                .strip_prefix(stem)
                .and_then(|rest| rest.strip_prefix(' '))
                .is_some_and(|number| number.parse::<u32>().is_ok()),
        }
    }
}
