//! The structure of 64 bytes at a time, as one bit a byte.

use super::Dialect;

pub(super) const WORD: usize = 64;

/// Which of 64 bytes are each kind of character. The lowest bit is the first byte.
#[derive(Debug, PartialEq)]
pub(super) struct Classes {
    quotes: u64,
    delimiters: u64,
    line_feeds: u64,
    returns: u64,
    /// Spaces and control characters.
    spaces: u64,
}

/// The instructions that find [`Classes`].
pub(super) trait Vectors: Copy {
    fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes;

    /// Each bit becomes the parity of the bits up to and including it.
    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        [1, 2, 4, 8, 16, 32].into_iter().fold(bits, |bits, shift| bits ^ bits << shift)
    }
}

/// A loop over words, compiled once for each kind of [`Vectors`].
pub(super) trait Pass {
    type Output;

    /// Must be `#[inline(always)]`, to be compiled with the instructions that were found.
    fn run(self, vectors: impl Vectors) -> Self::Output;
}

/// Runs a pass with the best instructions that this processor has.
pub(super) fn run<P: Pass>(pass: P) -> P::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(vectors) = avx2::Avx2::detect() {
        return vectors.run(pass);
    }
    pass.run(Portable)
}

/// What 64 bytes mean, given those before them.
pub(super) struct Word {
    /// Delimiters and line ends outside quotes.
    pub(super) field_ends: u64,
    /// Delimiters outside quotes.
    pub(super) delimiters: u64,
    /// The first byte of each row.
    pub(super) row_starts: u64,
    /// The first line end after each row.
    pub(super) row_ends: u64,
    /// Not zero if a field would be written otherwise: its quotes are needless, or it holds a CR.
    pub(super) rewritten: u64,
    /// Not zero if a field may begin or end with white space.
    pub(super) padded: u64,
}

/// Reads words, starting at the start of a row.
pub(super) struct Words {
    dialect: Dialect,
    /// All ones inside quotes.
    inside: u64,
    last: Last,
}

/// The masks of the word before, of which the top bit matters.
#[derive(Default)]
struct Last {
    field_ends: u64,
    line_ends: u64,
    opens: u64,
    closes: u64,
    bare_closes: u64,
    spaces: u64,
    is_bare: bool,
}

impl Words {
    #[inline(always)]
    pub(super) fn new(dialect: Dialect) -> Self {
        Words { dialect, inside: 0, last: Last { field_ends: !0, line_ends: !0, ..Last::default() } }
    }

    /// `None` at a stray quote, after which counting quotes no longer tells what is inside them.
    #[inline(always)]
    pub(super) fn next(&mut self, bytes: &[u8; WORD], vectors: impl Vectors) -> Option<Word> {
        let Classes { quotes, delimiters, line_feeds, returns, spaces } =
            vectors.classify(bytes, self.dialect);
        let after = |now: u64, before: u64| now << 1 | before >> 63;
        // A doubled quote counts as one that closes and one that opens.
        let inside = vectors.running_parity(quotes) ^ self.inside;
        let (opens, closes) = (quotes & inside, quotes & !inside);
        let separators = delimiters | line_feeds | returns;
        let (field_ends, line_ends) = (separators & !inside, (line_feeds | returns) & !inside);
        let (field_starts, after_closes) =
            (after(field_ends, self.last.field_ends), after(closes, self.last.closes));
        if opens & !(field_starts | after_closes) | after_closes & !(field_ends | opens) != 0 {
            return None;
        }
        // Adding a field's first quote to the run of ordinary bytes that it starts carries to the run's end.
        let (run_ends, is_bare) =
            (inside & !separators).carrying_add(opens & field_starts, self.last.is_bare);
        let bare_closes = run_ends & closes;
        let spaces = spaces & !field_ends;
        let line_starts = after(line_ends, self.last.line_ends);
        let word = Word {
            field_ends,
            delimiters: delimiters & !inside,
            row_starts: line_starts & !line_ends,
            row_ends: line_ends & !line_starts,
            rewritten: after(bare_closes, self.last.bare_closes) & field_ends | returns & inside,
            padded: spaces & (field_starts | after(opens, self.last.opens))
                | after(spaces, self.last.spaces) & (field_ends | closes),
        };
        self.inside = (inside as i64 >> 63) as u64;
        self.last = Last { field_ends, line_ends, opens, closes, bare_closes, spaces, is_bare };
        Some(word)
    }
}

/// Plain code, which the compiler turns into SSE2 or NEON comparisons.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Vectors for Portable {
    #[inline(always)]
    fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes {
        #[inline(always)]
        fn mask(bytes: &[u8; WORD], test: impl Fn(u8) -> bool) -> u64 {
            let flags = bytes.map(|byte| u8::from(test(byte)));
            // The product has the low bits of eight bytes side by side in its top byte.
            let gather = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            flags.as_chunks::<8>().0.iter().rev().fold(0, |mask, &eight| mask << 8 | gather(eight))
        }
        Classes {
            quotes: mask(bytes, |byte| byte == dialect.quote),
            delimiters: mask(bytes, |byte| byte == dialect.delimiter),
            line_feeds: mask(bytes, |byte| byte == b'\n'),
            returns: mask(bytes, |byte| byte == b'\r'),
            spaces: mask(bytes, |byte| byte <= b' '),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "instructions that are chosen at run time")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Classes, Dialect, Pass, Vectors, WORD};

    /// Proof that the processor has the instructions used here.
    #[derive(Clone, Copy)]
    pub(super) struct Avx2(());

    impl Avx2 {
        pub(super) fn detect() -> Option<Avx2> {
            let is_present = is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("pclmulqdq");
            is_present.then_some(Avx2(()))
        }

        pub(super) fn run<P: Pass>(self, pass: P) -> P::Output {
            #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,pclmulqdq")]
            fn run<P: Pass>(vectors: Avx2, pass: P) -> P::Output {
                pass.run(vectors)
            }
            // SAFETY: `self` proves that the instructions exist.
            unsafe { run(self, pass) }
        }
    }

    impl Vectors for Avx2 {
        #[inline(always)]
        fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes {
            // SAFETY: `self` proves that the instructions exist, and any 64 bytes are two vectors.
            unsafe {
                let [low, high] = std::mem::transmute::<[u8; WORD], [__m256i; 2]>(*bytes);
                macro_rules! equal {
                    ($byte:expr) => {{
                        let byte = _mm256_set1_epi8($byte as i8);
                        equal!(byte, byte)
                    }};
                    ($to_low:expr, $to_high:expr) => {
                        u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, $to_low)) as u32)
                            | u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, $to_high)) as u32) << 32
                    };
                }
                let space = _mm256_set1_epi8(b' ' as i8);
                Classes {
                    quotes: equal!(dialect.quote),
                    delimiters: equal!(dialect.delimiter),
                    line_feeds: equal!(b'\n'),
                    returns: equal!(b'\r'),
                    spaces: equal!(_mm256_min_epu8(low, space), _mm256_min_epu8(high, space)),
                }
            }
        }

        #[inline(always)]
        fn running_parity(self, bits: u64) -> u64 {
            // SAFETY: `self` proves that the instructions exist.
            unsafe {
                _mm_cvtsi128_si64(_mm_clmulepi64_si128(_mm_cvtsi64_si128(bits as i64), _mm_set1_epi8(-1), 0))
                    as u64
            }
        }
    }
}
