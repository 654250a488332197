//! The crate through its own interface. `tests/formats.rs` and `tests/messy_files.rs` at the top of the
//! repository drive it through the binary.

#[cfg(feature = "excel")]
mod books;
mod compression;
mod delimited;
mod detection;
mod habits;
mod json;
mod late_columns;
mod limits;
#[cfg(feature = "excel")]
mod number_formats;
#[cfg(feature = "excel")]
mod ods;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(unix)]
mod settings;
mod sink;
mod support;
#[cfg(feature = "excel")]
mod workbook;
#[cfg(feature = "excel")]
mod workbook_like_openrefine;
#[cfg(feature = "excel")]
mod xls;
#[cfg(feature = "excel")]
mod xlsx;
