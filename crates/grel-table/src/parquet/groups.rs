//! Gathering blocks into row groups, whose columns are encoded side by side. If any column is copied, the groups
//! are the input's.

use std::io::{self, Write};

use arrow_schema::{DataType, Schema};
use bytes::Bytes;
use grel_value::internal::Arena;
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_writer::{ArrowColumnChunk, compute_leaves};
use parquet::column::writer::ColumnCloseResult;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::ColumnDescPtr;

use super::filter::RowFilter;
use super::order::{self, HoldingWriter};
use super::spool::Spooled;
use super::writer::Column;
use super::{Original, copy, texts};
use crate::guard::{self, Failure};
use crate::{Format, parallel};

const ROW_GROUP_BYTES: usize = 32 << 20;
const ROW_GROUP_ROWS: u64 = 1 << 20;

/// Where one leaf of the output comes from.
#[derive(Clone, Copy)]
enum Leaf<'a> {
    /// The cells of the column at this place.
    Cells(usize, &'a Column),
    /// This leaf of the input.
    Copy(usize, &'a Original),
}

/// One leaf of one row group.
enum Chunk<'a> {
    Encoded(Bytes, ColumnCloseResult),
    Library(ArrowColumnChunk),
    /// Its pages are as they lie in the input.
    Whole(&'a Original, ColumnCloseResult),
}

impl Chunk<'_> {
    fn description(&mut self) -> &mut ColumnCloseResult {
        match self {
            Chunk::Encoded(_, description) | Chunk::Whole(_, description) => description,
            Chunk::Library(chunk) => chunk.close_mut(),
        }
    }
}

pub(super) fn write(
    mut file: SerializedFileWriter<HoldingWriter<impl Write + Send>>,
    columns: &[Column],
    blocks: &[Spooled],
    original: Option<&Original>,
    threads: usize,
) -> Result<(), Failure> {
    let mut leaves = Vec::new();
    for (place, column) in columns.iter().enumerate() {
        match column.copy_of.zip(original) {
            Some((source, original)) => {
                leaves.extend(original.leaves[source].clone().map(|leaf| Leaf::Copy(leaf, original)));
            }
            None => leaves.push(Leaf::Cells(place, column)),
        }
    }
    let has_copies = columns.iter().any(|column| column.copy_of.is_some());
    let groups = groups(blocks, if has_copies { original } else { None });
    let kinds = file.schema_descr().columns().to_vec();
    let properties = file.properties().clone();
    // With one more, lanes do not keep meeting the same column.
    let stride = leaves.len() + usize::from(leaves.len().is_multiple_of(threads));
    let encode = |number: usize| {
        let group = groups[number / stride];
        let place = number % stride;
        let leaf = leaves.get(place)?;
        Some(guard::writing(Format::Parquet, || leaf.encode(group, &kinds[place], &properties)))
    };
    parallel::ahead(threads, groups.len() * stride, encode, |chunks| {
        for _ in &groups {
            let mut out = file.next_row_group()?;
            for chunk in chunks.take(stride).flatten() {
                let mut chunk = chunk?;
                order::fix_bounds(chunk.description())?;
                match chunk {
                    Chunk::Encoded(bytes, chunk) => out.append_column(&bytes, chunk)?,
                    Chunk::Library(chunk) => chunk.append_to_row_group(&mut out)?,
                    Chunk::Whole(original, chunk) => out.append_column(&original.file, chunk)?,
                }
            }
            out.close()?;
        }
        order::close(file)
    })
}

fn groups<'b>(mut blocks: &'b [Spooled], copied: Option<&Original>) -> Vec<&'b [Spooled]> {
    if let Some(original) = copied {
        let group = |block: &Spooled| block.first_row.map(|row| original.group_of(row));
        return blocks.chunk_by(|one, next| group(one) == group(next)).collect();
    }
    let mut groups = Vec::new();
    while !blocks.is_empty() {
        let mut bytes = 0;
        let mut rows = 0;
        let mut length = 0;
        for block in blocks {
            if bytes >= ROW_GROUP_BYTES || rows > 0 && rows + block.rows > ROW_GROUP_ROWS {
                break;
            }
            bytes += block.size();
            rows += block.rows;
            length += 1;
        }
        let (group, rest) = blocks.split_at(length);
        groups.push(group);
        blocks = rest;
    }
    groups
}

impl<'a> Leaf<'a> {
    fn encode(
        self,
        blocks: &[Spooled],
        kind: &ColumnDescPtr,
        properties: &WriterPropertiesPtr,
    ) -> Result<Chunk<'a>, Failure> {
        let (bytes, chunk) = match self {
            Leaf::Copy(leaf, original) => {
                let selection =
                    |block: &Spooled| Ok(block.selection()?.ok_or("a copied row has no source")?);
                let group = original.group_of(selection(&blocks[0])?.first_row);
                let rows: u64 = blocks.iter().map(|block| block.rows).sum();
                if rows == original.group(group).num_rows() as u64 {
                    return Ok(Chunk::Whole(original, copy::whole_chunk(original, group, leaf, kind)?));
                }
                let selections = blocks.iter().map(selection).collect::<Result<Vec<_>, Failure>>()?;
                RowFilter { original, group, selections: &selections, properties }.copy_rows(leaf, kind)?
            }
            Leaf::Cells(place, column) if column.kinds.data_type() == DataType::Utf8 => {
                texts::encode(blocks, place, kind)?
            }
            Leaf::Cells(place, column) => {
                return typed(blocks, place, column, properties).map(Chunk::Library);
            }
        };
        Ok(Chunk::Encoded(bytes, chunk))
    }
}

fn typed(
    blocks: &[Spooled],
    place: usize,
    column: &Column,
    properties: &WriterPropertiesPtr,
) -> Result<ArrowColumnChunk, Failure> {
    // The library makes column writers only for a whole file, so the column poses as one.
    let field = column.field();
    let properties = (**properties).clone();
    let alone = ArrowWriter::try_new(io::sink(), Schema::new(vec![field.clone()]).into(), Some(properties))?;
    let mut writer = alone.into_serialized_writer()?.1.create_column_writers(0)?.remove(0);
    for block in blocks {
        let array = column.kinds.build(&Vec::from_iter(block.part(place)?.cells()), &Arena::unlimited());
        for leaf in compute_leaves(&field, &array)? {
            writer.write(&leaf)?;
        }
    }
    Ok(writer.close()?)
}
