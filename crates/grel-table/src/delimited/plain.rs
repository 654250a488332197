//! Reading one row a byte at a time, stray quotes and all, as OpenRefine's parser does.

use std::borrow::Cow;

use super::{Dialect, is_line_end};

#[derive(Debug, PartialEq)]
pub(super) enum RowEnd {
    /// At this line end, or at the end of the input.
    At(usize),
    /// The row goes on past the bytes at hand.
    Beyond,
    /// The bytes end inside the quote at this offset.
    InQuote(usize),
    /// The quote at this offset runs over a line end and is closed in the middle of a cell. The second
    /// quote was most likely meant to open one, and the rows between would vanish.
    Runaway(usize),
}

/// The first offset from `start` that is not a line end.
pub(super) fn skip_line_ends(bytes: &[u8], start: usize) -> usize {
    start + bytes[start..].iter().take_while(|&&byte| is_line_end(byte)).count()
}

/// Reads the row at `start`, and reports where each field ends.
pub(super) fn scan_row(
    bytes: &[u8],
    start: usize,
    is_last: bool,
    dialect: Dialect,
    mut field_end: impl FnMut(usize),
) -> RowEnd {
    let mut field = start;
    loop {
        let mut unquoted = field;
        if bytes.get(field) == Some(&dialect.quote) {
            let Some(length) = quoted_length(&bytes[field..], dialect.quote) else {
                return RowEnd::InQuote(field);
            };
            unquoted += length;
        }
        let is_end = |&byte: &u8| byte == dialect.delimiter || is_line_end(byte);
        let end = match bytes[unquoted..].iter().position(is_end) {
            Some(length) => unquoted + length,
            None if is_last => bytes.len(),
            None => return RowEnd::Beyond,
        };
        if !is_padding(&bytes[unquoted..end]) && bytes[field..unquoted].iter().any(|&byte| is_line_end(byte))
        {
            return RowEnd::Runaway(field);
        }
        field_end(end);
        if bytes.get(end) != Some(&dialect.delimiter) {
            return RowEnd::At(end);
        }
        field = end + 1;
    }
}

/// The length of a quoted part, both quotes included.
fn quoted_length(field: &[u8], quote: u8) -> Option<usize> {
    let mut length = 1;
    loop {
        length += memchr::memchr(quote, &field[length..])? + 1;
        if field.get(length) != Some(&quote) {
            return Some(length);
        }
        length += 1;
    }
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte <= b' ')
}

/// The text of a field. Where more than white space follows the closing quote, the quotes are text too.
pub(super) fn unquote(field: &str, dialect: Dialect) -> Cow<'_, str> {
    let is_quoted = field.as_bytes().first() == Some(&dialect.quote);
    let Some(length) = is_quoted.then(|| quoted_length(field.as_bytes(), dialect.quote)).flatten() else {
        return field.into();
    };
    let (mut text, rest) = (Cow::from(&field[1..length - 1]), &field[length..]);
    if text.contains('"') {
        text = text.replace("\"\"", "\"").into();
    }
    if let Some(line_end) = dialect.line_end.filter(|_| text.contains('\r')) {
        text = text.replace(line_end, "\n").into();
    }
    if is_padding(rest.as_bytes()) { text } else { format!("\"{text}\"{rest}").into() }
}

/// The cells of the row at `start`, as far as they go, and how the row ends.
pub(super) fn cells(bytes: &[u8], start: usize, dialect: Dialect) -> (Vec<String>, RowEnd) {
    let (mut cells, mut field) = (Vec::new(), start);
    let end = scan_row(bytes, start, true, dialect, |end| {
        cells.push(unquote(&String::from_utf8_lossy(&bytes[field..end]), dialect).into_owned());
        field = end + 1;
    });
    (cells, end)
}
