//! HTML and XML as jsoup 1.15, OpenRefine's library, reads, searches and prints them.
//!
//! `parse` makes a `Document`, which never changes; `selector`, `text`, `shown` and `print` read it. The
//! parser is our own because jsoup's trees are not the standard's, which html5ever builds: jsoup honours
//! `<div/>` and CDATA, keeps carriage returns, and leaves stray text inside tables.
//!
//! Internal to grel: any release may change it.
//!
//! ```
//! use grel_markup::{Element, Syntax};
//!
//! let arena = grel_value::internal::Arena::default();
//! let page = Element::parse("<p>Fish &amp; <b>chips", Syntax::Html, &arena).ok().unwrap();
//! assert_eq!(page.node().text(), "Fish & chips");
//! ```

mod attributes;
mod document;
mod layout;
mod parse;
mod print;
mod selector;
mod shown;
#[cfg(test)]
mod tests;
mod text;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use grel_java::character::fold_case;
use grel_java::string::to_lower_case;
use grel_value::internal::{Arena, Fault, PatternError, Val};
use grel_value::{Limits, Object};

use document::{Document, Kind, NodeId};
pub use document::{Node, Syntax};
pub use selector::Selector;
pub use shown::{ShownText, Styles};

/// Whether `select` would accept a selector.
pub fn check_selector(selector: &str) -> Result<(), PatternError> {
    Selector::new(selector, &Limits::default()).map(drop)
}

/// An element, or a whole document, as a value.
pub struct Element {
    document: Arc<Document>,
    id: NodeId,
}

impl Element {
    /// Reads a document. Any text is one, so only a limit can stop this, or HTML that sends the parser round in a circle.
    pub fn parse<'a>(text: &'a str, syntax: Syntax, arena: &'a Arena) -> Result<Element, Fault<'a>> {
        Ok(Element { document: Arc::new(parse::parse(text, syntax, arena)?), id: Document::ROOT })
    }

    /// Reads HTML whose tables are to have the rows and cells that a browser gives them.
    pub fn parse_page<'a>(text: &'a str, arena: &'a Arena) -> Result<Element, Fault<'a>> {
        Ok(Element { document: Arc::new(parse::parse_page(text, arena)?), id: Document::ROOT })
    }

    /// Its place in the document.
    #[inline]
    pub fn node(&self) -> Node<'_> {
        self.document.node(self.id)
    }

    /// `None` for the document itself.
    pub fn parent(&self) -> Option<Element> {
        self.node().parent().map(|parent| self.relative(parent.id))
    }

    /// The elements that match, this one included, in document order.
    pub fn select<'a>(&self, selector: &Selector, arena: &'a Arena) -> Result<Val<'a>, Fault<'a>> {
        let mut found = selector.find(self.node(), arena)?;
        let rewritten;
        let mut root = self;
        if !found.text_owners.is_empty() {
            let (document, id) = self.document.with_text_elements(&found.text_owners, self.id, arena)?;
            rewritten = Element { document: Arc::new(document), id };
            root = &rewritten;
            found = selector.find(root.node(), arena)?;
        }
        Ok(Val::Selection(arena.list(found.matches.into_iter().map(|id| arena.object(root.relative(id))))))
    }

    fn relative(&self, id: NodeId) -> Element {
        Element { document: self.document.clone(), id }
    }
}

impl Object for Element {
    fn type_name(&self) -> &str {
        let node = self.node();
        match node.kind() {
            Kind::Root => "org.jsoup.nodes.Document",
            Kind::TextElement => "org.jsoup.nodes.PseudoTextElement",
            _ if node.name() == "form" && node.syntax() == Syntax::Html => "org.jsoup.nodes.FormElement",
            _ => "org.jsoup.nodes.Element",
        }
    }

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.node().outer_markup())
    }

    fn weight(&self) -> usize {
        self.node().weight()
    }

    fn identity(&self) -> usize {
        self.node().address()
    }
}

/// Whether there is nothing but HTML's white space.
fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_whitespace())
}

/// Java's `equalsIgnoreCase`, which compares one character at a time.
fn same_ignoring_case(left: &str, right: &str) -> bool {
    // Letter case changes a length threefold at most. This keeps one long text from being read again and
    // again.
    if left.len().max(right.len()) > 3 * left.len().min(right.len()) {
        return false;
    }
    if left.is_ascii() && right.is_ascii() {
        return left.eq_ignore_ascii_case(right);
    }
    left.chars().map(fold_case).eq(right.chars().map(fold_case))
}

/// Copies nothing if it is in small ASCII letters already.
fn lowercase(text: &str) -> Cow<'_, str> {
    let is_lowercase = text.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lowercase { text.into() } else { to_lower_case(text).into() }
}
