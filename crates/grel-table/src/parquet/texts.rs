//! Writing a column of text. The library would copy each cell twice more, and hash a megabyte of a column that
//! never repeats before it gave up its dictionary.

use bytes::Bytes;
use grel_value::internal::{Arena, Val};
use parquet::basic::Encoding;
use parquet::column::writer::ColumnCloseResult;
use parquet::file::statistics::Statistics;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use super::copy::chunk;
use super::pages::{Dictionary, Pages, push_levels, push_plain};
use super::spool::Spooled;
use crate::cell_text;
use crate::guard::Failure;

const PAGE_BYTES: usize = 256 << 10;
const PAGE_ROWS: usize = 20_000;
const LARGEST_DICTIONARY: usize = 1 << 20;
/// A chunk with a longer bound states none.
const LONGEST_BOUND: usize = 1024;

/// The chunk of the column at `place` in these blocks.
pub(super) fn encode(
    blocks: &[Spooled],
    place: usize,
    kind: &ColumnDescPtr,
) -> Result<(Bytes, ColumnCloseResult), Failure> {
    let mut writer = Writer::new(Some(Dictionary::default()));
    if !writer.add(blocks, place)? {
        writer = Writer::new(None);
        writer.add(blocks, place)?;
    }
    let Writer { pages, dictionary, bounds, rows, nulls, .. } = writer;
    let mut out = TrackedWrite::new(Vec::new());
    let mut least = None;
    let mut greatest = None;
    if let Some([low, high]) = bounds
        && low.len() <= LONGEST_BOUND
        && high.len() <= LONGEST_BOUND
    {
        least = Some(low.into());
        greatest = Some(high.into());
    }
    let metadata = pages.write(kind.clone(), dictionary, SerializedPageWriter::new(&mut out))?;
    let metadata = metadata.set_statistics(Statistics::byte_array(least, greatest, None, Some(nulls), false));
    Ok((out.into_inner()?.into(), chunk(metadata.build()?, rows)))
}

#[derive(Default)]
struct Writer {
    pages: Pages,
    dictionary: Option<Dictionary>,
    /// The least text and the greatest.
    bounds: Option<[Vec<u8>; 2]>,
    rows: u64,
    nulls: u64,
    /// For each cell of the open page, 1 if it is text and 0 if it is null.
    levels: Vec<i16>,
    /// The texts of the open page, if there is no dictionary.
    values: Vec<u8>,
    /// The keys of the open page's texts, if there is a dictionary.
    keys: Vec<u32>,
}

impl Writer {
    fn new(dictionary: Option<Dictionary>) -> Writer {
        Writer { pages: Pages::compressed(), dictionary, ..Writer::default() }
    }

    /// Adds the column's cells. Stops, and says false, when it sees that a dictionary does not pay.
    fn add(&mut self, blocks: &[Spooled], place: usize) -> Result<bool, Failure> {
        for block in blocks {
            let part = block.part(place)?;
            let arena = Arena::unlimited();
            for cell in part.cells() {
                self.levels.push(i16::from(!cell.is_null()));
                match cell {
                    Val::Null => self.nulls += 1,
                    _ => self.push(cell.as_text().unwrap_or_else(|| cell_text(cell, &arena)).as_bytes()),
                }
                if self.values.len() >= PAGE_BYTES || self.levels.len() >= PAGE_ROWS {
                    self.end_page()?;
                }
            }
            self.rows += block.rows;
            let is_useless = |dictionary: &Dictionary| {
                let repeats_little = dictionary.len() as u64 * 20 > (self.rows - self.nulls) * 19;
                dictionary.bytes.len() > LARGEST_DICTIONARY || dictionary.len() > 8000 && repeats_little
            };
            if self.dictionary.as_ref().is_some_and(is_useless) {
                return Ok(false);
            }
        }
        self.end_page()?;
        Ok(true)
    }

    #[inline]
    fn push(&mut self, text: &[u8]) {
        if let Some(dictionary) = &mut self.dictionary {
            let known = dictionary.len();
            self.keys.push(dictionary.key(text));
            if dictionary.len() == known {
                return;
            }
        } else {
            push_plain(text, &mut self.values);
        }
        let [least, greatest] = self.bounds.get_or_insert_with(|| [text.into(), text.into()]);
        // Most texts are told from a bound within a byte or two.
        if text.iter().lt(&*least) {
            text.clone_into(least);
        } else if text.iter().gt(&*greatest) {
            text.clone_into(greatest);
        }
    }

    fn end_page(&mut self) -> Result<(), Failure> {
        if self.levels.is_empty() {
            return Ok(());
        }
        let mut page = Vec::with_capacity(self.values.len() + self.levels.len());
        push_levels(&self.levels, 1, &mut page);
        page.append(&mut self.values);
        if let Some(dictionary) = &self.dictionary {
            dictionary.push_keys(&self.keys, &mut page);
        }
        let encoding = if self.dictionary.is_some() { Encoding::RLE_DICTIONARY } else { Encoding::PLAIN };
        self.keys.clear();
        let count = self.levels.len();
        self.levels.clear();
        self.pages.push(&page, count, encoding)
    }
}
