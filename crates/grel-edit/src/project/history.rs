//! Undo and redo, over edits to the document. An edit holds only what it changed, so a long history stays small.

use grel_table::internal::Settings;
use serde::{Deserialize, Serialize};

use super::command::label_for;
use super::{Document, Step, StepId, View};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct History {
    /// The latest is last.
    done: Vec<Edit>,
    /// The next to be redone is last.
    undone: Vec<Edit>,
    /// Steps that were undone, and that a later edit put out of redo's reach. They can be brought back one by one.
    set_aside: Vec<SetAside>,
}

/// A step that was undone, and where it belongs.
#[derive(Clone, Serialize, Deserialize)]
pub struct SetAside {
    #[serde(flatten)]
    pub step: Step,
    /// How many steps were before it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub place: Option<usize>,
    /// The step of which it is an edited version, if it is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaces: Option<StepId>,
}

/// What one command did to the document.
#[derive(Clone, Serialize, Deserialize)]
struct Edit {
    /// What it did, in words that can follow "Undo".
    label: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    steps: Option<Splice>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reading: Option<Change<Settings>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    view: Option<Change<View>>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Change<T> {
    old: T,
    new: T,
}

/// A run of steps that took the place of another.
#[derive(Clone, Serialize, Deserialize)]
struct Splice {
    at: usize,
    old: Vec<Step>,
    new: Vec<Step>,
}

#[derive(Clone, Copy)]
enum Direction {
    Undo,
    Redo,
}

impl History {
    pub fn next_undo(&self) -> Option<&str> {
        Some(&self.done.last()?.label)
    }

    pub fn next_redo(&self) -> Option<&str> {
        Some(&self.undone.last()?.label)
    }

    pub fn set_aside(&self) -> &[SetAside] {
        &self.set_aside
    }

    /// Notes what a command did, if it did anything.
    pub(super) fn record(&mut self, label: String, old: &Document, new: &Document) {
        let steps = Splice::between(&old.steps, &new.steps);
        let reading = Change::between(&old.reading, &new.reading);
        let view = Change::between(&old.view, &new.view);
        if steps.is_none() && reading.is_none() && view.is_none() {
            return;
        }
        // What was undone can still be redone after a change of view, which touches no step.
        if steps.is_some() || reading.is_some() {
            self.set_undone_steps_aside(old);
        }
        self.done.push(Edit { label, steps, reading, view });
    }

    /// Says whether there was an edit to undo.
    pub(super) fn undo(&mut self, document: &mut Document) -> bool {
        let Some(edit) = self.done.pop() else { return false };
        edit.apply(document, Direction::Undo);
        self.undone.push(edit);
        true
    }

    /// Makes two edits of the latest, if it only added several steps: one for the last of them, and one for the others.
    pub(super) fn split_off_last_step(&mut self) {
        let Some(edit) = self.done.last().cloned() else { return };
        let Edit { steps: Some(Splice { at, old, new }), reading: None, view: None, .. } = &edit else {
            return;
        };
        if !old.is_empty() || new.len() < 2 {
            return;
        }
        self.done.pop();
        let (others, last) = new.split_at(new.len() - 1);
        for (at, steps) in [(*at, others), (at + others.len(), last)] {
            let splice = Splice { at, old: Vec::new(), new: steps.to_vec() };
            let label = label_for("adding", steps);
            self.done.push(Edit { label, steps: Some(splice), reading: None, view: None });
        }
    }

    /// Says whether there was an edit to redo.
    pub(super) fn redo(&mut self, document: &mut Document) -> bool {
        let Some(edit) = self.undone.pop() else { return false };
        edit.apply(document, Direction::Redo);
        self.done.push(edit);
        true
    }

    /// Takes a step out of those that were set aside.
    pub(super) fn take_set_aside(&mut self, id: StepId) -> Option<SetAside> {
        let position = self.set_aside.iter().position(|entry| entry.step.id == id)?;
        Some(self.set_aside.remove(position))
    }

