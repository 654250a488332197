//! Nodes as markup. HTML is indented; XML keeps its own white space.

use std::borrow::Cow;
use std::fmt::Write;

use super::attributes::Attribute;
use super::document::{Kind, Node, Syntax, Visit};
use super::is_blank;
use super::text::trimmed;

const DEEPEST_INDENT: usize = 30;

impl Node<'_> {
    pub(super) fn outer_markup(self) -> String {
        if self.kind() == Kind::Root {
            return self.inner_markup();
        }
        let mut printer = Printer::new(self.syntax());
        printer.tree(self);
        printer.out
    }

    /// The markup of what is inside it.
    pub fn inner_markup(self) -> String {
        let mut printer = Printer::new(self.syntax());
        self.children().for_each(|child| printer.tree(child));
        if self.syntax() == Syntax::Html { trimmed(printer.out) } else { printer.out }
    }

    /// Its child elements, one a line, without the text between them.
    pub fn child_elements_markup(self) -> String {
        let elements = self.children().filter(|child| child.is_element());
        elements.map(Node::outer_markup).collect::<Vec<_>>().join("\n")
    }

    fn starts_line(self) -> bool {
        let own = self.layout();
        let parent = self.parent().map(Node::layout).unwrap_or_default();
        let continues_line = !own.block && parent.block && !self.is_first_child();
        self.is_element() && (own.indents || parent.indents) && !continues_line
    }
}

pub(super) struct Printer {
    pub(super) out: String,
    syntax: Syntax,
    depth: usize,
}

impl Printer {
    pub(super) fn new(syntax: Syntax) -> Printer {
        Printer { out: String::new(), syntax, depth: 0 }
    }

    pub(super) fn push(&mut self, parts: &[&str]) {
        self.out.extend(parts.iter().copied());
    }

    fn tree(&mut self, top: Node<'_>) {
        for visit in top.walk() {
            match visit {
                Visit::Enter(node) => {
                    self.enter(node);
                    self.depth += 1;
                }
                Visit::Leave(node) => {
                    self.depth -= 1;
                    if node.kind() == Kind::Element {
                        self.end_tag(node);
                    }
                }
            }
        }
    }

    fn enter(&mut self, node: Node<'_>) {
        let content = node.content();
        match node.kind() {
            Kind::Root | Kind::TextElement => {}
            Kind::Element => self.start_tag(node),
            Kind::Text if self.syntax == Syntax::Xml || node.is_preformatted() => {
                self.escaped(content, false)
            }
            Kind::Text => self.flowing_text(node),
            Kind::CData => self.push(&["<![CDATA[", content, "]]>"]),
            Kind::Data | Kind::Declaration => self.push(&[content]),
            Kind::Comment => {
                self.new_line_if(opens_indented_parent(node));
                self.push(&["<!--", content, "-->"]);
            }
            Kind::Doctype => {
                self.new_line_if(!node.is_first_child());
                self.push(&[content]);
            }
        }
    }

