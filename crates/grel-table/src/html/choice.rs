//! Which of a page's tables is read.

use std::cmp::Reverse;

use grel_markup::Node;

use super::grid::{Grid, Page};
use super::header::{Header, has_marked_header};
use crate::ReadOptions;

/// One of a page's tables.
pub(super) struct Table<'d> {
    pub(super) node: Node<'d>,
    /// The number of the table in one of whose cells it stands.
    outer: Option<usize>,
    is_hidden: bool,
}

/// How much a table looks like data. The fields compare in this order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Size {
    /// The rows with text in two cells or more.
    full_rows: usize,
    rows: usize,
}

/// All the tables, in the order in which they begin.
pub(super) fn tables<'d>(root: Node<'d>, page: Page<'d>) -> Vec<Table<'d>> {
    let mut tables = Vec::new();
    // The number of each table that is open, and the place where it ends.
    let mut open: Vec<(usize, usize)> = Vec::new();
    let mut hidden_until = 0;
    for (place, node) in root.subtree().enumerate() {
        let end = place + node.subtree().len();
        if place >= hidden_until && page.styles.hides(node) {
            hidden_until = end;
        }
        if node.is_named("table") {
            open.retain(|&(_, outer_end)| outer_end > place);
            let outer = open.last().map(|&(number, _)| number);
            open.push((tables.len(), end));
            tables.push(Table { node, outer, is_hidden: place < hidden_until });
        }
    }
    tables
}

/// The number of the table with the expected columns, or else of the longest one that holds data. A *frame*, which
/// only lays out the tables in it, comes last, and so does a table in a cell of a data table.
pub(super) fn best(tables: &[Table<'_>], page: Page<'_>, options: &ReadOptions) -> Option<usize> {
    // A table that is past a limit fails only if it is chosen.
    let grids: Vec<Option<Grid<'_>>> = tables.iter().map(|table| Grid::new(table.node, page).ok()).collect();
    let sizes: Vec<Size> = grids.iter().map(|grid| grid.as_ref().map(size).unwrap_or_default()).collect();
    let mut largest_inside: Vec<Option<Size>> = vec![None; tables.len()];
    for (number, table) in tables.iter().enumerate().rev() {
        if let Some(outer) = table.outer {
            largest_inside[outer] =
                largest_inside[outer].max(largest_inside[number]).max(Some(sizes[number]));
        }
    }

    let mut is_frame = Vec::new();
    let mut is_in_data: Vec<bool> = Vec::new();
    for (number, table) in tables.iter().enumerate() {
        let is_for_layout = matches!(table.node.attribute("role", page.arena), Some("presentation" | "none"));
        let has_header = grids[number].as_ref().is_some_and(has_marked_header);
        let is_outweighed = |inner: Size| inner >= sizes[number] && !has_header;
        is_frame.push(largest_inside[number].is_some_and(|inner| is_for_layout || is_outweighed(inner)));
        is_in_data.push(table.outer.is_some_and(|outer| is_in_data[outer] || !is_frame[outer]));
    }

    (0..tables.len()).max_by_key(|&number| {
        let matches = match &grids[number] {
            Some(grid) if !is_frame[number] && !options.expected_columns.is_empty() => {
                Header::find(grid, page, options).matches
            }
            _ => 0,
        };
        let is_data = !is_frame[number] && !is_in_data[number];
        let rows = sizes[number].rows;
        (matches, is_data, rows > 1 && !tables[number].is_hidden, rows, Reverse(number))
    })
}

fn size(grid: &Grid<'_>) -> Size {
    Size { full_rows: grid.rows.iter().filter(|row| row.filled() > 1).count(), rows: grid.rows.len() }
}
