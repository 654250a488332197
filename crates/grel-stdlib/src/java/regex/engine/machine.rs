//! The backtracking machine. What is left to try lies on the heap, and every step burns fuel.

use foldhash::HashSet;
use grel_value::internal::{Arena, with_stack};
use unicode_segmentation::UnicodeSegmentation;

use super::program::{Program, Step};
use super::sets::Set;
use super::{Query, assertion};
use crate::java::regex::syntax::case::Case;
use crate::java::regex::syntax::{Greed, Reach, UNBOUNDED};
use crate::java::regex::{Match, UNSET, halves, literal};

/// Scanning this many bytes burns as much fuel as a step.
const BYTES_PER_FUEL: usize = 8;

pub(super) struct OutOfFuel;

/// The memory that a thread keeps from one search to the next.
pub(super) struct Scratch {
    pub registers: Vec<usize>,
    trail: Vec<Mark>,
}

/// What to do on the way back from a failure.
#[derive(Clone, Copy)]
enum Mark {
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

    pub(super) const fn new() -> Scratch {
        Scratch { registers: Vec::new(), trail: Vec::new() }
    }

    #[inline]
    pub(super) fn trim(&mut self) {
        if self.trail.capacity() > Scratch::MARKS {
            self.trail = Vec::new();
        }
    }
}

pub(super) struct Machine<'m> {
    program: &'m Program,
    query: Query<'m>,
    registers: &'m mut [usize],
    trail: &'m mut Vec<Mark>,
    arena: &'m Arena,
    fuel: isize,
    failures: Option<Box<HashSet<(u32, usize)>>>,
}

impl<'m> Machine<'m> {
    #[inline]
    pub(super) fn new(
        program: &'m Program,
        query: Query<'m>,
        Scratch { registers, trail }: &'m mut Scratch,
        arena: &'m Arena,
        fuel: usize,
    ) -> Self {
        trail.clear();
        registers.clear();
        registers.resize(program.registers, UNSET);
        let fuel = fuel as isize - (program.registers / BYTES_PER_FUEL) as isize;
        Machine { program, query, registers, trail, arena, fuel, failures: None }
    }

    /// Makes [`Step::Remember`] work, which costs time and pays only in a hard search.
    pub(super) fn remembering(self) -> Self {
        Machine { failures: Some(Box::default()), ..self }
    }

    pub(super) fn fuel_left(&self) -> usize {
        self.fuel.max(0) as usize
    }

    /// Leaves the match, if there is one, in the registers.
    #[inline]
    pub(super) fn search(&mut self) -> Result<bool, OutOfFuel> {
        let Query { text, from: mut start, whole, .. } = self.query;
        loop {
            if let Some(end) = self.run(0, start, whole.then_some(text.len()))? {
                (self.registers[0], self.registers[1]) = (start, end);
                return Ok(true);
            }
            let Some(next) = (!whole).then(|| self.program.start_after(text, start)).flatten() else {
                return Ok(false);
            };
            start = next;
        }
    }

