//! The rows of a table in the order that a browser shows them, and the place of each cell.

use grel_markup::{Node, Styles};
use grel_value::internal::Arena;

use crate::header::Line;
use crate::{Error, TableLimits};

/// The bounds of the HTML standard.
const MOST_COLUMNS_SPANNED: usize = 1000;
const MOST_ROWS_SPANNED: usize = 65534;

/// What is needed to read any table of a page.
#[derive(Clone, Copy)]
pub(super) struct Page<'d> {
    pub(super) styles: &'d Styles,
    pub(super) arena: &'d Arena,
    pub(super) limits: TableLimits,
}

/// A table's own rows, without those of a table inside it.
pub(super) struct Grid<'d> {
    pub(super) rows: Vec<Row<'d>>,
    /// How many of the first rows are its `<thead>`.
    pub(super) head_rows: usize,
    /// How many rows with text in them the page hides.
    pub(super) hidden_rows: usize,
    /// How many cells with text in them the page hides in the rows that it shows.
    pub(super) hidden_cells: usize,
    pub(super) width: usize,
}

pub(super) struct Row<'d> {
    pub(super) cells: Vec<Cell<'d>>,
}

pub(super) struct Cell<'d> {
    pub(super) node: Node<'d>,
    pub(super) column: usize,
    pub(super) width: usize,
    pub(super) height: usize,
}

impl<'d> Grid<'d> {
    pub(super) fn new(table: Node<'d>, page: Page<'d>) -> Result<Grid<'d>, Error> {
        let mut grid = Grid { rows: Vec::new(), head_rows: 0, hidden_rows: 0, hidden_cells: 0, width: 0 };
        let is_group = |node: &Node<'_>| ["thead", "tbody", "tfoot"].iter().any(|name| node.is_named(name));
        let mut head = None;
        let mut bodies = Vec::new();
        let mut foot = None;
        // A browser moves the first head to the top and the first foot to the bottom, and leaves any others in place.
        for group in table.children().filter(is_group) {
            if page.styles.hides(group) {
                grid.hidden_rows += rows_in(group).filter(|row| row.has_text()).count();
            } else if head.is_none() && group.is_named("thead") {
                head = Some(group);
            } else if foot.is_none() && group.is_named("tfoot") {
                foot = Some(group);
            } else {
                bodies.push(group);
            }
        }
        if let Some(head) = head {
            grid.add_group(head, page)?;
            grid.head_rows = grid.rows.len();
        }
        for group in bodies.into_iter().chain(foot) {
            grid.add_group(group, page)?;
        }
        Ok(grid)
    }

    /// No cell reaches past the end of its group.
    fn add_group(&mut self, group: Node<'d>, page: Page<'d>) -> Result<(), Error> {
        let (hidden, shown): (Vec<_>, Vec<_>) = rows_in(group).partition(|&row| page.styles.hides(row));
        self.hidden_rows += hidden.iter().filter(|row| row.has_text()).count();
        // For each column, the first row that no cell from above reaches.
        let mut free_from: Vec<usize> = Vec::new();
        for (number, row) in shown.iter().enumerate() {
            let mut cells = Vec::new();
            let mut column = 0;
            for node in row.children().filter(|node| node.is_named("td") || node.is_named("th")) {
                if page.styles.hides(node) {
                    self.hidden_cells += usize::from(node.has_text());
                    continue;
                }
                while free_from.get(column).is_some_and(|&free| free > number) {
                    column += 1;
                }
                let span = |name| node.attribute(name, page.arena).and_then(leading_number).unwrap_or(1);
                let width = span("colspan").clamp(1, MOST_COLUMNS_SPANNED);
                let rows_left = shown.len() - number;
                let height = match span("rowspan") {
                    0 => rows_left,
                    height => height.min(MOST_ROWS_SPANNED).min(rows_left),
                };
                let end = column + width;
                page.limits.check_columns(end, || self.rows.len() as u64 + 1)?;
                free_from.resize(free_from.len().max(end), 0);
                for free in &mut free_from[column..end] {
                    *free = (number + height).max(*free);
                }
                cells.push(Cell { node, column, width, height });
                column = end;
            }
            self.width = self.width.max(column);
            self.rows.push(Row { cells });
        }
        Ok(())
    }
}

impl Row<'_> {
    /// A cell that spans several places stands in the first, as a merged cell does in a workbook.
    pub(super) fn line(&self, page: Page<'_>) -> Line {
        let mut line = Line::new();
        for cell in &self.cells {
            line.resize(cell.column + cell.width, String::new());
            line[cell.column] = page.styles.shown_text(cell.node).text;
        }
        line
    }

    /// How many of its cells hold text.
    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| cell.node.has_text()).count()
    }

    /// Whether it has a `<th>`, and no text in any other cell.
    pub(super) fn is_all_headings(&self) -> bool {
        let is_heading = |cell: &Cell<'_>| cell.node.is_named("th");
        self.cells.iter().any(is_heading)
            && self.cells.iter().all(|cell| is_heading(cell) || !cell.node.has_text())
    }
}

fn rows_in(group: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    group.children().filter(|node| node.is_named("tr"))
}

/// The standard reads the digits at the start of an attribute, so `2px` is 2.
fn leading_number(text: &str) -> Option<usize> {
    let text = text.trim_ascii_start();
    let text = text.strip_prefix('+').unwrap_or(text);
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    if digits == 0 { None } else { Some(text[..digits].parse().unwrap_or(usize::MAX)) }
}
