//! A workbook file, and the cells of its sheets.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::sheet::Sheet;
use crate::guard::{self, Failure};
use crate::{Error, Format, TableLimits};

pub(super) struct Book {
    pub(super) format: Format,
    sheets: Sheets<BufReader<File>>,
    limits: TableLimits,
}

impl Book {
    pub(super) fn open(mut file: BufReader<File>, limits: TableLimits) -> Result<Book, Error> {
        let format = guard::reading(Format::Xlsx, || inspect(&mut file, limits))?;
        let sheets = guard::reading(format, || {
            file.rewind()?;
            Ok(match format {
                Format::Xlsx => Sheets::Xlsx(Xlsx::new(file)?),
                Format::Ods => Sheets::Ods(Ods::new(file)?),
                // A protected xlsx workbook is in the same container as xls.
                _ => Sheets::Xls(
                    Xls::new(file).map_err(|cause| format!("it is damaged or has a password ({cause})"))?,
                ),
            })
        })?;
        Ok(Book { format, sheets, limits })
    }

    /// The names of the sheets that have cells, and whether each is shown.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.sheets.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// Reads a sheet, or at least its first `rows` rows that have cells.
    pub(super) fn load(&mut self, name: &str, rows: usize) -> Result<Sheet, Error> {
        let mut sheet = Sheet::builder(self.limits);
        guard::reading(self.format, || {
            if let Sheets::Xlsx(book) = &mut self.sheets {
                // A cell at a time, since a range takes memory for every empty cell too.
                let mut cells = book.worksheet_cells_reader(name)?;
                while sheet.rows_seen() <= rows
                    && let Some(cell) = cells.next_cell()?
                {
                    sheet.push(cell.get_position(), &Data::from(cell.get_value().clone()))?;
                }
                return Ok(());
            }
            let range = self.sheets.worksheet_range(name)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, cell)| {
                sheet.push((top + row as u32, left + column as u32), cell)
            })
        })?;
        Ok(sheet.finish())
    }
}

/// Tells the format, and checks the size. The sizes that an archive declares may be false, so it is inflated.
fn inspect(file: &mut BufReader<File>, limits: TableLimits) -> Result<Format, Failure> {
    let too_large = || Error::LargeWorkbook { limit: limits.workbook }.into();
    let mut start = [0; 2];
    file.read_exact(&mut start)?;
    if start != *b"PK" {
        return if file.get_ref().metadata()?.len() > limits.workbook {
            Err(too_large())
        } else {
            Ok(Format::Xls)
        };
    }
    let mut archive =
        zip::ZipArchive::new(file).map_err(|cause| format!("it is cut short or damaged ({cause})"))?;
    let has = |name| archive.index_for_name(name).is_some();
    let format = match () {
        () if has("xl/workbook.bin") => return Err("it is a binary workbook (xlsb); save it as xlsx".into()),
        () if has("content.xml") => Format::Ods,
        () if has("[Content_Types].xml") || has("xl/workbook.xml") => Format::Xlsx,
        () => return Err("it is a zip archive with no workbook in it; unpack it first".into()),
    };
    let mut left = limits.workbook;
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        if entry.size() > left {
            return Err(too_large());
        }
        let size = io::copy(&mut entry.take(left.saturating_add(1)), &mut io::sink())?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(format)
}
