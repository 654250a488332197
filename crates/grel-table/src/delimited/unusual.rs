//! Writing a cell with a file's own quote and escape, or with no quotes at all.

use grel_value::internal::{Advice, Quoted, Remedy};

use super::{Dialect, Escape, is_line_end};
use crate::buffer::Buffer;
use crate::{Error, Format};

/// Writes a cell and a delimiter, so that the dialect reads the cell back.
#[cold]
pub(super) fn write_unusually(text: &str, dialect: Dialect, out: &mut Buffer<u8>) -> Result<(), Error> {
    let is_separator = |byte: u8| byte == dialect.delimiter || is_line_end(byte);
    let is_quoted = dialect.has_quotes() && text.bytes().any(|byte| dialect.is_escapable(byte));
    let quote = if is_quoted { &[dialect.quote][..] } else { &[] };
    out.extend(quote);
    for byte in text.bytes() {
        match (dialect.escape, byte) {
            (Escape::Letters, b'\t') => out.extend(b"\\t"),
            (Escape::Letters, b'\n') => out.extend(b"\\n"),
            (Escape::Letters, b'\r') => out.extend(b"\\r"),
            (Escape::Letters, b'\\') => out.extend(b"\\\\"),
            (Escape::InQuotes(escape) | Escape::Everywhere(escape), _)
                if byte == escape || byte == dialect.quote || !is_quoted && is_separator(byte) =>
            {
                out.extend(&[escape, byte]);
            }
            _ if byte == dialect.quote => out.extend(&[byte, byte]),
            _ if !is_quoted && is_separator(byte) => return Err(needs_quotes(text, dialect)),
            _ => out.push(byte),
        }
    }
    out.extend(quote);
    out.push(dialect.delimiter);
    Ok(())
}

fn needs_quotes(text: &str, dialect: Dialect) -> Error {
    let format = if dialect.delimiter == b'\t' { Format::Tsv } else { Format::Csv };
    let reason =
        format!("the cell {} holds the delimiter or a line end, and the input has no quotes", Quoted(text));
    let advice = Advice::new("; add ", Remedy::set("to", format), " to write with them");
    Error::Unwritable { format, reason }.advise(advice)
}
