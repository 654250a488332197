//! Where the tables of `grel` come from and go to: formats, options and errors. To run a recipe over a
//! table use `grel-recipe`, which takes these types.
//!
//! ```
//! use grel_table::{Format, ReadOptions, WriteOptions};
//!
//! let mut reading = ReadOptions::default();
//! reading.delimiter = Some(b';');
//! let format = Format::of_path("clean.jsonl.gz".as_ref()).unwrap_or(Format::Csv);
//! assert_eq!(WriteOptions::new(format).format, Format::JsonLines);
//! ```
//!
//! The items that this documentation leaves out are internal: any release may change them.

#[cfg(feature = "arrow")]
#[doc(hidden)]
pub mod arrow;
#[doc(hidden)]
mod block;
mod buffer;
mod cell;
mod delimited;
mod error;
mod format;
#[cfg(any(feature = "excel", feature = "parquet"))]
mod guard;
mod header;
mod input;
mod json;
mod options;
mod output;
#[cfg(any(feature = "excel", feature = "parquet"))]
mod packed;
#[cfg(feature = "parquet")]
mod parquet;
#[doc(hidden)]
mod reader;
#[cfg(feature = "excel")]
mod workbook;

pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use options::{ReadOptions, TableLimits, WriteOptions};
pub use output::Output;

#[doc(hidden)]
pub use {
    block::{Block, Chunk},
    cell::{cell_text, number_in},
    input::Replay,
    output::{Encoded, Encoder, OutColumn, Sink, Writer, discard_unfinished_outputs},
    reader::Reader,
};
