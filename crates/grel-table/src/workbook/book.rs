//! A workbook file, and the cells of its sheets.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek};

use calamine::{Data, Reader, SheetType, SheetVisible, Xls, Xlsx};

use super::sheet::{Sheet, SheetBuilder};
use super::{ods, xls};
use crate::guard::{self, Failure};
use crate::{Error, Format, TableLimits};

pub(super) struct Book {
    pub(super) format: Format,
    sheets: Sheets,
    limits: TableLimits,
}

enum Sheets {
    Xlsx(Box<Xlsx<BufReader<File>>>),
    Xls(Box<Xls<BufReader<File>>>),
    Ods(Vec<ods::Table>),
}

impl Book {
    pub(super) fn open(mut file: BufReader<File>, limits: TableLimits) -> Result<Book, Error> {
        let format = guard::reading(Format::Xlsx, || inspect(&mut file, limits))?;
        let sheets = guard::reading(format, || {
            file.rewind()?;
            Ok(match format {
                Format::Xlsx => Sheets::Xlsx(Box::new(Xlsx::new(file)?)),
                Format::Ods => Sheets::Ods(ods::read(file, limits)?),
                _ => Sheets::Xls(Box::new(xls::open(file, limits)?)),
            })
        })?;
        Ok(Book { format, sheets, limits })
    }

    /// The names of the sheets that have cells, and whether each is shown.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = match &self.sheets {
            Sheets::Xlsx(book) => book.sheets_metadata(),
            Sheets::Xls(book) => book.sheets_metadata(),
            Sheets::Ods(tables) => {
                return tables.iter().map(|table| (table.name.clone(), table.is_visible)).collect();
            }
        };
        let sheets = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    /// Reads a sheet, or at least its first `rows` rows that have cells.
    pub(super) fn load(&mut self, name: &str, rows: usize) -> Result<Sheet, Error> {
        let mut sheet = SheetBuilder::new(rows, self.limits);
        guard::reading(self.format, || match &mut self.sheets {
            Sheets::Xlsx(book) => load_xlsx(book, name, &mut sheet),
            Sheets::Xls(book) => xls::load(book, name, &mut sheet),
            Sheets::Ods(tables) => {
                tables.iter().find(|table| table.name == name).map_or(Ok(()), |table| table.load(&mut sheet))
            }
        })?;
        sheet.finish()
    }
}

/// A cell at a time, since a range takes memory for every empty cell too.
fn load_xlsx(book: &mut Xlsx<BufReader<File>>, name: &str, sheet: &mut SheetBuilder) -> Result<(), Failure> {
    let mut cells = book.worksheet_cells_reader(name)?;
    while sheet.rows_wanted() > 0
        && let Some(cell) = cells.next_cell_with_formula_metadata()?
    {
        let one = |index: u32| index.min(u32::MAX - 1)..index.saturating_add(1);
        let (rows, columns) = (one(cell.pos.0), one(cell.pos.1));
        match Data::from(cell.value) {
            Data::Empty if cell.formula.is_some() => sheet.lack_result(rows, columns),
            value => sheet.fill(rows, columns, &value)?,
        }
    }
    Ok(())
}

/// Tells the format, and checks the size. The sizes that an archive declares may be false, so it is inflated.
fn inspect(file: &mut BufReader<File>, limits: TableLimits) -> Result<Format, Failure> {
    limits.check_workbook(file.get_ref().metadata()?.len())?;
    if !file.fill_buf()?.starts_with(b"PK") {
        return Ok(Format::Xls);
    }
    let mut archive =
        zip::ZipArchive::new(file).map_err(|cause| format!("it is cut short or damaged ({cause})"))?;
    let has = |name| archive.index_for_name(name).is_some();
    let format = match () {
        () if has("xl/workbook.bin") => return Err("it is a binary workbook (xlsb); save it as xlsx".into()),
        () if has("encrypted-package") => return Err("it has a password".into()),
        () if has("content.xml") => Format::Ods,
        () if has("[Content_Types].xml") || has("xl/workbook.xml") => Format::Xlsx,
        () => return Err("it is a zip archive with no workbook in it; unpack it first".into()),
    };
    let mut size = 0_u64;
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        limits.check_workbook(size.saturating_add(entry.size()))?;
        size += inflate(entry.take((limits.workbook - size).saturating_add(1)), limits)?;
        limits.check_workbook(size)?;
    }
    Ok(format)
}

/// The size of an entry. The XML parser would hold a huge text several times over before it became a cell.
fn inflate(entry: impl Read, limits: TableLimits) -> Result<u64, Failure> {
    let mut entry = BufReader::with_capacity(1 << 16, entry);
    if !matches!(entry.fill_buf()?, [b'<', ..] | [0xEF, 0xBB, 0xBF, b'<', ..]) {
        return Ok(io::copy(&mut entry, &mut io::sink())?);
    }
    let (mut size, mut text) = (0, 0);
    while let bytes @ [_, ..] = entry.fill_buf()? {
        // Only whole buffers count, which leaves a cell near the limit to the check that knows its row.
        let length = bytes.len();
        text = if memchr::memchr(b'<', bytes).is_some() { 0 } else { text + length };
        if text > limits.cell.max(1 << 20) {
            return Err(Error::LargeWorkbook { limit: limits.cell as u64, what: "bytes in a cell" }.into());
        }
        size += length as u64;
        entry.consume(length);
    }
    Ok(size)
}
