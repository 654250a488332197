//! What the backtracking machine runs, and what is known beforehand of where it can succeed.

use std::sync::Arc;

use super::sets::{Next, Set};
use crate::regex::syntax::case::Case;
use crate::regex::syntax::{Assertion, Greed, Reach, UNBOUNDED};
use crate::regex::{halves, literal};

/// Looking for a start burns no fuel, so it may compare only so many bytes at each place.
const LONGEST_START: usize = 64;

pub(super) struct Program {
    pub steps: Vec<Step>,
    /// For each step, what must come next in the text for a match to go on from there.
    pub needs: Vec<Next>,
    pub groups: usize,
    /// The start and the end of each group come first, then what the steps keep for themselves.
    pub registers: usize,
    pub starts: Starts,
    /// A match starts with a run of this, so one that fails at the run's start fails all along it.
    pub leading_run: Option<Arc<Set>>,
    /// A group stands in a sub-match. Java does not undo those, so even a failed try leaves its mark.
    pub leaks_captures: bool,
    /// There is a [`Step::Pin`].
    pub pins_captures: bool,
    /// Sub-matches may nest deeply enough to need more stack.
    pub is_deep: bool,
}

/// An instruction. Each goes on to the next unless it names another by its index.
#[repr(u8)]
pub(super) enum Step {
    Byte(u8),
    Text(Box<str>),
    TextInAnyCase(Box<str>),
    One(Arc<Set>),
    Run {
        set: Arc<Set>,
        min: u32,
        max: u32,
        greed: Greed,
    },
    Grapheme,
    Assert(Assertion),
    Reference {
        group: usize,
        case: Case,
    },
    /// Tries `first`, and `second` if that fails.
    Fork {
        first: usize,
        second: usize,
    },
    Jump(usize),
    /// Puts the position in a register.
    Save(usize),
    /// Sets both ends of a group at once, so that a reference inside it still sees its last match.
    Close {
        group: usize,
        opened: usize,
    },
    /// Starts a counted loop. The register after `counter` is for the position where a turn began.
    Count {
        counter: usize,
    },
    /// Goes to the next step for an optional turn, to the one after for a required turn, or to `exit`.
    Turn {
        counter: usize,
        min: u32,
        max: u32,
        lazy: bool,
        exit: usize,
    },
    /// Goes back to `turn`. An empty turn leaves the loop, or fails if it is rigid and was not required.
    TurnEnd {
        counter: usize,
        min: u32,
        rigid: bool,
        turn: usize,
    },
    /// Fails at once where a match has failed from this step before.
    Remember,
    /// After optional turns, makes a group's present match final, as Java does by accident.
    Pin {
        group: usize,
        counter: usize,
        min: u32,
    },
    /// Runs the sub-match that follows, and goes on from its end at `next`.
    Atomic {
        next: usize,
    },
    /// Runs the sub-match that follows as a test, and goes on at `next`.
    Look {
        next: usize,
        negated: bool,
        behind: Option<Box<Reach>>,
    },
    /// Ends the match or a sub-match.
    Accept,
}

/// Where a match can start.
pub(super) enum Starts {
    TextStart,
    /// Also inside a surrogate pair.
    EveryUnit,
    /// Before this text.
    Text(Box<str>),
    /// Before these bytes, all the first of a character.
    Bytes(Box<[bool; 256]>),
}

impl Program {
    /// Works out where each step can succeed, and spares the machine the tries that cannot.
    pub(super) fn optimise(&mut self, inside_pairs: bool, has_references: bool) {
        if !self.leaks_captures {
            // The second pass carries what the first learnt round the loops.
            for index in (0..self.steps.len()).rev().chain((0..self.steps.len()).rev()) {
                self.needs[index] = self.need(index);
            }
        }
        for (step, &after) in self.steps.iter_mut().zip(&self.needs[1..]) {
            if let Step::Run { set, min, max, greed } = step
                && (min == max || set.first_bytes & after == Next::NOTHING)
            {
                *greed = Greed::Possessive;
            }
        }
        let first = self.steps.iter().find(|step| !matches!(step, Step::Save(_)));
        if let Some(Step::Run { set, max: UNBOUNDED, .. }) =
            first.filter(|_| !has_references && !self.leaks_captures)
        {
            self.leading_run = Some(set.clone());
        }
        let can_start = |byte: u8| self.needs[0].has(byte) && !halves::is_inner(byte);
        self.starts =
            match (first, self.steps.iter().find(|step| !matches!(step, Step::Save(_) | Step::Assert(_)))) {
                (Some(Step::Assert(Assertion::Start)), _) => Starts::TextStart,
                (_, Some(&Step::Byte(byte))) => Starts::Text(char::from(byte).to_string().into()),
                (_, Some(Step::Text(text))) => {
                    Starts::Text(text[..text.floor_char_boundary(LONGEST_START)].into())
                }
                _ if inside_pairs && self.needs[0].has(0x80) => Starts::EveryUnit,
                _ => Starts::Bytes(Box::new(std::array::from_fn(|byte| can_start(byte as u8)))),
            };
    }

