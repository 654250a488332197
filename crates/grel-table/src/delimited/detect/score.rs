//! How much of a sample a reading explains, and which of several is best.

use std::cmp::Reverse;

use super::reading::Reading;
use super::row::{Row, Split};
use super::sample::Sample;
use crate::ReadOptions;
use crate::delimited::Dialect;

/// The points for a row that is as wide as the header.
const EVEN: i64 = 4;
/// The points for a row that has a stray quote, or is only as wide as most others.
const USUAL: i64 = 3;
/// The points for a row that is split only as a sentence with commas is.
const PROSE: i64 = 2;
/// The points for a row that is split, but unevenly or in the middle of its numbers.
const RAGGED: i64 = 1;

/// How many times its worth a row costs a reading that leaves it out.
const LOSS: i64 = 6;

/// How well a reading explains the sample. Later fields only break ties.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Score {
    expected_names: usize,
    explained: i64,
    lines_left_out: Reverse<usize>,
    stray_quotes: Reverse<usize>,
    splits_at_tabs: bool,
    width: usize,
}

/// Of the ways of quoting with one delimiter, the first that fits best.
pub(super) fn best_quoting<'a>(
    sample: Sample<'a>,
    dialects: Vec<Dialect>,
    options: &ReadOptions,
) -> Reading<'a> {
    let readings = dialects.into_iter().map(|dialect| Reading::new(sample, dialect, options));
    readings.min_by_key(|reading| Reverse(reading.fit(options))).expect("the options give one way")
}

impl Reading<'_> {
    /// Ranks the ways of quoting: the fewest uneven rows, the most even ones, and the fewest stray
    /// quotes.
    pub(super) fn fit(&self, options: &ReadOptions) -> impl Ord + use<> {
        let uneven = self.rows.iter().filter(|row| row.width > 0).count() - self.even_rows();
        // Reading no quotes explains none of them, and OpenRefine keeps a quote after a space as text. So these two
        // must earn their place by their rows alone.
        let is_last_resort = !self.dialect.has_quotes() || self.dialect.is_spaced && !options.trim;
        (Reverse(uneven), self.even_rows(), Reverse(if is_last_resort { usize::MAX } else { self.strays() }))
    }

    /// Ranks the delimiters, each in its best reading. The usual one is the first of `all`.
    pub(super) fn score(&self, all: &[Reading<'_>]) -> Score {
        let lost = all.iter().map(|rival| rival.explained_above(self.start())).max().unwrap_or(0);
        let is_one_column = all.iter().all(|reading| reading.width() < 2) && all[0].is_unsplit();
        let splits_lists = is_one_column && !self.is_deliberate();
        Score {
            expected_names: self.top.matches,
            explained: if splits_lists { 0 } else { self.explained() - LOSS * lost },
            lines_left_out: Reverse(self.rows.iter().take(self.top.line).filter(|row| row.width > 0).count()),
            stray_quotes: Reverse(if self.width() > 1 { self.strays() } else { usize::MAX }),
            splits_at_tabs: self.splits_at_tabs(),
            width: self.width(),
        }
    }

    fn explained(&self) -> i64 {
        let mut above = 0;
        let mut total = 0;
        for row in self.table() {
            // A title or a footnote may happen to hold the delimiter, but seldom as often as the line above it.
            let weight = match row.width {
                width if width != above => 1,
                ..=2 => 3,
                _ => 4,
            };
            above = row.width;
            // Another delimiter gets a row from each line of a long cell.
            let lines = if self.points(row) == EVEN { 1 + row.breaks as i64 } else { 1 };
            total += self.points(row) * weight * lines;
        }
        total
    }

    pub(super) fn even_rows(&self) -> usize {
        self.rows.iter().filter(|row| row.width == self.usual_width && !row.is_broken()).count()
    }

    fn points(&self, row: &Row) -> i64 {
        let by_width = match row.width {
            ..2 => 0,
            width if width == self.width() => EVEN,
            width if width == self.usual_width => USUAL,
            _ => RAGGED,
        };
        by_width.min(match row.split {
            Split::Cells if row.strays == 0 => EVEN,
            Split::Cells => USUAL,
            Split::Sentence => PROSE,
            Split::Numbers => RAGGED,
            Split::Comment | Split::Broken => 0,
        })
    }

    /// What this reading has of a plain table above an offset.
    fn explained_above(&self, offset: usize) -> i64 {
        let above = self.table().take_while(|row| row.start < offset);
        let even = above.filter(|row| row.filled > 1 && self.points(row) == EVEN).count() as i64;
        if even > 1 { even * EVEN } else { 0 }
    }

    /// Whether nearly every row is one cell, with nothing amiss.
    fn is_unsplit(&self) -> bool {
        let odd = self.table().filter(|row| row.width > 1 || row.strays > 0 || row.is_broken());
        odd.count() * 10 < self.table().count()
    }

    fn strays(&self) -> usize {
        self.table().map(|row| row.strays).sum()
    }

    /// Text seldom holds a tab on most of its lines, or quotes round each of its parts.
    fn is_deliberate(&self) -> bool {
        self.splits_at_tabs() || self.table().any(|row| row.quoted > 1)
    }

    fn splits_at_tabs(&self) -> bool {
        let split = self.table().filter(|row| row.width > 1).count();
        self.dialect.delimiter == b'\t' && split * 2 >= self.table().count().max(1)
    }
}
