//! A workbook file in any format, and its sheets.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::sync::Arc;

use super::archive::Archive;
use super::cell::Common;
use super::sheet::Sheet;
use super::sheet_builder::SheetBuilder;
use super::{LOCKED, ods, xls, xlsx};
use crate::guard::{self, Failure};
use crate::{Error, Format, Note, ReadOptions, TableLimits};

pub(super) struct Book {
    pub(super) tabs: Vec<Tab>,
    pub(super) common: Arc<Common>,
    pub(super) sheets: Box<dyn Sheets>,
    pub(super) notes: Vec<Note>,
}

pub(super) struct Tab {
    pub(super) name: String,
    pub(super) is_visible: bool,
    /// A chart, a dialog or a macro has a tab too.
    pub(super) has_cells: bool,
}

/// A format's way to the cells.
pub(super) trait Sheets {
    /// Gives `sheet` the cells behind a tab, and may stop when it wants no more rows.
    fn load(&mut self, tab: usize, sheet: &mut SheetBuilder) -> Result<(), Failure>;
}

impl Book {
    pub(super) fn open(mut file: BufReader<File>, options: &ReadOptions) -> Result<Book, Error> {
        options.limits.check_workbook(file.get_ref().metadata().map_err(Error::Read)?.len())?;
        if !file.fill_buf().map_err(Error::Read)?.starts_with(b"PK") {
            return guard::reading(Format::Xls, || xls::open(file, options));
        }
        let archive = guard::reading(Format::Xlsx, || Archive::open(file, options.limits))?;
        if archive.find("encrypted-package").is_some() {
            guard::reading(Format::Ods, || Err(LOCKED.into()))
        } else if archive.find("content.xml").is_some() {
            guard::reading(Format::Ods, || ods::open(archive, options.limits))
        } else {
            guard::reading(Format::Xlsx, || xlsx::open(archive, options))
        }
    }

    /// Reads a sheet, or at least its first `rows` rows that have cells.
    pub(super) fn load(&mut self, tab: usize, rows: usize, limits: TableLimits) -> Result<Sheet, Error> {
        let mut sheet = SheetBuilder::new(self.common.clone(), rows, limits);
        guard::reading(self.common.format, || self.sheets.load(tab, &mut sheet))?;
        sheet.finish()
    }
}
