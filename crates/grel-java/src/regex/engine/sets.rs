//! Sets of bytes and of characters, in the forms that are quickest to test.

use std::ops::{BitAnd, BitOr};

use crate::regex::halves;
use crate::regex::syntax::Class;

/// The bytes that may come next, and whether the end of the text may.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Next([u64; 4]);

impl Next {
    pub(super) const NOTHING: Next = Next([0; 4]);
    pub(super) const ANYTHING: Next = Next([u64::MAX; 4]);
    /// Stands for the end, since UTF-8 has no use for it.
    pub(super) const END: u8 = 0xFF;

    pub(super) fn of(bytes: impl IntoIterator<Item = u8>) -> Next {
        let mut next = Next::NOTHING;
        bytes.into_iter().for_each(|byte| next.0[usize::from(byte / 64)] |= 1 << (byte % 64));
        next
    }

    #[inline]
    pub(super) fn has(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 64)] >> (byte % 64) & 1 != 0
    }

    #[inline]
    pub(super) fn allows(&self, text: &str, at: usize) -> bool {
        self.has(text.as_bytes().get(at).copied().unwrap_or(Next::END))
    }
}

impl BitOr for Next {
    type Output = Next;

    fn bitor(self, other: Next) -> Next {
        Next(std::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

impl BitAnd for Next {
    type Output = Next;

    fn bitand(self, other: Next) -> Next {
        Next(std::array::from_fn(|index| self.0[index] & other.0[index]))
    }
}

/// A class, with a table that settles most characters by their first byte.
pub(super) struct Set {
    verdicts: [Verdict; 256],
    class: Class,
    pub first_bytes: Next,
    /// Whether all members are ASCII, and whether any is.
    pub is_ascii: bool,
    pub has_ascii: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Out,
    /// For a byte beyond ASCII, only if all the bytes that can follow it are `In` too.
    In,
    Decode,
}

impl Set {
    pub(super) fn new(class: &Class) -> Set {
        let verdict = |first: u32, last: u32| match class.range_from(first) {
            Some((low, high)) if low <= first && last.min(char::MAX.into()) <= high => Verdict::In,
            Some((low, _)) if low <= last => Verdict::Decode,
            _ => Verdict::Out,
        };
        let mut verdicts = [Verdict::Out; 256];
        for &(first, last) in class.ranges().iter().take_while(|range| range.0 < 0x80) {
            verdicts[first as usize..=last.min(0x7F) as usize].fill(Verdict::In);
        }
        let is_ascii = class.range_from(0x80).is_none();
        if !is_ascii {
            // A search meets an inner byte only where it starts inside a surrogate pair.
            let inner = verdict(0xDC00, 0xDFFF);
            verdicts[0x80..0xC0].fill(inner);
            for byte in 0xC2..=0xF4 {
                let (first, bits, least) = match byte {
                    ..0xE0 => ((byte & 0x1F) << 6, 6, 0x80),
                    0xE0..0xF0 => ((byte & 0x0F) << 12, 12, 0x800),
                    _ => ((byte & 0x07) << 18, 18, 0x10000),
                };
                verdicts[byte as usize] = match verdict(first.max(least), first + (1 << bits) - 1) {
                    Verdict::In if inner != Verdict::In => Verdict::Decode,
                    verdict => verdict,
                };
            }
        }
        let first_bytes = Next::of((0..=0xF4).filter(|&byte| verdicts[usize::from(byte)] != Verdict::Out));
        let has_ascii = class.ranges().first().is_some_and(|range| range.0 < 0x80);
        Set { verdicts, class: class.clone(), first_bytes, is_ascii, has_ascii }
    }

    /// Whether `byte` is a member, given that either it or the set is ASCII.
    #[inline]
    pub(super) fn has_byte(&self, byte: u8) -> bool {
        self.verdicts[usize::from(byte)] == Verdict::In
    }

    /// The position after the character at `at`, if that is a member.
    #[inline]
    pub(super) fn step(&self, text: &str, at: usize) -> Option<usize> {
        let &byte = text.as_bytes().get(at)?;
        match self.verdicts[usize::from(byte)] {
            Verdict::Out => None,
            _ if byte.is_ascii() => Some(at + 1),
            _ => self.step_decoded(text, at),
        }
    }

    #[inline(never)]
    fn step_decoded(&self, text: &str, at: usize) -> Option<usize> {
        halves::decode(text, at).filter(|&(code, _)| self.class.contains(code)).map(|(_, after)| after)
    }

    /// The position after all the members that stand in a row from `at` on.
    #[inline]
    pub(super) fn run(&self, text: &str, mut at: usize) -> usize {
        while let Some(&byte) = text.as_bytes().get(at) {
            match self.verdicts[usize::from(byte)] {
                Verdict::In => at += 1,
                Verdict::Decode if let Some(after) = self.step_decoded(text, at) => at = after,
                _ => break,
            }
        }
        at
    }

    /// The start and the end of the first member from `at` on.
    #[inline]
    pub(super) fn find(&self, text: &str, mut at: usize) -> Option<[usize; 2]> {
        loop {
            let &byte = text.as_bytes().get(at)?;
            if self.verdicts[usize::from(byte)] != Verdict::Out {
                if byte.is_ascii() {
                    return Some([at, at + 1]);
                }
                if let Some(after) = (!halves::is_inner(byte)).then(|| self.step_decoded(text, at)).flatten()
                {
                    return Some([at, after]);
                }
            }
            at += 1;
        }
    }
}
