//! Reading one row a byte at a time, stray quotes and all, as OpenRefine's parser does.

use std::borrow::Cow;
use std::ops::Range;

use super::{Dialect, Escape, is_line_end};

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

/// Reads the row at `start`, and reports where each field ends. A comment is one field.
pub(super) fn scan_row(
    bytes: &[u8],
    start: usize,
    is_last: bool,
    mut dialect: Dialect,
    mut field_end: impl FnMut(usize),
) -> RowEnd {
    if dialect.is_comment(&bytes[start..]) {
        dialect = Dialect::usual(Dialect::NO_QUOTE).without_quotes();
    }
    let mut field = start;
    loop {
        let mut unquoted = field;
        if let Some(open) = opening_quote(&bytes[field..], dialect) {
            let Some(length) = quoted_length(&bytes[field + open..], dialect) else {
                return RowEnd::InQuote(field);
            };
            unquoted += open + length;
        }
        let end = match bare_length(&bytes[unquoted..], dialect) {
            Some(length) => unquoted + length,
            None if is_last => bytes.len(),
            None => return RowEnd::Beyond,
        };
        if !is_padding(&bytes[unquoted..end]) && bytes[field..unquoted].iter().any(|&byte| is_line_end(byte))
        {
            return RowEnd::Runaway(field);
        }
        field_end(end);
        if end == bytes.len() || is_line_end(bytes[end]) {
            return RowEnd::At(end);
        }
        field = end + 1;
    }
}

fn opening_quote(field: &[u8], dialect: Dialect) -> Option<usize> {
    let is_indent = |&&byte: &&u8| dialect.is_spaced && byte == b' ' && byte != dialect.delimiter;
    let indent = field.iter().take_while(is_indent).count();
    if field.get(indent) == Some(&dialect.quote) { Some(indent) } else { None }
}

/// The length of a quoted part, both quotes included.
fn quoted_length(field: &[u8], dialect: Dialect) -> Option<usize> {
    let quote = dialect.quote;
    let escape = dialect.escape_inside().unwrap_or(dialect.quote);
    let mut length = 1;
    loop {
        length += memchr::memchr2(quote, escape, field.get(length..)?)? + 1;
        if field[length - 1] == quote && field.get(length) != Some(&quote) {
            return Some(length);
        }
        length += 1;
    }
}

/// The length of text outside quotes, if it ends.
fn bare_length(text: &[u8], dialect: Dialect) -> Option<usize> {
    let escape = dialect.escape_outside();
    let is_special = |&byte: &u8| byte == dialect.delimiter || is_line_end(byte) || Some(byte) == escape;
    let mut length = 0;
    loop {
        length += text.get(length..)?.iter().position(is_special)?;
        if Some(text[length]) != escape {
            return Some(length);
        }
        length += if text[length + 1..].starts_with(b"\r\n") { 3 } else { 2 };
    }
}

fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte <= b' ')
}

/// Where a field's quoted part is, both quotes included.
fn quoted_part(field: &[u8], dialect: Dialect) -> Option<Range<usize>> {
    let open = opening_quote(field, dialect)?;
    Some(open..open + quoted_length(&field[open..], dialect)?)
}

/// How a field uses quotes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quotes {
    None,
    /// Round the whole of it.
    Proper,
    /// Round its start, with more text after them.
    ClosedEarly,
    /// Only further in, where they are text.
    Inside,
}

pub(super) fn quotes_of(field: &[u8], dialect: Dialect) -> Quotes {
    let is_stray = |at: usize| at == 0 || Some(field[at - 1]) != dialect.escape_outside();
    match quoted_part(field, dialect) {
        Some(part) if is_padding(&field[part.end..]) => Quotes::Proper,
        Some(_) => Quotes::ClosedEarly,
        None if memchr::memchr_iter(dialect.quote, field).any(is_stray) => Quotes::Inside,
        None => Quotes::None,
    }
}

/// The text of a field. Where more than white space follows the closing quote, the quotes are text too.
pub(super) fn unquote(field: &str, dialect: Dialect) -> Cow<'_, str> {
    let Some(part) = quoted_part(field.as_bytes(), dialect) else {
        return match dialect.escape {
            Escape::Everywhere(escape) if field.as_bytes().contains(&escape) => {
                unescape(field, false, dialect).into()
            }
            Escape::Letters if field.contains('\\') => unescape_letters(field).into(),
            _ => field.into(),
        };
    };
    let mut text = Cow::from(&field[part.start + 1..part.end - 1]);
    let rest = &field[part.end..];
    if text.bytes().any(|byte| byte == dialect.quote || Some(byte) == dialect.escape_inside()) {
        text = unescape(&text, true, dialect).into();
    }
    if let Some(line_end) = dialect.line_end
        && text.contains('\r')
    {
        text = text.replace(line_end, "\n").into();
    }
    let quote = char::from(dialect.quote);
    if is_padding(rest.as_bytes()) { text } else { format!("{quote}{text}{quote}{rest}").into() }
}

fn unescape(text: &str, is_quoted: bool, dialect: Dialect) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_escape = dialect.escape_inside().is_some_and(|escape| character == char::from(escape));
        let is_doubled = is_quoted && character == char::from(dialect.quote);
        let is_meant =
            |&next: &char| is_doubled || is_escape && next.is_ascii() && dialect.is_escapable(next as u8);
        plain.push(characters.next_if(is_meant).unwrap_or(character));
    }
    plain
}

fn unescape_letters(text: &str) -> String {
    let parts =
        text.split("\\\\").map(|part| part.replace("\\t", "\t").replace("\\n", "\n").replace("\\r", "\r"));
    parts.collect::<Vec<_>>().join("\\")
}

/// Gives `each` the fields of the row at `start`, as far as they go, and says how the row ends.
pub(super) fn for_each_field<'a>(
    bytes: &'a [u8],
    start: usize,
    dialect: Dialect,
    mut each: impl FnMut(&'a [u8]),
) -> RowEnd {
    let mut field = start;
    scan_row(bytes, start, true, dialect, |end| {
        each(&bytes[field..end]);
        field = end + 1;
    })
}

/// The cells of the row at `start`, as far as they go.
pub(super) fn cells(bytes: &[u8], start: usize, dialect: Dialect) -> Vec<String> {
    let mut cells = Vec::new();
    for_each_field(bytes, start, dialect, |field| {
        cells.push(unquote(&String::from_utf8_lossy(field), dialect).into_owned());
    });
    cells
}
