//! The start of a file as one dialect splits it, and how much of it that explains.

use std::cmp::Reverse;

use crate::ReadOptions;
use crate::delimited::plain::{Quotes, RowEnd, for_each_field, quotes_of, unquote};
use crate::delimited::{Dialect, is_line_end};
use crate::header::{Line, SAMPLE_LINES, Top, commonest_width};

/// What a row earns a reading: one that is as wide as the header,
const EVEN: i64 = 4;
/// one that has a stray quote, or is only as wide as most others,
const USUAL: i64 = 3;
/// one that is either only as a sentence with commas is,
const PROSE: i64 = 2;
/// and one that is split, but unevenly or in the middle of its numbers.
const RAGGED: i64 = 1;

/// How many times its worth a row costs a reading that leaves it out.
const LOSS: i64 = 6;

/// A preamble's lines do not count towards [`SAMPLE_LINES`], but this many do.
const MOST_LINES: usize = 200_000;

#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) is_whole: bool,
}

impl Sample<'_> {
    pub(super) fn has(self, bytes: &[u8]) -> bool {
        memchr::memmem::find(self.bytes, bytes).is_some()
    }
}

pub(super) struct Reading {
    pub(super) dialect: Dialect,
    /// The cells of the first rows.
    pub(super) lines: Vec<Line>,
    /// All the rows. An empty one stands for a run of empty lines.
    rows: Vec<Row>,
    /// How many cells most of the rows that are split have.
    usual_width: usize,
    pub(super) top: Top,
    /// Without `--trim`, OpenRefine keeps a quote after a space as text, and so do we unless that shifts cells.
    is_unasked: bool,
    /// Some row runs over several lines.
    pub(super) has_long_rows: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    start: usize,
    /// 0 for an empty line.
    pub(super) width: usize,
    /// It has a quote that never closes, and counts as one line of one cell.
    is_broken: bool,
    /// What it earns if it is even.
    worth: i64,
    /// How many of its fields are not empty, how many are in quotes, and how many have quotes that do not fit.
    filled: usize,
    pub(super) quoted: usize,
    strays: usize,
}

/// Later fields only break ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Merit {
    expected_names: usize,
    explained: i64,
    lines_left_out: Reverse<usize>,
    stray_quotes: Reverse<usize>,
    splits_at_tabs: bool,
    width: usize,
}

impl Reading {
    pub(super) fn new(sample: Sample<'_>, mut dialect: Dialect, options: &ReadOptions) -> Reading {
        let (bytes, mut lines, mut rows) = (sample.bytes, Vec::new(), Vec::<Row>::new());
        let (mut start, mut lines_wanted, mut is_open) = (0, SAMPLE_LINES, false);
        let mut has_long_rows = false;
        while start < bytes.len() {
            let (row, end) = Row::read(sample, start, dialect, &mut is_open);
            // A row that the sample cuts short says nothing about the width.
            if end == bytes.len() && !sample.is_whole && rows.iter().any(|row| row.width > 0) {
                break;
            }
            let line_end =
                ["\r\n", "\r"].into_iter().find(|known| bytes[end..].starts_with(known.as_bytes()));
            has_long_rows |= row.quoted > 0 && memchr::memchr2(b'\n', b'\r', &bytes[start..end]).is_some();
            if start == 0 {
                dialect.line_end = line_end;
            }
            let is_repeated_gap = row.width == 0 && rows.last().is_some_and(|last| last.width == 0);
            if !is_repeated_gap && !dialect.is_comment(&bytes[start..]) {
                if lines_wanted > 0 && lines.len() < MOST_LINES {
                    let is_preamble =
                        lines_wanted == SAMPLE_LINES && (row.width == 0 || bytes[start] == b'#');
                    lines_wanted -= usize::from(!is_preamble);
                    lines.push(row.cells(&bytes[..end], dialect));
                }
                rows.push(row);
            }
            start = end + line_end.map_or(1, str::len);
        }
        let is_unasked = dialect.is_spaced && !options.trim;
        let top = Top::find(&lines, options);
        let usual_width = commonest_width(rows.iter().skip(top.line).map(|row| row.width));
        Reading { dialect, top, lines, rows, usual_width, is_unasked, has_long_rows }
    }

    /// The offset of the table's first line.
    pub(super) fn start(&self) -> usize {
        self.rows.get(self.top.line).map_or(0, |row| row.start)
    }

    pub(super) fn width(&self) -> usize {
        self.rows.get(self.top.line).map_or(0, |row| row.width)
    }

    /// The header and the rows below it.
    pub(super) fn table(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().skip(self.top.line).filter(|row| row.width > 0)
    }

    pub(super) fn explained(&self) -> i64 {
        // A title or a footnote may happen to hold the delimiter, but seldom as often as the line above it.
        let mut above = 0;
        let weight = |row: &Row| {
            let is_in_run = std::mem::replace(&mut above, row.width) == row.width;
            self.earning(row) * (1 + i64::from(is_in_run) * if row.width > 2 { 3 } else { 2 })
        };
        self.table().map(weight).sum()
    }

    fn earning(&self, row: &Row) -> i64 {
        match row.width {
            ..2 => 0,
            width if width == self.width() => row.worth,
            width if width == self.usual_width => row.worth.min(USUAL),
            _ => row.worth.min(RAGGED),
        }
    }

    /// What this reading has of a plain table above an offset.
    fn explained_above(&self, offset: usize) -> i64 {
        let above = self.table().take_while(|row| row.start < offset);
        let even = above.filter(|row| row.filled > 1 && self.earning(row) == EVEN).count() as i64;
        if even > 1 { even * EVEN } else { 0 }
    }

