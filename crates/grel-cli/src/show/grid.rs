//! Cells in columns that fit a line.

use super::text::Shown;

const GAP: usize = 2;
/// A column is left out sooner than made narrower than this.
const NARROWEST: usize = 10;

/// The lines, and how many of the columns had room. Those at the places in `right` are set to the right.
pub(super) fn grid(lines: &[Vec<Shown>], right: &[usize], width: usize) -> (String, usize) {
    let count = lines.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |column: usize| {
        lines.iter().filter_map(|cells| cells.get(column)).map(Shown::width).max().unwrap_or(0)
    };
    let mut widths = Vec::from_iter((0..count).map(widest));
    let total = |widths: &[usize], most: usize| widths.iter().map(|own| own.min(&most) + GAP).sum::<usize>();
    widths.truncate(
        (1..=count)
            .take_while(|&count| count <= 2 || total(&widths[..count], NARROWEST) <= width + GAP)
            .count(),
    );
    let most = (NARROWEST..width)
        .take_while(|&most| total(&widths, most) <= width + GAP)
        .last()
        .unwrap_or(NARROWEST);
    let line = |cells: &Vec<Shown>| {
        let mut line = String::new();
        for (place, (cell, own)) in cells.iter().zip(&widths).enumerate() {
            let (text, used) = cell.fit(most);
            let padding = " ".repeat(own.min(&most) - used);
            line.extend(if right.contains(&place) {
                [&*padding, &*text, "  "]
            } else {
                [&*text, &*padding, "  "]
            });
        }
        line.trim_end_matches(' ').to_owned()
    };
    (Vec::from_iter(lines.iter().map(line)).join("\n"), widths.len())
}
