//! Text to [`Document`]. Nothing is malformed: any text gives a tree. No entity is defined or fetched.

mod draft;
mod html;
mod tokens;
mod xml;

use std::borrow::Cow;

use grel_value::internal::{Arena, Fault};

use self::html::TableRules;
use super::document::{Document, Syntax};

pub(super) fn parse<'a>(text: &'a str, syntax: Syntax, arena: &'a Arena) -> Result<Document, Fault<'a>> {
    let draft = match syntax {
        Syntax::Html => html::parse(text, TableRules::Jsoup, arena)?,
        Syntax::Xml => xml::parse(text, arena)?,
    };
    draft.finish(syntax, text.len())
}

pub(super) fn parse_page<'a>(text: &'a str, arena: &'a Arena) -> Result<Document, Fault<'a>> {
    html::parse(text, TableRules::Standard, arena)?.finish(Syntax::Html, text.len())
}

/// jsoup looks at no more than this many open elements, which shows in the trees of very deep documents.
const SEARCH_DEPTH: usize = 257;

/// The index of the last item that passes, among the last `depth`.
fn find_last<T>(items: &[T], depth: usize, passes: impl Fn(&T) -> bool) -> Option<usize> {
    let start = items.len().saturating_sub(depth);
    items[start..].iter().rposition(passes).map(|index| start + index)
}

fn lowercase<'a>(name: &'a str, arena: &'a Arena) -> &'a str {
    match crate::lowercase(name) {
        Cow::Borrowed(name) => name,
        Cow::Owned(name) => arena.copy(&name),
    }
}