    /// Whether nearly every row is one cell, with nothing amiss.
    fn is_unsplit(&self) -> bool {
        let odd = self.table().filter(|row| row.width > 1 || row.strays > 0 || row.is_broken);
        odd.count() * 10 < self.table().count()
    }

    fn strays(&self) -> usize {
        self.table().map(|row| row.strays).sum()
    }

    /// For choosing among the ways of quoting with one delimiter: the fewest uneven rows, the most even ones, and
    /// the fewest stray quotes.
    pub(super) fn fit(&self) -> impl Ord + use<> {
        let uneven =
            self.rows.iter().filter(|row| row.is_broken || ![0, self.usual_width].contains(&row.width));
        let even = self.rows.iter().filter(|row| row.width == self.usual_width && !row.is_broken);
        // Reading no quotes explains none of them, so it must earn its place by its rows alone.
        let strays = if self.dialect.has_quotes() && !self.is_unasked { self.strays() } else { usize::MAX };
        (Reverse(uneven.count()), even.count(), Reverse(strays))
    }

    /// For choosing among the delimiters, each in its best reading.
    pub(super) fn merit(&self, all: &[Reading]) -> Merit {
        let lost = all.iter().map(|rival| rival.explained_above(self.start())).max().unwrap_or(0);
        // Text seldom holds a tab, or quotes round each of its parts.
        let splits_at_tabs = self.usual_width > 1 && self.dialect.delimiter == b'\t';
        let is_telling = splits_at_tabs || self.table().any(|row| row.quoted > 1);
        let is_one_column = all.iter().all(|reading| reading.width() < 2) && all[0].is_unsplit();
        let is_one_column_of_lists = is_one_column && !is_telling;
        Merit {
            expected_names: self.top.matches,
            explained: if is_one_column_of_lists { 0 } else { self.explained() - LOSS * lost },
            lines_left_out: Reverse(self.rows.iter().take(self.top.line).filter(|row| row.width > 0).count()),
            stray_quotes: Reverse(if self.width() > 1 { self.strays() } else { usize::MAX }),
            splits_at_tabs,
            width: self.width(),
        }
    }
}

impl Row {
    /// The row at `start`, and where it ends. `is_open` remembers a quote that never closed, after which the next
    /// ones are not followed to the end again.
    fn read(sample: Sample<'_>, start: usize, dialect: Dialect, is_open: &mut bool) -> (Row, usize) {
        let mut row = Row { start, ..Row::default() };
        if is_line_end(sample.bytes[start]) {
            return (row, start);
        }
        let line_end = || {
            memchr::memchr2(b'\n', b'\r', &sample.bytes[start..]).map_or(sample.bytes.len(), |at| start + at)
        };
        let bytes = if *is_open { &sample.bytes[..line_end()] } else { sample.bytes };
        let mut is_prose = matches!(dialect.delimiter, b',' | b';');
        let outcome = for_each_field(bytes, start, dialect, |field| {
            let quotes = quotes_of(field, dialect);
            is_prose &=
                row.width == 0 || field.starts_with(b" ") && !field.trim_ascii_start().starts_with(b"\"");
            row.filled += usize::from(!field.is_empty());
            row.width += 1;
            row.quoted += usize::from(quotes == Quotes::Proper);
            row.strays += usize::from(matches!(quotes, Quotes::ClosedEarly | Quotes::Inside));
        });
        match outcome {
            RowEnd::At(end) => {
                let splits_numbers = dialect.delimiter == b',' && has_decimal_commas(&bytes[start..end]);
                let worth = match (is_prose, bytes[start]) {
                    (true, b'#') => 0,
                    (true, _) => PROSE,
                    _ if row.strays > 0 => USUAL,
                    _ => EVEN,
                };
                (Row { worth: if splits_numbers { RAGGED } else { worth }, ..row }, end)
            }
            // A long cell may well close past the sample.
            RowEnd::InQuote(_) if !sample.is_whole && !*is_open => {
                (Row { width: row.width + 1, ..row }, bytes.len())
            }
            _ => {
                *is_open |= matches!(outcome, RowEnd::InQuote(_));
                (Row { width: 1, is_broken: true, ..row }, line_end())
            }
        }
    }

    fn cells(self, bytes: &[u8], dialect: Dialect) -> Line {
        let mut cells = Vec::new();
        // The space before a quote stays, since it tells how the table is laid out.
        for_each_field(bytes, self.start, dialect, |field| {
            let field = String::from_utf8_lossy(field);
            let cell = unquote(&field, dialect);
            let is_spaced = field.starts_with(' ') && !cell.starts_with(' ');
            cells.push(if is_spaced { format!(" {cell}") } else { cell.into_owned() });
        });
        match cells {
            _ if self.width == 0 => Vec::new(),
            cells if cells.len() == self.width => cells,
            _ => vec![String::from_utf8_lossy(&bytes[self.start..]).into_owned()],
        }
    }
}

/// Whether another delimiter splits the row so that every comma is the one comma of a number.
fn has_decimal_commas(row: &[u8]) -> bool {
    let Some(other) = memchr::memchr3(b';', b'\t', b'|', row).map(|at| row[at]) else { return false };
    let is_number = |cell: &[u8]| {
        let mut parts = cell.split(|&byte| byte == b',');
        let (whole, fraction) = (parts.next().unwrap_or_default(), parts.next());
        fraction.is_none_or(|fraction| {
            parts.next().is_none()
                && whole.last().is_some_and(u8::is_ascii_digit)
                && !whole.iter().any(u8::is_ascii_lowercase)
                && fraction.first().is_some_and(u8::is_ascii_digit)
        })
    };
    row.split(|&byte| byte == other).all(is_number)
}
