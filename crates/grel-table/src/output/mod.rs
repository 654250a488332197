//! Writing a table in any format: rows are encoded in parallel, then written in order.

mod access;
mod aligned;
mod destination;
mod disk;
mod draft;
mod encoder;
mod name;
mod screen;
mod sink;
mod writer;

use std::fmt::{self, Debug, Formatter};
use std::io::Write;
use std::path::PathBuf;

pub use disk::Stake;
pub use draft::exit_without_unfinished_outputs;
pub(crate) use encoder::{Encode, Rows, encode_header};
pub use encoder::{Encoded, Encoder, OutColumn};
pub use name::{check_table_name, check_text_name};
pub use screen::guard_terminal;
pub use sink::{CompleteOutput, Sink};
pub(crate) use writer::Target;
pub use writer::Writer;

/// Where a table is written to.
#[non_exhaustive]
pub enum Output {
    /// A file, which is replaced only once the whole table is written. It is compressed if its name ends in
    /// `.gz` or `.zst`.
    Path(PathBuf),
    /// Standard output.
    Stdout,
    /// Any stream of bytes.
    Writer(Box<dyn Write + Send>),
}

impl Debug for Output {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Output::Path(path) => f.debug_tuple("Path").field(path).finish(),
            Output::Stdout => f.write_str("Stdout"),
            Output::Writer(_) => f.write_str("Writer(..)"),
        }
    }
}
