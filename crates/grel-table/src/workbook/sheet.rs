//! The cells of one sheet, in memory that grows only with the cells that are filled.

use std::ops::Range;
use std::sync::Arc;

use grel_value::internal::{Arena, Val};

use super::MOST_ROWS;
use super::cell::{Cell, Common, Texts};
use super::value::Reading;
use crate::guard::Failure;
use crate::{Error, TableLimits};

/// Some programs write past Excel's last row, but none by much.
const MOST_SHEET_ROWS: u32 = 16 * MOST_ROWS;

pub(super) struct Sheet {
    common: Arc<Common>,
    texts: Texts,
    /// In reading order.
    cells: Vec<Placed>,
    /// Each row's first cell, and one more for the end.
    row_starts: Vec<usize>,
    /// For each row that stores cells with nothing in them: the row, and the column after the last such.
    blank_ends: Vec<(u32, u32)>,
    /// The bytes of the cells, with every shared or repeated value written out.
    pub(super) size: u64,
    /// The most bytes of text in a row.
    pub(super) longest_row: usize,
    pub(super) unsolved: Option<Unsolved>,
}

/// The formulas that have no stored result, and where the first is.
pub(super) struct Unsolved {
    pub(super) count: u64,
    pub(super) row: u32,
    pub(super) column: u32,
}

#[derive(Clone, Copy)]
struct Placed {
    row: u32,
    column: u32,
    /// Its text is an index into the sheet's own.
    cell: Cell<u32>,
}

impl Sheet {
    /// The number of rows down to the last that has a cell.
    pub(super) fn height(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The columns from a row's first cell to its last, if it has any.
    pub(super) fn extent(&self, row: usize) -> Option<Range<usize>> {
        let cells = self.row(row);
        Some(cells.first()?.column as usize..cells.last()?.column as usize + 1)
    }

    /// The column after the last cell in these rows that has only a style, such as a border.
    pub(super) fn blank_end(&self, rows: Range<usize>) -> usize {
        let ends = self.blank_ends.iter().filter(|&&(row, _)| rows.contains(&(row as usize)));
        ends.map(|&(_, end)| end as usize).max().unwrap_or(0)
    }

    #[inline]
    pub(super) fn get<'a>(&'a self, row: usize, column: usize, read: Reading, arena: &'a Arena) -> Val<'a> {
        let cells = self.row(row);
        let found = cells.binary_search_by_key(&column, |cell| cell.column as usize);
        found.map_or(Val::Null, |index| read(self.with_text(cells[index].cell), &self.common, arena))
    }

    /// The rows and columns of the cells that are no plain text, which is the same in every reading.
    pub(super) fn typed_cells(&self, rows: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let cells = self.cells[self.row_starts[rows.start]..self.row_starts[rows.end]].iter();
        cells
            .filter(|placed| !matches!(placed.cell, Cell::Text(_) | Cell::Shared(_)))
            .map(|placed| (placed.row as usize, placed.column as usize))
    }

    fn row(&self, row: usize) -> &[Placed] {
        &self.cells[self.row_starts[row]..self.row_starts[row + 1]]
    }

    #[inline]
    fn with_text(&self, cell: Cell<u32>) -> Cell<&str> {
        cell.map(|&index| self.texts.get(index).unwrap_or_default())
    }

    /// `None` for a shared string that the workbook does not have.
    #[inline]
    fn text_length(&self, cell: Cell<&str>) -> Option<usize> {
        match cell {
            Cell::Shared(index) => self.common.strings.get(index).map(str::len),
            _ => Some(cell.text().len()),
        }
    }
}

/// What a filled cell counts for against the workbook limit, beside its text: about what it takes in xlsx.
const CELL_BYTES: u64 = 32;

pub(super) struct SheetBuilder {
    sheet: Sheet,
    /// How many more rows with cells are wanted, and the row after the last such.
    rows_wanted: u32,
    next_row: u32,
    limits: TableLimits,
}

impl SheetBuilder {
    pub(super) fn new(common: Arc<Common>, rows: usize, limits: TableLimits) -> SheetBuilder {
        let sheet = Sheet {
            common,
            texts: Texts::default(),
            cells: Vec::new(),
            row_starts: Vec::new(),
            blank_ends: Vec::new(),
            size: 0,
            longest_row: 0,
            unsolved: None,
        };
        // One more, since a row is known to be whole only when the next begins.
        let rows_wanted = rows.saturating_add(1).try_into().unwrap_or(u32::MAX);
        SheetBuilder { sheet, rows_wanted, next_row: 0, limits }
    }

