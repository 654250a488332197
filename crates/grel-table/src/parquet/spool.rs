//! A block's columns as bytes, which wait in a temporary file until every column's type is known.

use std::io::{self, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, UInt32Array};
use arrow_ipc::reader::StreamReader;
use arrow_ipc::writer::StreamWriter;
use arrow_schema::{FieldRef, Schema};

use crate::OutColumn;
use crate::arrow::{ArrowChunk, Kinds};
use crate::buffer::Buffer;
use crate::guard::Failure;
use crate::output::Rows;
use crate::packed::pack;

/// One column of one block.
pub(super) struct Part<'a> {
    pub(super) kinds: Kinds,
    /// Whether the bytes are an untouched array in Arrow's own stream format, and not packed cells.
    pub(super) is_typed: bool,
    pub(super) bytes: &'a [u8],
}

pub(super) fn write_parts(table: Rows<'_>, out: &mut Buffer<u8>) -> Result<(), Failure> {
    for &column in table.columns {
        let cells = table.cells(column);
        let typed = match (column, table.source.and_then(|chunk| chunk.untouched_as::<ArrowChunk>())) {
            (OutColumn::Source(index), Some(chunk)) => chunk.column(index),
            _ => None,
        };
        out.extend(&[Kinds::of(&cells).0, typed.is_some().into()]);
        out.extend(&[0; 8]);
        let start = out.len();
        match typed {
            Some((field, array)) => write_array(field, array, table.rows, out)?,
            None => cells.iter().for_each(|&cell| pack(cell, table.arena, out)),
        }
        let length = (out.len() - start) as u64;
        out[start - 8..start].copy_from_slice(&length.to_le_bytes());
    }
    Ok(())
}

fn write_array(
    field: &FieldRef,
    array: &ArrayRef,
    rows: &[u32],
    out: &mut Buffer<u8>,
) -> Result<(), Failure> {
    let mut array = arrow_select::take::take(array, &UInt32Array::from(rows.to_vec()), None)?;
    // A dictionary serves a whole row group, and would be copied for every block.
    if let Some(dictionary) = arrow_array::cast::AsArray::as_any_dictionary_opt(&array) {
        array = arrow_select::dictionary::garbage_collect_any_dictionary(dictionary)?;
    }
    let schema = Arc::new(Schema::new([field.clone()]));
    let mut stream = StreamWriter::try_new(out, &schema)?;
    stream.write(&RecordBatch::try_new(schema, vec![array])?)?;
    Ok(stream.finish()?)
}

impl Write for Buffer<u8> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.extend(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn read_parts(mut block: &[u8]) -> impl Iterator<Item = Part<'_>> {
    std::iter::from_fn(move || {
        let [kinds, is_typed, length @ ..]: [u8; 10] = block.split_off(..10)?.try_into().ok()?;
        let bytes = block.split_off(..u64::from_le_bytes(length) as usize)?;
        Some(Part { kinds: Kinds(kinds), is_typed: is_typed != 0, bytes })
    })
}

impl Part<'_> {
    /// The field of an untouched array.
    pub(super) fn field(&self) -> Result<FieldRef, Failure> {
        Ok(StreamReader::try_new(self.bytes, None)?.schema().fields()[0].clone())
    }

    pub(super) fn array(&self) -> Result<ArrayRef, Failure> {
        let batch =
            StreamReader::try_new(self.bytes, None)?.next().ok_or("a temporary file was cut short")??;
        Ok(batch.column(0).clone())
    }
}
