//! Typed cells as bytes, for as long as one run needs to keep them. Never stored for a later one.

use grel_value::Date;
use grel_value::internal::{Arena, Val};

use crate::buffer::Buffer;
use crate::cell_text;

/// Appends a cell. What is no null, boolean, number or date is packed as its text.
pub(crate) fn pack(cell: Val<'_>, arena: &Arena, out: &mut Buffer<u8>) {
    let mut put = |tag: u8, word: [u8; 8], rest: &[&[u8]]| {
        out.push(tag);
        out.extend(&word);
        rest.iter().for_each(|bytes| out.extend(bytes));
    };
    match cell {
        Val::Null => out.push(b'n'),
        Val::Bool(flag) => out.push(if flag { b't' } else { b'f' }),
        Val::Int(number, _) => put(b'i', number.to_le_bytes(), &[]),
        Val::Float(number) => put(b'r', number.to_le_bytes(), &[]),
        Val::Date(date) => put(b'd', date.unix_seconds().to_le_bytes(), &[&date.nanosecond().to_le_bytes()]),
        _ => {
            let text = cell_text(cell, arena);
            put(b's', (text.len() as u64).to_le_bytes(), &[text.as_bytes()]);
        }
    }
}

/// The cells that were packed into these bytes. Dates come back in UTC.
pub(crate) fn unpack(mut bytes: &[u8]) -> impl Iterator<Item = Val<'_>> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    std::iter::from_fn(move || {
        let bytes = &mut bytes;
        Some(match take::<1>(bytes)?[0] {
            b'n' => Val::Null,
            tag @ (b't' | b'f') => Val::Bool(tag == b't'),
            b'i' => i64::from_le_bytes(take(bytes)?).into(),
            b'r' => f64::from_le_bytes(take(bytes)?).into(),
            b'd' => {
                Date::from_unix(i64::from_le_bytes(take(bytes)?), u32::from_le_bytes(take(bytes)?), 0).into()
            }
            _ => {
                let length = u64::from_le_bytes(take(bytes)?) as usize;
                simdutf8::basic::from_utf8(bytes.split_off(..length)?).ok()?.into()
            }
        })
    })
}
