//! xlsb, which has the parts of xlsx as binary records. The numbers are those of Microsoft's MS-XLSB.

use std::io::{BufRead, BufReader, Read};

use crate::guard::Failure;
use crate::workbook::CUT_SHORT;
use crate::workbook::book::Tab;
use crate::workbook::cell::{Cell, Common, Texts};
use crate::workbook::number_format::StylesBuilder;
use crate::workbook::sheet_builder::SheetBuilder;
use crate::workbook::xls::{error, short_number};

const ROW: u32 = 0;
const SHARED_STRING: u32 = 19;
const FORMAT: u32 = 44;
const STYLE: u32 = 47;
const RICH_TEXT: u32 = 62;
const CELLS_BEGIN: u32 = 145;
const CELLS_END: u32 = 146;
const PROPERTIES: u32 = 153;
const SHEET: u32 = 156;
const CELL_STYLES_BEGIN: u32 = 617;
const CELL_STYLES_END: u32 = 618;

/// Each tab, with the id of the link to its sheet.
pub(super) fn read_tabs(part: impl Read, common: &mut Common) -> Result<Vec<(Tab, String)>, Failure> {
    let mut tabs = Vec::new();
    each_record(part, |kind, mut record| {
        match kind {
            PROPERTIES => common.is_1904 = record.word()? & 1 != 0,
            SHEET => {
                let state = record.word()?;
                let _ = record.word()?;
                let link = record.text()?;
                tabs.push((Tab { name: record.text()?, is_visible: state == 0, has_cells: true }, link));
            }
            _ => {}
        }
        Ok(true)
    })?;
    Ok(tabs)
}

pub(super) fn read_styles(part: impl Read) -> Result<StylesBuilder, Failure> {
    let mut styles = StylesBuilder::default();
    let mut is_for_cells = false;
    each_record(part, |kind, mut record| {
        match kind {
            FORMAT => _ = styles.codes.insert(u16::from_le_bytes(record.bytes()?).into(), record.text()?),
            CELL_STYLES_BEGIN | CELL_STYLES_END => is_for_cells = kind == CELL_STYLES_BEGIN,
            STYLE if is_for_cells => styles.ids.push(record.word()? >> 16),
            _ => {}
        }
        Ok(true)
    })?;
    Ok(styles)
}

pub(super) fn read_strings(part: impl Read) -> Result<Texts, Failure> {
    let mut strings = Texts::default();
    each_record(part, |kind, mut record| {
        if kind == SHARED_STRING {
            strings.push(&record.rich_text()?)?;
        }
        Ok(true)
    })?;
    Ok(strings)
}

pub(super) fn load(part: impl Read, sheet: &mut SheetBuilder) -> Result<(), Failure> {
    let mut row = 0;
    let mut next_column = 0;
    let mut is_inside = false;
    each_record(part, |kind, mut record| {
        let (kind, column) = match kind {
            CELLS_BEGIN | CELLS_END => {
                is_inside = kind == CELLS_BEGIN;
                return Ok(true);
            }
            _ if !is_inside => return Ok(true),
            ROW => {
                row = record.word()?;
                next_column = 0;
                return Ok(true);
            }
            1..=11 | RICH_TEXT => (kind, record.word()?),
            // The first seven kinds again, for a cell that follows the one before.
            12..=18 => (kind - 11, next_column),
            _ => return Ok(true),
        };
        let style = record.word()? & 0xFF_FFFF;
        let text = match kind {
            6 | 8 => record.text()?,
            RICH_TEXT => record.rich_text()?,
            _ => String::new(),
        };
        let cell = match kind {
            1 => Cell::Blank,
            2 => Cell::Number(short_number(record.word()?), style),
            3 | 11 => Cell::Error(error(record.bytes::<1>()?[0])),
            4 | 10 => Cell::Bool(record.bytes()? != [0]),
            5 | 9 => Cell::Number(f64::from_le_bytes(record.bytes()?), style),
            7 => Cell::Shared(record.word()?),
            _ => Cell::Text(&*text),
        };
        next_column = column.saturating_add(1);
        sheet.put(row, column, cell)?;
        Ok(sheet.rows_wanted() > 0)
    })?;
    if is_inside && sheet.rows_wanted() > 0 { Err(CUT_SHORT.into()) } else { Ok(()) }
}

/// Gives `visit` each record, for as long as it returns true.
fn each_record(
    part: impl Read,
    mut visit: impl FnMut(u32, Record<'_>) -> Result<bool, Failure>,
) -> Result<(), Failure> {
    let mut part = BufReader::new(part);
    let mut bytes = Vec::new();
    while !part.fill_buf()?.is_empty() {
        let kind = number(&mut part, 2)?;
        let size = number(&mut part, 4)?;
        bytes.clear();
        if part.by_ref().take(size.into()).read_to_end(&mut bytes)? < size as usize {
            return Err(CUT_SHORT.into());
        }
        if !visit(kind, Record(&bytes))? {
            break;
        }
    }
    Ok(())
}

/// Reads a number that has seven bits to a byte, the lowest first.
fn number(part: &mut impl Read, most_bytes: u32) -> Result<u32, Failure> {
    let mut number = 0;
    let mut byte = [0x80];
    for place in 0..most_bytes {
        if byte[0] >= 0x80 {
            part.read_exact(&mut byte).map_err(|_| CUT_SHORT)?;
            number |= u32::from(byte[0] & 0x7F) << (7 * place);
        }
    }
    Ok(number)
}

struct Record<'a>(&'a [u8]);

impl Record<'_> {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Failure> {
        Ok(self.0.split_off(..N).ok_or(CUT_SHORT)?.try_into()?)
    }

    fn word(&mut self) -> Result<u32, Failure> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// The greatest length stands for no text.
    fn text(&mut self) -> Result<String, Failure> {
        let length = match self.word()? {
            u32::MAX => 0,
            length => length,
        };
        let units = self.0.split_off(..(length as usize).saturating_mul(2)).ok_or(CUT_SHORT)?;
        Ok(encoding_rs::UTF_16LE.decode_without_bom_handling(units).0.into())
    }

    /// Reads text with styles. The runs of styles follow the text, and are left unread.
    fn rich_text(&mut self) -> Result<String, Failure> {
        self.bytes::<1>()?;
        self.text()
    }
}
