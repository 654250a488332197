//! One XML part of a workbook, an event at a time and in bounded memory.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Take};

use encoding_rs::{Encoding, UTF_8};
use grel_value::internal::declared_charset;
use quick_xml::encoding::DecodingReader;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use super::CUT_SHORT;
use crate::guard::Failure;
use crate::{Error, TableLimits};

const BUFFER: usize = 1 << 16;

pub(super) struct Xml<'a> {
    reader: Reader<Take<BufReader<Box<dyn Read + 'a>>>>,
    buffer: Vec<u8>,
    /// After a tag, the parser has not looked at what follows.
    is_after_tag: bool,
    limits: TableLimits,
}

impl<'a> Xml<'a> {
    pub(super) fn new(part: impl Read + 'a, limits: TableLimits) -> Result<Xml<'a>, Failure> {
        let mut part = BufReader::new(part);
        let part: Box<dyn Read> = match encoding(part.fill_buf()?) {
            Some(encoding) => {
                let mut decoded = DecodingReader::new(part);
                decoded.set_encoding(encoding);
                Box::new(decoded)
            }
            None => Box::new(part),
        };
        let mut reader = Reader::from_reader(BufReader::with_capacity(BUFFER, part).take(0));
        reader.config_mut().expand_empty_elements = true;
        Ok(Xml { reader, buffer: Vec::new(), is_after_tag: false, limits })
    }

    /// An empty element gives a start and an end.
    #[inline]
    pub(super) fn next(&mut self) -> Result<Event<'_>, Failure> {
        // The slack leaves a cell near the limit to the check that knows its row.
        self.reader.get_mut().set_limit(self.limits.cell.max(1 << 20).saturating_add(BUFFER) as u64);
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        if self.reader.get_ref().limit() == 0 {
            return Err(huge_text(self.limits));
        }
        self.is_after_tag = matches!(event, Ok(Event::Start(_) | Event::End(_)));
        event.map_err(|cause| format!("{CUT_SHORT} ({cause})").into())
    }

    /// Some of what follows the latest tag, for a caller that can read a whole element by itself.
    #[inline]
    pub(super) fn ahead(&self) -> &[u8] {
        if self.is_after_tag { self.reader.get_ref().get_ref().buffer() } else { &[] }
    }

    /// Passes over an element that the caller read from [`Xml::ahead`].
    #[inline]
    pub(super) fn consume(&mut self, length: usize) {
        self.reader.get_mut().get_mut().consume(length);
    }

    /// Reads to the end of the element that has just begun, and adds the text in it to `out`.
    pub(super) fn text(&mut self, out: &mut String) -> Result<(), Failure> {
        let limits = self.limits;
        self.each_inside(|event| {
            push_text(event, out)?;
            if out.len() > limits.cell.saturating_add(BUFFER) { Err(huge_text(limits)) } else { Ok(()) }
        })
    }

    /// Passes over the rest of the element that has just begun.
    pub(super) fn skip(&mut self) -> Result<(), Failure> {
        self.each_inside(|_| Ok(()))
    }

    #[inline]
    fn each_inside(
        &mut self,
        mut visit: impl FnMut(&Event<'_>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut depth = 0_usize;
        loop {
            match self.next()? {
                Event::Start(_) => depth += 1,
                Event::End(_) if depth == 0 => return Ok(()),
                Event::End(_) => depth -= 1,
                Event::Eof => return Err(CUT_SHORT.into()),
                event => visit(&event)?,
            }
        }
    }

    /// Reads the rest unparsed, since the archive compares the checksum only at the end.
    pub(super) fn finish(&mut self) -> Result<(), Failure> {
        let rest = io::copy(self.reader.get_mut().get_mut(), &mut io::sink());
        rest.map(drop).map_err(|cause| format!("{CUT_SHORT} ({cause})").into())
    }
}

fn huge_text(limits: TableLimits) -> Failure {
    Error::LargeWorkbook { limit: limits.cell as u64, what: "bytes in a cell" }.into()
}

/// The encoding that a part's first bytes show or declare, unless that is UTF-8.
fn encoding(start: &[u8]) -> Option<&'static Encoding> {
    let shown = quick_xml::encoding::detect_encoding(start).map(|shown| shown.encoding());
    let declared = || Encoding::for_label_no_replacement(declared_charset(start)?.as_bytes());
    shown.filter(|&shown| shown != UTF_8).or_else(declared).filter(|&encoding| encoding != UTF_8)
}

/// Adds an event's text, if it is any.
#[inline]
pub(super) fn push_text(event: &Event<'_>, out: &mut String) -> Result<(), Failure> {
    match event {
        Event::Text(text) => out.push_str(&text.xml10_content()),
        Event::CData(text) => out.push_str(&text.xml10_content()),
        Event::GeneralRef(name) => match name.resolve_char_ref()? {
            Some(character) => out.push(character),
            None => out.push_str(&escape::unescape(&format!("&{};", &**name))?),
        },
        _ => {}
    }
    Ok(())
}

/// The value of the attribute with this name. A name without a prefix stands for one with any.
pub(super) fn attribute<'a>(tag: &'a BytesStart<'_>, name: &str) -> Result<Option<Cow<'a, str>>, Failure> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute?;
        let key = attribute.key;
        if key.0 == name || key.local_name().into_inner() == name && key.as_namespace_binding().is_none() {
            return Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0)?));
        }
    }
    Ok(None)
}
