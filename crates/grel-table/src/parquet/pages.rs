//! What the chunks that we encode ourselves are made of.

use foldhash::HashMap;
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::file::metadata::{ColumnChunkMetaData, ColumnChunkMetaDataBuilder};
use parquet::schema::types::ColumnDescPtr;

use crate::guard::Failure;

/// The distinct values of a chunk, as its first page holds them.
#[derive(Default)]
pub(super) struct Dictionary {
    pub(super) bytes: Vec<u8>,
    keys: HashMap<Box<[u8]>, u32>,
}

impl Dictionary {
    pub(super) fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub(super) fn key(&mut self, value: &[u8]) -> u32 {
        if let Some(&key) = self.keys.get(value) {
            return key;
        }
        let key = self.keys.len() as u32;
        self.keys.insert(value.into(), key);
        push_plain(value, &mut self.bytes);
        key
    }

    /// Adds the values of a page that has these keys.
    pub(super) fn push_keys(&self, keys: &[u32], page: &mut Vec<u8>) {
        let width = bits(self.len().saturating_sub(1) as u32);
        page.push(width as u8);
        push_run(keys.iter().copied(), width, page);
    }
}

#[inline]
pub(super) fn push_plain(value: &[u8], page: &mut Vec<u8>) {
    page.extend((value.len() as u32).to_le_bytes());
    page.extend_from_slice(value);
}

/// Adds the levels of repetition or of definition, unless they could only be 0.
pub(super) fn push_levels(levels: &[i16], most: i16, page: &mut Vec<u8>) {
    if most > 0 {
        let start = page.len() + 4;
        page.extend([0; 4]);
        push_run(levels.iter().map(|&level| level as u32), bits(most as u32), page);
        let length = (page.len() - start) as u32;
        page[start - 4..start].copy_from_slice(&length.to_le_bytes());
    }
}

fn bits(largest: u32) -> u32 {
    largest.max(1).ilog2() + 1
}

/// A bit-packed run of Parquet's hybrid encoding: a count of groups of eight, and then the numbers.
fn push_run(numbers: impl ExactSizeIterator<Item = u32>, width: u32, out: &mut Vec<u8>) {
    let groups = numbers.len().div_ceil(8);
    let mut head = groups << 1 | 1;
    while head >= 0x80 {
        out.push(head as u8 | 0x80);
        head >>= 7;
    }
    out.push(head as u8);
    let mut pending = 0_u64;
    let mut filled = 0;
    for number in numbers.chain(std::iter::repeat(0)).take(groups * 8) {
        pending |= u64::from(number) << filled;
        filled += width;
        while filled >= 8 {
            out.push(pending as u8);
            pending >>= 8;
            filled -= 8;
        }
    }
}

/// The pages of a chunk. They wait for its dictionary, which comes first and may yet grow.
#[derive(Default)]
pub(super) struct Pages {
    compressor: Option<snap::raw::Encoder>,
    pages: Vec<CompressedPage>,
}

impl Pages {
    pub(super) fn compressed() -> Pages {
        Pages { compressor: Some(snap::raw::Encoder::new()), pages: Vec::new() }
    }

    fn stored(&mut self, bytes: &[u8]) -> Result<bytes::Bytes, Failure> {
        Ok(match &mut self.compressor {
            Some(compressor) => bytes::Bytes::copy_from_slice(&compressor.compress_vec(bytes)?),
            None => bytes::Bytes::copy_from_slice(bytes),
        })
    }

    pub(super) fn push(&mut self, bytes: &[u8], values: usize, encoding: Encoding) -> Result<(), Failure> {
        let page = Page::DataPage {
            buf: self.stored(bytes)?,
            num_values: values.try_into()?,
            encoding,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        self.pages.push(CompressedPage::new(page, bytes.len()));
        Ok(())
    }

    pub(super) fn write(
        mut self,
        kind: ColumnDescPtr,
        dictionary: Option<Dictionary>,
        mut out: impl PageWriter,
    ) -> Result<ColumnChunkMetaDataBuilder, Failure> {
        let mut encodings = vec![Encoding::PLAIN, Encoding::RLE];
        let values = self.pages.iter().map(|page| i64::from(page.num_values())).sum();
        if let Some(dictionary) = &dictionary {
            let buf = self.stored(&dictionary.bytes)?;
            let num_values = dictionary.len() as u32;
            let page = Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false };
            self.pages.insert(0, CompressedPage::new(page, dictionary.bytes.len()));
            encodings.push(Encoding::RLE_DICTIONARY);
        }
        let written =
            self.pages.into_iter().map(|page| out.write_page(page)).collect::<Result<Vec<_>, _>>()?;
        let compression =
            if self.compressor.is_some() { Compression::SNAPPY } else { Compression::UNCOMPRESSED };
        let dictionary_offset = if dictionary.is_some() { Some(0) } else { None };
        let data_offset = if dictionary.is_some() { written[0].bytes_written as i64 } else { 0 };
        Ok(ColumnChunkMetaData::builder(kind)
            .set_compression(compression)
            .set_encodings(encodings)
            .set_total_compressed_size(written.iter().map(|page| page.bytes_written as i64).sum())
            .set_total_uncompressed_size(written.iter().map(|page| page.uncompressed_size as i64).sum())
            .set_num_values(values)
            .set_dictionary_page_offset(dictionary_offset)
            .set_data_page_offset(data_offset))
    }
}
