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

#[doc(hidden)]
mod block;
mod buffer;
mod cell;
mod delimited;
mod error;
mod format;
mod header;
mod input;
mod options;
mod output;
#[doc(hidden)]
mod reader;

pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use options::{ReadOptions, TableLimits, WriteOptions};
pub use output::Output;

#[doc(hidden)]
pub use {
    block::{Block, Chunk},
    cell::cell_text,
    input::Replay,
    output::{Encoded, Encoder, OutColumn, Sink, Writer, discard_unfinished_outputs},
    reader::Reader,
};
