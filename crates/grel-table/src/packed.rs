//! Typed cells as bytes, for as long as one run needs to keep them. Never stored for a later one.

use grel_value::Date;
use grel_value::internal::{Arena, Val, short_utf8};

use crate::buffer::Buffer;
use crate::cell_text;

/// A tag from this on is that of a text of as many bytes as it is above.
const SHORT_TEXT: u8 = 128;

/// Appends a cell. What is no null, boolean, number or date is packed as its text.
#[inline]
pub(crate) fn pack(cell: Val<'_>, arena: &Arena, out: &mut Buffer<u8>) {
    match cell {
        Val::Text(text) if text.len() < usize::from(SHORT_TEXT) => {
            out.push(SHORT_TEXT + text.len() as u8);
            out.extend_short(text.as_bytes());
        }
        _ => pack_other(cell, arena, out),
    }
}

fn pack_other(cell: Val<'_>, arena: &Arena, out: &mut Buffer<u8>) {
    let mut put = |tag: u8, word: [u8; 8], rest: &[&[u8]]| {
        out.push(tag);
        out.extend(&word);
        for bytes in rest {
            out.extend(bytes);
        }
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
#[inline]
pub(crate) fn unpack(mut bytes: &[u8]) -> impl Iterator<Item = Val<'_>> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
        bytes.split_off(..N)?.try_into().ok()
    }
    std::iter::from_fn(move || {
        let bytes = &mut bytes;
        let length = match *bytes.split_off_first()? {
            tag @ SHORT_TEXT.. => usize::from(tag - SHORT_TEXT),
            b'n' => return Some(Val::Null),
            tag @ (b't' | b'f') => return Some(Val::Bool(tag == b't')),
            b'i' => return Some(i64::from_le_bytes(take(bytes)?).into()),
            b'r' => return Some(f64::from_le_bytes(take(bytes)?).into()),
            b'd' => {
                let seconds = i64::from_le_bytes(take(bytes)?);
                let nanosecond = u32::from_le_bytes(take(bytes)?);
                return Some(Date::from_unix(seconds, nanosecond, 0).into());
            }
            _ => u64::from_le_bytes(take(bytes)?) as usize,
        };
        short_utf8(bytes.split_off(..length)?).map(Val::Text)
    })
}
