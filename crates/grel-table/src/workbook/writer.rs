//! A table as one sheet of an xlsx workbook. Text is always written as text, never as a formula.

use std::io::Write;

use grel_value::Date;
use grel_value::internal::{Quoted, Val, days_from_civil};
use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format as Style, Workbook};

use super::{MOST_COLUMNS, MOST_ROWS};
use crate::buffer::Buffer;
use crate::cell::counted;
use crate::guard::{self, Failure};
use crate::output::{Encode, Rows, Target, encode_header};
use crate::packed::{pack, unpack};
use crate::{Encoded, Encoder, Error, Format, Note, Sink, cell_text};

const LONGEST_TEXT: usize = 32_767;
const ROW_BYTES: u64 = 48;
/// A sheet past 4 GiB needs zip64, which not every spreadsheet opens. The rest is room for what surrounds it.
const LARGEST_PLAIN: u64 = (4 << 30) - (16 << 20);

pub(crate) fn create(columns: &[String]) -> Result<(Encoder, Box<dyn Target>), Error> {
    let target = guard::writing(Format::Xlsx, || XlsxTarget::new(columns))?;
    Ok((Encoder::new(XlsxEncoder), Box::new(target)))
}

/// Packs the cells row by row, as text where a spreadsheet would change the value.
struct XlsxEncoder;

impl Encode for XlsxEncoder {
    fn encode(&self, table: Rows<'_>) -> Result<Encoded, Error> {
        let columns = table.all_cells();
        let mut encoded = Encoded::from(Buffer::new());
        for row in 0..table.rows.len() {
            for cells in &columns {
                let fits = fits(cells[row]);
                encoded.changed_cells += usize::from(!fits);
                let cell = if fits { cells[row] } else { Val::Text(cell_text(cells[row], table.arena)) };
                pack(cell, table.arena, &mut encoded.bytes);
            }
        }
        Ok(encoded)
    }
}

/// A spreadsheet keeps 15 digits, and its calendar is right from March 1900.
fn fits(cell: Val<'_>) -> bool {
    const DAYS: std::ops::Range<i64> = days_from_civil(1900, 3, 1)..days_from_civil(10_000, 1, 1);
    match cell {
        Val::Int(number, _) => number.unsigned_abs() < 10_u64.pow(15),
        Val::Float(number) => number.is_finite(),
        Val::Date(date) => DAYS.contains(&date.unix_seconds().div_euclid(86_400)),
        _ => true,
    }
}

struct XlsxTarget {
    workbook: Workbook,
    columns: Vec<String>,
    /// The styles for a date, and for a date with a time.
    styles: [Style; 2],
    /// How many cells were written, the header's too.
    cells: usize,
    changed_cells: usize,
    /// The sheet's XML is no larger than this.
    most_bytes: u64,
    /// A date in too narrow a column shows as `####`.
    date_widths: Vec<u8>,
}

impl XlsxTarget {
    fn new(columns: &[String]) -> Result<XlsxTarget, Failure> {
        if columns.len() > MOST_COLUMNS as usize {
            return Err(format!("it has {} columns, and a sheet holds {MOST_COLUMNS}", columns.len()).into());
        }
        let mut workbook = Workbook::new();
        // A fixed date, so that the same table gives the same bytes.
        workbook.set_properties(
            &DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?),
        );
        workbook.add_worksheet_with_constant_memory()?;
        let styles =
            ["yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"].map(|pattern| Style::new().set_num_format(pattern));
        let mut target = XlsxTarget {
            workbook,
            columns: columns.to_vec(),
            styles,
            cells: 0,
            changed_cells: 0,
            most_bytes: 0,
            date_widths: vec![0; columns.len()],
        };
        target.append(&encode_header(&XlsxEncoder, columns)?)?;
        Ok(target)
    }

    fn append(&mut self, encoded: &Encoded) -> Result<(), Failure> {
        self.changed_cells += encoded.changed_cells;
        let sheet = self.workbook.worksheet_from_index(0)?;
        for cell in unpack(&encoded.bytes) {
            let row = (self.cells / self.columns.len()) as u32;
            let index = self.cells % self.columns.len();
            let column = index as u16;
            self.cells += 1;
            self.most_bytes += most_bytes(cell) + if index == 0 { ROW_BYTES } else { 0 };
            if row >= MOST_ROWS {
                return Err(format!(
                    "a sheet holds {} rows below its header; choose another format",
                    MOST_ROWS - 1
                )
                .into());
            }
            match cell {
                Val::Bool(flag) => sheet.write_boolean(row, column, flag)?,
                Val::Int(number, _) => sheet.write_number(row, column, number as f64)?,
                Val::Float(number) => sheet.write_number(row, column, number)?,
                Val::Date(date) => {
                    let has_time = serial(date).fract() != 0.0;
                    self.date_widths[index] = self.date_widths[index].max(if has_time { 19 } else { 11 });
                    sheet.write_number_with_format(
                        row,
                        column,
                        serial(date),
                        &self.styles[usize::from(has_time)],
                    )?
                }
                Val::Text(text)
                    if text.len() > LONGEST_TEXT && text.encode_utf16().count() > LONGEST_TEXT =>
                {
                    let name = Quoted(&self.columns[index]);
                    return Err(format!(
                        "row {row} of {name} is longer than a cell's {LONGEST_TEXT} characters"
                    )
                    .into());
                }
                Val::Text(text) => sheet.write_string(row, column, text)?,
                _ => sheet,
            };
        }
        Ok(())
    }

    fn save(&mut self, out: impl Write + Send) -> Result<(), Failure> {
        let sheet = self.workbook.worksheet_from_index(0)?;
        for (column, &width) in self.date_widths.iter().enumerate().filter(|&(_, &width)| width > 0) {
            sheet.set_column_width(column as u16, width)?;
        }
        self.workbook.use_zip_large_file(self.most_bytes > LARGEST_PLAIN);
        Ok(self.workbook.save_to_writer(out)?)
    }
}

