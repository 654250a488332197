//! Finding, adding and removing columns while planning.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use grel_eval::{Diagnostic, Severity};
use grel_hir::internal::{did_you_mean, map_column};
use grel_value::internal::{Advice, Columns, Quoted};

use super::{Planner, StepKind, Text};
use crate::error::Problem;

/// Each step copies the list of columns, so no more than this many made-up ones outlast their step.
const MOST_MADE_UP: usize = 100;

/// After this many problems, the later steps are no longer searched only for a better hint.
const MOST_HINTS: usize = 1000;

/// What is known of the columns that are not in the list.
#[derive(Default)]
pub(super) struct UnlistedColumns {
    /// There is no header to go by.
    lacks_header: bool,
    /// Any name may be a column's.
    has_any: bool,
    /// `name 1`, `name 2` and so on may be, for each of these names.
    numbered: HashSet<String>,
    /// Names that are in the list only because a step asked for them, the oldest first.
    made_up: VecDeque<String>,
    /// Made-up names that only a facet, a sort or the like has asked for. The table need not have these.
    optional: HashMap<String, Vec<Mention>>,
    /// Names that a step removed or changed.
    pub(super) gone: HashSet<String>,
    /// Names that a refused step would have made, each with its place.
    pub(super) unmade: HashMap<String, usize>,
}

/// A place where a step names a column that it may be able to do without.
struct Mention {
    step: usize,
    span: Range<usize>,
    if_missing: IfMissing,
}

