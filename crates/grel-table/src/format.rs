//! The formats, and their names.

use std::fmt::{self, Display, Formatter};
use std::path::Path;
use std::str::FromStr;

use crate::Error;
use crate::compression::Compression;

/// A way to store a table. It prints and parses as its usual file extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Text with a delimiter, by default the comma.
    Csv,
    /// Text with a delimiter, by default the tab.
    Tsv,
    /// One JSON object a line.
    JsonLines,
    /// One JSON array of objects.
    Json,
    /// An Excel workbook. Needs the `excel` feature.
    Xlsx,
    /// An Excel workbook from before 2007, for input only. Needs the `excel` feature.
    Xls,
    /// An OpenDocument spreadsheet, for input only. Needs the `excel` feature.
    Ods,
    /// Apache Parquet. Needs the `parquet` feature.
    Parquet,
    /// Aligned columns for people to read, for output only.
    Table,
    /// A binary Excel workbook, for input only. Needs the `excel` feature.
    Xlsb,
    /// XML, for input only.
    Xml,
    /// A table in HTML, for input only. Needs the `markup` feature.
    Html,
    /// Lines of text, as cells or cut at fixed widths, for input only.
    Lines,
    /// All of a text as one cell, for input only.
    Whole,
    /// One of OpenRefine's projects.
    Project,
}

impl Format {
    /// Internal: every format.
    #[doc(hidden)]
    pub const ALL: [Format; 15] = {
        use Format::*;
        [Csv, Tsv, JsonLines, Json, Xlsx, Xls, Ods, Parquet, Table, Xlsb, Xml, Html, Lines, Whole, Project]
    };

    /// Internal: the name that it prints as, and the others that it goes by.
    #[doc(hidden)]
    pub fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Format::Csv => ("csv", &[]),
            Format::Tsv => ("tsv", &["tab"]),
            Format::JsonLines => ("jsonl", &["ndjson"]),
            Format::Json => ("json", &[]),
            Format::Xlsx => ("xlsx", &[]),
            Format::Xls => ("xls", &[]),
            Format::Ods => ("ods", &[]),
            Format::Parquet => ("parquet", &["pq"]),
            Format::Table => ("table", &[]),
            Format::Xlsb => ("xlsb", &[]),
            Format::Xml => ("xml", &["marcxml"]),
            Format::Html => ("html", &["htm"]),
            Format::Lines => ("lines", &[]),
            Format::Whole => ("whole", &[]),
            Format::Project => ("project", &[]),
        }
    }

    /// The format that a file's extension names. A last `.gz` or `.zst` is passed over.
    pub fn of_path(path: &Path) -> Option<Format> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let unpacked = name.trim_end_matches(".gz");
        if unpacked.ends_with(".openrefine.tar") || unpacked.ends_with(".google-refine.tar") {
            return Some(Format::Project);
        }
        let format = Compression::extension_under(path)?.to_str()?.parse().ok();
        format.filter(|format| !matches!(format, Format::Lines | Format::Whole | Format::Project))
    }

    /// The binary format that begins with these bytes. Any zip archive counts as xlsx until it is opened.
    pub(crate) fn of_content(start: &[u8]) -> Option<Format> {
        match start {
            [b'P', b'K', 3, 4, ..] => Some(Format::Xlsx),
            [0xD0, 0xCF, 0x11, 0xE0, 0xA1, 0xB1, 0x1A, 0xE1, ..] => Some(Format::Xls),
            // The fifth byte begins a header, and tells the format from a column called PAR1.
            [b'P', b'A', b'R', b'1', 0x15, ..] => Some(Format::Parquet),
            // A tar archive pads its first name with zeros, which no text does.
            _ if start.get(257..262) == Some(b"ustar") && start[..100].contains(&0) => Some(Format::Project),
            _ => None,
        }
    }

    /// Internal: whether files in this format are text.
    #[doc(hidden)]
    pub fn is_text(self) -> bool {
        !self.is_workbook() && !matches!(self, Format::Parquet | Format::Project)
    }

    /// Internal: whether files in this format have sheets.
    #[doc(hidden)]
    pub fn is_workbook(self) -> bool {
        matches!(self, Format::Xlsx | Format::Xls | Format::Xlsb | Format::Ods)
    }

    /// Internal: whether an input may be in this format.
    #[doc(hidden)]
    pub fn can_be_read(self) -> bool {
        self != Format::Table
    }

    /// Internal: whether an output may be in this format.
    #[doc(hidden)]
    pub fn can_be_written(self) -> bool {
        self == Format::Project || self.usual_output() == self
    }

    /// Internal: what a table that was read in this format is written as, if nothing else is said.
    #[doc(hidden)]
    pub fn usual_output(self) -> Format {
        match self {
            Format::Xls | Format::Xlsb | Format::Ods => Format::Xlsx,
            Format::Xml | Format::Html | Format::Lines | Format::Whole | Format::Project => Format::Csv,
            _ => self,
        }
    }

    /// Internal: the end of a file's name.
    #[doc(hidden)]
    pub fn extension(self) -> &'static str {
        if self == Format::Project { "openrefine.tar.gz" } else { self.names().0 }
    }

    pub(crate) fn usual_delimiter(self) -> u8 {
        if self == Format::Tsv { b'\t' } else { b',' }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(text: &str) -> Result<Format, Error> {
        let is_named = |format: &Format| {
            let (name, others) = format.names();
            others.iter().chain([&name]).any(|name| name.eq_ignore_ascii_case(text))
        };
        Format::ALL.into_iter().find(is_named).ok_or_else(|| {
            let [most @ .., last] = Format::ALL.map(|format| format.names().0);
            Error::Options(format!("{text:?} is not a format: choose {} or {last}", most.join(", ")))
        })
    }
}

impl Display for Format {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.names().0)
    }
}

/// Whether a name ends in `.tar`, `.tar.gz` or `.tgz`, which are the names that OpenRefine imports.
pub(crate) fn is_tar(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    [".tar", ".tar.gz", ".tgz"].iter().any(|end| name.ends_with(end))
}
