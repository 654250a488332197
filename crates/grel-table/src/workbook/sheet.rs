//! The cells of one sheet, in memory that grows only with the cells that are filled.

use calamine::Data;
use grel_value::internal::{Arena, Val};

use super::{MOST_COLUMNS, MOST_ROWS, cell};
use crate::buffer::Buffer;
use crate::guard::Failure;
use crate::packed::{pack, unpack};
use crate::{Error, TableLimits};

pub(super) struct Sheet {
    values: Buffer<u8>,
    /// In reading order.
    cells: Vec<Cell>,
    /// Each row's first cell, and one more for the end.
    row_starts: Vec<usize>,
}

struct Cell {
    row: u32,
    column: u32,
    /// Where its packed value starts.
    offset: usize,
}

impl Sheet {
    pub(super) fn builder(limits: TableLimits) -> SheetBuilder {
        let sheet = Sheet { values: Buffer::new(), cells: Vec::new(), row_starts: Vec::new() };
        SheetBuilder { sheet, rows_seen: 0, limits, arena: Arena::unlimited() }
    }

    /// The number of rows down to the last that has a cell.
    pub(super) fn height(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The columns from a row's first cell to its last, if it has any.
    pub(super) fn extent(&self, row: usize) -> Option<std::ops::Range<usize>> {
        let cells = self.row(row);
        Some(cells.first()?.column as usize..cells.last()?.column as usize + 1)
    }

    pub(super) fn get(&self, row: usize, column: usize) -> Val<'_> {
        let cells = self.row(row);
        let found = cells.binary_search_by_key(&column, |cell| cell.column as usize).ok();
        found.and_then(|index| unpack(&self.values[cells[index].offset..]).next()).unwrap_or_default()
    }

    pub(super) fn size_in_bytes(&self) -> usize {
        self.values.len() + size_of_val(self.cells.as_slice())
    }

    fn row(&self, row: usize) -> &[Cell] {
        &self.cells[self.row_starts[row]..self.row_starts[row + 1]]
    }
}

pub(super) struct SheetBuilder {
    sheet: Sheet,
    rows_seen: usize,
    limits: TableLimits,
    arena: Arena,
}

impl SheetBuilder {
    pub(super) fn rows_seen(&self) -> usize {
        self.rows_seen
    }

    pub(super) fn push(&mut self, (row, column): (u32, u32), cell: &Data) -> Result<(), Failure> {
        self.arena.reset();
        let (value, sheet) = (cell::value(cell, &self.arena), &mut self.sheet);
        if value.is_null() {
            return Ok(());
        }
        // Some programs write past Excel's last row, but none by much.
        if row >= 16 * MOST_ROWS || column >= 16 * MOST_COLUMNS {
            return Err("it has a cell far outside any sheet".into());
        }
        self.limits.check_cell(value.weight(), || u64::from(row) + 1)?;
        self.limits.check_columns(column as usize + 1, || u64::from(row) + 1)?;
        self.rows_seen += usize::from(sheet.cells.last().is_none_or(|last| last.row != row));
        sheet.cells.push(Cell { row, column, offset: sheet.values.len() });
        pack(value, &self.arena, &mut sheet.values);
        // Cells share their strings in the file, but not here.
        if sheet.size_in_bytes() as u64 > self.limits.workbook {
            return Err(Error::LargeWorkbook { limit: self.limits.workbook }.into());
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Sheet {
        let mut sheet = self.sheet;
        sheet.cells.sort_by_key(|cell| (cell.row, cell.column));
        for (index, cell) in sheet.cells.iter().enumerate() {
            sheet.row_starts.resize(cell.row as usize + 1, index);
        }
        sheet.row_starts.push(sheet.cells.len());
        sheet
    }
}
