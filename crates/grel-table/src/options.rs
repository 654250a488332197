//! What the user may say about a table that is read or written.

use crate::{Dialect, Error, Format, RecordPaths, Stake};

/// How to read a table. Whatever is left unset is found out from the input.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format (`--from`).
    pub format: Option<Format>,
    /// The ASCII character between cells (`--delimiter`).
    pub delimiter: Option<u8>,
    /// The name of the text's encoding, such as `windows-1252` (`--encoding`).
    pub encoding: Option<String>,
    /// A workbook's sheet, by name or by number from 1 (`--sheet`).
    pub sheet: Option<String>,
    /// How many lines stand above the header (`--skip`).
    pub skip: Option<usize>,
    /// The first line is a row, and the columns are `Column 1`, `Column 2` and so on (`--no-header`).
    pub no_header: bool,
    /// How many lines the header has, if not one (`--header-lines`).
    pub header_lines: Option<usize>,
    /// In XML or JSON, the names from the root to the element that is a record (`--record-path`).
    pub record_path: Option<Vec<String>>,
    /// How many characters wide each column is, in text that has no delimiter (`--widths`).
    pub widths: Vec<usize>,
    /// How many lines make a row, in [`Format::Lines`] (`--lines-per-row`).
    pub lines_per_row: Option<usize>,
    /// Adds a first column of this name, which says what file each row came from (`--file-column`).
    pub file_column: Option<String>,
    /// A quote is a character like any other (`--no-quotes`).
    pub no_quotes: bool,
    /// The ASCII sign round a quoted cell, if not `"` (`--quote`).
    pub quote: Option<u8>,
    /// The ASCII sign that makes a quote, a delimiter or a line end after it text (`--escape`).
    pub escape: Option<u8>,
    /// Removes white space from both ends of each text (`--trim`).
    pub trim: bool,
    /// Reads text that is a number as that number (`--guess-types`).
    pub guess_types: bool,
    /// Reads the cells that OpenRefine 3.10 imports by default (`--like-openrefine`). A recipe that runs on them
    /// also drops its empty rows, as OpenRefine's export does.
    pub like_openrefine: bool,
    /// The most rows to read (`--limit`).
    pub limit: Option<usize>,
    /// The columns that the caller needs. They tell the header from a title, and settle the delimiter.
    pub expected_columns: Vec<String>,
    /// The table has at least this many columns (`--columns`).
    pub columns: Option<usize>,
    /// What is too large to read.
    pub limits: TableLimits,
    /// Internal: reads a file through once beforehand, so that a long row or a new JSON key anywhere in it
    /// gets its column. Otherwise, and for a pipe, the first 4 MB decide.
    #[doc(hidden)]
    pub scan_width: bool,
    /// Internal: a recipe that OpenRefine recorded is to run on the table.
    #[doc(hidden)]
    pub is_replay: bool,
    /// Internal: what was chosen for all the files of a run, in place of `record_path`.
    #[doc(hidden)]
    pub record_paths: RecordPaths,
    /// Internal: `limit` came from a project and not from the user, who is to be warned if it leaves rows out.
    #[doc(hidden)]
    pub is_limit_saved: bool,
    /// Internal: the bytes in a block, so that tests can put a border anywhere.
    #[doc(hidden)]
    pub block_size: Option<usize>,
    /// Internal: the most rows in a block of text, for a run that makes each row much larger.
    #[doc(hidden)]
    pub block_rows: Option<usize>,
}

/// The sizes past which reading stops with an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TableLimits {
    /// Bytes in one cell. The default is 64 MiB.
    pub cell: usize,
    /// Bytes in one row of text. The default is 128 MiB, and more than 1 GiB counts as 1 GiB.
    pub row: usize,
    /// Bytes in a workbook once it is decompressed, with its shared and repeated cells written out; and in a
    /// project or a zip archive. The default is 2 GiB.
    pub workbook: u64,
    /// Bytes in the Parquet pages that are open together, one or two of each column, once they are
    /// decompressed and beyond the size of the file itself. The default is 1 GiB.
    pub pages: u64,
    /// Columns in a table. The default is 100,000.
    pub columns: usize,
}

impl Default for TableLimits {
    fn default() -> Self {
        TableLimits { cell: 64 << 20, row: 128 << 20, workbook: 2 << 30, pages: 1 << 30, columns: 100_000 }
    }
}

