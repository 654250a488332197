//! Opening an xls workbook within the limit. calamine holds every sheet as a full grid, with a copy of a
//! shared string in each cell that uses it, so the file is weighed first.

use std::io::{Read, Seek};

use calamine::{Data, Reader, Xls, XlsError, XlsOptions};

use super::sheet::SheetBuilder;
use crate::TableLimits;
use crate::guard::Failure;

/// calamine hands out a clone of a sheet.
const COPIES: u64 = 2;

const END: u16 = 0x000A;
const CONTINUE: u16 = 0x003C;
const SHEET: u16 = 0x0085;
const SHARED_STRINGS: u16 = 0x00FC;
const SHARED_STRING_CELL: u16 = 0x00FD;
const BEGIN: u16 = 0x0809;

pub(super) fn open<R: Read + Seek>(mut file: R, limits: TableLimits) -> Result<Xls<R>, Failure> {
    // If the records cannot be found, calamine says why.
    let size = stream(&mut file).map_or(Ok(0), |stream| weigh(&stream, limits))?;
    let mut options = XlsOptions::default();
    let cells = (limits.workbook - size) / (COPIES * size_of::<Data>() as u64);
    options.max_cells = cells.min(options.max_cells as u64) as usize;
    file.rewind()?;
    Xls::new_with_options(file, options).map_err(|cause| match cause {
        XlsError::CellLimitExceeded { .. } => limits.large_workbook().into(),
        // A protected xlsx workbook is in the same container as xls.
        cause => format!("it is damaged or has a password ({cause})").into(),
    })
}

pub(super) fn load<R: Read + Seek>(
    book: &mut Xls<R>,
    name: &str,
    sheet: &mut SheetBuilder,
) -> Result<(), Failure> {
    let (values, formulas) = (book.worksheet_range(name)?, book.worksheet_formula(name)?);
    let place = |start: Option<(u32, u32)>, row, column| {
        start.map_or((0, 0), |(top, left)| (top + row as u32, left + column as u32))
    };
    for (row, column, value) in values.used_cells() {
        let (row, column) = place(values.start(), row, column);
        sheet.fill(row..row + 1, column..column + 1, value)?;
    }
    // Every formula has room for a result. A program that does not calculate leaves empty text in all of them.
    let places = || formulas.used_cells().map(|(row, column, _)| place(formulas.start(), row, column));
    if places().all(|place| values.get_value(place).is_none_or(|value| *value == Data::Empty || *value == ""))
    {
        places().for_each(|(row, column)| sheet.lack_result(row..row + 1, column..column + 1));
    }
    Ok(())
}

fn stream(file: impl Read + Seek) -> Option<Vec<u8>> {
    let (mut container, mut bytes) = (cfb::CompoundFile::open(file).ok()?, Vec::new());
    let mut stream = container.open_stream("Workbook").or_else(|_| container.open_stream("Book")).ok()?;
    stream.read_to_end(&mut bytes).ok().map(|_| bytes)
}

/// The bytes of every sheet with its shared strings written out, if that is within the limit.
fn weigh(stream: &[u8], limits: TableLimits) -> Result<u64, Failure> {
    let number = |data: &[u8], at: usize| Some(u32::from_le_bytes(*data.get(at..)?.first_chunk()?) as usize);
    let mut table = part(stream).skip_while(|&(kind, _)| kind != SHARED_STRINGS);
    let mut strings = Strings {
        record: table.next().and_then(|(_, data)| data.get(8..)).unwrap_or_default(),
        rest: table.map_while(|(kind, data)| (kind == CONTINUE).then_some(data)),
    };
    let sizes = Vec::from_iter(std::iter::from_fn(|| strings.next_size()));
    let mut size = 0;
    for (_, sheet) in part(stream).filter(|&(kind, _)| kind == SHEET) {
        for (kind, data) in part(number(sheet, 0).and_then(|start| stream.get(start..)).unwrap_or_default()) {
            let shared =
                number(data, 6).filter(|_| kind == SHARED_STRING_CELL).and_then(|index| sizes.get(index));
            size += 4 + data.len() as u64 + COPIES * shared.unwrap_or(&0);
        }
        limits.check_workbook(size)?;
    }
    Ok(size)
}

/// The kind and the data of each record in the part that starts here: the workbook's own, or a sheet.
fn part(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        let [a, b, c, d] = *stream.split_off(..4)?.first_chunk()?;
        let (kind, data) =
            (u16::from_le_bytes([a, b]), stream.split_off(..usize::from(u16::from_le_bytes([c, d])))?);
        depth += i64::from(kind == BEGIN) - i64::from(kind == END);
        (kind != END || depth > 0).then_some((kind, data))
    })
}

/// The table of shared strings, which runs on from one record into the next.
struct Strings<'a, I> {
    record: &'a [u8],
    rest: I,
}

impl<'a, I: Iterator<Item = &'a [u8]>> Strings<'a, I> {
    /// About how many bytes the next string has in UTF-8.
    fn next_size(&mut self) -> Option<u64> {
        let (mut characters, mut flags) = (self.number(2)?, self.number(1)?);
        let styles = if flags & 8 == 0 { 0 } else { 4 * self.number(2)? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.number(4)? };
        let mut size = 0;
        loop {
            let (stored, in_utf8) = if flags & 1 == 0 { (1, 1) } else { (2, 3) };
            let here = characters.min(self.record.len() / stored);
            self.record = &self.record[here * stored..];
            (characters, size) = (characters - here, size + here * in_utf8);
            if characters == 0 {
                break;
            }
            // Each record says anew how wide its characters are.
            self.record = self.rest.next()?;
            flags = self.number(1)?;
        }
        (0..styles.saturating_add(phonetics)).try_for_each(|_| self.number(1).map(drop))?;
        Some(size as u64)
    }

    fn number(&mut self, bytes: usize) -> Option<usize> {
        (0..bytes).try_fold(0, |number, index| {
            while self.record.is_empty() {
                self.record = self.rest.next()?;
            }
            Some(number | usize::from(*self.record.split_off_first()?) << (8 * index))
        })
    }
}
