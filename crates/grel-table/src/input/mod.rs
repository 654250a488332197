//! From a file or a pipe to UTF-8 text in pieces of whole rows.

mod ahead;
mod decompress;
mod encoding;
mod pieces;
mod progress;
mod replay;
mod source;
mod text;

use std::fmt::{self, Debug, Formatter};
use std::io::Read;
use std::path::PathBuf;

pub(crate) use ahead::Ahead;
pub(crate) use encoding::declared::declared_encoding;
#[cfg(feature = "excel")]
pub(crate) use encoding::{charset::Charset, guess::by_content};
pub(crate) use pieces::{Pieces, TextFormat};
pub(crate) use progress::Progress;
pub use replay::Replay;
pub(crate) use replay::copy_failed;
pub(crate) use source::{Bytes, Source};
pub(crate) use text::{Cut, Piece, Place, Text, count_lines, without_filler};

/// Where a table is read from.
#[non_exhaustive]
pub enum Input {
    /// A file, or a named pipe.
    Path(PathBuf),
    /// Several files as one table, with their columns joined by name.
    Paths(Vec<PathBuf>),
    /// Standard input.
    Stdin,
    /// Any stream of bytes.
    Reader(Box<dyn Read + Send>),
    /// Internal: an input that can be read twice.
    #[doc(hidden)]
    Replay(Replay),
}

impl Input {
    /// Internal: the format that the name of the first file says.
    #[doc(hidden)]
    pub fn named_format(&self) -> Option<crate::Format> {
        match self {
            Input::Path(path) => crate::Format::of_path(path),
            Input::Paths(paths) => crate::Format::of_path(paths.first()?),
            _ => None,
        }
    }
}

impl Debug for Input {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Input::Path(path) => f.debug_tuple("Path").field(path).finish(),
            Input::Paths(paths) => f.debug_tuple("Paths").field(paths).finish(),
            Input::Stdin => f.write_str("Stdin"),
            Input::Reader(_) | Input::Replay(_) => f.write_str("Reader(..)"),
        }
    }
}
