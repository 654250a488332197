//! Workbooks: xlsx, xls and ods in, and xlsx out.

mod book;
mod cell;
mod ods;
mod reader;
mod sheet;
mod writer;
mod xls;

pub(crate) use reader::open;
pub(crate) use writer::create;

/// Excel's limits, which the other spreadsheets share.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;
