//! Runs stages over batches of rows, in parallel and in order. It knows no operation.
//!
//! A pass takes pieces from a [`Source`], turns each into a [`Batch`], runs the stages on it, and hands what
//! is made of it to a sink. A step that needs the whole table ends the pass in a [`Store`] or a [`Sorter`],
//! which is the source of the next.

mod batch;
mod codec;
mod pass;
mod regroup;
mod sorter;
mod source;
mod store;
mod travel;

pub use batch::Batch;
pub(crate) use batch::{BLANK_ROW, Tag};
pub(crate) use codec::Packed;
pub use pass::Work;
pub(crate) use pass::{InOrder, Parallel, Pass, Stage};
pub(crate) use regroup::{Boundary, Regroup};
pub(crate) use sorter::{Entries, Sorter};
pub(crate) use source::{FileSource, collect_table, for_each_row};
pub use source::{Piece, Source};
pub(crate) use store::Store;
pub use travel::unpack_columns;
pub(crate) use travel::{pack_cell, pack_rows, unpack_cell};
