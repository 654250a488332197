//! Workbooks: xlsx, xlsb, xls and ods in, and xlsx out.
//!
//! Each format's folder gives a sheet's cells as the file stores them. They become values only when a column
//! is read: by `value`, or by `openrefine` for the option `like_openrefine`.

mod archive;
mod book;
mod cell;
mod iso;
mod notes;
mod number_format;
mod ods;
mod openrefine;
mod read_ahead;
mod reader;
mod sheet;
mod sheet_builder;
mod strip;
mod tabs;
mod value;
mod window;
mod writer;
mod xls;
mod xlsx;
mod xml;

pub(crate) use reader::open;
pub(crate) use writer::create;

/// Excel's limits, which the other spreadsheets share.
const MOST_ROWS: u32 = 1 << 20;
const MOST_COLUMNS: u32 = 1 << 14;

const CUT_SHORT: &str = "it is cut short or damaged";
const LOCKED: &str = "it has a password";
const NO_SPREADSHEET: &str = "it is a document, but no spreadsheet";
