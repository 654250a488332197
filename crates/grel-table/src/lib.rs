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
mod arrow;
mod block;
mod buffer;
mod cell;
mod cleaning;
mod compression;
mod delimited;
mod error;
mod format;
mod guard;
mod header;
#[cfg(feature = "markup")]
mod html;
mod input;
mod json;
mod lineage;
mod lines;
mod nested;
#[doc(hidden)]
mod note;
mod open;
mod options;
mod output;
mod packed;
mod parallel;
#[cfg(feature = "parquet")]
mod parquet;
mod project;
mod reader;
#[doc(hidden)]
mod settings;
mod several;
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

// The crate's own modules name these items from its root.
use internal::*;

/// What the other grel crates build on. Internal: any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::block::{Block, Chunk};
    pub use crate::cell::{cell_text, counted};
    pub use crate::cleaning::{is_integer_as_float, number_in};
    pub use crate::delimited::Dialect;
    pub use crate::input::Replay;
    pub use crate::lineage::Lineage;
    pub use crate::nested::{RecordPaths, record_path_text};
    pub use crate::note::{Note, NoteKind};
    pub use crate::open::is_zip;
    pub use crate::options::WriteOptions;
    pub use crate::output::{
        CompleteOutput, Encoded, Encoder, OutColumn, Sink, Stake, Writer, check_table_name, check_text_name,
        exit_without_unfinished_outputs, guard_terminal,
    };
    pub use crate::project::{ColumnSettings, History, ProjectSettings, ReconConfig};
    pub use crate::reader::Reader;
    pub use crate::settings::{
        OptionDeclaration, OptionKind, READ_OPTIONS, SavedReading, Setter, Setting, Settings, Topic, Word,
        assign, parse_count, parse_delimiter,
    };
    pub use crate::several::shared_record_paths;
    pub use crate::spill::{SpillStore, StoredBytes};

    /// Arrow arrays as cells, and cells as Arrow arrays.
    #[cfg(feature = "arrow")]
    pub mod arrow {
        pub use crate::arrow::{Change, Fault, Foreign, Kinds, NewColumn, read_array};
    }

    /// Work that threads share outside a pass.
    pub mod parallel {
        pub use crate::parallel::{ahead, both, sort, threads};
    }
}