    fn need(&self, index: usize) -> Next {
        let at = |index: usize| self.needs[index];
        match self.steps[index] {
            Step::Byte(byte) => Next::of([byte]),
            Step::Text(ref text) => Next::of(text.bytes().take(1)),
            Step::TextInAnyCase(ref text) => Next::of(
                [u8::to_ascii_lowercase, u8::to_ascii_uppercase].map(|case| case(&text.as_bytes()[0])),
            ),
            Step::Run { ref set, min: 0, .. } => set.first_bytes | at(index + 1),
            Step::One(ref set) | Step::Run { ref set, .. } => set.first_bytes,
            Step::Assert(Assertion::End) => Next::of([Next::END]) & at(index + 1),
            Step::Assert(Assertion::LineEnd(lines) | Assertion::LastLineEnd(lines)) => {
                let first_byte = |end: &char| end.encode_utf8(&mut [0; 4]).as_bytes()[0];
                Next::of(lines.ends().iter().map(first_byte).chain([Next::END])) & at(index + 1)
            }
            Step::Fork { first, second } => at(first) | at(second),
            Step::Jump(target) => at(target),
            Step::Count { .. } if matches!(self.steps[index + 1], Step::Turn { min: 1.., .. }) => {
                at(index + 2)
            }
            Step::Turn { exit: other, .. } | Step::TurnEnd { turn: other, .. } => at(index + 1) | at(other),
            Step::Look { next, negated: false, behind: None } => at(index + 1) & at(next),
            Step::Look { next, .. } => at(next),
            Step::Grapheme | Step::Reference { .. } | Step::Accept => Next::ANYTHING,
            Step::Assert(_)
            | Step::Save(_)
            | Step::Close { .. }
            | Step::Count { .. }
            | Step::Remember
            | Step::Pin { .. }
            | Step::Atomic { .. } => at(index + 1),
        }
    }

    /// The first position from `from` on where a match might start.
    #[inline]
    pub(super) fn next_start(&self, text: &str, from: usize) -> Option<usize> {
        let rest = text.as_bytes().get(from..)?;
        match &self.starts {
            Starts::TextStart => (from == 0 && self.needs[0].allows(text, 0)).then_some(0),
            Starts::EveryUnit => Some(from),
            // Java tries the unit after an empty match, even inside a pair.
            _ if !text.is_char_boundary(from) => Some(from),
            Starts::Text(prefix) => literal::find(text, prefix, from),
            Starts::Bytes(bytes) => match rest.iter().position(|&byte| bytes[usize::from(byte)]) {
                Some(index) => Some(from + index),
                None => bytes[usize::from(Next::END)].then_some(text.len()),
            },
        }
    }

    /// The first position where a match might start, given that none starts at `failed`.
    #[inline]
    pub(super) fn start_after(&self, text: &str, failed: usize) -> Option<usize> {
        let run_end = self.leading_run.as_ref().map_or(failed, |set| set.run(text, failed));
        let from = match self.starts {
            Starts::EveryUnit => {
                let pair = text.as_bytes()[failed..run_end].iter().position(|&byte| byte >= 0xF0);
                halves::unit_after(text, failed).max(pair.map_or(run_end, |index| failed + index))
            }
            _ if failed == text.len() => return None,
            _ => text.ceil_char_boundary(failed + 1).max(run_end),
        };
        self.next_start(text, from)
    }
}
