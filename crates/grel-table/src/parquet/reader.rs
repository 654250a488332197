//! A Parquet file as record batches.

use arrow_array::RecordBatch;
use grel_value::internal::Arena;
use parquet::arrow::arrow_reader::{ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder};

use crate::arrow::read_array;
use crate::block::most_rows;
use crate::header::column_names;
use crate::input::{Bytes, Progress, Source};
use crate::reader::{Blocks, Opened};
use crate::{Block, Error, Format, ReadOptions, TableLimits, guard};

const BLOCK_BYTES: usize = 256 << 10;

pub(crate) fn open(bytes: Bytes, source: &Source, options: &ReadOptions) -> Result<Opened, Error> {
    if options.skip.is_some_and(|lines| lines > 0) || options.no_header {
        return Err(Error::Options(
            "Parquet has no header line, so --skip and --no-header do not apply".into(),
        ));
    }
    let file = source.to_file(bytes).map_err(Error::Read)?;
    guard::reading(Format::Parquet, || {
        let builder = ParquetRecordBatchReaderBuilder::try_new(file)
            .map_err(|cause| format!("it is cut short or damaged ({cause})"))?;
        let names: Vec<String> = builder.schema().fields().iter().map(|field| field.name().clone()).collect();
        options.limits.check_columns(names.len(), || 1)?;
        let groups = builder.metadata().row_groups();
        let rows = usize::try_from(groups.iter().map(|group| group.num_rows()).sum::<i64>())?;
        let size = usize::try_from(groups.iter().map(|group| group.total_byte_size()).sum::<i64>())?;
        let block_rows = (BLOCK_BYTES / (size / rows.max(1)).max(64)).clamp(1, most_rows(names.len()));
        let rows = rows.min(options.limit.unwrap_or(usize::MAX));
        let batches = builder.with_batch_size(block_rows).with_limit(rows).build()?;
        let blocks =
            Batches { batches, rows, done: 0, limits: options.limits, progress: source.progress.clone() };
        let columns = column_names(&names, options.columns.unwrap_or(0));
        Ok(Opened {
            format: Format::Parquet,
            delimiter: None,
            columns,
            notes: Vec::new(),
            blocks: Box::new(blocks),
        })
    })
}

struct Batches {
    batches: ParquetRecordBatchReader,
    rows: usize,
    done: usize,
    limits: TableLimits,
    progress: Progress,
}

impl Blocks for Batches {
    fn next_block(&mut self) -> Result<Option<Block>, Error> {
        guard::reading(Format::Parquet, || {
            let Some(batch) = self.batches.next().transpose()?.filter(|batch| batch.num_rows() > 0) else {
                let short = format!("it ends after {} of its {} rows", self.done, self.rows);
                return if self.done < self.rows { Err(short.into()) } else { Ok(None) };
            };
            self.check(&batch)?;
            self.done += batch.num_rows();
            self.progress.set_share(self.done, self.rows);
            Ok(Some(batch.into()))
        })
    }
}

impl Batches {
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
