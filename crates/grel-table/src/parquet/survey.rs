//! Looking at what a Parquet file claims before it is decoded. The decoder allocates whatever it is told to,
//! and a failed allocation or a full stack ends the process.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;

use parquet::basic::Type;
use parquet::column::page::{Page, PageReader};
use parquet::file::metadata::{ColumnChunkMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;

use super::thrift;
use crate::guard::Failure;
use crate::{Error, TableLimits};

/// What a block should hold, and what it may hold if every row is as large as can be.
const USUAL_BLOCK: u64 = 256 << 10;
const LARGEST_BLOCK: u64 = 64 << 20;

const DEEPEST_SCHEMA: usize = 100;

/// Checks that the footer holds all that it announces, and that the schema is not too deep.
pub(super) fn check_footer(file: &File) -> Result<(), Failure> {
    const SCHEMA: i64 = 2;
    const CHILDREN: i64 = 5;
    // If there is no footer, the library says why.
    let Ok(mut footer) = footer(file) else { return Ok(()) };
    // How many children each open group has still to come.
    let mut groups = Vec::new();
    let mut children = 0;
    let mut deepest = 0;
    let walked = thrift::walk(&mut footer, |path, number| match (path, number) {
        ([SCHEMA, CHILDREN], Some(count)) => children = count,
        ([SCHEMA], None) => {
            if let Some(left) = groups.last_mut() {
                *left -= 1;
            }
            groups.push(std::mem::take(&mut children));
            deepest = deepest.max(groups.len() - 1);
            while groups.pop_if(|left| *left == 0).is_some() {}
        }
        _ => {}
    });
    if deepest > DEEPEST_SCHEMA {
        return Err(format!("its schema is past the limit of {DEEPEST_SCHEMA} levels").into());
    }
    if walked.is_ok() && groups.is_empty() { Ok(()) } else { Err("its footer is damaged".into()) }
}

fn footer(mut file: &File) -> io::Result<impl Read> {
    let mut tail = [0; 8];
    file.seek(SeekFrom::End(-8))?;
    file.read_exact(&mut tail)?;
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = tail else { return Err(io::ErrorKind::InvalidData.into()) };
    let length = u32::from_le_bytes([a, b, c, d]);
    file.seek(SeekFrom::End(-8 - i64::from(length)))?;
    Ok(BufReader::new(file.take(length.into())))
}

/// How many rows of a group to decode at a time, if it is within the limits. It starts on `line`.
pub(super) fn block_rows(
    file: &File,
    group: &RowGroupMetaData,
    line: u64,
    limits: TableLimits,
) -> Result<usize, Failure> {
    let rows = u64::try_from(group.num_rows())?.max(1);
    let mut open = 0_u64;
    let mut largest_row = 0_u64;
    // A large file may well have large pages.
    let allowed = limits.pages.saturating_add(file.metadata()?.len());
    let mut hold = |bytes| {
        open = open.saturating_add(bytes);
        let what = "bytes in decompressed Parquet pages";
        if open <= allowed { Ok(()) } else { Err(Error::Limit { line, limit: limits.pages, what }) }
    };
    for column in group.columns() {
        let pages =
            Pages::of(file, column).map_err(|_| format!("a page is damaged in the rows from {line} on"))?;
        hold(pages.largest + pages.dictionary)?;
        // Each row gets its own copy of a dictionary's entry, and a list can have any number of them.
        let entry = if pages.dictionary > 0 { longest_entry(file, column)? } else { 0 };
        let in_row = pages.values.div_ceil(rows);
        let listed = if in_row > 1 { in_row.saturating_mul(entry.max(width(column))) } else { 0 };
        hold(listed)?;
        let unencoded = column.unencoded_byte_array_data_bytes().unwrap_or(0).max(0) as u64 / rows;
        largest_row = largest_row.saturating_add(listed.max(entry).max(pages.largest_value).max(unencoded));
    }
    let usual_row = u64::try_from(group.total_byte_size())? / rows;
    Ok((USUAL_BLOCK / usual_row.max(64)).min(LARGEST_BLOCK / largest_row.max(1)).max(1) as usize)
}

/// What the page headers of one column in one row group say, with sizes as they are once decoded.
#[derive(Default)]
struct Pages {
    largest: u64,
    dictionary: u64,
    values: u64,
    /// The most that the values of a page take on average.
    largest_value: u64,
}

impl Pages {
    fn of(file: &File, column: &ColumnChunkMetaData) -> Result<Pages, Failure> {
        let mut pages = Pages::default();
        let (start, length) = column.byte_range();
        let mut input = BufReader::with_capacity(512, file);
        input.seek(SeekFrom::Start(start))?;
        let mut input = input.take(length);
        while input.limit() > 0 {
            let mut size = 0;
            let mut stored = 0;
            let mut values = 0;
            let mut entries = None;
            thrift::walk(&mut input, |path, number| match (path, number) {
                ([2], Some(bytes)) => size = bytes,
                ([3], Some(bytes)) => stored = bytes,
                ([5 | 8, 1], Some(count)) => values = count,
                ([7, 1], Some(count)) => entries = Some(count),
                _ => {}
            })?;
            let checked = |number: i64| u32::try_from(number).map(u64::from);
            let size = checked(size)?.max(checked(stored)?);
            let values = checked(values)?;
            if let Some(entries) = entries {
                pages.dictionary = pages.dictionary.max(size.max(checked(entries)? * width(column)));
            } else {
                // One row may hold all the values of a page if they are in lists.
                let listed =
                    if column.column_descr().max_rep_level() > 0 { values * width(column) } else { 0 };
                pages.largest = pages.largest.max(size.max(listed));
                pages.largest_value = pages.largest_value.max((size / values.max(1)).max(width(column)));
                pages.values += values;
            }
            input.set_limit(input.limit().checked_sub(checked(stored)?).ok_or("a page is too long")?);
            input.get_mut().seek_relative(stored)?;
        }
        Ok(pages)
    }
}

/// About what a value takes even if it is null.
fn width(column: &ColumnChunkMetaData) -> u64 {
    let is_fixed = column.column_type() == Type::FIXED_LEN_BYTE_ARRAY;
    if is_fixed { column.column_descr().type_length().max(8) as u64 } else { 8 }
}

fn longest_entry(file: &File, column: &ColumnChunkMetaData) -> Result<u64, Failure> {
    if column.column_type() != Type::BYTE_ARRAY {
        return Ok(0);
    }
    let mut pages = SerializedPageReader::new(Arc::new(file.try_clone()?), column, 0, None)?;
    let Some(Page::DictionaryPage { buf, .. }) = pages.get_next_page()? else { return Ok(0) };
    Ok(dictionary_entries(&buf).map(<[u8]>::len).max().unwrap_or(0) as u64)
}

/// The byte arrays in a dictionary page.
pub(super) fn dictionary_entries(mut page: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let length = u32::from_le_bytes(*page.split_off(..4)?.first_chunk()?);
        page.split_off(..length as usize)
    })
}
