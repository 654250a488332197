//! Some rows of a sheet, in memory that grows only with the cells that are filled.

use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use super::cell::{Cell, Common, Texts};
use super::value::Reading;
use crate::guard::Failure;

pub(super) struct Window {
    common: Arc<Common>,
    rows: Range<usize>,
    texts: Texts,
    /// The filled cells, in reading order.
    cells: Vec<Placed>,
    /// Each row's first cell, and one more for the end.
    row_starts: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Placed {
    row: u32,
    column: u32,
    /// Its text is an index into the window's own.
    cell: Cell<u32>,
}

impl Window {
    pub(super) fn new(common: Arc<Common>, rows: Range<usize>) -> Window {
        Window { common, rows, texts: Texts::default(), cells: Vec::new(), row_starts: Vec::new() }
    }

    /// Adds a cell, unless its row is outside the window.
    #[inline]
    pub(super) fn put(&mut self, row: u32, column: u32, cell: Cell<&str>) -> Result<(), Failure> {
        if self.rows.contains(&(row as usize)) {
            let index = self.texts.len().try_into()?;
            let mut kept = Ok(());
            let cell = cell.map(|text| {
                kept = self.texts.push(text);
                index
            });
            kept?;
            self.cells.push(Placed { row, column, cell });
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Window {
        let place = |cell: &Placed| (cell.row, cell.column);
        if !self.cells.is_sorted_by(|one, next| place(one) < place(next)) {
            // Of two cells in one place, the later counts.
            self.cells.reverse();
            self.cells.sort_by_key(place);
            self.cells.dedup_by_key(|cell| place(cell));
        }
        for (index, cell) in self.cells.iter().enumerate() {
            self.row_starts.resize(cell.row as usize - self.rows.start + 1, index);
        }
        self.row_starts.push(self.cells.len());
        self
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        size_of_val(self.cells.as_slice())
    }

    /// The columns from a row's first cell to its last, if it has any.
    pub(super) fn extent(&self, row: usize) -> Option<Range<usize>> {
        let cells = self.row(row);
        Some(cells.first()?.column as usize..cells.last()?.column as usize + 1)
    }

    #[inline]
    pub(super) fn get<'a>(&'a self, row: usize, column: usize, read: Reading, arena: &'a Arena) -> Val<'a> {
        let cells = self.row(row);
        // Most rows have no gap.
        let found = cells.get(column).filter(|cell| cell.column as usize == column).or_else(|| {
            cells.binary_search_by_key(&column, |cell| cell.column as usize).ok().map(|index| &cells[index])
        });
        let text = |&index: &u32| self.texts.get(index).unwrap_or_default();
        found.map_or(Val::Null, |placed| read(placed.cell.map(text), &self.common, arena))
    }

    /// The rows and columns of the cells that are no plain text, which is the same in every reading.
    pub(super) fn typed_cells(&self) -> impl Iterator<Item = (usize, usize)> {
        let typed = self.cells.iter().filter(|placed| placed.cell.is_typed());
        typed.map(|placed| (placed.row as usize, placed.column as usize))
    }

    #[inline]
    fn row(&self, row: usize) -> &[Placed] {
        match self.row_starts.get(row - self.rows.start..) {
            Some(&[start, end, ..]) => &self.cells[start..end],
            _ => &[],
        }
    }
}
