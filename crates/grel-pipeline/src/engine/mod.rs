//! Runs operators over batches of rows, in parallel and in order. It knows no operation.
//!
//! A pass takes pieces from a [`Source`], turns each into a [`Batch`], runs the operators on it, and hands what
//! is made of it to a sink. A pass that is not the last ends in a store or a sorter, which is the source of the next.

mod batch;
mod cache;
mod codec;
mod counts;
mod evaluation;
mod expression;
mod index;
mod order;
mod pass;
mod regroup;
mod script;
mod searched;
mod sorter;
mod source;
mod store;
mod tally;
mod wire;

pub use batch::Batch;
pub(crate) use batch::{BLANK_ROW, Tag};
pub(crate) use cache::CacheBudget;
pub use counts::{Counter, Values};
pub(crate) use expression::{Compiled, Evaluated, Evaluation, Expression, Lookups};
pub(crate) use order::{Carry, Carrying, Distinct, Group, Load, Number};
pub use pass::Work;
pub(crate) use pass::{InOrder, Operator, Parallel, Pass, lock};
pub(crate) use regroup::{Boundary, Regroup};
pub(crate) use script::{CompiledScript, ScriptPlan};
pub(crate) use searched::searchable;
pub(crate) use sorter::{Entries, Sorter};
pub(crate) use source::{FileSource, for_each_cell, for_each_row};
pub use source::{Piece, Source};
pub(crate) use store::{Store, Stored};
pub(crate) use tally::{Event, StepTally, Tally};
pub use wire::unpack_columns;
pub(crate) use wire::{pack_cell, pack_rows, unpack_cell};
