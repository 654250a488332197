//! Which rows of a table are its header, and the names that they give.

use grel_value::internal::Advice;

use super::grid::{Grid, Page, Row};
use crate::header::{Line, SAMPLE_LINES, Top, add_header_line, count_expected};
use crate::{Note, ReadOptions};

/// More rows than these are data, however they are marked.
const MOST_HEADER_ROWS: usize = 8;

pub(super) struct Header {
    pub(super) names: Line,
    /// The first row below it.
    pub(super) end: usize,
    /// How many of the expected columns it has.
    pub(super) matches: usize,
    pub(super) notes: Vec<Note>,
}

impl Header {
    /// The rows that the page marks as a header, unless the options or the expected columns point to others. With no
    /// marks, the header is found as in any other table.
    pub(super) fn find(grid: &Grid<'_>, page: Page<'_>, options: &ReadOptions) -> Header {
        let skip = options.skip.unwrap_or(0).min(grid.rows.len());
        let sample: Vec<Line> =
            grid.rows[skip..].iter().take(SAMPLE_LINES).map(|row| row.line(page)).collect();
        let guess = Top::find(&sample, options);
        let header_at = |top: Top, count: usize| {
            let start = skip + top.line;
            let end = start.saturating_add(count).min(grid.rows.len());
            let names = joined_names(&grid.rows[start..end], page);
            let matches = count_expected(&names, options);
            let top = Top { matches: matches.max(top.matches), ..top };
            let notes = Vec::from_iter(top.note(&sample, start as u64 + 1, options));
            Header { names, end, matches, notes }
        };
        if !guess.has_header {
            return header_at(guess, 0);
        }
        if let Some(count) = options.header_lines {
            return header_at(guess, count);
        }

        let marked_start = if options.skip.is_none() { first_marked_row(grid) } else { None };
        let line = marked_start.unwrap_or(guess.line);
        let count = count_header_rows(grid, skip + line, page);
        let mut marked = header_at(Top { line, has_header: true, matches: 0 }, count);
        if marked.matches < guess.matches {
            let mut single = header_at(guess, 1);
            if single.end < marked.end {
                let note = "the lower rows of the header were taken as data, since the columns that are asked for \
                            are named above them";
                single.notes.push(Note::remark(note).advise(Advice::option("header-lines")));
            }
            return single;
        }
        if count > 1 {
            let note = Note::remark(format!("{count} rows were joined into the header"));
            marked.notes.push(note.advise(Advice::option("header-lines")));
        }
        marked
    }
}

/// Whether the table starts, below any title, with marked names for two columns or more.
pub(super) fn has_marked_header(grid: &Grid<'_>) -> bool {
    first_marked_row(grid).is_some_and(|row| grid.rows[row].filled() > 1)
}

/// The first row that is no title, if it is marked as a header.
fn first_marked_row(grid: &Grid<'_>) -> Option<usize> {
    let is_content = |row: &Row<'_>| row.filled() > 0 && !is_title(row, grid);
    let first = grid.rows.iter().take(MOST_HEADER_ROWS).position(is_content)?;
    let is_marked = first < grid.head_rows || grid.rows[first].is_all_headings();
    // An empty row of headings is a header too, and the row below it is data.
    let follows_blank_header = first > 0 && first == grid.head_rows && grid.rows[first - 1].filled() == 0;
    if is_marked && !follows_blank_header { Some(first) } else { None }
}

/// A lone cell in a wider table is the title of the table, or of a section.
fn is_title(row: &Row<'_>, grid: &Grid<'_>) -> bool {
    grid.width > 1 && matches!(row.cells.as_slice(), [cell] if cell.column == 0)
}

fn count_header_rows(grid: &Grid<'_>, start: usize, page: Page<'_>) -> usize {
    // A `<thead>` that is never closed takes in the data too.
    let is_head_sound = grid.head_rows < grid.rows.len() && grid.head_rows <= MOST_HEADER_ROWS;
    if start < grid.head_rows && is_head_sound {
        return grid.head_rows - start;
    }
    let rows = &grid.rows[start..];
    let mut count = 1;
    while count < rows.len() && count <= MOST_HEADER_ROWS {
        if is_title(&rows[count], grid) || !continues_header(&rows[..count], &rows[count], page) {
            return count;
        }
        count += 1;
    }
    // A table of nothing but headings uses them for their bold type.
    1
}

fn continues_header(above: &[Row<'_>], row: &Row<'_>, page: Page<'_>) -> bool {
    let has_groups =
        above.last().is_some_and(|last| last.cells.iter().any(|cell| cell.width > 1 && cell.height == 1));
    let is_reached = above
        .iter()
        .enumerate()
        .any(|(number, upper)| upper.cells.iter().any(|cell| number + cell.height > above.len()));
    if !row.is_all_headings() {
        return has_groups && is_reached;
    }
    // A row of totals is often written as headings too.
    let has_figures =
        row.line(page).iter().any(|text| text.starts_with(|first: char| first.is_ascii_digit()));
    above[0].is_all_headings() && (has_groups || is_reached || !has_figures)
}

/// In a header of several rows, a heading is part of the name of each column that it spans.
fn joined_names(rows: &[Row<'_>], page: Page<'_>) -> Line {
    let mut names = Line::new();
    for row in rows {
        let mut line = row.line(page);
        if rows.len() > 1 {
            for cell in &row.cells {
                let heading = line[cell.column].clone();
                line[cell.column..cell.column + cell.width].fill(heading);
            }
        }
        add_header_line(&mut names, line);
    }
    names
}
