//! The few operations that vector instructions speed up, in plain code and for each kind of processor.

#[cfg(target_arch = "x86_64")]
mod x86;

use super::{Dialect, is_line_end};

pub(super) const WORD: usize = 64;

/// A loop that is compiled once for each kind of [`Vectors`].
pub(super) trait Pass {
    type Output;

    /// Must be `#[inline(always)]` and use `vectors` in no closure, to be compiled with their instructions.
    fn run(self, vectors: impl Vectors) -> Self::Output;
}

/// Runs a pass with the best instructions that this processor has.
pub(super) fn run<P: Pass>(pass: P) -> P::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(vectors) = x86::Avx512::detect() {
        return vectors.run(pass);
    } else if let Some(vectors) = x86::Avx2::detect() {
        return vectors.run(pass);
    }
    pass.run(Portable)
}

/// Which of 64 bytes are each kind of character. The lowest bit is the first byte.
#[derive(Debug, PartialEq)]
pub(super) struct Classes {
    pub(super) quotes: u64,
    pub(super) delimiters: u64,
    pub(super) line_feeds: u64,
    pub(super) returns: u64,
}

/// The methods as they stand here need nothing special: the compiler makes SSE2 or NEON of them.
pub(super) trait Vectors: Copy {
    #[inline(always)]
    fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes {
        #[inline(always)]
        fn mask(bytes: &[u8; WORD], wanted: u8) -> u64 {
            let mut flags = [0; WORD];
            for (flag, &byte) in flags.iter_mut().zip(bytes) {
                *flag = u8::from(byte == wanted);
            }
            // The product has the low bits of eight bytes side by side in its top byte.
            let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            flags.as_chunks::<8>().0.iter().rev().fold(0, |mask, &eight| mask << 8 | gather(eight))
        }
        Classes {
            quotes: mask(bytes, dialect.quote),
            delimiters: mask(bytes, dialect.delimiter),
            line_feeds: mask(bytes, b'\n'),
            returns: mask(bytes, b'\r'),
        }
    }

