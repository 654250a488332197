//! The three passes over text: where its rows end, how wide they are, and where each field is. Each takes
//! words until a stray quote or the end, then one row the plain way, and so on.

use super::Dialect;
use super::plain::{RowEnd, scan_row, skip_line_ends};
use super::words::{Pass, Vectors, WORD, Words};
use crate::buffer::Buffer;
use crate::input::Cut;

/// Finds the end of the last whole row, and why the next is not whole.
pub(super) struct FindRows<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) dialect: Dialect,
    pub(super) is_last: bool,
    pub(super) most_rows: usize,
}

impl Pass for FindRows<'_> {
    type Output = (Cut, RowEnd);

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> (Cut, RowEnd) {
        let FindRows { bytes, dialect, is_last, most_rows } = self;
        let (mut length, mut rows) = (0, 0);
        loop {
            let mut words = Words::new(dialect);
            let (mut last_ends, mut last_base) = (1, length);
            for (word, base) in bytes[length..].as_chunks().0.iter().zip((length..).step_by(WORD)) {
                let Some(word) = words.next(word, vectors) else { break };
                let more_rows = rows + word.row_ends.count_ones() as usize;
                if more_rows > most_rows {
                    break;
                }
                rows = more_rows;
                last_ends = std::hint::select_unpredictable(word.row_ends == 0, last_ends, word.row_ends);
                last_base = std::hint::select_unpredictable(word.row_ends == 0, last_base, base);
            }
            length = skip_line_ends(bytes, last_base + last_ends.ilog2() as usize);
            if rows == most_rows || length == bytes.len() {
                return (Cut { length, rows }, RowEnd::Beyond);
            }
            match scan_row(bytes, length, is_last, dialect, |_| {}) {
                RowEnd::At(end) => (length, rows) = (end, rows + 1),
                stop => return (Cut { length, rows }, stop),
            }
        }
    }
}

/// Counts the fields of the widest of some whole rows.
pub(super) struct Widest<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) dialect: Dialect,
}

impl Pass for Widest<'_> {
    type Output = usize;

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> usize {
        let Widest { bytes, dialect } = self;
        let (mut start, mut widest) = (0, 0);
        loop {
            let mut words = Words::new(dialect);
            let mut delimiters = 0;
            for (word, base) in bytes[start..].as_chunks().0.iter().zip((start..).step_by(WORD)) {
                let Some(word) = words.next(word, vectors) else { break };
                let (mut uncounted, mut row_ends) = (word.delimiters, word.row_ends);
                while row_ends != 0 {
                    let row = row_ends ^ (row_ends - 1);
                    widest = widest.max(delimiters + (uncounted & row).count_ones() as usize + 1);
                    start = base + row_ends.trailing_zeros() as usize;
                    (delimiters, uncounted, row_ends) = (0, uncounted & !row, row_ends & !row);
                }
                delimiters += uncounted.count_ones() as usize;
            }
            start = skip_line_ends(bytes, start);
            if start == bytes.len() {
                return widest;
            }
            let mut fields = 0;
            let RowEnd::At(end) = scan_row(bytes, start, true, dialect, |_| fields += 1) else {
                return widest;
            };
            (start, widest) = (end, widest.max(fields));
        }
    }
}

/// Where the fields of some rows are.
pub(super) struct Index {
    /// Field `n` is the bytes from `starts[n]` to one before `starts[n + 1]`. The list also has a field for
    /// every empty line and for the LF of every CRLF, which belong to no row.
    pub(super) starts: Buffer<u32>,
    /// Each row's first field.
    pub(super) firsts: Buffer<u32>,
    /// Each row's last field.
    pub(super) lasts: Buffer<u32>,
    /// No quote is stray.
    pub(super) is_regular: bool,
    /// Every field is as it would be written, if it is regular.
    pub(super) is_canonical: bool,
    /// No field begins or ends with white space, if it is regular.
    pub(super) is_trimmed: bool,
}

/// Indexes whole rows that are followed by at least a word of line ends.
pub(super) struct FindFields<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) dialect: Dialect,
}

impl Pass for FindFields<'_> {
    type Output = Index;

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> Index {
        let FindFields { bytes, dialect } = self;
        let (mut starts, mut firsts, mut lasts) = (Buffer::new(), Buffer::new(), Buffer::new());
        let (mut is_regular, mut rewritten, mut padded) = (dialect.quote != Dialect::NO_QUOTE, 0, 0);
        starts.push(0);
        loop {
            let start = starts[starts.len() - 1] as usize;
            let mut words = Words::new(dialect);
            for (word, base) in bytes[start..].as_chunks().0.iter().zip((start as u32 + 1..).step_by(WORD)) {
                let Some(word) = words.next(word, vectors) else { break };
                let known = starts.len() as u32 - 1;
                let field_at =
                    |bits: u64| known + (word.field_ends & bits.wrapping_sub(1) & !bits).count_ones();
                append::<1>(&mut firsts, word.row_starts, field_at);
                append::<1>(&mut lasts, word.row_ends, field_at);
                append::<8>(&mut starts, word.field_ends, |bits| base + bits.trailing_zeros());
                rewritten |= word.rewritten;
                padded |= word.padded;
            }
            // Forget the row that was left unfinished.
            firsts.truncate(lasts.len());
            starts.truncate(lasts.last().map_or(1, |&last| last as usize + 2));
            let start = skip_line_ends(bytes, starts[starts.len() - 1] as usize);
            if start == bytes.len() {
                break;
            }
            is_regular = false;
            starts.push(start as u32);
            firsts.push(starts.len() as u32 - 1);
            let mut ends = Vec::new();
            let end = scan_row(bytes, start, true, dialect, |end| ends.push(end as u32 + 1));
            assert!(matches!(end, RowEnd::At(_)), "a block holds whole rows");
            starts.extend(&ends);
            lasts.push(starts.len() as u32 - 2);
        }
        Index { starts, firsts, lasts, is_regular, is_canonical: rewritten == 0, is_trimmed: padded == 0 }
    }
}

/// Appends a number for each set bit, `BATCH` at a time, since a loop of just the right length would be
/// mispredicted in most words. `number` gets the bits from the one in question up.
#[inline(always)]
fn append<const BATCH: usize>(list: &mut Buffer<u32>, mut bits: u64, number: impl Fn(u64) -> u32) {
    let count = bits.count_ones() as usize;
    for batch in list.spare(WORD).as_chunks_mut::<BATCH>().0 {
        for slot in batch {
            *slot = number(bits);
            bits &= bits.wrapping_sub(1);
        }
        if bits == 0 {
            break;
        }
    }
    list.advance(count);
}
