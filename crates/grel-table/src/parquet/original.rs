//! An input file and what its footer says, for the reader and for a writer that copies from it.

use std::fmt::{self, Debug, Formatter};
use std::fs::File;
use std::ops::Range;

use arrow_schema::{Schema, SchemaRef};
use parquet::arrow::arrow_reader::ArrowReaderMetadata;
use parquet::errors::Result as ParquetResult;
use parquet::file::metadata::{FileMetaData, ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::schema::types::{SchemaDescriptor, Type};

use super::hint::{self, Hint};
use super::shared_file::SharedFile;
use super::{schema, survey};
use crate::TableLimits;
use crate::arrow::map_leaves;
use crate::guard::Failure;

pub(crate) struct Original {
    pub(super) file: SharedFile,
    pub(super) limits: TableLimits,
    /// The footer as it is stored.
    pub(super) stored: FileMetaData,
    pub(super) hint: Option<Hint>,
    /// The footer as the decoder is to see it.
    pub(super) decoding: ArrowReaderMetadata,
    /// The types that decoded columns are to be read as.
    pub(super) meanings: SchemaRef,
    /// The leaves of each column.
    pub(super) leaves: Vec<Range<usize>>,
    /// The first row of each row group, and then the number of rows.
    starts: Vec<u64>,
}

impl Original {
    pub(super) fn open(file: File, limits: TableLimits) -> Result<Original, Failure> {
        survey::check_footer(&file)?;
        let footer = ParquetMetaDataReader::new()
            .parse_and_finish(&file)
            .map_err(|cause| format!("it is cut short or damaged ({cause})"))?;
        let stored = footer.file_metadata().clone();
        let groups = footer.into_builder().take_row_groups();
        let groups: Vec<_> = groups.into_iter().map(without_false_offsets).collect::<Result<_, _>>()?;

        // Some writers got the footer's own count wrong, and other readers go by the row groups.
        let mut rows = 0_i64;
        let mut starts = vec![0];
        for group in &groups {
            rows = match rows.checked_add(group.num_rows()) {
                Some(sum) if sum >= rows => sum,
                _ => return Err("its count of rows is damaged".into()),
            };
            starts.push(rows as u64);
        }
        let types = SchemaDescriptor::new(schema::for_decoding(stored.schema())?);
        let plain = FileMetaData::new(stored.version(), rows, None, None, types.into(), None);
        let decoding =
            ArrowReaderMetadata::try_new(ParquetMetaData::new(plain, groups).into(), Default::default())?;

        let hint = Hint::of(&stored);
        let geo = hint::stored_entry(&stored, "geo")
            .and_then(|json| serde_json::from_str(json).ok())
            .unwrap_or_default();
        let mut meanings = Vec::new();
        let mut leaves = Vec::new();
        let mut next = 0;
        for field in decoding.schema().fields() {
            let first = next;
            meanings.push(map_leaves(field, &mut |leaf| {
                let stored = stored.schema_descr().column(next);
                let hint = hint.as_ref().map(|hint| &hint.leaves[next]);
                next += 1;
                schema::meaning(leaf, &stored, hint, &geo)
            }));
            leaves.push(first..next);
        }
        let file = SharedFile::new(file)?;
        Ok(Original {
            file,
            limits,
            stored,
            hint,
            decoding,
            meanings: Schema::new(meanings).into(),
            leaves,
            starts,
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.meanings.fields().iter().map(|field| field.name().as_str())
    }

    pub(super) fn column_type(&self, column: usize) -> &Type {
        self.stored.schema_descr().get_column_root(self.leaves[column].start)
    }

    pub(super) fn leaf_hint(&self, leaf: usize) -> Option<&hint::Leaf> {
        self.hint.as_ref().map(|hint| &hint.leaves[leaf])
    }

    pub(super) fn rows(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    pub(super) fn group(&self, group: usize) -> &RowGroupMetaData {
        self.decoding.metadata().row_group(group)
    }

    pub(super) fn group_of(&self, row: u64) -> usize {
        self.starts.partition_point(|&start| start <= row) - 1
    }

    pub(super) fn rows_of(&self, group: usize) -> Range<u64> {
        self.starts[group]..self.starts[group + 1]
    }
}

impl Debug for Original {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str("Original(..)")
    }
}

/// Some writers say that a dictionary is at 0 where they mean that there is none.
fn without_false_offsets(mut group: RowGroupMetaData) -> ParquetResult<RowGroupMetaData> {
    for chunk in group.columns_mut().iter_mut().filter(|chunk| chunk.dictionary_page_offset() == Some(0)) {
        *chunk = chunk.clone().into_builder().set_dictionary_page_offset(None).build()?;
    }
    Ok(group)
}
