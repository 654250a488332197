//! Gathering the cells of a sheet into strips as a format reads them, within the limits.

use std::ops::Range;
use std::sync::Arc;

use super::MOST_ROWS;
use super::cell::{Cell, Common};
use super::sheet::{Sheet, Uncalculated};
use super::strip::{self, Area};
use crate::guard::Failure;
use crate::input::copy_failed;
use crate::{Error, SpillStore, TableLimits};

/// Some programs write past Excel's last row, but none by much.
const MOST_SHEET_ROWS: u32 = 16 * MOST_ROWS;
/// What a filled cell counts for against the workbook limit, beside its text: about what it takes in xlsx.
const CELL_BYTES: u64 = 32;
const STRIP_BYTES: usize = 64 << 10;
const IN_MEMORY: usize = 16 << 20;

pub(super) struct SheetBuilder {
    sheet: Sheet,
    spill: Arc<SpillStore>,
    /// The strip that is being filled.
    area: Area,
    bytes: Vec<u8>,
    /// The bytes of the cells, with every shared or repeated value written out.
    size: u64,
    /// The bytes of the latest row's text.
    row_size: usize,
    /// How many more rows with cells are wanted.
    rows_wanted: u32,
    /// The row after the last that has cells.
    next_row: u32,
    limits: TableLimits,
}

impl SheetBuilder {
    pub(super) fn new(common: Arc<Common>, rows: usize, limits: TableLimits) -> SheetBuilder {
        let sheet = Sheet {
            common,
            strips: Vec::new(),
            blank_ends: Vec::new(),
            is_typed: Vec::new(),
            height: 0,
            longest_row: 0,
            uncalculated: None,
        };
        // One more, since a row is known to be whole only when the next begins.
        let rows_wanted = rows.saturating_add(1).try_into().unwrap_or(u32::MAX);
        let spill = SpillStore::new(IN_MEMORY);
        SheetBuilder {
            sheet,
            spill,
            area: Area::default(),
            bytes: Vec::new(),
            size: 0,
            row_size: 0,
            rows_wanted,
            next_row: 0,
            limits,
        }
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
    #[inline]
    pub(super) fn fill(
        &mut self,
        rows: Range<u32>,
        columns: Range<u32>,
        cell: Cell<&str>,
    ) -> Result<(), Failure> {
        let sheet = &mut self.sheet;
        let line = || u64::from(rows.start) + 1;
        let area = u64::from(rows.end - rows.start) * u64::from(columns.end - columns.start);
        let missing = || format!("row {} refers to a text that it does not have", line());
        let length = match cell {
            Cell::Shared(index) => sheet.common.strings.length(index).ok_or_else(missing)?,
            _ => cell.text().len(),
        };
        match cell {
            Cell::Uncalculated => {
                let first = Uncalculated { count: 0, row: rows.start, column: columns.start };
                let uncalculated = sheet.uncalculated.get_or_insert(first);
                uncalculated.count = uncalculated.count.saturating_add(area);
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
        self.size = self.size.saturating_add(area.saturating_mul(CELL_BYTES + length as u64));
        self.limits.check_workbook(self.size)?;
        if rows.end > MOST_SHEET_ROWS {
            return Err(
                Error::LargeWorkbook { limit: MOST_SHEET_ROWS.into(), what: "rows in a sheet" }.into()
            );
        }
        if rows.end != self.next_row {
            self.rows_wanted = self.rows_wanted.saturating_sub(rows.end - rows.start);
            self.next_row = rows.end;
            self.row_size = 0;
        }
        self.row_size += length * columns.len();
        self.limits.check_row(self.row_size, line)?;
        sheet.longest_row = sheet.longest_row.max(self.row_size);
        if cell.is_typed() {
            sheet.is_typed.resize(sheet.is_typed.len().max(columns.end as usize), false);
            sheet.is_typed[columns.start as usize..columns.end as usize].fill(true);
        }
        for row in rows {
            for column in columns.clone() {
                strip::write(row, column, cell, &mut self.bytes);
                self.area.add(Area::of(row, column));
                if self.bytes.len() >= STRIP_BYTES {
                    self.end_strip()?;
                }
            }
        }
        Ok(())
    }

    fn end_strip(&mut self) -> Result<(), Error> {
        let strip = self.spill.keep(&self.bytes).map_err(|cause| Error::Read(copy_failed(&cause)))?;
        self.sheet.height = self.sheet.height.max(self.area.rows.end);
        self.sheet.strips.push((std::mem::take(&mut self.area), strip));
        self.bytes.clear();
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Sheet, Error> {
        self.end_strip()?;
        Ok(self.sheet)
    }
}