    /// Gives each step that is set aside an id of its own, since one may be another version of a step in the list.
    pub(super) fn renumber_set_aside(&mut self, from: usize, mut new_id: impl FnMut() -> StepId) {
        for entry in &mut self.set_aside[from..] {
            entry.step.id = new_id();
        }
    }

    /// The greatest id that any step in it has.
    pub(super) fn greatest_id(&self) -> Option<StepId> {
        let splices = self.done.iter().chain(&self.undone).filter_map(|edit| edit.steps.as_ref());
        let steps = splices.flat_map(|splice| splice.old.iter().chain(&splice.new));
        steps.chain(self.set_aside.iter().map(|entry| &entry.step)).map(|step| step.id).max()
    }

    /// Whether it leads to this document. A history that was stored with a file that someone then edited may not.
    pub(super) fn fits(&self, document: &Document) -> bool {
        for (edits, direction) in [(&self.done, Direction::Undo), (&self.undone, Direction::Redo)] {
            let mut steps = document.steps.clone();
            for splice in edits.iter().rev().filter_map(|edit| edit.steps.as_ref()) {
                let (present, _) = splice.sides(direction);
                let found = steps.get(splice.at..).and_then(|rest| rest.get(..present.len()));
                if found != Some(present) {
                    return false;
                }
                splice.apply(&mut steps, direction);
            }
        }
        true
    }

    /// Forgets the edits, and keeps the steps that only they had.
    pub(super) fn start_again(&mut self, document: &Document) {
        self.set_undone_steps_aside(document);
        self.done.clear();
    }

    fn set_undone_steps_aside(&mut self, document: &Document) {
        let undone = std::mem::take(&mut self.undone);
        for splice in undone.iter().rev().filter_map(|edit| edit.steps.as_ref()) {
            for (step, place) in splice.new.iter().zip(splice.at..) {
                let is_same = |other: &Step| other.id == step.id && other.operation == step.operation;
                if !splice.old.iter().any(is_same) && !document.steps.iter().any(is_same) {
                    let replaces = splice.old.iter().map(|old| old.id).find(|&id| id == step.id);
                    self.set_aside.push(SetAside { step: step.clone(), place: Some(place), replaces });
                }
            }
        }
    }
}

impl Edit {
    fn apply(&self, document: &mut Document, direction: Direction) {
        if let Some(splice) = &self.steps {
            splice.apply(&mut document.steps, direction);
        }
        if let Some(change) = &self.reading {
            document.reading = change.result(direction);
        }
        if let Some(change) = &self.view {
            document.view = change.result(direction);
        }
    }
}

impl<T: Clone + PartialEq> Change<T> {
    fn between(old: &T, new: &T) -> Option<Change<T>> {
        if old == new { None } else { Some(Change { old: old.clone(), new: new.clone() }) }
    }

    fn result(&self, direction: Direction) -> T {
        match direction {
            Direction::Undo => self.old.clone(),
            Direction::Redo => self.new.clone(),
        }
    }
}

impl Splice {
    fn between(old: &[Step], new: &[Step]) -> Option<Splice> {
        let at = old.iter().zip(new).take_while(|(one, other)| one == other).count();
        let old = &old[at..];
        let new = &new[at..];
        if old.is_empty() && new.is_empty() {
            return None;
        }
        let same_end = old.iter().rev().zip(new.iter().rev()).take_while(|(one, other)| one == other).count();
        Some(Splice {
            at,
            old: old[..old.len() - same_end].to_vec(),
            new: new[..new.len() - same_end].to_vec(),
        })
    }

    /// The steps that are in the list, and those that are to take their place.
    fn sides(&self, direction: Direction) -> (&[Step], &[Step]) {
        match direction {
            Direction::Undo => (&self.new, &self.old),
            Direction::Redo => (&self.old, &self.new),
        }
    }

    fn apply(&self, steps: &mut Vec<Step>, direction: Direction) {
        let (present, wanted) = self.sides(direction);
        steps.splice(self.at..self.at + present.len(), wanted.iter().cloned());
    }
}
