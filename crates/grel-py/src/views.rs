//! Text as Polars holds it: a view for each cell, which has a short text in itself and points to a longer one.

use arrow_array::StringViewArray;
use arrow_buffer::{Buffer, NullBuffer};
use grel_table::internal::cell_text;
use grel_value::internal::{Arena, Val, word_at};

/// The most bytes in a view itself.
const SHORT: usize = 12;

/// The cells' text must be under 2 GiB in all.
#[expect(unsafe_code, reason = "checking the views would take as long as making them")]
pub(crate) fn of(cells: &[Val<'_>], arena: &Arena) -> StringViewArray {
    let mut long = Vec::new();
    let view = |&cell: &Val<'_>| {
        let text = cell_text(cell, arena).as_bytes();
        let start = u128::from(word_at(text, 0));
        let offset = long.len() as u128;
        let content = match text.len() {
            ..=8 => start,
            9..=SHORT => start | u128::from(word_at(text, 8)) << 64,
            _ => {
                long.extend_from_slice(text);
                start & 0xFFFF_FFFF | offset << 64
            }
        };
        content << 32 | text.len() as u128
    };
    let views = Vec::from_iter(cells.iter().map(view));
    let nulls = cells
        .iter()
        .any(Val::is_null)
        .then(|| NullBuffer::from_iter(cells.iter().map(|cell| !cell.is_null())));
    assert!(i32::try_from(long.len()).is_ok());
    // SAFETY: each view is the length and then the whole text, padded with zeros; or else the length, the first four
    // bytes, the number of the one buffer, and where the text lies in that.
    unsafe { StringViewArray::new_unchecked(views.into(), [Buffer::from_vec(long)].into(), nulls) }
}
