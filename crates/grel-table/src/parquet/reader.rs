//! A Parquet file as record batches.

use std::fs::File;

use arrow_array::RecordBatch;
use grel_value::internal::Arena;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};

use super::survey;
use crate::arrow::read_array;
use crate::block::most_rows;
use crate::header::column_names;
use crate::input::{Bytes, Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, Format, ReadOptions, TableLimits, guard};

pub(crate) fn open(bytes: Bytes, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    if options.skip.is_some_and(|lines| lines > 0) || options.no_header {
        return Err(Error::Options(
            "Parquet has no header line, so --skip and --no-header do not apply".into(),
        ));
    }
    let file = source.to_file(bytes).map_err(Error::Read)?;
    guard::reading(Format::Parquet, || {
        survey::check_footer(&file)?;
        let metadata = ArrowReaderMetadata::load(&file, Default::default())
            .map_err(|cause| format!("it is cut short or damaged ({cause})"))?;
        let names: Vec<String> =
            metadata.schema().fields().iter().map(|field| field.name().clone()).collect();
        options.limits.check_columns(names.len(), || 1)?;
        let mut groups = metadata.metadata().row_groups().iter();
        let rows =
            groups.try_fold(0_usize, |rows, group| rows.checked_add(group.num_rows().try_into().ok()?));
        let blocks = Batches {
            file,
            metadata,
            group: None,
            groups_opened: 0,
            group_end: 0,
            rows: rows.ok_or("its count of rows is damaged")?.min(options.limit.unwrap_or(usize::MAX)),
            done: 0,
            limits: options.limits,
            progress: source.progress.clone(),
        };
        let columns = column_names(&names, options.columns.unwrap_or(0));
        Ok(Opened {
            format: Format::Parquet,
            dialect: None,
            columns,
            notes: Vec::new(),
            blocks: Box::new(blocks),
        })
    })
}

/// Reads one row group at a time, since each has its own size of block.
struct Batches {
    file: File,
    metadata: ArrowReaderMetadata,
    group: Option<ParquetRecordBatchReader>,
    groups_opened: usize,
    /// The rows up to the end of the open group, and of the table.
    group_end: usize,
    rows: usize,
    done: usize,
    limits: TableLimits,
    progress: Progress,
}

impl Blocks for Batches {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        guard::reading(Format::Parquet, || {
            if self.done >= self.rows {
                return Ok(None);
            }
            while self.done >= self.group_end {
                self.open_next_group()?;
            }
            let batch = self.group.as_mut().and_then(Iterator::next).transpose()?;
            let Some(batch) = batch.filter(|batch| batch.num_rows() > 0) else {
                return Err(format!("it ends after {} of its {} rows", self.done, self.rows).into());
            };
            self.check(&batch)?;
            self.done += batch.num_rows();
            self.progress.set_share(self.done, self.rows);
            Ok(Some(batch.into()))
        })
    }
}

impl Batches {
    fn open_next_group(&mut self) -> Result<(), guard::Failure> {
        let index = self.groups_opened;
        let group = self.metadata.metadata().row_group(index);
        let rows = usize::try_from(group.num_rows())?.min(self.rows - self.done);
        (self.group, self.groups_opened, self.group_end) = (None, index + 1, self.done + rows);
        if rows > 0 {
            let block_rows = survey::block_rows(&self.file, group, self.done as u64 + 1, self.limits)?;
            let block_rows = block_rows.min(most_rows(group.num_columns())).min(rows);
            let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(
                self.file.try_clone()?,
                self.metadata.clone(),
            );
            let builder = builder.with_row_groups(vec![index]).with_batch_size(block_rows);
            self.group = Some(builder.with_limit(rows).build()?);
        }
        Ok(())
    }

    fn check(&self, batch: &RecordBatch) -> Result<(), guard::Failure> {
        for array in batch.columns() {
            // The decoder trusts the file in places, and a bad offset or key would be a panic later on.
            if array.data_type().is_nested()
                || matches!(array.data_type(), arrow_schema::DataType::Dictionary(..))
            {
                array.to_data().validate_full()?;
            }
            if array.get_buffer_memory_size() > self.limits.cell {
                let (arena, rows) = (Arena::unlimited(), Vec::from_iter(0..array.len() as u32));
                let mut cells = Vec::new();
                read_array(array, &rows, &arena, &mut cells);
                for (row, cell) in cells.iter().enumerate() {
                    self.limits.check_cell(cell.weight(), || (self.done + row + 1) as u64)?;
                }
            }
        }
        Ok(())
    }
}
