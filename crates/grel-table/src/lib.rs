//! Where the tables of `grel` come from and go to: formats, options and errors. To run a recipe over a
//! table use `grel-recipe`, which takes these types.
//!
//! ```
//! use grel_table::{Format, ReadOptions};
//!
//! let mut reading = ReadOptions::default();
//! reading.delimiter = Some(b';');
//! reading.limits.cell = 1 << 20;
//! reading.format = Format::of_path("orders.csv.gz".as_ref());
//! assert_eq!(reading.format, Some(Format::Csv));
//!
//! let unknown = "docx".parse::<Format>().unwrap_err();
//! assert!(unknown.to_string().starts_with("\"docx\" is not a format"));
//! ```
//!
//! Text, JSON, XML and OpenRefine's projects, plain or compressed, are always built. The other formats are features:
//!
//! | Feature | Formats |
//! | --- | --- |
//! | `excel` | xlsx in and out; xls, xlsb and ods in |
//! | `markup` | HTML in |
//! | `parquet` | Parquet in and out |
//!
//! The `arrow` feature and the items that this documentation leaves out are internal: any release may change
//! them.

#[cfg(feature = "arrow")]
#[doc(hidden)]
pub mod arrow;
#[doc(hidden)]
mod block;
mod buffer;
mod cell;
mod cleaning;
mod compression;
#[doc(hidden)]
mod delimited;
mod error;
mod format;
mod guard;
mod header;
#[cfg(feature = "markup")]
mod html;
mod input;
mod json;
#[doc(hidden)]
mod lineage;
mod lines;
mod nested;
#[doc(hidden)]
mod note;
mod open;
mod options;
mod output;
mod packed;
#[doc(hidden)]
pub mod parallel;
#[cfg(feature = "parquet")]
mod parquet;
#[doc(hidden)]
mod project;
#[doc(hidden)]
mod reader;
#[doc(hidden)]
mod settings;
mod several;
#[doc(hidden)]
mod spill;
mod spool;
#[cfg(feature = "excel")]
mod workbook;
mod zipped;

pub use error::Error;
pub use format::Format;
pub use input::Input;
pub use options::{ReadOptions, TableLimits};
pub use output::Output;

#[doc(hidden)]
pub use {
    block::{Block, Chunk},
    cell::{cell_text, counted},
    cleaning::{is_integer_as_float, number_in},
    delimited::Dialect,
    input::Replay,
    lineage::Lineage,
    nested::{RecordPaths, record_path_text},
    note::{Note, NoteKind},
    open::is_zip,
    options::WriteOptions,
    output::{
        CompleteOutput, Encoded, Encoder, OutColumn, Sink, Stake, Writer, check_table_name, check_text_name,
        exit_without_unfinished_outputs, guard_terminal,
    },
    project::{ColumnSettings, History, ProjectSettings, ReconConfig},
    reader::Reader,
    settings::{
        OptionDeclaration, OptionKind, READ_OPTIONS, SavedReading, Setter, Setting, Settings, Topic, Word,
        assign, parse_count, parse_delimiter,
    },
    several::shared_record_paths,
    spill::{SpillStore, StoredBytes},
};
