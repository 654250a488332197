//! Parquet. Cells come and go by way of Arrow. An untouched column never does: it is copied from the input
//! file, since Arrow has no exact match for several of Parquet's types.

mod categories;
mod copy;
mod filter;
mod footer;
mod groups;
mod hint;
mod order;
mod original;
mod pages;
mod reader;
mod schema;
mod shared_file;
mod spool;
mod survey;
mod texts;
mod thrift;
mod writer;

pub(crate) use original::Original;
pub(crate) use reader::open;
pub(crate) use writer::create;
