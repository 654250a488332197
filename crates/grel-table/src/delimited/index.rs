//! Where each field of a block is.

use std::ops::Range;

use super::plain::{RowEnd, scan_row, skip_line_ends};
use super::vectors::{Pass, Vectors, WORD};
use super::words::Words;
use super::{Dialect, is_line_end};
use crate::buffer::Buffer;

pub(super) struct Index {
    /// Field `n` is the bytes from `starts[n]` to one before `starts[n + 1]`. The list also has a field for
    /// every empty line and for the LF of every CRLF, which belong to no row.
    starts: Buffer<u32>,
    rows: Rows<Vec<[u32; 2]>>,
    /// Quoting is the usual kind, and no quote is stray.
    pub(super) is_regular: bool,
    /// Every field is as it would be written, if no quote is stray.
    pub(super) is_canonical: bool,
}

/// Which fields make each row.
#[derive(Clone, Copy)]
enum Rows<List> {
    /// The usual case, which needs no list: a row begins every `stride` fields and has `width` of them.
    Even { first: usize, stride: usize, width: usize },
    /// Each row's first field, and the one after its last.
    Uneven(List),
}

/// An index as plain slices, which a hot loop can keep in registers.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a> {
    starts: &'a [u32],
    rows: Rows<&'a [[u32; 2]]>,
}

impl Index {
    #[inline(always)]
    pub(super) fn fields(&self) -> Fields<'_> {
        let rows = match self.rows {
            Rows::Even { first, stride, width } => Rows::Even { first, stride, width },
            Rows::Uneven(ref list) => Rows::Uneven(list.as_slice()),
        };
        Fields { starts: &self.starts, rows }
    }

    pub(super) fn widest(&self) -> usize {
        match &self.rows {
            Rows::Even { width, .. } => *width,
            Rows::Uneven(list) => list.iter().map(|[first, end]| end - first).max().unwrap_or(0) as usize,
        }
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        let list = if let Rows::Uneven(list) = &self.rows { list.as_slice() } else { &[] };
        self.starts.size_in_bytes() + size_of_val(list)
    }
}

impl<'a> Fields<'a> {
    #[inline(always)]
    fn first_and_width(self, row: u32) -> (usize, usize) {
        match self.rows {
            Rows::Even { first, stride, width } => (first + row as usize * stride, width),
            Rows::Uneven(list) => {
                let [first, end] = list[row as usize];
                (first as usize, (end - first) as usize)
            }
        }
    }

    /// Where each of a row's fields starts, and where one more would.
    pub(super) fn starts(self, row: u32) -> &'a [u32] {
        let (first, width) = self.first_and_width(row);
        &self.starts[first..=first + width]
    }

    /// The bytes of some of a row's columns, and how many delimiters a short row lacks among them.
    #[inline(always)]
    pub(super) fn span(self, row: u32, columns: Range<usize>) -> (Range<usize>, usize) {
        let (first, width) = self.first_and_width(row);
        let span =
            |end: usize| self.starts[first + columns.start] as usize..self.starts[first + end] as usize - 1;
        if columns.end <= width {
            (span(columns.end), 0)
        } else if columns.start < width {
            (span(width), columns.end - width)
        } else {
            (0..0, columns.len() - 1)
        }
    }
}

/// Indexes `rows` whole rows that are followed by at least a word of line feeds.
pub(super) struct FindFields<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) rows: usize,
    pub(super) dialect: Dialect,
}

impl Pass for FindFields<'_> {
    type Output = Index;

    #[inline(always)]
    fn run(self, vectors: impl Vectors) -> Index {
        let FindFields { bytes, rows, dialect } = self;
        let dialect = dialect.as_needed(bytes);
        let mut starts = Buffer::new();
        let mut is_regular = true;
        let mut rewritten = 0;
        let mut line_ends = 0;
        starts.push(0);
        loop {
            // Any field's start will do as a row's, since both are outside quotes.
            let start = starts[starts.len() - 1];
            let mut words = Words::new(dialect);
            let mut base = start + 1;
            for word in dialect.by_words(&bytes[start as usize..]).as_chunks().0 {
                let Some(word) = words.next(word, vectors) else { break };
                let slots = starts.spare(WORD).first_chunk_mut().expect("a word was asked for");
                vectors.positions(word.field_ends, base, slots);
                starts.advance(word.field_ends.count_ones() as usize);
                line_ends += word.line_ends.count_ones() as usize;
                rewritten |= word.rewritten;
                base += WORD as u32;
            }
            let start = starts[starts.len() - 1] as usize;
            if start > 0 && is_line_end(bytes[start - 1]) && skip_line_ends(bytes, start) == bytes.len() {
                break;
            }
            is_regular = false;
            let mut ends = Vec::new();
            let end = scan_row(bytes, start, true, dialect, |end| ends.push(end as u32 + 1));
            assert!(matches!(end, RowEnd::At(_)), "a block holds whole rows");
            starts.extend(&ends);
            line_ends += 1;
        }
        let even = if dialect.has_comments { None } else { even_rows(bytes, &starts, rows, line_ends) };
        let rows = even.unwrap_or_else(|| uneven_rows(bytes, &starts, dialect));
        let is_regular = is_regular && dialect.quotes_as_usual();
        Index { starts, rows, is_regular, is_canonical: rewritten == 0 }
    }
}

/// If the line ends are all where even rows would have them, and as many, there are none elsewhere.
fn even_rows<List>(bytes: &[u8], starts: &[u32], rows: usize, line_ends: usize) -> Option<Rows<List>> {
    let ends_line = |field: usize| is_line_end(bytes[starts[field + 1] as usize - 1]);
    let is_gap = |field: usize| starts[field + 1] - starts[field] == 1 && ends_line(field);
    let count = starts.len() - 1;
    let first = (0..count).position(|field| !is_gap(field))?;
    let width = (first..count).position(ends_line)? + 1;
    let gaps = (first + width..count).take_while(|&field| is_gap(field)).count();
    let stride = width + gaps;
    let last = first + (rows - 1) * stride;
    let is_even = last + width <= count
        && count - line_ends == rows * (width - 1)
        && (first..last)
            .step_by(stride)
            .all(|row| ends_line(row + width - 1) && (row + width..row + stride).all(is_gap))
        && (last + width..count).all(is_gap)
        && ends_line(last + width - 1);
    if is_even { Some(Rows::Even { first, stride, width }) } else { None }
}

fn uneven_rows(bytes: &[u8], starts: &[u32], dialect: Dialect) -> Rows<Vec<[u32; 2]>> {
    let mut list = Vec::new();
    let mut first = 0;
    for (end, &next) in starts.iter().enumerate().skip(1) {
        if is_line_end(bytes[next as usize - 1]) {
            if next - starts[first] > 1 && !dialect.is_comment(&bytes[starts[first] as usize..]) {
                list.push([first as u32, end as u32]);
            }
            first = end;
        }
    }
    Rows::Uneven(list)
}
