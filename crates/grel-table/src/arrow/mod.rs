//! Arrow arrays as cells, and cells as Arrow arrays. Internal: any release may change it.

mod build;
mod cell;
pub(crate) mod extension;
mod foreign;
mod leaves;
mod metadata;

use arrow_array::Array;
use arrow_array::cast::AsArray;
use arrow_schema::{DataType, Field};
use grel_value::internal::{Arena, Val};

pub use build::Kinds;
#[cfg(feature = "parquet")]
pub(crate) use cell::json as read_json;
pub use foreign::{Fault, Foreign};
#[cfg(feature = "parquet")]
pub(crate) use leaves::{map_leaves, retyped};
pub use metadata::{Change, NewColumn};

use crate::cell::text_cell;

/// Appends the array's cell in each of `rows`. What GREL has no type for is text, and nested values are JSON.
pub fn read_array<'a>(array: &'a dyn Array, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
    read_field(&Field::new("", DataType::Null, true), array, rows, arena, out);
}

/// Appends cells as [`read_array`] does, from an array whose field may name an extension type.
pub(crate) fn read_field<'a>(
    field: &Field,
    array: &'a dyn Array,
    rows: &[u32],
    arena: &'a Arena,
    out: &mut Vec<Val<'a>>,
) {
    let rows = rows.iter().map(|&row| row as usize);
    macro_rules! read_text {
        ($texts:expr) => {{
            let texts = $texts;
            out.extend(
                rows.map(|row| if texts.is_null(row) { Val::Null } else { text_cell(texts.value(row)) }),
            )
        }};
    }
    match array.data_type() {
        DataType::Utf8 => read_text!(array.as_string::<i32>()),
        DataType::LargeUtf8 => read_text!(array.as_string::<i64>()),
        DataType::Utf8View => read_text!(array.as_string_view()),
        _ => out.extend(rows.map(|row| match cell::value(field, array, row, arena) {
            Val::Text(text) => text_cell(text),
            value => value,
        })),
    }
}
