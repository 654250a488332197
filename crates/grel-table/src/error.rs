//! Why a table could not be read or written.

use std::io;
use std::path::PathBuf;

use grel_value::internal::{Advice, Quoted, Remedy, Terms};

use crate::Format;

/// Why a table could not be read or written. The message names the line.
/// In a workbook or a Parquet file, a line is a row. The wording may change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    /// The input file could not be opened.
    #[error("cannot open {}: {cause}", path.display())]
    #[non_exhaustive]
    Open { path: PathBuf, cause: io::Error },

    /// Reading or decompressing failed.
    #[error("cannot read the input: {0}")]
    Read(io::Error),

    /// Writing failed.
    #[error("cannot write {target}: {cause}")]
    #[non_exhaustive]
    Write { target: String, cause: io::Error },

    /// The options make no sense, or not for this input.
    #[error("{0}")]
    Options(String),

    /// The input is in no format that is known here.
    #[error("the input is not text, a workbook, a project or Parquet; unpack it if it is an archive")]
    Binary,

    /// Some bytes are no character in the input's encoding.
    #[error("line {line} is not valid {encoding}")]
    #[non_exhaustive]
    Encoding { line: u64, encoding: &'static str },

    /// Two delimiters fit equally well.
    #[error("line {line} and those below split as well at {:?} as at {:?}", one, other)]
    #[non_exhaustive]
    AmbiguousDelimiter { line: u64, one: char, other: char },

    /// A quoted cell has no end, and would swallow the rows below it.
    #[error("the quote that opens on line {line} never closes; mend it")]
    #[non_exhaustive]
    UnclosedQuote { line: u64 },

    /// A quoted cell of a TSV file holds lines that would be whole rows if its quotes were text.
    #[error("a quoted cell on line {line} holds lines that look like whole rows")]
    #[non_exhaustive]
    SwallowedRows { line: u64 },

    /// A row has more cells than any before it, too late to give them columns.
    #[error("line {line} has {cells} cells, but the table began with {columns} columns")]
    #[non_exhaustive]
    LongRow { line: u64, cells: usize, columns: usize },

    /// A JSON object has a key that none before it had, too late to give it a column.
    #[error("line {line} has the key {}, which the table did not begin with; read from a file", Quoted(key))]
    #[non_exhaustive]
    LateKey { line: u64, key: String },

    /// The input is not JSON, or not a series of objects.
    #[error("line {line} is not a JSON object: {reason}")]
    #[non_exhaustive]
    Json { line: u64, reason: String },

    /// XML or nested JSON breaks the rules of its format.
    #[error("line {line} is not valid {}: {reason}", format.to_string().to_uppercase())]
    #[non_exhaustive]
    Malformed { format: Format, line: u64, reason: String },

    /// One of several files is at fault.
    #[error("{name}: {cause}")]
    #[non_exhaustive]
    InFile { name: String, cause: Box<Error> },

    /// A workbook or a Parquet file is damaged, or of a kind that cannot be read.
    #[error("cannot read the input as {format}: {reason}")]
    #[non_exhaustive]
    Damaged { format: Format, reason: String },

    /// The input is past one of the [`TableLimits`](crate::TableLimits).
    #[error("line {line} is past the limit of {limit} {what}")]
    #[non_exhaustive]
    Limit { line: u64, limit: u64, what: &'static str },

    /// A workbook is past a limit, at no line that is known.
    #[error("the workbook is past the limit of {limit} {what}")]
    #[non_exhaustive]
    LargeWorkbook { limit: u64, what: &'static str },

    /// The output format cannot hold the table.
    #[error("cannot write the table as {format}: {reason}")]
    #[non_exhaustive]
    Unwritable { format: Format, reason: String },

    /// Internal: an error with advice that its own fields do not tell. `grel-recipe` gives out only the `error`.
    #[doc(hidden)]
    #[error("{error}")]
    Advised { error: Box<Error>, advice: Advice },
}

impl Error {
    pub(crate) fn not_built(format: Format) -> Error {
        let feature = match format {
            Format::Html => "markup",
            Format::Parquet => "parquet",
            _ => "excel",
        };
        Error::Options(format!("{format} needs a build with the \"{feature}\" feature"))
    }

    pub(crate) fn within(self, name: &str) -> Error {
        if matches!(self, Error::Open { .. }) {
            self
        } else {
            Error::InFile { name: name.into(), cause: self.into() }
        }
    }

    /// Whether the reader of the output has gone, as `head` does. That is no failure to report.
    pub fn is_broken_pipe(&self) -> bool {
        matches!(self, Error::Write { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe)
    }

    /// Internal: whether a column turned up too late, so that reading again with `scan_width` would succeed.
    #[doc(hidden)]
    pub fn is_long_row(&self) -> bool {
        matches!(self, Error::LongRow { .. } | Error::LateKey { .. })
    }
}

/// Internal.
#[doc(hidden)]
impl Error {
    pub fn advise(self, advice: Advice) -> Error {
        Error::Advised { error: self.into(), advice }
    }

    /// An error about the option `name`.
    pub(crate) fn in_option(name: &'static str, message: impl Into<String>) -> Error {
        Error::Options(message.into()).advise(Advice::option(name))
    }

    /// What the user could do about the error.
    pub fn advice(&self) -> Vec<Advice> {
        let encoding = Remedy::option("encoding");
        let no_quotes = Remedy::option("no-quotes");
        match self {
            Error::Binary => vec![Advice::new(", or if it is text, name its encoding with ", encoding, "")],
            Error::Encoding { .. } => {
                vec![Advice::new("; if the file has another encoding, name it with ", encoding, "")]
            }
            Error::AmbiguousDelimiter { .. } => {
                vec![Advice::new("; choose with ", Remedy::option("delimiter"), "")]
            }
            Error::UnclosedQuote { .. } => vec![
                Advice::new(", or read quotes as text with ", no_quotes, ""),
                Advice::new(", or if the file has \\\" for a quote, add ", Remedy::set("escape", '\\'), ""),
            ],
            Error::SwallowedRows { .. } => vec![
                Advice::new("; read quotes as text with ", no_quotes, ""),
                Advice::new(", or confirm them with ", Remedy::set("quote", '"'), ""),
            ],
            Error::LongRow { cells, .. } => vec![Advice::new("; add ", Remedy::set("columns", cells), "")],
            Error::LateKey { .. } => vec![Advice::new(", or write to one with ", Remedy::NameOutput, "")],
            Error::InFile { cause, .. } => cause.advice(),
            Error::Advised { error, advice } => {
                let mut all = error.advice();
                all.push(advice.clone());
                all
            }
            _ => Vec::new(),
        }
    }

    /// The message, with the advice in a front end's terms.
    pub fn describe(&self, terms: Terms) -> String {
        terms.describe(self, &self.advice())
    }

    /// The error as one of the public variants.
    pub fn without_advice(self) -> Error {
        match self {
            Error::Advised { error, .. } => error.without_advice(),
            Error::InFile { name, cause } => Error::InFile { name, cause: cause.without_advice().into() },
            other => other,
        }
    }
}
