//! Reading the usual cell and the usual shared string without a parser, which is several times as fast. Anything else,
//! sound or not, is left to quick-xml. Each takes bytes that start at a tag, and gives the element's length too.

use grel_value::internal::short_utf8;

/// A cell such as `<c r="B2" s="1" t="s"><v>7</v></c>`, with each part as it is written or else empty.
pub(super) struct UsualCell<'a> {
    pub(super) place: &'a [u8],
    pub(super) style: &'a [u8],
    pub(super) kind: &'a [u8],
    pub(super) value: &'a str,
}

#[inline]
pub(super) fn cell(bytes: &[u8]) -> Option<(UsualCell<'_>, usize)> {
    let mut rest = bytes.strip_prefix(b"<c")?;
    let mut attribute = |name: u8| {
        let [b' ', letter, b'=', b'"', after @ ..] = rest else { return Some(&[][..]) };
        if *letter != name {
            return Some(&[]);
        }
        let (value, after) = after.split_at(after.iter().position(|byte| !byte.is_ascii_alphanumeric())?);
        rest = after.strip_prefix(b"\"")?;
        Some(value)
    };
    let place = attribute(b'r')?;
    let style = attribute(b's')?;
    let kind = attribute(b't')?;
    let rest = rest.strip_prefix(b"><v>")?;
    let (value, rest) =
        rest.split_at(rest.iter().position(|byte| !matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'E'))?);
    let rest = rest.strip_prefix(b"</v></c>")?;
    Some((UsualCell { place, style, kind, value: short_utf8(value)? }, bytes.len() - rest.len()))
}

/// The text of `<si><t>text</t></si>` as it is written, and whether it asks to keep its spaces.
#[inline]
pub(super) fn shared_string(bytes: &[u8]) -> Option<((&str, bool), usize)> {
    let rest = bytes.strip_prefix(b"<si><t")?;
    let kept = rest.strip_prefix(b" xml:space=\"preserve\"");
    let rest = kept.unwrap_or(rest).strip_prefix(b">")?;
    let (text, rest) = rest.split_at(memchr::memchr3(b'<', b'&', b'\r', rest)?);
    let rest = rest.strip_prefix(b"</t></si>")?;
    Some(((short_utf8(text)?, kept.is_some()), bytes.len() - rest.len()))
}
