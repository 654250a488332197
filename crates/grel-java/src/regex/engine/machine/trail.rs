//! The way back: what the machine has left to try, and what it must undo first.

use super::Machine;

/// The memory that a thread keeps from one search to the next.
pub(crate) struct Scratch {
    pub registers: Vec<usize>,
    pub(super) trail: Vec<Mark>,
}

/// What to do on the way back from a failure.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    Resume {
        step: u32,
        at: usize,
    },
    Restore {
        register: u32,
        value: usize,
    },
    /// A greedy run that can shrink down to `floor`. `step` is the one after it.
    GiveBack {
        step: u32,
        at: usize,
        floor: usize,
    },
    /// A lazy run that can take `left` more characters. `step` is the one after it.
    TakeMore {
        step: u32,
        at: usize,
        left: u32,
    },
    Failed {
        step: u32,
        at: usize,
    },
    Pinned {
        group: u32,
        start: usize,
        end: usize,
    },
}

impl Scratch {
    /// So many marks are free of charge, and kept between searches.
    const MARKS: usize = 4096;

    pub(crate) const fn new() -> Scratch {
        Scratch { registers: Vec::new(), trail: Vec::new() }
    }

    #[inline]
    pub(crate) fn trim(&mut self) {
        if self.trail.capacity() > Scratch::MARKS {
            self.trail = Vec::new();
        }
    }
}

impl Machine<'_> {
    /// Undoes steps until there is something else to try.
    #[inline]
    pub(super) fn back(&mut self, base: usize) -> Option<(usize, usize)> {
        while self.trail.len() > base {
            let (step, at) = match self.trail.pop()? {
                Mark::Resume { step, at } => (step, Some(at)),
                Mark::GiveBack { step, at, floor } => (step, self.give_back(step, at, floor)),
                Mark::TakeMore { step, at, left } => (step, self.take_more(step, at, left)),
                Mark::Restore { register, value } => {
                    self.registers[register as usize] = value;
                    continue;
                }
                Mark::Failed { step, at } => {
                    self.note_failure(step, at);
                    continue;
                }
                Mark::Pinned { .. } => continue,
            };
            if let Some(at) = at {
                return Some((step as usize, at));
            }
        }
        None
    }

    /// Forgets what was left to try in a match or a sub-match.
    #[inline]
    pub(super) fn commit(&mut self, base: usize) {
        if self.program.pins_captures {
            for mark in self.trail[base..].iter().rev() {
                if let &Mark::Pinned { group, start, end } = mark {
                    self.registers[2 * group as usize..][..2].copy_from_slice(&[start, end]);
                }
            }
        }
        self.trail.truncate(base);
    }

    /// The step to go on with. The other is kept for later if it has a chance.
    #[inline]
    pub(super) fn fork(&mut self, first: usize, second: usize, at: usize) -> usize {
        let has_chance = |step: usize| self.program.needs[step].allows(self.query.text, at);
        if !has_chance(first) {
            return second;
        }
        if has_chance(second) {
            self.push(Mark::Resume { step: second as u32, at });
        }
        first
    }

    /// Whether a match might yet go on from here.
    #[inline]
    pub(super) fn remember(&mut self, step: u32, at: usize) -> bool {
        let Some(failures) = &self.failures else { return true };
        let is_new = !failures.contains(&(step, at));
        if is_new {
            self.push(Mark::Failed { step, at });
        }
        is_new
    }

    #[cold]
    fn note_failure(&mut self, step: u32, at: usize) {
        if let Some(failures) = &mut self.failures {
            failures.insert((step, at));
            self.pay(2 * size_of::<(u32, usize)>());
        }
    }

    #[inline]
    pub(super) fn set(&mut self, register: usize, value: usize) {
        let value = std::mem::replace(&mut self.registers[register], value);
        self.push(Mark::Restore { register: register as u32, value });
    }

    #[inline]
    pub(super) fn push(&mut self, mark: Mark) {
        if self.trail.len() == self.trail.capacity() {
            self.grow();
        }
        self.trail.push(mark);
    }

    #[cold]
    fn grow(&mut self) {
        self.pay(size_of_val(&self.trail[..]));
        self.trail.reserve_exact(self.trail.len().max(Scratch::MARKS));
    }

    /// Stops the search if memory is over budget. The arena then has the error.
    fn pay(&mut self, bytes: usize) {
        if !self.arena.charge(bytes) {
            self.fuel = 0;
        }
    }
}
