//! The entities that an XML document declares. Nothing outside the document is ever read.

use foldhash::HashMap;
use grel_value::internal::Quoted;
use quick_xml::escape::{resolve_xml_entity, unescape};

/// The bytes that entities may yield, and how many more for each byte of the document.
const ALLOWANCE: u64 = 1 << 20;
const GROWTH: u64 = 10;
const MOST_LEVELS: usize = 16;

/// Where some text stands.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Context {
    Text,
    /// Here a tab or a line end is a space, unless a character reference gives it.
    Attribute,
}

#[derive(Default)]
pub(super) struct Entities {
    /// The text of each entity, or `None` for one that names a file or an address.
    declared: HashMap<String, Option<String>>,
    spent: u64,
}

impl Entities {
    pub(super) fn declare(&mut self, mut doctype: &str) {
        while let Some((_, rest)) = doctype.split_once("<!") {
            let after = |end| rest.split_once(end).map_or("", |(_, after)| after);
            doctype = if rest.starts_with("--") { after("-->") } else { rest };
            let declared = rest
                .strip_prefix("ENTITY")
                .and_then(|rest| rest.trim_start().split_once(char::is_whitespace));
            let Some((name, rest)) = declared else { continue };
            let rest = rest.trim_start();
            let quoted =
                ['"', '\''].into_iter().find_map(|quote| rest.strip_prefix(quote)?.split_once(quote));
            doctype = quoted.map_or(rest, |(_, after)| after);
            self.declared.entry(name.into()).or_insert(quoted.map(|(value, _)| replacement_text(value)));
        }
    }

    /// Adds `text` to `out`, with its references replaced. `read` is how many bytes of the document lie behind.
    pub(super) fn expand(
        &mut self,
        text: &str,
        context: Context,
        read: u64,
        out: &mut String,
    ) -> Result<(), String> {
        let mut left = (ALLOWANCE + GROWTH * read).saturating_sub(self.spent);
        let before = left;
        self.push(text, context, 0, &mut left, out)?;
        self.spent += before - left;
        Ok(())
    }

    fn push(
        &self,
        mut text: &str,
        context: Context,
        level: usize,
        left: &mut u64,
        out: &mut String,
    ) -> Result<(), String> {
        while let Some((before, rest)) = text.split_once('&') {
            let (name, rest) = rest.split_once(';').ok_or(match level {
                0 => "a & stands alone; it must be written &amp;",
                _ => "a & stands alone in an entity; there it must be written &amp; or &#38;#38;",
            })?;
            push_literal(before, context, out);
            text = rest;
            let entity = || Quoted(&format!("&{name};")).to_string();
            match (resolve_xml_entity(name), self.declared.get(name)) {
                (Some(sign), _) => out.push_str(sign),
                _ if name.starts_with('#') => {
                    out.push(character(name).ok_or_else(|| format!("{} is no character", entity()))?);
                }
                (_, None) => return Err(format!("the entity {} is not declared in the file", entity())),
                (_, Some(None)) => {
                    return Err(format!("the entity {} is outside the file, and is never read", entity()));
                }
                (_, Some(Some(value))) if value.contains('<') => {
                    return Err(format!("the entity {} holds tags", entity()));
                }
                (_, Some(Some(value))) => {
                    let cost = value.len() as u64 + 1;
                    if cost > *left || level >= MOST_LEVELS {
                        return Err(format!("the entity {} expands past the limit", entity()));
                    }
                    *left -= cost;
                    self.push(value, context, level + 1, left, out)?;
                }
            }
        }
        push_literal(text, context, out);
        Ok(())
    }
}

fn push_literal(text: &str, context: Context, out: &mut String) {
    match context {
        Context::Text => out.push_str(text),
        Context::Attribute => out.push_str(&text.replace(['\t', '\n', '\r'], " ")),
    }
}

/// Character references are replaced where an entity is declared, and what results is read again where it is used
/// (XML 1.0, 4.5). A faulty reference stays, to be reported there.
fn replacement_text(literal: &str) -> String {
    let mut pieces = literal.split('&');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let reference = piece.split_once(';').and_then(|(name, rest)| Some((character(name)?, rest)));
        let (first, rest) = reference.unwrap_or(('&', piece));
        text.push(first);
        text.push_str(rest);
    }
    text
}

/// The character that a name such as `#60` or `#x3C` refers to.
fn character(name: &str) -> Option<char> {
    let number = name.strip_prefix('#')?;
    unescape(&format!("&#{number};")).ok()?.chars().next()
}
