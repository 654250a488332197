//! The cells of one sheet. Its width is known only at its end, so they wait in *strips*, most of them on disk.

use std::ops::Range;
use std::sync::Arc;

use super::cell::Common;
use super::strip::{self, Area};
use super::window::Window;
use crate::guard;
use crate::input::copy_failed;
use crate::{Error, StoredBytes};

pub(super) struct Sheet {
    pub(super) common: Arc<Common>,
    /// The strips in the order of the file, which may be any.
    pub(super) strips: Vec<(Area, StoredBytes)>,
    /// For each row that stores cells with nothing in them: the row, and the column after the last such.
    pub(super) blank_ends: Vec<(u32, u32)>,
    /// For each column, whether it has a cell that is no plain text.
    pub(super) is_typed: Vec<bool>,
    /// The number of rows down to the last that has a cell.
    pub(super) height: usize,
    /// The most bytes of text in a row.
    pub(super) longest_row: usize,
    pub(super) uncalculated: Option<Uncalculated>,
}

/// The formulas that have no stored result, and where the first is.
pub(super) struct Uncalculated {
    pub(super) count: u64,
    pub(super) row: u32,
    pub(super) column: u32,
}

impl Sheet {
    pub(super) fn window(&self, rows: Range<usize>) -> Result<Window, Error> {
        let mut window = Window::new(self.common.clone(), rows.clone());
        for (_, strip) in self.strips_in(&rows) {
            let bytes = read(strip)?;
            guard::reading(self.common.format, || {
                for (row, column, cell) in strip::read(&bytes) {
                    window.put(row, column, cell)?;
                }
                Ok(())
            })?;
        }
        Ok(window.finish())
    }

    /// Where the cells of these rows lie.
    pub(super) fn area(&self, rows: Range<usize>) -> Result<Area, Error> {
        let mut all = Area::default();
        for (area, strip) in self.strips_in(&rows) {
            if rows.start <= area.rows.start && area.rows.end <= rows.end {
                all.add(area.clone());
            } else {
                let bytes = read(strip)?;
                for (row, column, _) in strip::read(&bytes) {
                    if rows.contains(&(row as usize)) {
                        all.add(Area::of(row, column));
                    }
                }
            }
        }
        Ok(all)
    }

    /// The column after the last cell in these rows that has only a style, such as a border.
    pub(super) fn blank_end(&self, rows: Range<usize>) -> usize {
        let ends = self.blank_ends.iter().filter(|&&(row, _)| rows.contains(&(row as usize)));
        ends.map(|&(_, end)| end as usize).max().unwrap_or(0)
    }

    fn strips_in(&self, rows: &Range<usize>) -> impl Iterator<Item = &(Area, StoredBytes)> {
        self.strips.iter().filter(|(area, _)| area.rows.start < rows.end && rows.start < area.rows.end)
    }
}

fn read(strip: &StoredBytes) -> Result<std::borrow::Cow<'_, [u8]>, Error> {
    strip.bytes().map_err(|cause| Error::Read(copy_failed(&cause)))
}
