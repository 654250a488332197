//! A Parquet file as record batches.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::FieldRef;
use grel_value::internal::{Arena, Val};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};

use super::{Original, survey};
use crate::arrow::{read_field, read_json, retyped};
use crate::block::{Cells, most_rows};
use crate::guard::{self, Failure};
use crate::header::{column_names, misplaced_header};
use crate::input::{Bytes, Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, Format, Lineage, ReadOptions};

pub(crate) fn open(bytes: Bytes, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    if let Some((message, advice)) = misplaced_header("Parquet", options) {
        return Err(Error::Options(message).advise(advice));
    }
    let file = source.to_file(bytes).map_err(Error::Read)?;
    let original = guard::reading(Format::Parquet, || Original::open(file, options.limits))?;
    let names: Vec<String> = original.names().map(String::from).collect();
    options.limits.check_columns(names.len(), || 1)?;
    let mut batches = Batches::new(original.into(), source.progress.clone());
    batches.rows = batches.rows.min(options.limit.map_or(u64::MAX, |limit| limit as u64));
    Ok(Opened {
        format: Format::Parquet,
        dialect: None,
        columns: column_names(&names, options.columns.unwrap_or(0)),
        notes: Vec::new(),
        blocks: Box::new(batches),
    })
}

/// Reads one row group at a time, since each has its own size of block.
pub(super) struct Batches {
    original: Arc<Original>,
    /// The columns that are decoded, in order.
    wanted: Vec<usize>,
    group: Option<ParquetRecordBatchReader>,
    /// The rows up to the end of the open group.
    group_end: u64,
    /// The rows to read in all.
    rows: u64,
    done: u64,
    progress: Progress,
}

impl Blocks for Batches {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        let chunk = guard::reading(Format::Parquet, || self.next_chunk())?;
        Ok(chunk.map(|chunk| Block::new(chunk.rows, || Ok(chunk))))
    }

    fn decode_only(&mut self, is_wanted: &[bool]) {
        self.wanted.retain(|&column| is_wanted[column]);
    }

    fn lineage(&self) -> Lineage {
        Lineage { parquet: Some(self.original.clone()), ..Lineage::default() }
    }
}

impl Batches {
    pub(super) fn new(original: Arc<Original>, progress: Progress) -> Batches {
        let wanted = (0..original.leaves.len()).collect();
        Batches { rows: original.rows(), wanted, original, group: None, group_end: 0, done: 0, progress }
    }

    pub(super) fn next_chunk(&mut self) -> Result<Option<ParquetChunk>, Failure> {
        if self.done >= self.rows {
            return Ok(None);
        }
        if self.done >= self.group_end {
            self.open_next_group()?;
        }
        let batch = self.group.as_mut().and_then(Iterator::next).transpose()?;
        let Some(batch) = batch.filter(|batch| batch.num_rows() > 0) else {
            return Err(format!("it ends after {} of its {} rows", self.done, self.rows).into());
        };
        let fields = self.original.meanings.fields();
        let mut columns = vec![None; fields.len()];
        for (&column, array) in self.wanted.iter().zip(batch.columns()) {
            columns[column] = Some(self.checked(&fields[column], array)?);
        }
        let first_row = self.done;
        self.done += batch.num_rows() as u64;
        self.progress.set_share(self.done as usize, self.rows as usize);
        Ok(Some(ParquetChunk { columns, rows: batch.num_rows(), original: self.original.clone(), first_row }))
    }

    fn open_next_group(&mut self) -> Result<(), Failure> {
        let original = &self.original;
        let index = original.group_of(self.done);
        self.group = None;
        self.group_end = original.rows_of(index).end.min(self.rows);
        let group = original.group(index);
        let rows = usize::try_from(self.group_end - self.done)?;
        let block_rows = survey::block_rows(&original.file.lock(), group, self.done + 1, original.limits)?;
        let block_rows = block_rows.min(most_rows(group.num_columns())).min(rows);
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
            original.file.clone(),
            original.decoding.clone(),
        );
        let columns = ProjectionMask::roots(builder.parquet_schema(), self.wanted.iter().copied());
        self.group = Some(
            builder
                .with_projection(columns)
                .with_row_groups(vec![index])
                .with_batch_size(block_rows)
                .with_limit(rows)
                .build()?,
        );
        Ok(())
    }

    /// The array with the type of its field.
    fn checked(&self, field: &FieldRef, array: &ArrayRef) -> Result<ArrayRef, Failure> {
        // The decoder trusts the file in places, and a bad offset would be a panic later on.
        let array = if field.data_type().is_nested() || field.data_type() != array.data_type() {
            make_array(retyped(array.to_data(), field.data_type())?)
        } else {
            array.clone()
        };
        let limits = self.original.limits;
        if array.get_buffer_memory_size() > limits.cell {
            let arena = Arena::unlimited();
            let rows = Vec::from_iter(0..array.len() as u32);
            let mut cells = Vec::new();
            read_field(field, &array, &rows, &arena, &mut cells);
            for (line, cell) in (self.done + 1..).zip(cells) {
                limits.check_cell(cell.weight(), || line)?;
            }
        }
        Ok(array)
    }
}

/// Rows of one row group, which know their place in the file.
pub(super) struct ParquetChunk {
    /// The array of each column that was decoded.
    pub(super) columns: Vec<Option<ArrayRef>>,
    rows: usize,
    pub(super) original: Arc<Original>,
    pub(super) first_row: u64,
}

impl ParquetChunk {
    fn column(&self, column: usize) -> Option<(&FieldRef, &ArrayRef)> {
        let array = self.columns.get(column)?.as_ref().expect("a stage lists the columns that it reads");
        Some((&self.original.meanings.fields()[column], array))
    }
}

impl Cells for ParquetChunk {
    fn read_column<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena, out: &mut Vec<Val<'a>>) {
        match self.column(column) {
            Some((field, array)) => read_field(field, array, rows, arena, out),
            None => out.extend(rows.iter().map(|_| Val::Null)),
        }
    }

    fn size_in_bytes(&self) -> usize {
        self.columns.iter().flatten().map(Array::get_array_memory_size).sum()
    }

    fn read_json<'a>(&'a self, column: usize, rows: &[u32], arena: &'a Arena) -> Option<Vec<&'a str>> {
        let (field, array) = self.column(column).filter(|(_, array)| array.data_type().is_nested())?;
        Some(rows.iter().map(|&row| read_json(field, array, row as usize, arena)).collect())
    }
}
