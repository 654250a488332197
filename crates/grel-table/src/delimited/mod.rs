//! CSV and TSV. `plain` defines how a row is read; `words` gives the same answers 64 bytes at a time for as
//! long as the quoting is regular, and hands every other row to `plain`.

mod chunk;
mod detect;
mod encode;
mod index;
mod plain;
mod reader;
mod scan;
mod vectors;
mod words;

pub(crate) use encode::create;
pub(crate) use reader::open;

/// How one file writes its cells.
#[derive(Clone, Copy, Debug)]
struct Dialect {
    delimiter: u8,
    quote: u8,
    /// The file's own line end where it is not LF. In a quoted cell it reads as LF, as in OpenRefine.
    line_end: Option<&'static str>,
}

impl Dialect {
    /// Turns quoting off, since no UTF-8 text holds this byte.
    const NO_QUOTE: u8 = 0xFE;
}

#[inline(always)]
fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}
