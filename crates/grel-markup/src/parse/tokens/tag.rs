//! Tags and their attributes.

use grel_java::string::trim;
use grel_value::internal::Arena;

use super::{Tokenizer, references};
use crate::attributes::Attribute;
use crate::parse::lowercase;

/// jsoup drops any more.
const MOST_ATTRIBUTES: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct Tag<'a> {
    /// In small letters.
    pub(crate) name: &'a str,
    pub(crate) spelling: &'a str,
    pub(crate) attributes: &'a [Attribute<'a>],
    pub(crate) self_closing: bool,
}

impl<'a> Tag<'a> {
    pub(crate) fn named(name: &'a str) -> Self {
        Tag { name, spelling: name, attributes: &[], self_closing: false }
    }

    /// The bytes in the names of its attributes.
    pub(crate) fn bytes_in_names(self) -> usize {
        self.attributes.iter().map(|attribute| attribute.name.len()).sum()
    }

    /// With only the first attribute of each name.
    pub(crate) fn without_repeats(self, arena: &'a Arena) -> Self {
        let all = self.attributes;
        let is_first = |index: &usize| all[..*index].iter().all(|earlier| earlier.name != all[*index].name);
        if arena.spend(all.len().pow(2) / 32).is_err() || (0..all.len()).all(|index| is_first(&index)) {
            return self;
        }
        Tag { attributes: arena.list((0..all.len()).filter(is_first).map(|index| all[index])), ..self }
    }

    pub(crate) fn with_lowercase_attributes(self, arena: &'a Arena) -> Self {
        let lower =
            |attribute: &Attribute<'a>| Attribute { name: lowercase(attribute.name, arena), ..*attribute };
        if self.attributes.iter().all(|attribute| lowercase(attribute.name, arena) == attribute.name) {
            return self;
        }
        Tag { attributes: arena.list(self.attributes.iter().map(lower)), ..self }
    }
}

impl<'a> Tokenizer<'a> {
    /// The tag whose name starts after `opener` bytes, unless the text ends inside it.
    pub(super) fn tag(&mut self, opener: usize) -> Option<Tag<'a>> {
        self.take(opener);
        let spelling =
            self.take_until(|byte| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>' | b'<'));
        let spelling = self.without_nulls(spelling);
        let mut attributes = self.arena.list_buf(0);
        // A `<` ends the tag, except after a name that has no value.
        let mut after_bare_name = false;
        let self_closing = loop {
            self.skip_spaces();
            match self.peek()? {
                b'<' if !after_bare_name => break false,
                b'>' if self.skip(">") => break false,
                b'/' if self.skip("/>") => break true,
                b'/' if self.skip("/") => after_bare_name = false,
                _ => {
                    let name = self
                        .take_word(|byte| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>' | b'='));
                    let name = trim(self.without_nulls(name));
                    self.skip_spaces();
                    after_bare_name = !self.skip("=");
                    self.skip_spaces();
                    let is_last = !after_bare_name && self.rest.is_empty();
                    let value = if after_bare_name { None } else { self.attribute_value() };
                    if !name.is_empty() && attributes.len() < MOST_ATTRIBUTES {
                        attributes.push(Attribute { name, value });
                    }
                    if is_last {
                        break false;
                    }
                }
            }
        };
        let name = lowercase(trim(spelling), self.arena);
        Some(Tag { name, spelling, attributes: attributes.finish(), self_closing })
    }

    fn attribute_value(&mut self) -> Option<&'a str> {
        let value = match self.peek()? {
            b'>' => return None,
            b'"' | b'\'' => {
                let quote = self.take(1);
                self.take_through(quote)
            }
            _ => self.take_until(|byte| byte.is_ascii_whitespace() || byte == b'>'),
        };
        Some(references::decode(self.without_nulls(value), true, self.arena))
    }
}
