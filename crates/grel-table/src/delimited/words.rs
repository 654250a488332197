//! The structure of 64 bytes at a time, as one bit a byte.

use super::Dialect;
use super::vectors::{Classes, Vectors, WORD};

/// What 64 bytes mean, given those before them.
pub(super) struct Word {
    /// Delimiters and line ends outside quotes.
    pub(super) field_ends: u64,
    /// Line ends outside quotes.
    pub(super) line_ends: u64,
    /// The first line end after each row.
    pub(super) row_ends: u64,
    /// Not zero if a field would be written otherwise: its quotes are needless, or it holds a CR.
    pub(super) rewritten: u64,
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
    closes: u64,
    bare_closes: u64,
    is_bare: bool,
}

impl Words {
    #[inline(always)]
    pub(super) fn new(dialect: Dialect) -> Self {
        Words { dialect, inside: 0, last: Last { field_ends: !0, line_ends: !0, ..Last::default() } }
    }

    /// Reads the next word. Gives `None` at a stray quote, after which counting quotes no longer tells what is
    /// inside them.
    #[inline(always)]
    pub(super) fn next(&mut self, bytes: &[u8; WORD], vectors: impl Vectors) -> Option<Word> {
        let Classes { quotes, delimiters, line_feeds, returns } = vectors.classify(bytes, self.dialect);
        let after = |now: u64, before: u64| now << 1 | before >> 63;
        // A doubled quote counts as one that closes and one that opens.
        let inside = vectors.running_parity(quotes) ^ self.inside;
        let opens = quotes & inside;
        let closes = quotes & !inside;
        let separators = delimiters | line_feeds | returns;
        let field_ends = separators & !inside;
        let line_ends = (line_feeds | returns) & !inside;
        let field_starts = after(field_ends, self.last.field_ends);
        let after_closes = after(closes, self.last.closes);
        if opens & !(field_starts | after_closes) | after_closes & !(field_ends | opens) != 0 {
            return None;
        }
        // Adding a field's first quote to the run of ordinary bytes that it starts carries to the run's end.
        let (run_ends, is_bare) =
            (inside & !separators).carrying_add(opens & field_starts, self.last.is_bare);
        let bare_closes = run_ends & closes;

        let word = Word {
            field_ends,
            line_ends,
            row_ends: line_ends & !after(line_ends, self.last.line_ends),
            rewritten: after(bare_closes, self.last.bare_closes) & field_ends | returns & inside,
        };
        self.inside = (inside as i64 >> 63) as u64;
        self.last = Last { field_ends, line_ends, closes, bare_closes, is_bare };
        Some(word)
    }
}
