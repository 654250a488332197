//! Writing a categorical column. Its categories and their order are nowhere but in the chunk's dictionary,
//! and the library's writer would make a new one, of the values as it meets them.

use bytes::Bytes;
use foldhash::HashMap;
use parquet::basic::Encoding;
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::ByteArray;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::schema::types::ColumnDescPtr;

use super::copy::chunk;
use super::sieve::Records;
use super::survey::dictionary_entries;
use crate::guard::Failure;

pub(super) struct CategoryWriter {
    kind: ColumnDescPtr,
    dictionary: Vec<u8>,
    keys: HashMap<Vec<u8>, u32>,
    /// They wait for the dictionary, which comes first and may yet grow.
    pages: Vec<Page>,
}

impl CategoryWriter {
    /// `first_page` is that of the old chunk.
    pub(super) fn new(kind: ColumnDescPtr, first_page: Option<Page>) -> CategoryWriter {
        let mut writer =
            CategoryWriter { kind, dictionary: Vec::new(), keys: HashMap::default(), pages: Vec::new() };
        if let Some(Page::DictionaryPage { buf, num_values, .. }) = first_page {
            dictionary_entries(&buf).take(num_values as usize).for_each(|entry| _ = writer.key(entry));
        }
        writer
    }

    fn key(&mut self, value: &[u8]) -> u32 {
        if let Some(&key) = self.keys.get(value) {
            return key;
        }
        let key = self.keys.len() as u32;
        self.keys.insert(value.into(), key);
        self.dictionary.extend((value.len() as u32).to_le_bytes());
        self.dictionary.extend(value);
        key
    }

    /// Adds a page. Packed keys leave little to compress.
    pub(super) fn write(&mut self, records: &Records<ByteArray>) -> Result<(), Failure> {
        let Records { repetitions, definitions, values } = records;
        let mut page = Vec::new();
        for (levels, most) in
            [(repetitions, self.kind.max_rep_level()), (definitions, self.kind.max_def_level())]
        {
            if most > 0 {
                let run = packed_run(levels.iter().map(|&level| level as u32), bits(most as u32));
                page.extend(u32::try_from(run.len())?.to_le_bytes());
                page.extend(run);
            }
        }
        let keys = Vec::from_iter(values.iter().map(|value| self.key(value.data())));
        let width = bits(self.keys.len().saturating_sub(1) as u32);
        page.push(width as u8);
        page.extend(packed_run(keys.into_iter(), width));
        self.pages.push(Page::DataPage {
            buf: page.into(),
            num_values: definitions.len().max(values.len()).try_into()?,
            encoding: Encoding::RLE_DICTIONARY,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        });
        Ok(())
    }

    pub(super) fn close(self, rows: u64, mut out: impl PageWriter) -> Result<ColumnCloseResult, Failure> {
        let mut write = |page: Page| {
            let size = page.buffer().len();
            out.write_page(CompressedPage::new(page, size)).map(|written| written.bytes_written as i64)
        };
        let (buf, num_values) = (Bytes::from(self.dictionary), self.keys.len() as u32);
        let start =
            write(Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false })?;
        let values = self.pages.iter().map(|page| i64::from(page.num_values())).sum();
        let size = start + self.pages.into_iter().map(write).sum::<Result<i64, _>>()?;
        let metadata = ColumnChunkMetaData::builder(self.kind)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
            .set_total_compressed_size(size)
            .set_total_uncompressed_size(size)
            .set_num_values(values)
            .set_dictionary_page_offset(Some(0))
            .set_data_page_offset(start);
        Ok(chunk(metadata.build()?, rows))
    }
}

fn bits(largest: u32) -> u32 {
    largest.max(1).ilog2() + 1
}

/// A bit-packed run of Parquet's hybrid encoding: a count of groups of eight, and then the numbers.
fn packed_run(numbers: impl ExactSizeIterator<Item = u32>, width: u32) -> Vec<u8> {
    let (groups, mut out) = (numbers.len().div_ceil(8), Vec::new());
    let mut head = groups << 1 | 1;
    while head >= 0x80 {
        out.push(head as u8 | 0x80);
        head >>= 7;
    }
    out.push(head as u8);
    let (mut pending, mut filled) = (0_u64, 0);
    for number in numbers.chain(std::iter::repeat(0)).take(groups * 8) {
        (pending, filled) = (pending | u64::from(number) << filled, filled + width);
        while filled >= 8 {
            out.push(pending as u8);
            (pending, filled) = (pending >> 8, filled - 8);
        }
    }
    out
}
