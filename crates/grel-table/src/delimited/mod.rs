//! CSV and TSV. `plain` defines how a row is read; `words` gives the same answers 64 bytes at a time for as
//! long as the quoting is regular, and hands every other row to `plain`.

mod chunk;
mod detect;
mod dialect;
mod doubts;
mod encode;
mod index;
mod plain;
mod reader;
mod scan;
mod unusual;
mod vectors;
mod words;

pub use dialect::Dialect;
use dialect::Escape;
pub(crate) use encode::create;
pub(crate) use reader::open;

#[inline(always)]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
