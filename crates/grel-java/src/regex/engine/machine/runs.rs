//! Repetitions of one class, which leave a single mark however long they are.

use super::{Machine, Mark};
use crate::regex::engine::program::Step;
use crate::regex::engine::sets::Set;
use crate::regex::halves;
use crate::regex::syntax::{Greed, UNBOUNDED};

impl Machine<'_> {
    /// Takes a run, for `next` to go on from.
    #[inline(always)]
    pub(super) fn repeat(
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
    pub(super) fn give_back(&mut self, step: u32, from: usize, floor: usize) -> Option<usize> {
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
    pub(super) fn take_more(&mut self, step: u32, from: usize, most: u32) -> Option<usize> {
        let need = &self.program.needs[step as usize];
        let text = self.query.text;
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
}