impl TableLimits {
    pub(crate) fn check_cell(&self, bytes: usize, line: impl FnOnce() -> u64) -> Result<(), Error> {
        check(bytes, self.cell, "bytes in a cell", line)
    }

    /// Offsets within a block are 32 bits wide, hence the ceiling.
    pub(crate) fn check_row(&self, bytes: usize, line: impl FnOnce() -> u64) -> Result<(), Error> {
        check(bytes, self.row.min(1 << 30), "bytes in a row", line)
    }

    /// For rows that are filled together.
    pub(crate) fn check_record(&self, bytes: usize, line: impl FnOnce() -> u64) -> Result<(), Error> {
        check(bytes, self.row.min(1 << 30), "bytes in a record", line)
    }

    pub(crate) fn check_archive(&self, bytes: u64) -> Result<(), Error> {
        let reason = || format!("the archive is past the limit of {} bytes once decompressed", self.workbook);
        if bytes <= self.workbook { Ok(()) } else { Err(Error::Read(std::io::Error::other(reason()))) }
    }

    pub(crate) fn check_columns(&self, count: usize, line: impl FnOnce() -> u64) -> Result<(), Error> {
        check(count, self.columns, "columns", line)
    }
}

#[cfg(feature = "excel")]
impl TableLimits {
    pub(crate) fn check_workbook(&self, bytes: u64) -> Result<(), Error> {
        if bytes <= self.workbook { Ok(()) } else { Err(self.large_workbook()) }
    }

    pub(crate) fn large_workbook(&self) -> Error {
        Error::LargeWorkbook { limit: self.workbook, what: "bytes once decompressed" }
    }
}

fn check(size: usize, limit: usize, what: &'static str, line: impl FnOnce() -> u64) -> Result<(), Error> {
    if size <= limit { Ok(()) } else { Err(Error::Limit { line: line(), limit: limit as u64, what }) }
}

/// How to write a table.
#[doc(hidden)]
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The format (`--to`).
    pub format: Format,
    /// The ASCII character between cells in CSV and TSV, if not the usual one (`--out-delimiter`).
    pub delimiter: Option<u8>,
    /// In CSV and TSV, puts `'` before text that a spreadsheet would run (`--escape-formulas`).
    pub escape_formulas: bool,
    /// In CSV and TSV, drops spaces and control characters from both ends of every cell and column name.
    /// OpenRefine's export does, so a replayed recipe needs this to end with the same file.
    pub trim: bool,
    /// Whether a large file waits for the disk.
    pub stake: Stake,
    /// In CSV and TSV, the input's dialect, if its quoting is to be kept.
    pub(crate) quoting: Option<Dialect>,
    /// Writes TSV as OpenRefine does, with backslashes and no quotes.
    pub like_openrefine: bool,
    /// Parquet copies untouched columns and the metadata from a Parquet input, and a project keeps the settings of one.
    pub lineage: crate::Lineage,
    /// How many threads may copy those columns. By default, one for each core.
    pub threads: Option<usize>,
}

impl WriteOptions {
    /// The format with its usual delimiter, and every cell as it is.
    pub fn new(format: Format) -> Self {
        WriteOptions {
            format,
            delimiter: None,
            escape_formulas: false,
            trim: false,
            stake: Stake::OnlyCopy,
            quoting: None,
            like_openrefine: false,
            lineage: Default::default(),
            threads: None,
        }
    }

    /// Keeps the input's own quoting where the output must read as the input did: when it takes the input's place,
    /// and in TSV, whose readers often know no quotes.
    pub fn keep_quoting(&mut self, input: Dialect, is_in_place: bool) {
        let is_bare_tsv = input.delimiter == b'\t' && !input.has_quotes();
        let is_alike = self.delimiter == Some(input.delimiter);
        self.quoting = (is_alike && (is_in_place || is_bare_tsv)).then_some(input);
    }
}

pub(crate) fn checked_delimiter(delimiter: u8) -> Result<u8, Error> {
    if delimiter.is_ascii() && !matches!(delimiter, b'"' | b'\n' | b'\r') {
        return Ok(delimiter);
    }
    Err(Error::Options("the delimiter must be an ASCII character other than a quote or a line end".into()))
}
