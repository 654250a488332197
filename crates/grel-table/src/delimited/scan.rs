//! Where rows end, and how wide they are. Each pass takes words until a stray quote or the end, then one row
//! the plain way, and so on.

use std::ops::Range;

use super::Dialect;
use super::plain::{RowEnd, scan_row, skip_line_ends};
use super::vectors::{Pass, Vectors, WORD};
use super::words::Words;
use crate::input::Cut;

/// Finds the end of the last whole row, and why the next is not whole.
pub(super) struct FindRows<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) dialect: Dialect,
    pub(super) is_last: bool,
    pub(super) most_rows: usize,
    /// Is called with each row and comment that is read the plain way.
    pub(super) on_plain: &'a mut dyn FnMut(Range<usize>),
}

impl Pass for FindRows<'_> {
    type Output = (Cut, RowEnd);

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> (Cut, RowEnd) {
        let FindRows { bytes, dialect, is_last, most_rows, on_plain } = self;
        let dialect = dialect.as_needed(bytes);
        let mut length = 0;
        let mut rows = 0;
        loop {
            let mut words = Words::new(dialect);
            let mut last_ends = 1;
            let mut last_base = length;
            for (word, base) in
                dialect.by_words(&bytes[length..]).as_chunks().0.iter().zip((length..).step_by(WORD))
            {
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
            let can_end = is_last || memchr::memchr2(b'\n', b'\r', &bytes[length..]).is_some();
            if rows == most_rows || length == bytes.len() || !can_end {
                return (Cut { length, rows, depth: 0 }, RowEnd::Beyond);
            }
            match scan_row(bytes, length, is_last, dialect, |_| {}) {
                RowEnd::At(end) => {
                    on_plain(length..end);
                    rows += usize::from(!dialect.is_comment(&bytes[length..]));
                    length = end;
                }
                stop => return (Cut { length, rows, depth: 0 }, stop),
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
        let dialect = dialect.as_needed(bytes);
        let mut start = 0;
        let mut widest = 0;
        loop {
            let mut words = Words::new(dialect);
            let mut delimiters = 0;
            for (word, base) in
                dialect.by_words(&bytes[start..]).as_chunks().0.iter().zip((start..).step_by(WORD))
            {
                let Some(word) = words.next(word, vectors) else { break };
                let mut uncounted = word.field_ends & !word.line_ends;
                let mut row_ends = word.row_ends;
                while row_ends != 0 {
                    let row = row_ends ^ (row_ends - 1);
                    widest = widest.max(delimiters + (uncounted & row).count_ones() as usize + 1);
                    start = base + row_ends.trailing_zeros() as usize;
                    delimiters = 0;
                    uncounted &= !row;
                    row_ends &= !row;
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
            start = end;
            widest = widest.max(fields);
        }
    }
}
