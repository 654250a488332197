//! The backtracking machine. What is left to try lies on the heap, and every step burns fuel.

mod runs;
mod trail;

use foldhash::HashSet;
use grel_value::internal::{Arena, with_stack};
use unicode_segmentation::UnicodeSegmentation;

use self::trail::Mark;
pub(super) use self::trail::Scratch;
use super::program::{Program, Step};
use super::{Query, assertion};
use crate::regex::syntax::Reach;
use crate::regex::syntax::case::Case;
use crate::regex::{Match, UNSET, halves, literal};

/// Scanning this many bytes burns as much fuel as a step.
const BYTES_PER_FUEL: usize = 8;

pub(super) struct OutOfFuel;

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
        let Program { steps, needs, .. } = self.program;
        let text = self.query.text;
        let base = self.trail.len();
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
                    let count = self.registers[counter];
                    let is_empty = self.registers[counter + 1] == at;
                    self.set(counter, count + 1);
                    if !is_empty || rigid {
                        step = turn;
                    }
                    (!is_empty || !rigid || count < min as usize).then_some(at)
                }
                Step::Remember => self.remember(step as u32, at).then_some(at),
                Step::Pin { group, counter, min } => {
                    if self.registers[counter] > min as usize {
                        let start = self.registers[2 * group];
                        let end = self.registers[2 * group + 1];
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

    #[inline]
    fn burn(&mut self, bytes: usize) {
        self.fuel -= (bytes / BYTES_PER_FUEL) as isize;
    }
}
