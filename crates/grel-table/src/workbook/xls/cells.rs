//! The records that hold a sheet's cells.

use super::code_page::TextEncoding;
use super::records::{Record, part};
use crate::guard::Failure;
use crate::workbook::CUT_SHORT;
use crate::workbook::cell::Cell;
use crate::workbook::sheet_builder::SheetBuilder;

const FORMULA: u16 = 0x0006;
const SHORT_NUMBERS: u16 = 0x00BD;
const BLANKS: u16 = 0x00BE;
pub(super) const RICH_TEXT: u16 = 0x00D6;
const SHARED: u16 = 0x00FD;
const BLANK: u16 = 0x0201;
const NUMBER: u16 = 0x0203;
pub(super) const TEXT: u16 = 0x0204;
const BOOL_OR_ERROR: u16 = 0x0205;
/// Follows a formula whose result is text.
const RESULT: u16 = 0x0207;
const SHORT_NUMBER: u16 = 0x027E;
/// What some programs still call a formula, as Excel 3 and 4 did.
const OLD_FORMULAS: [u16; 2] = [0x0206, 0x0406];

/// The cells may come in any order, so all are read.
pub(super) fn load(stream: &[u8], encoding: TextEncoding, sheet: &mut SheetBuilder) -> Result<(), Failure> {
    let mut formulas = Vec::new();
    let mut has_result = false;
    let mut text = String::new();
    for record in part(stream) {
        let mut record = record.ok_or(CUT_SHORT)?;
        if OLD_FORMULAS.contains(&record.kind) {
            record.kind = FORMULA;
        }
        let (row, first) = match record.kind {
            RESULT => {
                let Some(&place) = formulas.last() else { continue };
                place
            }
            FORMULA | SHORT_NUMBERS | BLANKS | RICH_TEXT | SHARED | BLANK | NUMBER | TEXT | BOOL_OR_ERROR
            | SHORT_NUMBER => record.short().zip(record.short()).ok_or(CUT_SHORT)?,
            _ => continue,
        };
        // A run of cells ends with the number of its last column.
        let count = match record.kind {
            SHORT_NUMBERS => record.len() / 6,
            BLANKS => record.len().saturating_sub(2) / 2,
            _ => 1,
        };
        for column in (u32::from(first)..).take(count) {
            let cell = cell(&mut record, encoding, &mut text).ok_or(CUT_SHORT)?;
            has_result |=
                matches!(record.kind, FORMULA | RESULT) && !matches!(cell, Cell::Blank | Cell::Text(""));
            sheet.put(row.into(), column, cell)?;
        }
        if record.kind == FORMULA {
            formulas.push((row, first));
        }
    }
    // Every formula has room for a result. A program that does not calculate leaves empty text in all of them.
    if !has_result {
        for (row, column) in formulas {
            sheet.put(row.into(), column.into(), Cell::Uncalculated)?;
        }
    }
    Ok(())
}

fn cell<'a>(record: &mut Record<'_>, encoding: TextEncoding, text: &'a mut String) -> Option<Cell<&'a str>> {
    let style = if record.kind == RESULT { 0 } else { record.short()?.into() };
    Some(match record.kind {
        NUMBER => Cell::Number(f64::from_le_bytes(record.bytes()?), style),
        SHORT_NUMBER | SHORT_NUMBERS => Cell::Number(short_number(record.long()?), style),
        SHARED => Cell::Shared(record.long()?),
        TEXT | RICH_TEXT | RESULT => {
            let length = record.short()?;
            *text = encoding.read(record, length)?;
            Cell::Text(text)
        }
        BOOL_OR_ERROR => match record.bytes()? {
            [flag, 0] => Cell::Bool(flag != 0),
            [code, _] => Cell::Error(error(code)),
        },
        FORMULA => match record.bytes::<8>()? {
            [1, _, flag, .., 0xFF, 0xFF] => Cell::Bool(flag != 0),
            [2, _, code, .., 0xFF, 0xFF] => Cell::Error(error(code)),
            [.., 0xFF, 0xFF] => Cell::Blank,
            bytes => Cell::Number(f64::from_le_bytes(bytes), style),
        },
        _ => Cell::Blank,
    })
}

/// Thirty bits of an integer or of a float, which may be in hundredths.
pub(in crate::workbook) fn short_number(bits: u32) -> f64 {
    let number =
        if bits & 2 == 0 { f64::from_bits(u64::from(bits & !3) << 32) } else { (bits as i32 >> 2).into() };
    if bits & 1 == 0 { number } else { number / 100.0 }
}

pub(in crate::workbook) fn error(code: u8) -> &'static str {
    match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2B => "#GETTING_DATA",
        _ => "#N/A",
    }
}