    fn new_line_if(&mut self, wanted: bool) {
        if wanted && self.syntax == Syntax::Html {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(' ', self.depth.min(DEEPEST_INDENT)));
        }
    }

    fn start_tag(&mut self, node: Node<'_>) {
        self.new_line_if(!self.out.is_empty() && node.starts_line());
        self.push(&["<", node.name()]);
        node.attributes().for_each(|attribute| self.attribute(attribute));
        let is_whole = node.first_child().is_none() && node.layout().self_closing;
        let needs_slash = is_whole && !(self.syntax == Syntax::Html && node.layout().void);
        self.push(&[if needs_slash { " />" } else { ">" }]);
    }

    fn end_tag(&mut self, node: Node<'_>) {
        let has_content = node.first_child().is_some();
        if has_content || !node.layout().self_closing {
            self.new_line_if(has_content && node.layout().indents);
            self.push(&["</", node.name(), ">"]);
        }
    }

    pub(super) fn attribute(&mut self, Attribute { name, value }: Attribute<'_>) {
        let Some(name) = valid_name(name, self.syntax) else { return };
        self.push(&[" ", &name]);
        let says_nothing =
            |value: &str| (value.is_empty() || value.eq_ignore_ascii_case(&name)) && is_switch(&name);
        if self.syntax == Syntax::Xml || !value.is_none_or(says_nothing) {
            self.value(value.unwrap_or_default());
        }
    }

    /// `="value"`.
    pub(super) fn value(&mut self, value: &str) {
        self.push(&["=\""]);
        self.escaped(value, true);
        self.push(&["\""]);
    }

    /// Text with its white space collapsed, and dropped at the edges of a block.
    fn flowing_text(&mut self, node: Node<'_>) {
        let text = node.content();
        let next = node.next_sibling();
        let in_block = node.parent().is_some_and(|parent| parent.layout().block);
        let at_top = node.parent().is_some_and(|parent| parent.kind() == Kind::Root);
        let keeps_start = !(at_top || in_block && node.is_first_child());
        let keeps_end = !(in_block && next.is_none());
        if is_blank(text) {
            let is_needless =
                next.is_some_and(|next| next.starts_line() || next.is_text() && is_blank(next.content()));
            return self.space_if(!text.is_empty() && !is_needless && keeps_start && keeps_end);
        }
        self.new_line_if(opens_indented_parent(node));
        self.space_if(keeps_start && text.trim_ascii_start().len() < text.len());
        for (index, word) in text.split_ascii_whitespace().enumerate() {
            self.space_if(index > 0);
            self.escaped(word, false);
        }
        self.space_if(keeps_end && text.trim_ascii_end().len() < text.len());
    }

    fn space_if(&mut self, wanted: bool) {
        self.out.extend(wanted.then_some(' '));
    }

    fn escaped(&mut self, text: &str, in_attribute: bool) {
        let is_xml = self.syntax == Syntax::Xml;
        for character in text.chars() {
            match character {
                '&' => self.out.push_str("&amp;"),
                '<' if is_xml || !in_attribute => self.out.push_str("&lt;"),
                '>' if !in_attribute => self.out.push_str("&gt;"),
                '"' if in_attribute => self.out.push_str("&quot;"),
                '\u{A0}' => self.out.push_str(if is_xml { "&#xa0;" } else { "&nbsp;" }),
                '\t' | '\n' | '\r' | ' '.. => self.out.push(character),
                _ => _ = write!(self.out, "&#x{:x};", u32::from(character)),
            }
        }
    }
}

fn opens_indented_parent(node: Node<'_>) -> bool {
    node.is_first_child() && node.parent().is_some_and(|parent| parent.layout().indents)
}

/// An attribute's name without the characters that the syntax forbids, if a name is left.
fn valid_name(name: &str, syntax: Syntax) -> Option<Cow<'_, str>> {
    let is_forbidden = |c: char| match syntax {
        Syntax::Html => c.is_control() || matches!(c, ' ' | '"' | '\'' | '/' | '='),
        Syntax::Xml => !c.is_ascii_alphanumeric() && !matches!(c, '-' | '_' | ':' | '.'),
    };
    let name: Cow<str> =
        if name.contains(is_forbidden) { name.replace(is_forbidden, "").into() } else { name.into() };
    name.starts_with(|c| syntax == Syntax::Html || !matches!(c, '0'..='9' | '-' | '.')).then_some(name)
}

/// Whether an attribute says all by being there.
fn is_switch(name: &str) -> bool {
    const SWITCHES: &str = "allowfullscreen async autofocus checked compact declare default defer disabled \
        formnovalidate hidden inert ismap itemscope multiple muted nohref noresize noshade novalidate \
        nowrap open readonly required reversed seamless selected sortable truespeed typemustmatch";
    SWITCHES.split(' ').any(|switch| switch.eq_ignore_ascii_case(name))
}
