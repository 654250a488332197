//! The records that an xls workbook is a series of, and the numbers and texts in them.

use std::iter;

pub(super) const BEGIN: u16 = 0x0809;
const END: u16 = 0x000A;
const CONTINUE: u16 = 0x003C;

/// The data of a record, which may run on into those that follow it. Reading past its end gives `None`.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub(super) kind: u16,
    data: &'a [u8],
    /// The stream after `data`.
    rest: &'a [u8],
}

/// The records of the part that starts here, the workbook's own or a sheet, without those of the charts in it.
/// The last is `None` if the stream ends before the part does.
pub(super) fn part(stream: &[u8]) -> impl Iterator<Item = Option<Record<'_>>> {
    let mut rest = Some(stream);
    let mut depth = 0;
    iter::from_fn(move || {
        loop {
            let Some(record) = Record::first(rest.take()?) else { return Some(None) };
            depth += i64::from(record.kind == BEGIN) - i64::from(record.kind == END);
            if record.kind == END && depth <= 0 {
                return None;
            }
            rest = Some(record.rest);
            if depth <= 1 {
                return Some(Some(record));
            }
        }
    })
}

impl<'a> Record<'a> {
    fn first(stream: &'a [u8]) -> Option<Record<'a>> {
        let (&[a, b, c, d], rest) = stream.split_first_chunk()?;
        let (data, rest) = rest.split_at_checked(u16::from_le_bytes([c, d]).into())?;
        Some(Record { kind: u16::from_le_bytes([a, b]), data, rest })
    }

    pub(super) fn split_off(stream: &mut &'a [u8]) -> Option<Record<'a>> {
        let record = Record::first(stream)?;
        *stream = record.rest;
        Some(record)
    }

    /// The bytes that are left, not counting any continuation.
    pub(super) fn len(&self) -> usize {
        self.data.len()
    }

    fn next_continuation(&mut self) -> Option<()> {
        let next = Record::first(self.rest).filter(|next| next.kind == CONTINUE)?;
        self.data = next.data;
        self.rest = next.rest;
        Some(())
    }

    pub(super) fn byte(&mut self) -> Option<u8> {
        while self.data.is_empty() {
            self.next_continuation()?;
        }
        self.data.split_off_first().copied()
    }

    pub(super) fn bytes<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        for byte in &mut bytes {
            *byte = self.byte()?;
        }
        Some(bytes)
    }

    pub(super) fn short(&mut self) -> Option<u16> {
        self.bytes().map(u16::from_le_bytes)
    }

    pub(super) fn long(&mut self) -> Option<u32> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// Text as Excel 95 has it, in the workbook's code page.
    pub(super) fn narrow_text(&mut self, length: u16) -> Vec<u8> {
        iter::from_fn(|| self.byte()).take(length.into()).collect()
    }

    /// Text as Excel 97 has it: in UTF-16, or without the high bytes if all are 0, and then its fonts.
    pub(super) fn wide_text(&mut self, length: u16) -> Option<String> {
        let Some(mut flags) = self.byte() else {
            return if length == 0 { Some(String::new()) } else { None };
        };
        let fonts = if flags & 8 == 0 { 0 } else { self.short()? };
        let phonetics = if flags & 4 == 0 { 0 } else { self.long()? };
        let mut units = Vec::with_capacity(length.into());
        loop {
            let width = usize::from(1 + (flags & 1));
            let count = (usize::from(length) - units.len()).min(self.data.len() / width);
            let unit = |bytes: &[u8]| u16::from_le_bytes([bytes[0], bytes.get(1).copied().unwrap_or(0)]);
            units.extend(self.data.split_off(..count * width)?.chunks(width).map(unit));
            if units.len() == usize::from(length) {
                break;
            }
            // Each record says anew how wide its characters are.
            self.next_continuation()?;
            flags = self.byte()?;
        }
        for _ in 0..4 * u64::from(fonts) + u64::from(phonetics) {
            if self.byte().is_none() {
                break;
            }
        }
        Some(String::from_utf16_lossy(&units))
    }
}
