//! The encoding that XML or a web page declares.

use encoding_rs::UTF_8;
use grel_value::internal::{CHARSET_SEARCH_LENGTH, declared_charset};

use super::charset::Charset;
use crate::input::Bytes;
use crate::{Error, Format};

/// How much of a page can show that it is UTF-8 after all.
const EVIDENCE: usize = 4 << 20;

/// The name of the declared encoding. `None` leaves the encoding to be guessed, which also finds UTF-8.
pub(crate) fn declared_encoding(
    format: Option<Format>,
    bytes: &mut Bytes,
) -> Result<Option<&'static str>, Error> {
    let starts_with_tag = bytes.peek(1024).map_err(Error::Read)?.trim_ascii_start().starts_with(b"<");
    let is_markup = format.map_or(starts_with_tag, |format| matches!(format, Format::Xml | Format::Html));
    if !is_markup {
        return Ok(None);
    }
    let start = bytes.peek(CHARSET_SEARCH_LENGTH).map_err(Error::Read)?;
    let page = &start[memchr::memchr(b'<', start).unwrap_or(0)..];
    // XML is read as it says, as OpenRefine reads it.
    if format != Some(Format::Html) && page.starts_with(b"<?xml") {
        let declaration = page.split_inclusive(|&byte| byte == b'>').next().unwrap_or_default();
        if let Some(label) = declared_charset(declaration) {
            return Ok(other_than_utf8(label));
        }
    }
    let Some(name) = declared_charset(page).and_then(other_than_utf8) else { return Ok(None) };
    // A page that was saved again as UTF-8 often keeps its old declaration.
    let sample = bytes.peek(EVIDENCE).map_err(Error::Read)?;
    let is_utf8 = match str::from_utf8(sample) {
        Ok(text) => !text.is_ascii(),
        Err(fault) => fault.error_len().is_none() && sample.len() == EVIDENCE,
    };
    Ok(if is_utf8 || format == Some(Format::Xml) { None } else { Some(name) })
}

fn other_than_utf8(label: &str) -> Option<&'static str> {
    Charset::named(label).ok().filter(|&charset| charset != Charset::Web(UTF_8)).map(Charset::name)
}
