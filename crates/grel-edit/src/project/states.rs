//! The tables that steps have made, kept so that they need not be made again. Each is known by a digest of its start
//! and of the steps that led to it, so an edit invalidates nothing, and undo finds the earlier table still there.
//!
//! Only the latest few are kept. Any other is made again from the nearest one before it, in one run, which is as fast
//! as `grel apply`. So memory does not grow with the number of steps.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;
use grel_pipeline::Report;
use grel_pipeline::executors::StoredTable;

use super::Step;

/// They share every batch of a column that the steps between them left as it was.
const MOST_STATES: usize = 16;

/// For each number of steps, from none to all, the key of the table after so many.
#[derive(Clone, Default)]
pub(super) struct Keys(Vec<u64>);

/// The table after some steps.
#[derive(Clone)]
pub(super) struct State {
    pub(super) table: StoredTable,
    pub(super) steps_done: usize,
    /// It holds only for a list that starts with the same steps as far as this. That is further than `steps_done` if a
    /// step could run only because of a later one.
    pub(super) steps_known: usize,
    /// Whether a step got all its answers from the cache, without being allowed to ask for them.
    pub(super) lacks_consent: bool,
}

/// Clones share their states, so that a query and a command can run side by side.
#[derive(Clone, Default)]
pub(super) struct States(Arc<Mutex<Shared>>);

#[derive(Default)]
struct Shared {
    /// Each with the key at its `steps_known`. The one that was used last is last.
    recent: VecDeque<(u64, State)>,
    /// What each step reported, by the key after it, if it reported anything.
    reports: HashMap<u64, Arc<Report>>,
}

impl Keys {
    pub(super) fn new(start: u64, steps: &[Step]) -> Keys {
        let mut keys = Vec::with_capacity(steps.len() + 1);
        let mut key = start;
        keys.push(key);
        for step in steps {
            let mut hasher = DefaultHasher::new();
            (key, step.digest()).hash(&mut hasher);
            key = hasher.finish();
            keys.push(key);
        }
        Keys(keys)
    }

    pub(super) fn after(&self, steps: usize) -> Option<u64> {
        self.0.get(steps).copied()
    }
}

impl States {
    /// The state that has been through the most steps, but no more than `steps`.
    pub(super) fn nearest(&self, keys: &Keys, steps: usize) -> Option<State> {
        let mut shared = self.lock();
        let fitting = shared.recent.iter().enumerate().filter(|(_, (key, state))| {
            state.steps_done <= steps && keys.after(state.steps_known) == Some(*key)
        });
        let (position, _) = fitting.max_by_key(|(_, (_, state))| state.steps_done)?;
        let entry = shared.recent.remove(position)?;
        let state = entry.1.clone();
        shared.recent.push_back(entry);
        Some(state)
    }

    /// Keeps a state, and what the steps from the place `first` on reported in making it.
    pub(super) fn keep(&self, keys: &Keys, state: &State, first: usize, report: Report) {
        let mut shared = self.lock();
        for (place, report) in split_by_step(report, first) {
            shared.reports.extend(keys.after(place + 1).map(|key| (key, Arc::new(report))));
        }
        shared.recent.extend(keys.after(state.steps_known).map(|key| (key, state.clone())));
        if shared.recent.len() > MOST_STATES {
            shared.recent.pop_front();
        }
    }

    /// What the step at this place reported when it ran.
    pub(super) fn report(&self, keys: &Keys, place: usize) -> Option<Arc<Report>> {
        self.lock().reports.get(&keys.after(place + 1)?).cloned()
    }

    fn lock(&self) -> MutexGuard<'_, Shared> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The report of a run of several steps, as one for each place in the list. What names no step goes to the `first`.
fn split_by_step(report: Report, first: usize) -> HashMap<usize, Report> {
    let mut reports = HashMap::<usize, Report>::default();
    let notes = report.notes_with_advice();
    for warning in report.warnings {
        let place = warning.step.as_ref().map_or(first, |step| step.number - 1);
        reports.entry(place).or_default().warnings.push(warning);
    }
    for trouble in report.troubles {
        let place = trouble.step.as_ref().map_or(first, |step| step.number - 1);
        reports.entry(place).or_default().troubles.push(trouble);
    }
    for note in notes {
        reports.entry(first).or_default().add_note(note);
    }
    reports
}
