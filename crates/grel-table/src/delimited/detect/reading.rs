//! A sample as one dialect splits it, and where its table begins.

use super::row::Row;
use super::sample::Sample;
use crate::ReadOptions;
use crate::delimited::Dialect;
use crate::header::{Line, SAMPLE_LINES, Top, commonest_width};

/// A preamble's lines do not count towards [`SAMPLE_LINES`], but this many do.
const MOST_LINES: usize = 200_000;

pub(super) struct Reading<'a> {
    pub(super) sample: Sample<'a>,
    pub(super) dialect: Dialect,
    /// An empty row stands for a run of empty lines.
    pub(super) rows: Vec<Row>,
    /// The cells of the first rows.
    pub(super) lines: Vec<Line>,
    pub(super) top: Top,
    /// How many cells most of the rows that are split have.
    pub(super) usual_width: usize,
}

impl<'a> Reading<'a> {
    pub(super) fn new(sample: Sample<'a>, mut dialect: Dialect, options: &ReadOptions) -> Self {
        let rows = rows(sample, &mut dialect);
        let preamble = rows.iter().take_while(|row| row.width == 0 || sample.bytes[row.start] == b'#');
        let first_rows = rows.iter().take(MOST_LINES.min(preamble.count() + SAMPLE_LINES));
        let lines: Vec<Line> = first_rows.map(|row| row.cells(sample, dialect)).collect();
        let top = Top::find(&lines, options);
        let usual_width = commonest_width(rows.iter().skip(top.line).map(|row| row.width));
        Reading { sample, dialect, rows, lines, top, usual_width }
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
}

/// Splits the sample into rows, and sets the dialect's line end to the file's.
fn rows(sample: Sample<'_>, dialect: &mut Dialect) -> Vec<Row> {
    let bytes = sample.bytes;
    let mut rows = Vec::<Row>::new();
    let mut start = 0;
    let mut follows_broken = false;
    while start < bytes.len() {
        let row = Row::read(sample, start, *dialect, follows_broken);
        // A row that the sample cuts short says nothing about the width.
        if row.end == bytes.len() && !sample.is_whole && rows.iter().any(|row| row.width > 0) {
            break;
        }
        let line_end =
            ["\r\n", "\r"].into_iter().find(|known| bytes[row.end..].starts_with(known.as_bytes()));
        if start == 0 {
            dialect.line_end = line_end;
        }
        let is_repeated_gap = row.width == 0 && rows.last().is_some_and(|last| last.width == 0);
        if !is_repeated_gap && !dialect.is_comment(&bytes[start..]) {
            rows.push(row);
        }
        follows_broken |= row.is_broken();
        start = row.end + line_end.map_or(1, str::len);
    }
    rows
}
