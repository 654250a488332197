//! The first way that the machine would try, with no way back. Most patterns that take a cell apart match on it,
//! and keeping the way back costs more than the matching.

use super::program::{Program, Step};
use crate::regex::literal;
use crate::regex::syntax::{Assertion, Greed, UNBOUNDED};

pub(super) type Registers = [usize; 16];

/// Longer texts go to the machine, which counts its work.
const LONGEST: usize = 256;

impl Program {
    /// Whether [`Program::straight`] knows all its steps.
    pub(super) fn is_straight(&self) -> bool {
        let is_known = |step: &Step| match *step {
            Step::Run { greed, .. } => greed != Greed::Lazy,
            Step::Assert(test) => {
                matches!(test, Assertion::Start | Assertion::End | Assertion::LastLineEnd(_))
            }
            Step::Byte(_) | Step::Text(_) | Step::One(_) | Step::Save(_) | Step::Accept => true,
            _ => false,
        };
        self.steps.len() <= 64
            && self.registers <= Registers::default().len()
            && self.steps.iter().all(is_known)
    }

    /// The match of the whole text. `None` does not say that there is none.
    #[inline(always)]
    pub(super) fn straight(&self, text: &str, registers: &mut Registers) -> Option<()> {
        let bytes = text.as_bytes();
        let mut at = 0;
        if bytes.len() > LONGEST {
            return None;
        }
        for step in &self.steps {
            match *step {
                Step::Save(register) => registers[register] = at,
                Step::Run { ref set, min: min @ 0..=1, max: UNBOUNDED, .. } => {
                    at = Some(set.run(text, at)).filter(|&end| end - at >= min as usize)?;
                }
                Step::Run { ref set, min, max, .. } => {
                    let ends = std::iter::successors(Some(at), |&at| set.step(text, at));
                    at = (0..=max).zip(ends).last().filter(|&(count, _)| count >= min)?.1;
                }
                Step::Byte(byte) => at = (*bytes.get(at)? == byte).then_some(at + 1)?,
                Step::Text(ref wanted) => {
                    at += literal::starts_with(&bytes[at..], wanted.as_bytes()).then_some(wanted.len())?
                }
                Step::One(ref set) => at = set.step(text, at)?,
                Step::Assert(Assertion::Start) => (at == 0).then_some(())?,
                // The end, or a test that holds there.
                _ => (at == bytes.len()).then_some(())?,
            }
        }
        (registers[0], registers[1]) = (0, at);
        Some(())
    }
}
