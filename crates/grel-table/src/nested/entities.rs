//! The entities that an XML document declares. Nothing outside the document is ever read.

use foldhash::HashMap;
use grel_value::internal::Quoted;
use quick_xml::escape::{resolve_xml_entity, unescape};

/// The bytes that entities may yield, and how many more for each byte of the document.
const ALLOWANCE: u64 = 1 << 20;
const GROWTH: u64 = 10;
const MOST_LEVELS: usize = 16;

#[derive(Default)]
pub(super) struct Entities {
    /// `None` for one that names a file or an address.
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
            self.declared.entry(name.into()).or_insert(quoted.map(|(value, _)| value.into()));
        }
    }

    /// Adds `text` to `out`, with its references replaced. `read` is how many bytes of the document lie behind.
    pub(super) fn expand(&mut self, text: &str, read: u64, out: &mut String) -> Result<(), String> {
        let mut left = (ALLOWANCE + GROWTH * read).saturating_sub(self.spent);
        let before = left;
        self.push(text, 0, &mut left, out)?;
        self.spent += before - left;
        Ok(())
    }

    fn push(&self, mut text: &str, level: usize, left: &mut u64, out: &mut String) -> Result<(), String> {
        while let Some((before, rest)) = text.split_once('&') {
            let (name, rest) = rest.split_once(';').ok_or("a & stands alone; it must be written &amp;")?;
            out.push_str(before);
            text = rest;
            let entity = || Quoted(&format!("&{name};")).to_string();
            match (resolve_xml_entity(name), self.declared.get(name)) {
                (Some(sign), _) => out.push_str(sign),
                _ if name.starts_with('#') => {
                    out.push_str(
                        &unescape(&format!("&{name};"))
                            .map_err(|_| format!("{} is no character", entity()))?,
                    );
                }
                (_, None) => return Err(format!("the entity {} is not declared in the file", entity())),
                (_, Some(None)) => {
                    return Err(format!("the entity {} is outside the file, and is never read", entity()));
                }
                (_, Some(Some(value))) if value.contains('<') => {
                    return Err(format!("the entity {} holds tags", entity()));
                }
                (_, Some(Some(value))) => {
                    let rest = left.checked_sub(value.len() as u64 + 1).filter(|_| level < MOST_LEVELS);
                    *left = rest.ok_or_else(|| format!("the entity {} expands past the limit", entity()))?;
                    self.push(value, level + 1, left, out)?;
                }
            }
        }
        out.push_str(text);
        Ok(())
    }
}
