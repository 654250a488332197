//! Copying a leaf of a row group from the input, without decoding it.

use parquet::column::writer::ColumnCloseResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

use super::{Original, order};
use crate::guard::Failure;

/// Describes the leaf's pages as they lie in the input.
pub(super) fn whole_chunk(
    original: &Original,
    group: usize,
    leaf: usize,
    leaf_type: &ColumnDescPtr,
) -> Result<ColumnCloseResult, Failure> {
    let group = original.group(group);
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
    let statistics = old.statistics().filter(|statistics| !statistics.is_min_max_deprecated());
    if let Some(statistics) = statistics
        && order::is_usable(original.stored.column_order(leaf), leaf_type)
    {
        new = new.set_statistics(statistics.clone());
    }
    if let Some(extent) = old.geo_statistics() {
        new = new.set_geo_statistics(extent.clone().into());
    }
    Ok(chunk(new.build()?, group.num_rows() as u64))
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
