//! Parquet, by way of Arrow.

mod reader;
mod spool;
mod survey;
mod thrift;
mod writer;

pub(crate) use reader::open;
pub(crate) use writer::create;