    /// Each bit becomes the parity of the bits up to and including it.
    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, shift| bits ^ bits << shift)
    }

    /// Stores `base` plus the position of each set bit, and anything at all in the other slots.
    #[inline(always)]
    fn positions(self, mut bits: u64, base: u32, slots: &mut [u32; WORD]) {
        // Eight at a time, since a loop of just the right length would be mispredicted in most words.
        for batch in slots.as_chunks_mut::<8>().0 {
            for slot in batch {
                *slot = base + bits.trailing_zeros();
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    fn has_quote(self, text: &[u8]) -> bool {
        cover(text, |_, _| {}, |byte| byte == b'"')
    }

    /// Whether the text must be quoted.
    #[inline(always)]
    fn has_special(self, text: &[u8], delimiter: u8) -> bool {
        cover(text, |_, _| {}, |byte| (byte == delimiter) | (byte == b'"') | is_line_end(byte))
    }

    /// Copies text to the start of `to`, which is at least a word longer and may be overwritten anywhere.
    #[inline(always)]
    fn copy(self, text: &[u8], to: &mut [u8]) {
        let to = &mut to[..text.len()];
        cover(
            text,
            #[inline(always)]
            |at, part| to[at..at + part.len()].copy_from_slice(part),
            |_| false,
        );
    }

    /// Copies text as [`Vectors::copy`] does, leaving out the first of each two quotes. Gives the new length.
    #[inline(always)]
    fn copy_undoubled(self, text: &[u8], to: &mut [u8]) -> usize {
        let mut length = 0;
        let mut is_odd = false;
        for &byte in text {
            to[length] = byte;
            is_odd ^= byte == b'"';
            length += usize::from(!(is_odd & (byte == b'"')));
        }
        length
    }
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Vectors for Portable {}

/// Whether any byte passes a test. Most cells are short, and a call or a loop over their bytes would cost more
/// than the work, so the text is covered by overlapping parts of a fixed size, which `take` sees too.
#[inline(always)]
fn cover(text: &[u8], mut take: impl FnMut(usize, &[u8]), test: impl Fn(u8) -> bool) -> bool {
    let any = |vector: &[u8; 16]| vector.iter().fold(false, |found, &byte| found | test(byte));
    let length = text.len();
    let mut found = false;
    if length > 16
        && let Some(last) = text.last_chunk()
    {
        for (index, part) in text[..length - 1].as_chunks().0.iter().enumerate() {
            take(16 * index, part);
            found |= any(part);
        }
        take(length - 16, last);
        found |= any(last);
    } else if length >= 4 {
        let step = length / 8 * 4;
        let mut vector = [0; 16];
        for (slot, at) in
            vector.as_chunks_mut::<4>().0.iter_mut().zip([0, step, length - 4 - step, length - 4])
        {
            slot.copy_from_slice(&text[at..at + 4]);
            take(at, slot);
        }
        found = any(&vector);
    } else if length > 0 {
        for at in [0, length / 2, length - 1] {
            take(at, &text[at..=at]);
            found |= test(text[at]);
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Checks every method against its definition, a byte at a time.
    struct Check;

    impl Pass for Check {
        type Output = ();

        fn run(self, vectors: impl Vectors) {
            let mut random = fastrand::Rng::with_seed(1);
            for _ in 0..3000 {
                let rarity = random.usize(1..200);
                let mut byte = || {
                    if random.usize(..rarity) == 0 {
                        b"\";\n\r\0\xFF"[random.usize(..6)]
                    } else {
                        random.u8(b'a'..=b'z')
                    }
                };
                let bytes: [u8; 200] = std::array::from_fn(|_| byte());
                let word = bytes.first_chunk().unwrap();
                let text = &bytes[..random.usize(..200) >> random.u8(..4)];
                let delimiter = b";\0"[random.usize(..2)];
                let mask = |wanted| (0..WORD).map(|at| u64::from(word[at] == wanted) << at).sum();
                let quotes = mask(b'"');
                let line_feeds = mask(b'\n');
                let returns = mask(b'\r');
                let classes = vectors.classify(word, Dialect::usual(delimiter));
                assert_eq!(classes, Classes { quotes, delimiters: mask(delimiter), line_feeds, returns });

                let bits = [quotes, !quotes, random.u64(..)][random.usize(..3)];
                let parity: u64 =
                    (0..64).map(|at| u64::from((bits << (63 - at)).count_ones() % 2) << at).sum();
                assert_eq!(vectors.running_parity(bits), parity);
                let mut slots = [0; WORD];
                vectors.positions(bits, 1000, &mut slots);
                assert!(
                    slots
                        .starts_with(&Vec::from_iter((1000..1064).filter(|at| bits >> (at - 1000) & 1 == 1)))
                );

                assert_eq!(vectors.has_quote(text), text.contains(&b'"'));
                let is_special = |byte| [delimiter, b'"', b'\n', b'\r'].contains(byte);
                assert_eq!(vectors.has_special(text, delimiter), text.iter().any(is_special));
                let mut to = vec![0; text.len() + WORD];
                vectors.copy(text, &mut to);
                assert!(to.starts_with(text));
                let doubled = text.split(|&byte| byte == b'"').collect::<Vec<_>>().join(&b"\"\""[..]);
                let mut to = vec![0; doubled.len() + WORD];
                let length = vectors.copy_undoubled(&doubled, &mut to);
                assert_eq!(&to[..length], text);
            }
        }
    }

    #[test]
    fn every_kind_that_this_processor_has_gives_the_plain_answers() {
        Check.run(Portable);
        #[cfg(target_arch = "x86_64")]
        {
            if let Some(vectors) = x86::Avx2::detect() {
                vectors.run(Check);
            }
            if let Some(vectors) = x86::Avx512::detect() {
                vectors.run(Check);
            }
        }
    }
}
