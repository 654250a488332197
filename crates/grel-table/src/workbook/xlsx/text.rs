//! Text as xlsx stores it: in runs, each with its own font, and with escapes for what XML cannot hold.

use std::borrow::Cow;

use quick_xml::events::Event;

use crate::guard::Failure;
use crate::workbook::CUT_SHORT;
use crate::workbook::xml::{Xml, attribute};

/// Adds the runs of the `si` or `is` that has just begun to `out`. Excel drops the white space around a run
/// that does not ask to keep it, and OpenRefine does not.
pub(super) fn read_runs(xml: &mut Xml<'_>, keeps_spaces: bool, out: &mut String) -> Result<(), Failure> {
    let mut depth = 0_usize;
    loop {
        match xml.next()? {
            Event::Start(tag) => match tag.local_name().into_inner() {
                "t" => {
                    let keeps_spaces =
                        keeps_spaces || attribute(&tag, "xml:space")?.is_some_and(|how| how == "preserve");
                    let start = out.len();
                    xml.text(out)?;
                    let run = &out[start..];
                    let text = unescaped(if keeps_spaces { run } else { run.trim_ascii() });
                    if text.len() != run.len() {
                        let text = text.into_owned();
                        out.replace_range(start.., &text);
                    }
                }
                "r" => depth += 1,
                // A font, or a guide to pronunciation with text of its own.
                _ => xml.skip()?,
            },
            Event::End(_) if depth == 0 => return Ok(()),
            Event::End(_) => depth -= 1,
            Event::Eof => return Err(CUT_SHORT.into()),
            _ => {}
        }
    }
}

/// `_x000D_` is a carriage return, and two such escapes may be the halves of one character.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    fn unit(text: &str) -> Option<u16> {
        let digits = text.get(..7)?.strip_prefix("_x")?.strip_suffix('_')?;
        if digits.starts_with('+') {
            return None;
        }
        u16::from_str_radix(digits, 16).ok()
    }
    if memchr::memchr(b'_', text.as_bytes()).is_none() {
        return Cow::Borrowed(text);
    }
    let mut out = String::new();
    let mut rest = text;
    while let Some(at) = rest.find("_x") {
        out.push_str(&rest[..at]);
        rest = &rest[at..];
        let units = [0, 7].into_iter().map_while(|start| unit(rest.get(start..)?));
        let escaped = char::decode_utf16(units).next().and_then(Result::ok);
        out.push(escaped.unwrap_or('_'));
        rest = &rest[escaped.map_or(1, |one| 7 * one.len_utf16())..];
    }
    Cow::Owned(out + rest)
}