    /// Runs from `step` to an [`Step::Accept`] at `goal`, or anywhere, and gives the position there.
    fn run(
        &mut self,
        mut step: usize,
        mut at: usize,
        goal: Option<usize>,
    ) -> Result<Option<usize>, OutOfFuel> {
        let (Program { steps, needs, .. }, text, base) = (self.program, self.query.text, self.trail.len());
        loop {
            self.fuel -= 1;
            if self.fuel < 0 {
                return Err(OutOfFuel);
            }
            let instruction = &steps[step];
            step += 1;
            let reached = match *instruction {
                Step::Byte(byte) => (text.as_bytes().get(at) == Some(&byte)).then_some(at + 1),
                Step::Text(ref wanted) => {
                    self.burn(wanted.len() / 8);
                    literal::starts_with(&text.as_bytes()[at..], wanted.as_bytes())
                        .then_some(at + wanted.len())
                }
                Step::TextInAnyCase(ref wanted) => {
                    self.burn(wanted.len());
                    let end = at + wanted.len();
                    text.as_bytes()
                        .get(at..end)
                        .filter(|it| it.eq_ignore_ascii_case(wanted.as_bytes()))
                        .map(|_| end)
                }
                Step::One(ref set) => set.step(text, at),
                Step::Run { ref set, min, max, greed } => self.repeat(set, min, max, greed, step, at),
                Step::Grapheme => self.grapheme(at),
                Step::Assert(test) => assertion::holds(test, &self.query, at, &mut self.fuel).then_some(at),
                Step::Reference { group, case } => self.reference(group, case, at),
                Step::Fork { first, second } => {
                    step = self.fork(first, second, at);
                    Some(at)
                }
                Step::Jump(target) => {
                    step = target;
                    Some(at)
                }
                Step::Save(register) => {
                    self.set(register, at);
                    Some(at)
                }
                Step::Close { group, opened } => {
                    self.set(2 * group, self.registers[opened]);
                    self.set(2 * group + 1, at);
                    Some(at)
                }
                Step::Count { counter } => {
                    self.set(counter, 0);
                    Some(at)
                }
                Step::Turn { counter, min, max, lazy, exit } => {
                    step = match self.registers[counter] {
                        count if count < min as usize => step + 1,
                        count if count >= max as usize => exit,
                        _ if lazy => self.fork(exit, step, at),
                        _ => self.fork(step, exit, at),
                    };
                    Some(at)
                }
                Step::TurnEnd { counter, min, rigid, turn } => {
                    let (count, is_empty) = (self.registers[counter], self.registers[counter + 1] == at);
                    self.set(counter, count + 1);
                    if !is_empty || rigid {
                        step = turn;
                    }
                    (!is_empty || !rigid || count < min as usize).then_some(at)
                }
                Step::Remember => self.remember(step as u32, at).then_some(at),
                Step::Pin { group, counter, min } => {
                    if self.registers[counter] > min as usize {
                        let (start, end) = (self.registers[2 * group], self.registers[2 * group + 1]);
                        self.push(Mark::Pinned { group: group as u32, start, end });
                    }
                    Some(at)
                }
                Step::Atomic { next } => self.sub_match(std::mem::replace(&mut step, next), at, None)?,
                Step::Look { next, negated, ref behind } => {
                    let body = std::mem::replace(&mut step, next);
                    let found = match behind {
                        Some(reach) => self.look_behind(body, at, reach)?,
                        None => needs[body].allows(text, at) && self.sub_match(body, at, None)?.is_some(),
                    };
                    (found != negated).then_some(at)
                }
                Step::Accept if goal.is_some_and(|goal| goal != at) => None,
                Step::Accept => {
                    self.commit(base);
                    return Ok(Some(at));
                }
            };
            match reached.map(|at| (step, at)).or_else(|| self.back(base)) {
                Some(state) => (step, at) = state,
                None => return Ok(None),
            }
        }
    }

