//! Some cells of a sheet as bytes, which can wait in a temporary file.

use std::ops::Range;

use grel_value::internal::short_utf8;

use super::cell::Cell;

/// The rows and the columns that some cells lie in.
#[derive(Clone, Default)]
pub(super) struct Area {
    pub(super) rows: Range<usize>,
    pub(super) columns: Range<usize>,
}

impl Area {
    /// The area of one cell.
    pub(super) fn of(row: u32, column: u32) -> Area {
        Area { rows: row as usize..row as usize + 1, columns: column as usize..column as usize + 1 }
    }

    #[inline]
    pub(super) fn add(&mut self, other: Area) {
        self.rows = hull(self.rows.clone(), other.rows);
        self.columns = hull(self.columns.clone(), other.columns);
    }
}

/// The least range that holds both. An empty one adds nothing.
fn hull(one: Range<usize>, other: Range<usize>) -> Range<usize> {
    if one.is_empty() {
        other
    } else if other.is_empty() {
        one
    } else {
        one.start.min(other.start)..one.end.max(other.end)
    }
}

#[inline]
pub(super) fn write(row: u32, column: u32, cell: Cell<&str>, out: &mut Vec<u8>) {
    let length = cell.text().len() as u32;
    let (kind, wide, narrow) = match cell {
        Cell::Blank | Cell::Uncalculated => (0, 0, 0),
        Cell::Bool(flag) => (1, 0, flag.into()),
        Cell::Number(number, style) => (2, number.to_bits(), style),
        Cell::Shared(index) => (3, 0, index),
        Cell::Moment(microseconds) => (4, microseconds as u64, 0),
        Cell::Text(_) => (5, 0, length),
        Cell::Error(_) => (6, 0, length),
        Cell::Time(seconds, _) => (7, seconds.to_bits(), length),
    };
    out.extend_from_slice(
        [row, column, kind, narrow, wide as u32, (wide >> 32) as u32].map(u32::to_le_bytes).as_flattened(),
    );
    if length > 0 {
        out.extend_from_slice(cell.text().as_bytes());
    }
}

/// Each cell, after its row and its column.
pub(super) fn read(mut bytes: &[u8]) -> impl Iterator<Item = (u32, u32, Cell<&str>)> {
    std::iter::from_fn(move || {
        let words = bytes.split_off(..24)?.as_chunks().0;
        let [row, column, kind, narrow, low, high] =
            std::array::from_fn(|word| u32::from_le_bytes(words[word]));
        let wide = u64::from(high) << 32 | u64::from(low);
        let mut text = || short_utf8(bytes.split_off(..narrow as usize)?);
        let cell = match kind {
            1 => Cell::Bool(narrow != 0),
            2 => Cell::Number(f64::from_bits(wide), narrow),
            3 => Cell::Shared(narrow),
            4 => Cell::Moment(wide as i64),
            5 => Cell::Text(text()?),
            6 => Cell::Error(text()?),
            7 => Cell::Time(f64::from_bits(wide), text()?),
            _ => Cell::Blank,
        };
        Some((row, column, cell))
    })
}
