//! A facet as bars.

use clap::builder::styling::AnsiColor;
use grel_edit::facet::Values;
use grel_edit::histogram::Histogram;
use grel_table::counted;

use super::grid::grid;
use super::text::{FAINT, PLAIN, Shown};

const BINS: usize = 15;
const LONGEST_BAR: usize = 40;

/// Shows at most `most` values. If there are more, and they are mostly numbers or dates, it `may_bin` them instead.
pub(crate) fn facet(values: &Values, most: usize, may_bin: bool, width: usize) -> String {
    let histogram = (may_bin && values.len() > most).then(|| Histogram::of(values, BINS, true)).flatten();
    let histogram = histogram.filter(|histogram| histogram.others <= histogram.counts.iter().sum());
    let mut bars = Vec::new();
    let mut apart = Vec::new();
    if let Some(histogram) = &histogram {
        let label = |ends: &[f64]| {
            Shown::words(format!("{} to {}", histogram.label(ends[0]), histogram.label(ends[1])), PLAIN)
        };
        bars.extend(histogram.edges.windows(2).map(label).zip(histogram.counts.iter().copied()));
        apart.push((if histogram.is_time { "(no date)" } else { "(no number)" }.into(), histogram.others));
    } else {
        bars.extend(values.iter().take(most).map(|(value, rows)| (Shown::cell(&value.into()), rows)));
        let rest = format!("({} more)", values.len().saturating_sub(most));
        apart.push((rest, values.iter().skip(most).map(|(_, rows)| rows).sum()));
    }
    apart.extend([("(blank)".into(), values.blanks), ("(error)".into(), values.errors)]);
    let greatest = bars.iter().map(|bar| bar.1).max().unwrap_or(0);
    let room = LONGEST_BAR.min(width / 3);
    let line = |(label, rows): (Shown, u64)| {
        let eighths = (rows * 8 * room as u64).div_ceil(greatest.max(1)) as usize;
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        vec![label, Shown::words(rows, PLAIN), Shown::words(bar, AnsiColor::Blue.on_default())]
    };
    let apart = apart.into_iter().filter(|(_, rows)| *rows > 0);
    let apart = apart.map(|(label, rows)| vec![Shown::words(label, FAINT), Shown::words(rows, FAINT)]);
    let lines = Vec::from_iter(bars.into_iter().map(line).chain(apart));
    format!("{}\n{}", grid(&lines, &[1], width).0, counted(values.len(), "distinct value"))
        .trim_start_matches('\n')
        .into()
}
