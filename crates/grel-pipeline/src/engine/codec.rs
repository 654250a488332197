//! Rows as bytes, for whatever must outlive its batch. The bytes never outlive the run.

use std::ops::Range;
use std::sync::Arc;

use grel_value::Date;
use grel_value::internal::{Arena, Recon, Reconciled, Val, Width, short_utf8};

use super::batch::{Batch, Tag};

/// Rows one after another: a tag, and then a cell for each of `slots`.
#[derive(Default)]
pub struct Packed {
    pub(super) slots: Arc<[usize]>,
    pub(super) bytes: Vec<u8>,
}

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const INTEGER: u8 = 3;
const LONG: u8 = 4;
const FLOAT: u8 = 5;
const DATE: u8 = 6;
const ERROR: u8 = 7;
const RECONCILED: u8 = 8;
const LONG_TEXT: u8 = 9;
/// A kind from here up is short text, whose length in bytes is the kind less this.
const TEXT: u8 = 10;

impl Packed {
    pub(crate) fn new(slots: &Arc<[usize]>) -> Packed {
        Packed { slots: slots.clone(), bytes: Vec::new() }
    }

    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(super) fn append(&mut self, batch: &mut Batch<'_>, rows: Range<usize>) {
        let tags = batch.tags[rows.clone()].to_vec();
        let columns = batch.columns(&self.slots);
        for (row, tag) in rows.zip(tags) {
            self.push(tag, columns.iter().map(|column| column[row]));
        }
    }

    pub(crate) fn push<'a>(&mut self, tag: Tag, cells: impl Iterator<Item = Val<'a>>) {
        write_row(tag, cells, &mut self.bytes);
    }

    pub(super) fn unpack<'a>(&'a self, arena: &'a Arena) -> Batch<'a> {
        unpack(&self.bytes, &self.slots, arena)
    }
}

#[inline]
pub(super) fn write_row<'a>(tag: Tag, cells: impl Iterator<Item = Val<'a>>, out: &mut Vec<u8>) {
    out.extend(tag.0.to_le_bytes());
    // Callers pass chained iterators, and `for_each` runs each part of a chain as a loop of its own.
    cells.for_each(|cell| write_cell(cell, out));
}

#[inline]
pub(super) fn write_cell(cell: Val<'_>, out: &mut Vec<u8>) {
    let mut word = |kind: u8, word: u64| {
        out.push(kind);
        out.extend(word.to_le_bytes());
    };
    match cell {
        Val::Text(text) => {
            match u8::try_from(text.len() + usize::from(TEXT)) {
                Ok(kind) => out.push(kind),
                Err(_) => word(LONG_TEXT, text.len() as u64),
            }
            out.extend_from_slice(text.as_bytes());
        }
        Val::Bool(flag) => out.push(if flag { TRUE } else { FALSE }),
        Val::Int(number, width) => word(if width == Width::Long { LONG } else { INTEGER }, number as u64),
        Val::Float(number) => word(FLOAT, number.to_bits()),
        Val::Date(date) => {
            word(DATE, date.unix_seconds() as u64);
            out.extend(
                (u64::from(date.nanosecond()) << 32 | u64::from(date.offset_seconds() as u32)).to_le_bytes(),
            );
        }
        Val::Error(message) => {
            out.push(ERROR);
            write_cell(Val::Text(&message.to_string()), out);
        }
        Val::Reconciled(cell) => write_reconciled(cell, out),
        // A cell holds nothing else.
        _ => out.push(NULL),
    }
}

#[cold]
fn write_reconciled(cell: &Reconciled<'_>, out: &mut Vec<u8>) {
    out.push(RECONCILED);
    write_cell(cell.value, out);
    cell.recon.flatten(&mut |part| write_cell(part, out));
}

#[cold]
fn read_reconciled<'a>(bytes: &mut &'a [u8], arena: &'a Arena) -> Val<'a> {
    bytes.split_off_first();
    read_cell(bytes, arena).with_recon(Some(Recon::rebuild(&mut || read_cell(bytes, arena), arena)), arena)
}

pub(super) fn unpack<'a>(mut bytes: &'a [u8], slots: &[usize], arena: &'a Arena) -> Batch<'a> {
    let mut batch = Batch::empty(arena);
    let mut columns = vec![Vec::new(); slots.len()];
    while !bytes.is_empty() {
        batch.tags.push(Tag(read_word(&mut bytes)));
        for column in &mut columns {
            column.push(read_cell(&mut bytes, arena));
        }
    }
    for (&slot, cells) in slots.iter().zip(columns) {
        batch.set(slot, cells);
    }
    batch
}

/// Bytes that could not be read back give nulls.
pub(super) fn read_column<'a>(mut bytes: &'a [u8], count: usize, arena: &'a Arena) -> Vec<Val<'a>> {
    (0..count).map(|_| if bytes.is_empty() { Val::Null } else { read_cell(&mut bytes, arena) }).collect()
}

const INTACT: &str = "this run wrote these bytes";

#[inline]
pub(super) fn read_word(bytes: &mut &[u8]) -> u64 {
    let (word, rest) = bytes.split_first_chunk().expect(INTACT);
    *bytes = rest;
    u64::from_le_bytes(*word)
}

#[inline]
pub(super) fn read_cell<'a>(bytes: &mut &'a [u8], arena: &'a Arena) -> Val<'a> {
    match bytes.first() {
        Some(&ERROR) => read_error(bytes, arena),
        Some(&RECONCILED) => read_reconciled(bytes, arena),
        _ => read_plain(bytes),
    }
}

#[cold]
fn read_error<'a>(bytes: &mut &'a [u8], arena: &'a Arena) -> Val<'a> {
    bytes.split_off_first();
    arena.fault(read_plain(bytes)).into()
}

/// An error loses its message, and a reconciled cell reads as null.
#[inline(always)]
pub(super) fn read_plain<'a>(bytes: &mut &'a [u8]) -> Val<'a> {
    let length = match *bytes.split_off_first().expect(INTACT) {
        NULL | RECONCILED => return Val::Null,
        ERROR => return Val::Error(&""),
        FALSE => return Val::Bool(false),
        TRUE => return Val::Bool(true),
        INTEGER => return Val::Int(read_word(bytes) as i64, Width::Integer),
        LONG => return Val::Int(read_word(bytes) as i64, Width::Long),
        FLOAT => return Val::Float(f64::from_bits(read_word(bytes))),
        DATE => {
            let seconds = read_word(bytes);
            let rest = read_word(bytes);
            return Date::from_unix(seconds as i64, (rest >> 32) as u32, rest as i32).into();
        }

        LONG_TEXT => read_word(bytes) as usize,
        kind => usize::from(kind - TEXT),
    };
    Val::Text(short_utf8(bytes.split_off(..length).expect(INTACT)).expect(INTACT))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_cell_comes_back() {
        let arena = Arena::unlimited();
        let long = "é".repeat(123);
        let date = "1969-12-31T23:59:59.5-05:30".parse::<Date>().unwrap();
        let cells = [
            Val::Null,
            true.into(),
            false.into(),
            Val::from(-1_i32),
            i64::MIN.into(),
            f64::NAN.into(),
            date.into(),
            "".into(),
            long[2..].into(),
            long[..].into(),
            arena.fault("bad").into(),
        ];
        let mut packed = Packed::new(&[3].into());
        for cell in cells {
            packed.push(Tag(7), [cell].into_iter());
        }
        assert_eq!(packed.unpack(&arena).take(3), cells);
    }
}
