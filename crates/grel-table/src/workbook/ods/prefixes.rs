//! A document may give OpenDocument's namespaces any prefix. Its tags are handed on with the usual ones.

use quick_xml::events::attributes::Attribute;
use quick_xml::events::{BytesEnd, BytesStart, Event};
use quick_xml::name::{PrefixDeclaration, QName};

use crate::guard::Failure;
use crate::workbook::xml::Xml;

/// The usual prefix, and what the namespace's name has before its version.
const NAMESPACES: [(&str, &str); 7] = [
    ("office", "urn:oasis:names:tc:opendocument:xmlns:office:"),
    ("table", "urn:oasis:names:tc:opendocument:xmlns:table:"),
    ("text", "urn:oasis:names:tc:opendocument:xmlns:text:"),
    ("style", "urn:oasis:names:tc:opendocument:xmlns:style:"),
    ("draw", "urn:oasis:names:tc:opendocument:xmlns:drawing:"),
    ("manifest", "urn:oasis:names:tc:opendocument:xmlns:manifest:"),
    ("calcext", "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:"),
];
const FOREIGN: &str = "foreign";
/// The bindings of prefixes are limited, since each name is looked for among them.
const MOST_BINDINGS: usize = 256;

pub(super) struct Document<'a> {
    xml: Xml<'a>,
    scope: Scope,
}

#[derive(Default)]
struct Scope {
    depth: usize,
    /// Where it was declared, a prefix, and the usual one. Most documents have none of these.
    unusual: Vec<(usize, String, &'static str)>,
}

impl<'a> Document<'a> {
    pub(super) fn new(xml: Xml<'a>) -> Document<'a> {
        Document { xml, scope: Scope::default() }
    }

    pub(super) fn next(&mut self) -> Result<Event<'_>, Failure> {
        let scope = &mut self.scope;
        Ok(match self.xml.next()? {
            Event::Start(tag) => {
                scope.enter(&tag)?;
                Event::Start(if scope.unusual.is_empty() { tag } else { scope.renamed(&tag)? })
            }
            Event::End(tag) => {
                let tag = if scope.unusual.is_empty() {
                    tag
                } else {
                    BytesEnd::new(scope.name(tag.name(), Some("")))
                };
                scope.leave();
                Event::End(tag)
            }
            event => event,
        })
    }

    /// Passes over the rest of the element that has just begun.
    pub(super) fn skip(&mut self) -> Result<(), Failure> {
        self.scope.leave();
        self.xml.skip()
    }

    pub(super) fn finish(&mut self) -> Result<(), Failure> {
        self.xml.finish()
    }
}

impl Scope {
    fn enter(&mut self, tag: &BytesStart<'_>) -> Result<(), Failure> {
        self.depth += 1;
        if !tag.attributes_raw().contains("xmlns") {
            return Ok(());
        }
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute?;
            let prefix = match attribute.key.as_namespace_binding() {
                Some(PrefixDeclaration::Named(prefix)) => prefix,
                Some(PrefixDeclaration::Default) => "",
                None => continue,
            };
            let known = NAMESPACES.iter().find(|(_, name)| attribute.value.starts_with(name));
            let now = self.prefix(prefix);
            let usual = known.map_or(FOREIGN, |&(usual, _)| usual);
            if now != usual && (known.is_some() || NAMESPACES.iter().any(|&(usual, _)| usual == now)) {
                self.unusual.push((self.depth, prefix.into(), usual));
            }
            if self.unusual.len() > MOST_BINDINGS {
                return Err("it declares too many namespaces".into());
            }
        }
        Ok(())
    }

    fn leave(&mut self) {
        while self.unusual.pop_if(|(depth, ..)| *depth >= self.depth).is_some() {}
        self.depth = self.depth.saturating_sub(1);
    }

    fn prefix<'a>(&self, written: &'a str) -> &'a str {
        self.unusual.iter().rfind(|(_, prefix, _)| prefix == written).map_or(written, |&(.., usual)| usual)
    }

    /// An element without a prefix is in the default namespace, and an attribute in none.
    fn name(&self, name: QName<'_>, default: Option<&str>) -> String {
        let prefix = name.prefix().map(|prefix| prefix.into_inner()).or(default);
        prefix.map_or(name.0.into(), |prefix| {
            format!("{}:{}", self.prefix(prefix), name.local_name().into_inner())
        })
    }

    fn renamed(&self, tag: &BytesStart<'_>) -> Result<BytesStart<'static>, Failure> {
        let mut renamed = BytesStart::new(self.name(tag.name(), Some("")));
        for attribute in tag.attributes().with_checks(false) {
            let Attribute { key, value } = attribute?;
            let value = value.replace('"', "&quot;").into();
            renamed.push_attribute(Attribute { key: QName(&self.name(key, None)), value });
        }
        Ok(renamed)
    }
}