/// A bound on the XML of a cell, which is close for large ones.
fn most_bytes(cell: Val<'_>) -> u64 {
    const TAGS: u64 = 80;
    // `&quot;` and `_x001F_` are the longest escapes. The others begin with `_` or the first byte of U+FFFF.
    let escaped = |byte: u8| if byte < b' ' || b"&<>\"_\xEF".contains(&byte) { 7 } else { 1 };
    match cell {
        Val::Null => 0,
        Val::Text(text) => TAGS + text.bytes().map(escaped).sum::<u64>(),
        // It is written without an exponent.
        Val::Float(number) if number != 0.0 => TAGS + number.abs().log10().abs() as u64,
        _ => TAGS,
    }
}

/// Days since 30 December 1899.
fn serial(date: Date) -> f64 {
    let seconds = (date.unix_seconds() - days_from_civil(1899, 12, 30) * 86_400) as f64;
    (seconds + f64::from(date.nanosecond()) / 1e9) / 86_400.0
}

impl Target for XlsxTarget {
    fn write(&mut self, encoded: Encoded, _: &mut Sink) -> Result<(), Error> {
        guard::writing(Format::Xlsx, || self.append(&encoded))
    }

    fn finish(mut self: Box<Self>, sink: &mut Sink) -> Result<Vec<Note>, Error> {
        guard::write_through(Format::Xlsx, sink, |out| self.save(out))?;
        let cells = counted(self.changed_cells, "cell");
        let note = Note::remark(format!(
            "the output has {cells} as text, since a spreadsheet cannot hold such a number or date"
        ));
        Ok((self.changed_cells > 0).then_some(note).into_iter().collect())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use grel_value::internal::Arena;

    use super::*;

    /// Whether the sheet is in zip64, its size, and the bound on that, when `before` bytes are said to be there.
    fn written(cell: Val<'_>, before: u64) -> (bool, u64, u64) {
        let mut target = XlsxTarget::new(&["a".into()]).unwrap();
        target.most_bytes += before;
        let mut rows = Encoded::from(Buffer::new());
        for _ in 0..500 {
            pack(cell, &Arena::unlimited(), &mut rows.bytes);
        }
        target.append(&rows).unwrap();
        let mut bytes = Vec::new();
        target.save(&mut bytes).unwrap();
        let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).unwrap();
        let sheet = archive.by_name("xl/worksheets/sheet1.xml").unwrap();
        // Its header asks for version 4.5 of the format.
        (bytes[sheet.header_start() as usize + 4] == 45, sheet.size(), target.most_bytes)
    }

    #[test]
    fn only_a_sheet_that_may_pass_4_gib_is_in_zip64() {
        let texts = [" x ", "&<>\"", "\u{1}\r", "_x0041_", "\u{FFFF}", "é"].map(|text| text.repeat(100));
        let numbers = [-1.234_567_890_123_456_7e-300, 1e300, 0.1].map(Val::Float);
        for cell in texts.iter().map(|text| Val::Text(text)).chain(numbers) {
            let (is_zip64, size, bound) = written(cell, 0);
            assert!(!is_zip64 && size <= bound, "{cell:?}: {size} of {bound}");
        }
        assert!(written(Val::Bool(true), LARGEST_PLAIN).0);
    }
}
