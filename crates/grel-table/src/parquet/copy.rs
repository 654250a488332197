//! Copying untouched columns from the input, a leaf of a row group at a time.

use std::collections::VecDeque;
use std::io::Write;
use std::thread;

use bytes::Bytes;
use parquet::basic::ColumnOrder;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::types::ColumnDescPtr;

use super::Original;
use super::sieve::Sieve;
use super::spool::Selection;
use super::writer::Column;
use crate::Format;
use crate::guard::{self, Failure};

pub(super) struct Copier<'a> {
    original: &'a Original,
    /// Each leaf to copy: its place in the input, and its type in the output.
    leaves: Vec<(usize, ColumnDescPtr)>,
    properties: WriterPropertiesPtr,
    threads: usize,
}

impl<'a> Copier<'a> {
    pub(super) fn new(
        original: &'a Original,
        columns: &[Column],
        file: &SerializedFileWriter<impl Write + Send>,
        threads: Option<usize>,
    ) -> Copier<'a> {
        let (mut types, mut leaves) = (file.schema_descr().columns().iter().cloned(), Vec::new());
        for column in columns {
            match column.copy_of {
                Some(source) => leaves.extend(original.leaves[source].clone().zip(&mut types)),
                None => _ = types.next(),
            }
        }
        let threads = threads.or(thread::available_parallelism().ok().map(usize::from)).unwrap_or(1);
        Copier { original, leaves, properties: file.properties().clone(), threads: threads.clamp(1, 16) }
    }

    pub(super) fn group_of(&self, selection: &Selection) -> usize {
        self.original.group_of(selection.first_row)
    }

    /// The selections must be some, and all of one row group.
    pub(super) fn row_group(&'a self, selections: &'a [Selection]) -> Copies<'a> {
        let (original, group) = (self.original, self.group_of(&selections[0]));
        let rows: usize = selections.iter().map(|selection| selection.rows.len()).sum();
        Copies {
            sieve: Sieve { original, group, selections, properties: &self.properties },
            is_whole: rows as i64 == original.group(group).num_rows(),
            leaves: &self.leaves,
            sifted: VecDeque::new(),
            threads: self.threads,
        }
    }
}

/// The leaves of one row group that are still to be copied.
pub(super) struct Copies<'a> {
    sieve: Sieve<'a>,
    is_whole: bool,
    leaves: &'a [(usize, ColumnDescPtr)],
    /// The first of them, if they are encoded already.
    sifted: VecDeque<(Bytes, ColumnCloseResult)>,
    threads: usize,
}

impl Copies<'_> {
    /// `source` must be the next of the columns.
    pub(super) fn append_column(
        &mut self,
        source: usize,
        out: &mut SerializedRowGroupWriter<'_, impl Write + Send>,
    ) -> Result<(), Failure> {
        let original = self.sieve.original;
        for _ in original.leaves[source].clone() {
            if !self.is_whole && self.sifted.is_empty() {
                self.sifted = self.sift_some()?;
            }
            let (leaf, leaf_type) = self.leaves.split_off_first().ok_or("a column has no leaf")?;
            match self.sifted.pop_front() {
                Some((bytes, chunk)) => out.append_column(&bytes, chunk)?,
                None => out.append_column(&original.file, self.whole_chunk(*leaf, leaf_type)?)?,
            }
        }
        Ok(())
    }

    /// One leaf for each thread.
    fn sift_some(&self) -> Result<VecDeque<(Bytes, ColumnCloseResult)>, Failure> {
        let sift = |(leaf, leaf_type): &(usize, ColumnDescPtr)| {
            Ok(guard::writing(Format::Parquet, || self.sieve.sift(*leaf, leaf_type))?)
        };
        thread::scope(|scope| {
            let others = self.leaves.iter().take(self.threads).skip(1);
            let others = others.map(|leaf| thread::Builder::new().spawn_scoped(scope, move || sift(leaf)));
            let others: Vec<_> = others.collect::<Result<_, _>>()?;
            let others = others.into_iter().map(|other| other.join().map_err(|_| "a thread failed")?);
            self.leaves.first().map(sift).into_iter().chain(others).collect()
        })
    }

    /// Describes the leaf's pages as they lie in the input.
    fn whole_chunk(&self, leaf: usize, leaf_type: &ColumnDescPtr) -> Result<ColumnCloseResult, Failure> {
        let (original, group) = (self.sieve.original, self.sieve.original.group(self.sieve.group));
        let old = group.column(leaf);
        let mut new = ColumnChunkMetaData::builder(leaf_type.clone())
            .set_compression(old.compression())
            .set_encodings_mask(*old.encodings_mask())
            .set_total_compressed_size(old.compressed_size())
            .set_total_uncompressed_size(old.uncompressed_size())
            .set_num_values(old.num_values())
            .set_data_page_offset(old.data_page_offset())
            .set_dictionary_page_offset(old.dictionary_page_offset())
            .set_unencoded_byte_array_data_bytes(old.unencoded_byte_array_data_bytes());
        // Readers skip rows by these bounds, so they must have been found in the order that the new file names.
        let (logical, converted) = (leaf_type.logical_type_ref(), leaf_type.converted_type());
        let order = ColumnOrder::column_order_for_type(logical, converted, leaf_type.physical_type());
        let statistics = old.statistics().filter(|statistics| !statistics.is_min_max_deprecated());
        if let Some(statistics) = statistics.filter(|_| original.stored.column_order(leaf) == order) {
            new = new.set_statistics(statistics.clone());
        }
        if let Some(extent) = old.geo_statistics() {
            new = new.set_geo_statistics(extent.clone().into());
        }
        Ok(chunk(new.build()?, group.num_rows() as u64))
    }
}

/// A chunk without indexes.
pub(super) fn chunk(metadata: ColumnChunkMetaData, rows: u64) -> ColumnCloseResult {
    ColumnCloseResult {
        bytes_written: metadata.compressed_size() as u64,
        rows_written: rows,
        metadata,
        bloom_filter: None,
        column_index: None,
        offset_index: None,
    }
}