    /// Undoes steps until there is something else to try.
    #[inline]
    fn back(&mut self, base: usize) -> Option<(usize, usize)> {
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
    fn commit(&mut self, base: usize) {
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
    fn fork(&mut self, first: usize, second: usize, at: usize) -> usize {
        let has_chance = |step: usize| self.program.needs[step].allows(self.query.text, at);
        if !has_chance(first) {
            return second;
        }
        if has_chance(second) {
            self.push(Mark::Resume { step: second as u32, at });
        }
        first
    }

    #[inline(always)]
    fn repeat(
        &mut self,
        set: &Set,
        min: u32,
        max: u32,
        greed: Greed,
        next: usize,
        from: usize,
    ) -> Option<usize> {
        let text = self.query.text;
        let take = |at, most: u32| (0..most).try_fold(at, |at, _| set.step(text, at).ok_or(at));
        let floor = take(from, min).inspect_err(|&at| self.burn(at - from)).ok()?;
        let end = match greed {
            Greed::Lazy => floor,
            _ if max == UNBOUNDED => set.run(text, floor),
            _ => take(floor, max - min).unwrap_or_else(|at| at),
        };
        self.burn(end - from);
        match greed {
            Greed::Lazy => self.push(Mark::TakeMore { step: next as u32, at: end, left: max - min }),
            Greed::Greedy if end > floor => self.push(Mark::GiveBack { step: next as u32, at: end, floor }),
            _ => {}
        }
        Some(end)
    }

    /// Shrinks a run to the next place where the rest has a chance.
    fn give_back(&mut self, step: u32, from: usize, floor: usize) -> Option<usize> {
        let need = &self.program.needs[step as usize];
        let run = &self.query.text.as_bytes()[floor..from];
        let length = run.iter().rposition(|&byte| need.has(byte) && !halves::is_inner(byte)).unwrap_or(0);
        self.burn(run.len() - length);
        if length > 0 {
            self.push(Mark::GiveBack { step, at: floor + length, floor });
        }
        Some(floor + length)
    }

    /// Stretches a run to the next place where the rest has a chance.
    fn take_more(&mut self, step: u32, from: usize, most: u32) -> Option<usize> {
        let (need, text) = (&self.program.needs[step as usize], self.query.text);
        let Step::Run { set, .. } = &self.program.steps[step as usize - 1] else { return None };
        let mut at = from;
        let left = (0..most).rev().find_map(|left| match set.step(text, at) {
            Some(after) => {
                at = after;
                need.allows(text, at).then_some(Some(left))
            }
            None => Some(None),
        });
        self.burn(at - from);
        self.push(Mark::TakeMore { step, at, left: left?? });
        Some(at)
    }

    fn sub_match(&mut self, step: usize, at: usize, goal: Option<usize>) -> Result<Option<usize>, OutOfFuel> {
        if self.program.is_deep { with_stack(|| self.run(step, at, goal)) } else { self.run(step, at, goal) }
    }

    fn look_behind(&mut self, body: usize, end: usize, reach: &Reach) -> Result<bool, OutOfFuel> {
        let text = self.query.text;
        if reach.shortest.max(reach.needs) > end {
            return Ok(false);
        }
        let before = if reach.whole_characters { halves::character_before } else { halves::unit_before };
        let starts = || std::iter::successors(Some(end), move |&at| before(text, at));
        self.fuel -= reach.needs as isize;
        if reach.needs > 0 && starts().nth(reach.needs).is_none() {
            return Ok(false);
        }
        for (length, start) in (0..=reach.longest).zip(starts()) {
            self.fuel -= 1;
            if length >= reach.shortest
                && self.program.needs[body].allows(text, start)
                && self.sub_match(body, start, Some(end))?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A reference to a group that has not matched, or does not exist, fails.
    fn reference(&mut self, group: usize, case: Case, at: usize) -> Option<usize> {
        let range = (group <= self.program.groups).then(|| Match(self.registers).group(group))??;
        let text = self.query.text;
        if case != Case::Exact
            && let (Some(wanted), Some(rest)) = (text.get(range.clone()), text.get(at..))
        {
            let mut rest = rest.chars();
            let is_next = |wanted| rest.next().is_some_and(|next| case.fold(next) == case.fold(wanted));
            let is_same = wanted.chars().inspect(|_| self.fuel -= 1).all(is_next);
            return is_same.then(|| text.len() - rest.as_str().len());
        }
        self.burn(range.len() / 8);
        literal::starts_with(&text.as_bytes()[at..], &text.as_bytes()[range.clone()])
            .then_some(at + range.len())
    }

    fn grapheme(&mut self, at: usize) -> Option<usize> {
        let Some(rest) = self.query.text.get(at..) else {
            return Some(halves::unit_after(self.query.text, at));
        };
        let length = rest.graphemes(true).next()?.len();
        self.fuel -= length as isize;
        Some(at + length)
    }

    /// Whether a match might yet go on from here.
    #[inline]
    fn remember(&mut self, step: u32, at: usize) -> bool {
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
    fn set(&mut self, register: usize, value: usize) {
        let value = std::mem::replace(&mut self.registers[register], value);
        self.push(Mark::Restore { register: register as u32, value });
    }

    #[inline]
    fn push(&mut self, mark: Mark) {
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

    #[inline]
    fn burn(&mut self, bytes: usize) {
        self.fuel -= (bytes / BYTES_PER_FUEL) as isize;
    }
}
