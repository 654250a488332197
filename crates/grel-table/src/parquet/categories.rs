//! Writing a categorical column. Its categories and their order are nowhere but in the chunk's dictionary,
//! and the library's writer would make a new one, of the values as it meets them.

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::ByteArray;
use parquet::schema::types::ColumnDescPtr;

use super::copy::chunk;
use super::filter::Records;
use super::pages::{Dictionary, Pages, push_levels};
use super::survey::dictionary_entries;
use crate::guard::Failure;

pub(super) struct CategoryWriter {
    kind: ColumnDescPtr,
    dictionary: Dictionary,
    /// Packed keys leave little to compress.
    pages: Pages,
}

impl CategoryWriter {
    /// `first_page` is the first page of the old chunk.
    pub(super) fn new(kind: ColumnDescPtr, first_page: Option<Page>) -> CategoryWriter {
        let mut dictionary = Dictionary::default();
        if let Some(Page::DictionaryPage { buf, num_values, .. }) = first_page {
            for entry in dictionary_entries(&buf).take(num_values as usize) {
                dictionary.key(entry);
            }
        }
        CategoryWriter { kind, dictionary, pages: Pages::default() }
    }

    /// Adds a page.
    pub(super) fn write(&mut self, records: &Records<ByteArray>) -> Result<(), Failure> {
        let Records { repetitions, definitions, values } = records;
        let mut page = Vec::new();
        push_levels(repetitions, self.kind.max_rep_level(), &mut page);
        push_levels(definitions, self.kind.max_def_level(), &mut page);
        let keys = Vec::from_iter(values.iter().map(|value| self.dictionary.key(value.data())));
        self.dictionary.push_keys(&keys, &mut page);
        self.pages.push(&page, definitions.len().max(values.len()), Encoding::RLE_DICTIONARY)
    }

    pub(super) fn close(self, rows: u64, out: impl PageWriter) -> Result<ColumnCloseResult, Failure> {
        Ok(chunk(self.pages.write(self.kind, Some(self.dictionary), out)?.build()?, rows))
    }
}
