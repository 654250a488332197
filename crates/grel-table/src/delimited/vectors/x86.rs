//! AVX2 and AVX-512, chosen at run time.

#![expect(unsafe_code, reason = "instructions that not every x86-64 processor has")]

use std::arch::x86_64::*;
use std::mem::transmute;
use std::sync::LazyLock;

use super::{Classes, Dialect, Pass, Vectors, WORD};

macro_rules! instruction_set {
    ($name:ident: $($feature:tt)*) => {
        /// Proof that the processor has these instructions.
        #[derive(Clone, Copy)]
        pub(super) struct $name(());

        impl $name {
            pub(super) fn detect() -> Option<$name> {
                static IS_PRESENT: LazyLock<bool> = LazyLock::new(|| $(is_x86_feature_detected!($feature))&&*);
                if *IS_PRESENT { Some($name(())) } else { None }
            }

            pub(super) fn run<P: Pass>(self, pass: P) -> P::Output {
                $(#[target_feature(enable = $feature)])*
                fn run<P: Pass>(vectors: $name, pass: P) -> P::Output {
                    pass.run(vectors)
                }
                // SAFETY: `self` proves that the instructions exist.
                unsafe { run(self, pass) }
            }
        }
    };
}

instruction_set!(Avx2: "avx2" "bmi1" "bmi2" "popcnt" "pclmulqdq");
// Asking for VBMI2 also leaves out the early processors that AVX-512 slows down.
instruction_set!(Avx512: "avx2" "bmi1" "bmi2" "popcnt" "pclmulqdq" "avx512bw" "avx512vbmi2");

impl Avx2 {
    #[inline(always)]
    fn equal(self, bytes: &[u8; WORD], wanted: u8) -> u64 {
        // SAFETY: `self` proves that the instructions exist, and any 64 bytes are two vectors.
        unsafe {
            let [low, high] = transmute::<[u8; WORD], [__m256i; 2]>(*bytes);
            let wanted = _mm256_set1_epi8(wanted as i8);
            u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(low, wanted)) as u32)
                | u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(high, wanted)) as u32) << 32
        }
    }
}

impl Vectors for Avx2 {
    #[inline(always)]
    fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes {
        Classes {
            quotes: self.equal(bytes, dialect.quote),
            delimiters: self.equal(bytes, dialect.delimiter),
            line_feeds: self.equal(bytes, b'\n'),
            returns: self.equal(bytes, b'\r'),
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

/// Masked loads take text of any length up to a word without a branch, which is most of the gain.
impl Avx512 {
    /// The first word of `text`, filled up with a byte that is no delimiter.
    #[inline(always)]
    fn load(self, text: &[u8]) -> __m512i {
        // SAFETY: `self` proves that the instructions exist, and the mask admits only bytes of `text`.
        unsafe {
            let mask = _bzhi_u64(!0, text.len().min(WORD) as u32);
            _mm512_mask_loadu_epi8(_mm512_set1_epi8(-1), mask, text.as_ptr().cast())
        }
    }

    #[inline(always)]
    fn store(self, vector: __m512i, to: &mut [u8]) {
        // SAFETY: any vector is 64 bytes.
        to[..WORD].copy_from_slice(&unsafe { transmute::<__m512i, [u8; WORD]>(vector) });
    }

    #[inline(always)]
    fn equal(self, vector: __m512i, wanted: u8) -> u64 {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_cmpeq_epi8_mask(vector, _mm512_set1_epi8(wanted as i8)) }
    }

    /// The delimiters, quotes and line ends in the first word of `text`.
    #[inline(always)]
    fn specials(self, text: &[u8], delimiter: u8) -> u64 {
        // A byte is one of these three if looking up its low four bits gives it back.
        const BY_LOW_BITS: [[u8; 16]; 4] = [*b"\x01\0\"\0\0\0\0\0\0\0\n\0\0\r\0\0"; 4];
        let vector = self.load(text);
        // SAFETY: `self` proves that the instructions exist.
        let looked_up = unsafe {
            _mm512_cmpeq_epi8_mask(_mm512_shuffle_epi8(self.load(BY_LOW_BITS.as_flattened()), vector), vector)
        };
        looked_up | self.equal(vector, delimiter)
    }

    /// Moves the bytes whose bits are set to the front.
    #[inline(always)]
    fn keep(self, bits: u64, vector: __m512i) -> __m512i {
        // SAFETY: `self` proves that the instructions exist.
        unsafe { _mm512_mask_compress_epi8(vector, bits, vector) }
    }
}

impl Vectors for Avx512 {
    #[inline(always)]
    fn classify(self, bytes: &[u8; WORD], dialect: Dialect) -> Classes {
        let vector = self.load(bytes);
        Classes {
            quotes: self.equal(vector, dialect.quote),
            delimiters: self.equal(vector, dialect.delimiter),
            line_feeds: self.equal(vector, b'\n'),
            returns: self.equal(vector, b'\r'),
        }
    }

    #[inline(always)]
    fn running_parity(self, bits: u64) -> u64 {
        Avx2(()).running_parity(bits)
    }

    #[inline(always)]
    fn positions(self, bits: u64, base: u32, slots: &mut [u32; WORD]) {
        let kept = self.keep(bits, self.load(&std::array::from_fn::<u8, WORD, _>(|at| at as u8)));
        // SAFETY: `self` proves that the instructions exist, and these types are plain numbers of one size.
        unsafe {
            let quarters = transmute::<__m512i, [__m128i; 4]>(kept);
            for (index, batch) in slots.as_chunks_mut().0.iter_mut().enumerate() {
                let numbers =
                    _mm512_add_epi32(_mm512_cvtepu8_epi32(quarters[index]), _mm512_set1_epi32(base as i32));
                *batch = transmute::<__m512i, [u32; 16]>(numbers);
                if bits.count_ones() as usize <= 16 * (index + 1) {
                    break;
                }
            }
        }
    }

    #[inline(always)]
    fn has_quote(self, text: &[u8]) -> bool {
        self.equal(self.load(text), b'"') != 0 || text.len() > WORD && memchr::memchr(b'"', text).is_some()
    }

    #[inline(always)]
    fn has_special(self, text: &[u8], delimiter: u8) -> bool {
        let mut found = self.specials(text, delimiter);
        if text.len() > WORD {
            for part in text[WORD..].chunks(WORD) {
                found |= self.specials(part, delimiter);
            }
        }
        found != 0
    }

    #[inline(always)]
    fn copy(self, text: &[u8], to: &mut [u8]) {
        if text.len() <= WORD {
            self.store(self.load(text), to)
        } else {
            to[..text.len()].copy_from_slice(text)
        }
    }

    #[inline(always)]
    fn copy_undoubled(self, text: &[u8], to: &mut [u8]) -> usize {
        let mut length = 0;
        let mut is_odd = 0;
        for part in text.chunks(WORD) {
            let vector = self.load(part);
            let quotes = self.equal(vector, b'"');
            let parity = self.running_parity(quotes) ^ is_odd;
            self.store(self.keep(!(quotes & parity), vector), &mut to[length..]);
            length += part.len() - (quotes & parity).count_ones() as usize;
            is_odd = (parity as i64 >> 63) as u64;
        }
        length
    }
}
