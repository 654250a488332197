//! A facet as bars.

use clap::builder::styling::AnsiColor;
use grel_edit::facet::Values;
use grel_edit::histogram::Histogram;
use grel_table::internal::counted;

use super::grid::grid;
use super::text::{FAINT, PLAIN, Shown};

const BINS: usize = 15;
const LONGEST_BAR: usize = 40;

/// Shows at most `most` values. If there are more, and they are mostly numbers or dates, it `may_bin` them instead.
pub(crate) fn facet(values: &Values, most: usize, may_bin: bool, width: usize) -> String {
    let mut histogram = None;
    if may_bin && values.len() > most {
        let is_mostly_binned = |histogram: &Histogram| histogram.others <= histogram.counts.iter().sum();
        histogram = Histogram::of(values, BINS, true).filter(is_mostly_binned);
    }
    let mut bars = Vec::new();
    let mut counts_without_bar = Vec::new();
    if let Some(histogram) = &histogram {
        let label = |ends: &[f64]| {
            Shown::words(format!("{} to {}", histogram.label(ends[0]), histogram.label(ends[1])), PLAIN)
        };
        bars.extend(histogram.edges.windows(2).map(label).zip(histogram.counts.iter().copied()));
        counts_without_bar
            .push((if histogram.is_time { "(no date)" } else { "(no number)" }.into(), histogram.others));
    } else {
        bars.extend(values.iter().take(most).map(|(value, rows)| (Shown::cell(&value.into()), rows)));
        let rest = format!("({} more)", values.len().saturating_sub(most));
        counts_without_bar.push((rest, values.iter().skip(most).map(|(_, rows)| rows).sum()));
    }
    counts_without_bar.extend([("(blank)".into(), values.blanks), ("(error)".into(), values.errors)]);
    let greatest = bars.iter().map(|bar| bar.1).max().unwrap_or(0);
    let room = LONGEST_BAR.min(width / 3);
    let mut lines = Vec::new();
    for (label, rows) in bars {
        let eighths = (rows * 8 * room as u64).div_ceil(greatest.max(1)) as usize;
        let bar = "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        lines.push(vec![label, Shown::words(rows, PLAIN), Shown::words(bar, AnsiColor::Blue.on_default())]);
    }
    for (label, rows) in counts_without_bar {
        if rows > 0 {
            lines.push(vec![Shown::words(label, FAINT), Shown::words(rows, FAINT)]);
        }
    }
    let text = format!("{}\n{}", grid(&lines, &[1], width).text, counted(values.len(), "distinct value"));
    text.trim_start_matches('\n').into()
}
