//! Workbooks of Excel 5 to 2003.

mod cells;
mod code_page;
mod records;

use std::cmp::Reverse;
use std::io::{Read, Seek};
use std::ops::Range;
use std::sync::Arc;

pub(super) use self::cells::{error, short_number};
use self::code_page::TextEncoding;
use self::records::{BEGIN, Record, part};
use super::book::{Book, Sheets, Tab};
use super::cell::Common;
use super::number_format::StylesBuilder;
use super::sheet_builder::SheetBuilder;
use super::{CUT_SHORT, LOCKED, NO_SPREADSHEET};
use crate::guard::Failure;
use crate::{Format, ReadOptions};

const DATE_SYSTEM: u16 = 0x0022;
const PASSWORD: u16 = 0x002F;
const SHEET: u16 = 0x0085;
const STYLE: u16 = 0x00E0;
const SHARED_STRINGS: u16 = 0x00FC;
const NUMBER_FORMAT: u16 = 0x041E;

struct Xls {
    stream: Vec<u8>,
    /// Where each tab's records are.
    parts: Vec<Range<usize>>,
    encoding: TextEncoding,
}

pub(super) fn open(file: impl Read + Seek, options: &ReadOptions) -> Result<Book, Failure> {
    let stream = read_stream(file)?;
    let first = part(&stream).next().flatten().filter(|record| record.kind == BEGIN);
    let version = first.and_then(|mut record| record.short());
    let version = version.ok_or("it is damaged, or older than Excel 5; save it as xlsx")?;
    if part(&stream).flatten().any(|record| record.kind == PASSWORD) {
        return Err(LOCKED.into());
    }
    let mut notes = Vec::new();
    let encoding = if (0x0500..0x0600).contains(&version) {
        TextEncoding::of_excel_95(&stream, options, &mut notes)?
    } else {
        TextEncoding::Unicode
    };

    let mut common = Common::new(Format::Xls);
    let mut styles = StylesBuilder::default();
    let mut tabs = Vec::new();
    let mut starts = Vec::new();
    for record in part(&stream) {
        let mut record = record.ok_or(CUT_SHORT)?;
        match record.kind {
            DATE_SYSTEM => common.is_1904 = record.short() == Some(1),
            STYLE => styles.ids.push(record.long().map_or(0, |font_and_format| font_and_format >> 16)),
            NUMBER_FORMAT => styles.codes.extend(number_format(record, encoding)),
            SHEET => {
                let (start, tab) = tab(record, encoding).ok_or(CUT_SHORT)?;
                starts.push(start);
                tabs.push(tab);
            }
            SHARED_STRINGS => {
                // The two counts that come first are often wrong.
                record.bytes::<8>();
                while let Some(text) = record.short().and_then(|length| record.wide_text(length)) {
                    common.strings.push(&text)?;
                }
            }
            _ => {}
        }
    }
    common.styles = styles.finish()?;
    Ok(Book {
        tabs,
        common: Arc::new(common),
        sheets: Box::new(Xls { parts: parts(&starts, stream.len()), stream, encoding }),
        notes,
    })
}

impl Sheets for Xls {
    fn load(&mut self, tab: usize, sheet: &mut SheetBuilder) -> Result<(), Failure> {
        cells::load(self.stream.get(self.parts[tab].clone()).ok_or(CUT_SHORT)?, self.encoding, sheet)
    }
}

/// The records of each tab. They end where the next tab's begin, since tabs that shared
/// their records would have them read for each.
fn parts(starts: &[usize], mut end: usize) -> Vec<Range<usize>> {
    let mut parts = vec![0..0; starts.len()];
    let mut tabs = Vec::from_iter(0..starts.len());
    tabs.sort_by_key(|&tab| Reverse(starts[tab]));
    for tab in tabs {
        parts[tab] = starts[tab]..end;
        end = end.min(starts[tab]);
    }
    parts
}

fn read_stream(file: impl Read + Seek) -> Result<Vec<u8>, Failure> {
    let damaged = |cause| format!("{CUT_SHORT} ({cause})");
    let mut container = cfb::CompoundFile::open(file).map_err(damaged)?;
    // An xlsx workbook with a password is in the same kind of container.
    if container.is_stream("EncryptedPackage") {
        return Err(LOCKED.into());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name));
    let mut stream = container.open_stream(name.ok_or(NO_SPREADSHEET)?).map_err(damaged)?;
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

fn number_format(mut record: Record<'_>, encoding: TextEncoding) -> Option<(u32, String)> {
    let id = record.short()?;
    let length =
        if matches!(encoding, TextEncoding::Unicode) { record.short()? } else { record.byte()?.into() };
    Some((id.into(), encoding.read(&mut record, length)?))
}

/// Reads a tab, and where its records begin.
fn tab(mut record: Record<'_>, encoding: TextEncoding) -> Option<(usize, Tab)> {
    let start = record.long()?;
    let [state, kind, length] = record.bytes()?;
    let name = encoding.read(&mut record, length.into())?;
    Some((start as usize, Tab { name, is_visible: state & 3 == 0, has_cells: kind == 0 }))
}
