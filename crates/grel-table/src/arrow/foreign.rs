//! Batches that another library made. Nothing has checked them, and a bad offset or text that is not UTF-8
//! would be a crash. A column is checked when it is first read, so one that only passes through costs nothing.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, ArrayRef, GenericStringArray, NullArray, OffsetSizeTrait, RecordBatch, StringViewArray, make_array,
};
use arrow_data::{ArrayData, ByteView};
use arrow_schema::{ArrowError, DataType, Field};
use grel_value::internal::{Arena, Val};

use super::leaves::{map_leaves, retyped};
use super::read_field;
use crate::Block;
use crate::block::Cells;

/// Cuts batches into blocks, and remembers what was wrong with the columns that were read.
#[derive(Clone, Default)]
pub struct Foreign(Arc<Mutex<BTreeMap<usize, Fault>>>);

/// What is wrong with a column.
#[derive(Clone, Debug)]
pub enum Fault {
    /// Some text is not UTF-8, and was read as binary values are. It has an example if that is easy to find.
    NotUtf8(Option<String>),
    /// The array breaks Arrow's rules, and was read as nulls.
    Malformed(String),
}

impl Foreign {
    /// Cuts a batch into blocks of at most `block_rows` rows.
    pub fn blocks(
        &self,
        batch: RecordBatch,
        block_rows: usize,
    ) -> impl Iterator<Item = Block> + Send + use<> {
        let rows = batch.num_rows();
        let shared = Arc::new(SharedBatch { checked: unchecked(&batch), batch, faults: self.clone() });
        (0..rows).step_by(block_rows).map(move |start| {
            let shared = shared.clone();
            let rows = start..rows.min(start + block_rows);
            Block::new(rows.len(), || Ok(Slice { checked: unchecked(&shared.batch), shared, rows }))
        })
    }

    /// The columns that were read and are at fault. The caller must not go on as if they were not.
    pub fn faults(&self) -> BTreeMap<usize, Fault> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

struct SharedBatch {
    batch: RecordBatch,
    checked: Vec<OnceLock<ArrayRef>>,
    faults: Foreign,
}

struct Slice {
    shared: Arc<SharedBatch>,
    rows: Range<usize>,
    checked: Vec<OnceLock<ArrayRef>>,
}

fn unchecked(batch: &RecordBatch) -> Vec<OnceLock<ArrayRef>> {
    vec![OnceLock::new(); batch.num_columns()]
}

impl Cells for Slice {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        let array = self.checked[column].get_or_init(|| self.shared.slice(column, self.rows.clone()));
        read_field(self.shared.batch.schema_ref().field(column), array, rows, arena, out);
    }

    fn size_in_bytes(&self) -> usize {
        self.shared.batch.get_array_memory_size()
    }
}

impl SharedBatch {
    /// Some rows of a column that are safe to read.
    fn slice(&self, column: usize, rows: Range<usize>) -> ArrayRef {
        let array = self.batch.column(column);
        let cut = |array: &ArrayRef| array.slice(rows.start, rows.len());
        // Slices share an array's children, so those are checked once.
        if array.data_type().is_nested() || matches!(array.data_type(), DataType::Dictionary(..)) {
            cut(self.checked[column].get_or_init(|| self.safe(column, array.clone())))
        } else {
            self.safe(column, cut(array))
        }
    }

    fn safe(&self, column: usize, array: ArrayRef) -> ArrayRef {
        let is_valid = match array.data_type() {
            DataType::Utf8 => is_valid_text(array.as_string::<i32>()),
            DataType::LargeUtf8 => is_valid_text(array.as_string::<i64>()),
            DataType::Utf8View => are_valid_views(array.as_string_view()),
            _ => validate(&array.to_data()).is_ok(),
        };
        if is_valid {
            return array;
        }
        let (array, fault) = match as_binary(&array) {
            Ok(binary) => (binary.clone(), text_fault(&binary)),
            Err(cause) => {
                (Arc::new(NullArray::new(array.len())) as _, Some(Fault::Malformed(cause.to_string())))
            }
        };
        let mut faults = self.faults.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(fault) = fault
            && !matches!(faults.get(&column), Some(Fault::Malformed(_)))
        {
            faults.insert(column, fault);
        }
        array
    }
}

/// Arrow's full validation, but for a null in a field that should have none, which does no harm.
fn validate(data: &ArrayData) -> Result<(), ArrowError> {
    data.validate()?;
    data.validate_values()?;
    data.child_data().iter().try_for_each(validate)
}

/// Checks a slice of a text array. Arrow's own check would go through the whole buffer for each slice of it.
fn is_valid_text<O: OffsetSizeTrait>(texts: &GenericStringArray<O>) -> bool {
    let offsets = texts.value_offsets();
    let first = offsets[0].as_usize();
    let last = offsets[texts.len()].as_usize();
    let text = texts.value_data().get(first..last).and_then(|bytes| simdutf8::basic::from_utf8(bytes).ok());
    text.is_some_and(|text| {
        offsets.is_sorted() && offsets.iter().all(|offset| text.is_char_boundary(offset.as_usize() - first))
    })
}

/// Checks an array of text views. It is quicker than Arrow's own check, since most text is ASCII.
fn are_valid_views(texts: &StringViewArray) -> bool {
    const HIGH_BITS: u128 = u128::from_le_bytes([0x80; 16]) << 32;
    let is_text = |bytes: &[u8]| bytes.is_ascii() || simdutf8::basic::from_utf8(bytes).is_ok();
    texts.views().iter().all(|&view| {
        let ByteView { length, buffer_index, offset, .. } = view.into();
        if length <= 12 {
            return view & HIGH_BITS == 0 || is_text(&view.to_le_bytes()[4..][..length as usize]);
        }
        let buffer = texts.data_buffers().get(buffer_index as usize);
        buffer.and_then(|bytes| bytes.get(offset as usize..)?.get(..length as usize)).is_some_and(is_text)
    })
}

fn as_binary(array: &dyn Array) -> Result<ArrayRef, ArrowError> {
    let field = map_leaves(&Field::new("", array.data_type().clone(), true), &mut |leaf| {
        leaf.clone().with_data_type(match leaf.data_type() {
            DataType::Utf8 => DataType::Binary,
            DataType::LargeUtf8 => DataType::LargeBinary,
            DataType::Utf8View => DataType::BinaryView,
            other => other.clone(),
        })
    });
    retyped(array.to_data(), field.data_type()).map(make_array)
}

/// What is wrong with text that was not valid UTF-8. Nothing is if the bad bytes are all under nulls.
fn text_fault(binary: &dyn Array) -> Option<Fault> {
    let is_bad = |bytes: &&[u8]| str::from_utf8(bytes).is_err();
    let bad = match binary.data_type() {
        DataType::Binary => binary.as_binary::<i32>().iter().flatten().find(is_bad)?,
        DataType::LargeBinary => binary.as_binary::<i64>().iter().flatten().find(is_bad)?,
        DataType::BinaryView => binary.as_binary_view().iter().flatten().find(is_bad)?,
        _ => return Some(Fault::NotUtf8(None)),
    };
    Some(Fault::NotUtf8(Some(bad[..bad.len().min(40)].escape_ascii().to_string())))
}
