//! The cells of one sheet, in memory that grows only with the cells that are filled.

use std::collections::TryReserveError;
use std::hash::BuildHasher;
use std::ops::Range;

use calamine::Data;
use foldhash::HashMap;
use grel_value::internal::{Arena, Val};

use super::{MOST_ROWS, cell};
use crate::buffer::Buffer;
use crate::guard::Failure;
use crate::packed::{pack, text_length, unpack};
use crate::{Error, TableLimits};

/// Some programs write past Excel's last row, but none by much.
const MOST_SHEET_ROWS: u32 = 16 * MOST_ROWS;

#[derive(Default)]
pub(super) struct Sheet {
    values: Vec<u8>,
    /// In reading order.
    cells: Vec<Cell>,
    /// Each row's first cell, and one more for the end.
    row_starts: Vec<usize>,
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

struct Cell {
    row: u32,
    column: u32,
    /// Where its packed value starts.
    offset: usize,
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

/// What a filled cell counts for against the workbook limit, beside its text: about what it takes in xlsx.
const CELL_BYTES: u64 = 32;
/// Longer values are kept once, however many cells have them.
const LONGEST_REPEATED: usize = 256;

pub(super) struct SheetBuilder {
    sheet: Sheet,
    /// How many more rows with cells are wanted, and the row after the last such.
    rows_wanted: u32,
    next_row: u32,
    /// The bytes of the cells so far, with every shared or repeated value written out.
    size: u64,
    /// The offsets of long values, by their hash.
    long_values: HashMap<u64, usize>,
    packed: Buffer<u8>,
    limits: TableLimits,
    arena: Arena,
}

impl SheetBuilder {
    pub(super) fn new(rows: usize, limits: TableLimits) -> SheetBuilder {
        SheetBuilder {
            sheet: Sheet::default(),
            // One more, since a row is known to be whole only when the next begins.
            rows_wanted: rows.saturating_add(1).try_into().unwrap_or(u32::MAX),
            next_row: 0,
            size: 0,
            long_values: HashMap::default(),
            packed: Buffer::new(),
            limits,
            arena: Arena::unlimited(),
        }
    }

    pub(super) fn rows_wanted(&self) -> u32 {
        self.rows_wanted
    }

    /// Gives one value to every cell of these rows and columns.
    pub(super) fn fill(&mut self, rows: Range<u32>, columns: Range<u32>, cell: &Data) -> Result<(), Failure> {
        self.arena.reset();
        let (value, line) = (cell::value(cell, &self.arena), || u64::from(rows.start) + 1);
        if value.is_null() {
            return Ok(());
        }
        self.limits.check_cell(value.weight(), line)?;
        self.limits.check_columns(columns.end as usize, line)?;
        let size = area(&rows, &columns).saturating_mul(CELL_BYTES + value.weight() as u64);
        self.size = self.size.saturating_add(size);
        self.limits.check_workbook(self.size)?;
        if rows.end > MOST_SHEET_ROWS {
            return Err(
                Error::LargeWorkbook { limit: MOST_SHEET_ROWS.into(), what: "rows in a sheet" }.into()
            );
        }
        self.packed.truncate(0);
        pack(value, &self.arena, &mut self.packed);
        let offset = self.keep_packed()?;
        if rows.end != self.next_row {
            self.rows_wanted = self.rows_wanted.saturating_sub(rows.end - rows.start);
            self.next_row = rows.end;
        }
        self.sheet.cells.try_reserve(area(&rows, &columns).try_into()?)?;
        for row in rows {
            self.sheet.cells.extend(columns.clone().map(|column| Cell { row, column, offset }));
        }
        Ok(())
    }

    /// Counts these cells as formulas with no stored result.
    pub(super) fn lack_result(&mut self, rows: Range<u32>, columns: Range<u32>) {
        let first = Unsolved { count: 0, row: rows.start, column: columns.start };
        let unsolved = self.sheet.unsolved.get_or_insert(first);
        unsolved.count = unsolved.count.saturating_add(area(&rows, &columns));
    }

    fn keep_packed(&mut self) -> Result<usize, TryReserveError> {
        let (values, packed) = (&mut self.sheet.values, &self.packed[..]);
        let offset = values.len();
        if packed.len() > LONGEST_REPEATED {
            let hash = self.long_values.hasher().hash_one(packed);
            let known = *self.long_values.entry(hash).or_insert(offset);
            if values[known..].starts_with(packed) {
                return Ok(known);
            }
        }
        values.try_reserve(packed.len())?;
        values.extend_from_slice(packed);
        Ok(offset)
    }

    pub(super) fn finish(self) -> Result<Sheet, Error> {
        let mut sheet = self.sheet;
        sheet.cells.sort_unstable_by_key(|cell| (cell.row, cell.column));
        for cells in sheet.cells.chunk_by(|one, next| one.row == next.row) {
            let text = cells.iter().map(|cell| text_length(&sheet.values[cell.offset..])).sum();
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

fn area(rows: &Range<u32>, columns: &Range<u32>) -> u64 {
    u64::from(rows.end - rows.start) * u64::from(columns.end - columns.start)
}