    pub(super) fn rows_wanted(&self) -> u32 {
        self.rows_wanted
    }

    #[inline]
    pub(super) fn put(&mut self, row: u32, column: u32, cell: Cell<&str>) -> Result<(), Failure> {
        let one = |index: u32| index.min(u32::MAX - 1)..index.saturating_add(1);
        self.fill(one(row), one(column), cell)
    }

    /// Gives one value to every cell of these rows and columns.
    pub(super) fn fill(
        &mut self,
        rows: Range<u32>,
        columns: Range<u32>,
        cell: Cell<&str>,
    ) -> Result<(), Failure> {
        let (sheet, line) = (&mut self.sheet, || u64::from(rows.start) + 1);
        let area = u64::from(rows.end - rows.start) * u64::from(columns.end - columns.start);
        let missing = || format!("row {} refers to a text that it does not have", line());
        let length = sheet.text_length(cell).ok_or_else(missing)?;
        match cell {
            Cell::Unsolved => {
                let first = Unsolved { count: 0, row: rows.start, column: columns.start };
                let unsolved = sheet.unsolved.get_or_insert(first);
                unsolved.count = unsolved.count.saturating_add(area);
                return Ok(());
            }
            Cell::Blank | Cell::Text(_) | Cell::Shared(_) | Cell::Error(_) if length == 0 => {
                sheet.blank_ends.pop_if(|&mut (row, end)| row == rows.start && end <= columns.end);
                sheet.blank_ends.push((rows.start, columns.end));
                return Ok(());
            }
            _ => {}
        }
        self.limits.check_cell(length, line)?;
        self.limits.check_columns(columns.end as usize, line)?;
        sheet.size = sheet.size.saturating_add(area.saturating_mul(CELL_BYTES + length as u64));
        self.limits.check_workbook(sheet.size)?;
        if rows.end > MOST_SHEET_ROWS {
            return Err(
                Error::LargeWorkbook { limit: MOST_SHEET_ROWS.into(), what: "rows in a sheet" }.into()
            );
        }
        if rows.end != self.next_row {
            self.rows_wanted = self.rows_wanted.saturating_sub(rows.end - rows.start);
            self.next_row = rows.end;
        }
        let (index, mut kept) = (sheet.texts.len().try_into()?, Ok(()));
        let cell = cell.map(|text| {
            kept = sheet.texts.push(text);
            index
        });
        kept?;
        sheet.cells.try_reserve(area.try_into()?)?;
        for row in rows {
            sheet.cells.extend(columns.clone().map(|column| Placed { row, column, cell }));
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Sheet, Error> {
        let (mut sheet, place) = (self.sheet, |cell: &Placed| (cell.row, cell.column));
        if !sheet.cells.is_sorted_by(|one, next| place(one) < place(next)) {
            // Of two cells in one place, the later counts.
            sheet.cells.reverse();
            sheet.cells.sort_by_key(place);
            sheet.cells.dedup_by_key(|cell| place(cell));
        }
        for cells in sheet.cells.chunk_by(|one, next| one.row == next.row) {
            let text =
                cells.iter().filter_map(|placed| sheet.text_length(sheet.with_text(placed.cell))).sum();
            self.limits.check_row(text, || u64::from(cells[0].row) + 1)?;
            sheet.longest_row = sheet.longest_row.max(text);
        }
        for (index, cell) in sheet.cells.iter().enumerate() {
            sheet.row_starts.resize(cell.row as usize + 1, index);
        }
        sheet.row_starts.push(sheet.cells.len());
        Ok(sheet)
    }
}
