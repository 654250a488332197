//! Arrow arrays as cells, and cells as Arrow arrays. Internal: any release may change it.

mod build;
mod cell;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch};
use arrow_schema::{DataType, FieldRef};
use grel_value::internal::{Arena, Val};

pub use build::Kinds;

use crate::Block;
use crate::block::Cells;
use crate::cell::text_cell;

/// The rows of a batch, which is not copied.
impl From<RecordBatch> for Block {
    fn from(batch: RecordBatch) -> Block {
        Block::new(batch.num_rows(), || Ok(ArrowChunk(batch)))
    }
}

/// Appends the array's cell in each of `rows`. What GREL has no type for is text, and nested values are JSON.
pub fn read_array<'a>(array: &'a dyn Array, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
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
        _ => out.extend(rows.map(|row| match cell::value(array, row, arena) {
            Val::Text(text) => text_cell(text),
            value => value,
        })),
    }
}

pub(crate) struct ArrowChunk(RecordBatch);

impl ArrowChunk {
    pub(crate) fn column(&self, column: usize) -> Option<(&FieldRef, &ArrayRef)> {
        self.0.schema_ref().fields().get(column).zip(self.0.columns().get(column))
    }
}

impl Cells for ArrowChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        match self.column(column) {
            Some((_, array)) => read_array(array, rows, arena, out),
            None => out.extend(rows.iter().map(|_| Val::Null)),
        }
    }

    fn size_in_bytes(&self) -> usize {
        self.0.get_array_memory_size()
    }

    fn read_json<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena) -> Option<Vec<&'a str>> {
        let (_, array) = self.column(column).filter(|(_, array)| array.data_type().is_nested())?;
        Some(rows.iter().map(|&row| cell::json(array, row as usize, arena)).collect())
    }
}