/// What comes of a column that is not there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum IfMissing {
    /// An error, as in OpenRefine.
    Fail,
    /// OpenRefine goes on without it, with this effect. We do too, and warn.
    Warn(&'static str),
    /// As `Warn` if the recipe itself removed the column, which old histories do. Otherwise an error: the
    /// table is not the one that the recipe was made for, and going on could remove every row.
    WarnIfRemoved(&'static str),
    /// As `WarnIfRemoved`, and also a warning if the recipe makes the column only later.
    WarnIfOwn(&'static str),
}

impl UnlistedColumns {
    pub(super) fn new(lacks_header: bool) -> UnlistedColumns {
        UnlistedColumns { lacks_header, ..UnlistedColumns::default() }
    }

    /// Whether a step may have made a column of this name.
    fn may_be_made(&self, name: &str) -> bool {
        self.has_any || numbered_stem(name).is_some_and(|stem| self.numbered.contains(stem))
    }

    fn may_be_input(&self, name: &str) -> bool {
        self.lacks_header && !self.gone.contains(name)
    }
}

/// The `name` of `name 2`.
pub(crate) fn numbered_stem(name: &str) -> Option<&str> {
    name.rsplit_once(' ').filter(|(_, number)| number.parse::<u32>().is_ok()).map(|(stem, _)| stem)
}

impl Planner<'_> {
    pub(crate) fn columns(&self) -> &Arc<Columns> {
        &self.plan.columns
    }

    /// The slots of all the columns, in order.
    pub(crate) fn slots(&self) -> Vec<usize> {
        self.columns().slots().to_vec()
    }

    /// The first column, whose cells start records.
    pub(crate) fn key_slot(&self) -> Option<usize> {
        self.columns().slots().first().copied()
    }

    /// Whether the columns are exactly known.
    pub(crate) fn is_sure(&self) -> bool {
        !self.unlisted.lacks_header && !self.unlisted.has_any && self.unlisted.numbered.is_empty()
    }

    pub(crate) fn expect_any_column(&mut self) {
        self.unlisted.has_any = true;
    }

    pub(crate) fn expect_numbered_columns(&mut self, name: &str) {
        self.unlisted.numbered.insert(name.to_owned());
    }

    /// The slot of a column that the step cannot do without.
    pub(crate) fn column(&mut self, name: &Text) -> usize {
        // Made up if it is missing, so that the rest can be checked and the error is not repeated.
        self.find(name, IfMissing::Fail).unwrap_or_else(|| self.make_up(name))
    }

    fn make_up(&mut self, name: &str) -> usize {
        if !self.unlisted.may_be_made(name) {
            self.unlisted.made_up.push_back(name.to_owned());
        }
        self.add(name, self.columns().len())
    }

    /// Drops the oldest made-up columns. A plan with any never runs, and a step that asks for one makes it up again.
    pub(super) fn forget_made_up_columns(&mut self) {
        let UnlistedColumns { made_up, gone, .. } = &mut self.unlisted;
        let excess = made_up.len().saturating_sub(MOST_MADE_UP);
        let old: HashSet<String> = made_up.drain(..excess).filter(|name| !gone.contains(name)).collect();
        if !old.is_empty() {
            let kept = self.plan.columns.iter().filter(|(name, _)| !old.contains(*name));
            self.plan.columns = Arc::new(kept.map(|(name, slot)| (name.to_owned(), slot)).collect());
        }
    }

    /// The place, among the columns, of one that the step cannot do without.
    pub(crate) fn position(&mut self, name: &Text) -> usize {
        self.column(name);
        self.columns().position(name).unwrap_or_default()
    }

    pub(crate) fn find(&mut self, name: &Text, if_missing: IfMissing) -> Option<usize> {
        if let Some(slot) = self.columns().slot(name) {
            if self.unlisted.optional.contains_key(&name.text) {
                self.mention(name, if_missing);
            }
            return Some(slot);
        }
        if self.may_exist(name) {
            self.require(name);
            let slot = self.make_up(name);
            self.mention(name, if_missing);
            return Some(slot);
        }
        let is_gone = self.unlisted.gone.contains(&name.text);
        let looks_ahead =
            matches!(if_missing, IfMissing::WarnIfOwn(_)) || self.plan.problems.len() < MOST_HINTS;
        let later = if looks_ahead { &self.request.steps[self.step..] } else { &[] };
        let maker = later.iter().find(|step| step.may_make(name));
        let maker = maker.and_then(|step| step.name.as_ref());
        let unmade =
            self.unlisted.unmade.get(&name.text).and_then(|&step| self.request.steps[step].name.as_ref());
        let mut can_be_renamed = false;
        let help = match (unmade, maker) {
            _ if is_gone => "an earlier step removed or renamed it".to_owned(),
            (Some(step), _) => format!("{step} would have made it, but is left out"),
            (_, Some(step)) => format!("it is not there until {step} makes it"),
            _ => {
                let has_earlier_steps = self.header.is_some_and(|header| header.carried.slots.is_some());
                can_be_renamed = self.current_step().kind != StepKind::Command && !has_earlier_steps;
                did_you_mean(name, self.columns().names())
            }
        };
        let effect = match if_missing {
            // Only an old recipe has a reason to go on without a column.
            _ if self.current_step().kind == StepKind::Command => None,
            IfMissing::Fail => None,
            IfMissing::Warn(effect) => Some(effect),
            IfMissing::WarnIfRemoved(effect) if is_gone => Some(effect),
            IfMissing::WarnIfOwn(effect) if is_gone || maker.is_some() && unmade.is_none() => Some(effect),
            IfMissing::WarnIfRemoved(_) | IfMissing::WarnIfOwn(_) => None,
        };
        let message = format!("there is no column named {}", Quoted(name));
        let remedy = map_column(name, self.columns().names());
        if effect.is_some() && matches!(if_missing, IfMissing::WarnIfOwn(_)) && !is_gone {
            self.plan.depends_on_later_steps = true;
        }
        let diagnostic = match effect {
            Some(effect) => {
                self.warning("missing-column", name.span.clone(), format!("{message}, so {effect}"))
            }
            None => self.error("missing-column", name.span.clone(), message),
        };
        diagnostic.help(help).remedy(remedy.clone());
        if can_be_renamed {
            diagnostic.advise(Advice::help("if it has another name, say so with ", remedy, ""));
        }
        None
    }

    /// Notes whether the step could do without a column that was made up.
    fn mention(&mut self, name: &Text, if_missing: IfMissing) {
        if if_missing == IfMissing::Fail || self.current_step().kind == StepKind::Command {
            self.unlisted.optional.remove(&name.text);
        } else {
            let mention = Mention { step: self.step, span: name.span.clone(), if_missing };
            self.unlisted.optional.entry(name.text.clone()).or_default().push(mention);
        }
    }

    /// Takes back a made-up column that no step needed: the current step makes it, so the table cannot have had it.
    fn withdraw_optional(&mut self, name: &str) {
        let Some(mentions) = self.unlisted.optional.remove(name) else { return };
        if self.unlisted.gone.contains(name) {
            return;
        }
        self.edit_columns(|columns| columns.retain(|(column, _)| column != name));
        self.plan.required.retain(|column| column != name);
        // With a header, the plan is made again once the columns are known, and that one reports them.
        if !self.unlisted.lacks_header {
            return;
        }
        for Mention { step, span, if_missing } in mentions {
            let message = format!("there is no column named {}", Quoted(name));
            let mut diagnostic = match if_missing {
                IfMissing::Warn(effect) | IfMissing::WarnIfOwn(effect) => Diagnostic::new(
                    "missing-column",
                    Severity::Warning,
                    span,
                    format!("{message}, so {effect}"),
                ),
                _ => Diagnostic::new("missing-column", Severity::Error, span, message),
            };
            if let Some(maker) = &self.current_step().name {
                diagnostic.help(format!("it is not there until {maker} makes it"));
            }
            let step = self.request.steps[step].name.clone();
            self.plan.problems.push(Problem { step, diagnostic, expression: None });
        }
    }

    pub(super) fn may_exist(&self, name: &str) -> bool {
        self.unlisted.may_be_made(name) || self.unlisted.may_be_input(name)
    }

    /// Notes a name that is read, if it could only be a column of the input.
    pub(super) fn require(&mut self, name: &str) {
        if self.columns().slot(name).is_none()
            && self.unlisted.may_be_input(name)
            && !self.unlisted.may_be_made(name)
        {
            self.plan.required.push(name.to_owned());
        }
    }

    /// Reports a name for a new column that is taken, and says whether it is free. It may remove a made-up column, so ask
    /// for positions afterwards.
    pub(crate) fn check_free(&mut self, name: &Text) -> bool {
        self.withdraw_optional(name);
        let is_taken = self.columns().slot(name).is_some();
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
        self.add_all(vec![name.to_owned()], position).start
    }

    /// Adds a column in which a step keeps its own working cells, and gives its slot. `--explain` leaves it out.
    pub(crate) fn add_hidden(&mut self, label: &str, position: usize) -> usize {
        // The prefix only keeps the name apart from those of the user's columns.
        let slot = self.add(&format!("\0{label}"), position);
        self.hidden_slots.push(slot);
        slot
    }

    pub(crate) fn add_all(&mut self, names: Vec<String>, position: usize) -> Range<usize> {
        let mut seen = HashSet::default();
        if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
            let message = format!("makes two columns named {}", Quoted(name));
            self.warning("repeated-column", self.current_step().span.clone(), message).help(
                "later steps can reach only one of them, and a JSON or Parquet reader may keep only one",
            );
        }
        let first = self.columns().slots().iter().max().map_or(0, |last| last + 1);
        let slots = first..first + names.len();
        self.services.retain(|slot, _| !slots.contains(slot));
        self.hidden_slots.retain(|slot| !slots.contains(slot));
        self.plan.carried.names_in_project.retain(|slot, _| !slots.contains(slot));
        self.edit_columns(|columns| {
            columns.splice(position..position, names.into_iter().zip(first..));
        });
        slots
    }

    /// Removes, renames or reorders columns, each a name and a slot. No row changes.
    pub(crate) fn edit_columns(&mut self, edit: impl FnOnce(&mut Vec<(String, usize)>)) {
        let mut columns = self.columns().iter().map(|(name, slot)| (name.to_owned(), slot)).collect();
        edit(&mut columns);
        let before = std::mem::replace(&mut self.plan.columns, Arc::new(columns.into_iter().collect()));
        let gone = before.names().iter().filter(|name| self.plan.columns.slot(name).is_none());
        self.unlisted.gone.extend(gone.cloned());
    }

    /// `count` names like `name 1` and `name 2`, passing over those that are taken.
    pub(crate) fn numbered_names(&self, name: &str, count: usize) -> Vec<String> {
        let names = (1..).map(|number| format!("{name} {number}"));
        names.filter(|name| self.columns().slot(name).is_none()).take(count).collect()
    }

    /// Reports a step that would make the table wider than a table may be, and says whether it fits.
    pub(crate) fn check_width(&mut self, more: usize, column: &Text) -> bool {
        let limit = self.options().read.limits.columns;
        let fits = self.columns().len().saturating_add(more) <= limit;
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
