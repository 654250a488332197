//! XML as events.

use std::io::{self, BufRead, Read};

use grel_value::internal::Val;
use quick_xml::Reader;
use quick_xml::events::Event as Xml;

use super::entities::Entities;
use super::{Event, Listener, check_depth};
use crate::{Error, Format, TableLimits};

/// The encoding that these first bytes declare, unless it is one that shows itself.
pub(crate) fn declared_encoding(start: &[u8]) -> Option<String> {
    let Ok(Xml::Decl(declaration)) = Reader::from_reader(start).read_event() else { return None };
    let name = declaration.encoder().map(encoding_rs::Encoding::output_encoding)?;
    (name != encoding_rs::UTF_8).then(|| name.name().into())
}

/// An attribute is a value of its element. Text that is only white space is none, and neither is an empty attribute.
pub(super) fn walk(
    input: impl BufRead,
    limits: TableLimits,
    listener: &mut impl Listener,
) -> Result<(), Error> {
    let mut reader = Reader::from_reader(Lines { input, line: 1 }.take(0));
    reader.config_mut().expand_empty_elements = true;
    let (mut buffer, mut text, mut entities) = (Vec::new(), String::new(), Entities::default());
    let (mut depth, mut has_root) = (0, false);
    macro_rules! tell {
        ($event:expr, $line:expr) => {
            if listener.hear($event, $line)?.is_break() {
                return Ok(());
            }
        };
    }
    loop {
        buffer.clear();
        reader.get_mut().set_limit(limits.row.saturating_add(1) as u64);
        let event = reader.read_event_into(&mut buffer);
        let (line, read) = (reader.get_ref().get_ref().line, reader.buffer_position());
        let malformed = |reason: String| Error::Malformed { format: Format::Xml, line, reason };
        limits.check_row(if reader.get_ref().limit() == 0 { usize::MAX } else { text.len() }, || line)?;
        let event = event.map_err(|cause| match cause {
            quick_xml::Error::Io(cause) => Error::Read(io::Error::new(cause.kind(), cause)),
            quick_xml::Error::Encoding(_) => Error::Encoding { line, encoding: "UTF-8" },
            cause => malformed(cause.to_string()),
        })?;
        match &event {
            Xml::Text(more) => text.push_str(&more.xml10_content()),
            Xml::CData(more) => text.push_str(&more.xml10_content()),
            Xml::GeneralRef(name) => {
                entities.expand(&format!("&{};", &**name), read, &mut text).map_err(malformed)?
            }
            _ if text.chars().all(|character| character.is_whitespace() || character == '\0') => text.clear(),
            _ if depth == 0 => return Err(malformed("there is text outside all elements".into())),
            _ => {
                tell!(Event::Value(None, Val::Text(&text)), line);
                text.clear();
            }
        }
        match event {
            Xml::Start(tag) => {
                (depth, has_root) = (depth + 1, true);
                check_depth(depth, line)?;
                tell!(Event::Start(tag.name().0), line);
                for attribute in tag.attributes() {
                    let attribute = attribute.map_err(|cause| malformed(cause.to_string()))?;
                    let value = &attribute.value;
                    match value.contains(['\t', '\n', '\r']) {
                        true => entities.expand(
                            &value.replace("\r\n", " ").replace(['\t', '\n', '\r'], " "),
                            read,
                            &mut text,
                        ),
                        false => entities.expand(value, read, &mut text),
                    }
                    .map_err(malformed)?;
                    if !text.is_empty() && attribute.key.as_namespace_binding().is_none() {
                        tell!(Event::Value(Some(attribute.key.0), Val::Text(&text)), line);
                    }
                    text.clear();
                }
            }
            Xml::End(_) => {
                depth -= 1;
                tell!(Event::End, line);
            }
            Xml::DocType(doctype) => entities.declare(&doctype),
            Xml::Eof if depth > 0 => return Err(malformed("it ends too soon".into())),
            Xml::Eof if !has_root => return Err(malformed("it has no element".into())),
            Xml::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Counts the lines of what is consumed.
struct Lines<R> {
    input: R,
    line: u64,
}

impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead> BufRead for Lines<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.input.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        if count > 0
            && let Ok(bytes) = self.input.fill_buf()
        {
            self.line += bytes[..count].iter().filter(|&&byte| byte == b'\n').count() as u64;
        }
        self.input.consume(count);
    }
}
