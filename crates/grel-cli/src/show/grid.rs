//! Cells in columns that fit a line.

use super::text::Shown;

const GAP: usize = 2;
/// A column is left out sooner than made narrower than this.
const NARROWEST: usize = 10;

pub(super) struct Grid {
    pub(super) text: String,
    /// How many of the columns had room.
    pub(super) columns: usize,
}

/// Lays cells out in columns. Those at the places in `right_aligned` are set to the right.
pub(super) fn grid(lines: &[Vec<Shown>], right_aligned: &[usize], width: usize) -> Grid {
    let widths = column_widths(lines, width);
    let mut widest_cell = NARROWEST;
    while widest_cell + 1 < width && fits(&widths, widest_cell + 1, width) {
        widest_cell += 1;
    }

    let mut texts = Vec::new();
    for cells in lines {
        let mut line = String::new();
        for (place, (cell, &column_width)) in cells.iter().zip(&widths).enumerate() {
            let cell = cell.cut_to(widest_cell);
            let padding = " ".repeat(column_width.min(widest_cell) - cell.width());
            if right_aligned.contains(&place) {
                line += &format!("{padding}{cell}  ");
            } else {
                line += &format!("{cell}{padding}  ");
            }
        }
        texts.push(line.trim_end_matches(' ').to_owned());
    }
    Grid { text: texts.join("\n"), columns: widths.len() }
}

/// The full width of each column that has room on a line. The first two always have.
fn column_widths(lines: &[Vec<Shown>], line_width: usize) -> Vec<usize> {
    let count = lines.iter().map(Vec::len).max().unwrap_or(0);
    let mut widths = Vec::new();
    for column in 0..count {
        let cells = lines.iter().filter_map(|cells| cells.get(column));
        widths.push(cells.map(Shown::width).max().unwrap_or(0));
        if widths.len() > 2 && !fits(&widths, NARROWEST, line_width) {
            widths.pop();
            break;
        }
    }
    widths
}

/// Whether the columns fit on a line if no cell is wider than `widest_cell`.
fn fits(widths: &[usize], widest_cell: usize, line_width: usize) -> bool {
    let total: usize = widths.iter().map(|&width| width.min(widest_cell) + GAP).sum();
    total <= line_width + GAP
}
