//! The texts of an element.

use std::iter::successors;

use grel_java::string::trim;

use super::document::{Kind, Node, Visit};

impl Node<'_> {
    /// All its text as a reader sees it: white space collapsed, and a space between blocks.
    pub fn text(self) -> String {
        let mut text = String::new();
        for visit in self.walk() {
            match visit {
                Visit::Enter(node) if node.is_text() => node.push_normalised(&mut text),
                Visit::Enter(node) if node.layout().block || node.is_line_break() => push_space(&mut text),
                Visit::Leave(node)
                    if node.layout().block && node.next_sibling().is_some_and(Node::is_text) =>
                {
                    push_space(&mut text);
                }
                _ => {}
            }
        }
        trimmed(text)
    }

    /// Like [`Node::text`], without what is inside its child elements.
    pub fn own_text(self) -> String {
        let mut text = String::new();
        for child in self.children() {
            if child.is_text() {
                child.push_normalised(&mut text);
            } else if child.is_line_break() {
                push_space(&mut text);
            }
        }
        trimmed(text)
    }

    /// All its text, with the white space as it was written.
    pub fn whole_text(self) -> String {
        as_written(self.subtree())
    }

    pub(super) fn whole_own_text(self) -> String {
        as_written(self.children())
    }

    /// Its scripts, style sheets, comments and CDATA sections.
    pub fn data(self) -> String {
        let is_data = |node: &Node| matches!(node.kind(), Kind::Data | Kind::Comment | Kind::CData);
        self.subtree().filter(is_data).map(Node::content).collect()
    }

    /// jsoup looks six levels up for a `<pre>` or the like.
    pub(super) fn is_preformatted(self) -> bool {
        successors(self.parent(), |node| node.parent()).take(6).any(|node| node.layout().preformatted)
    }

    pub(super) fn is_line_break(self) -> bool {
        self.layout().void && self.name().eq_ignore_ascii_case("br")
    }

    pub(super) fn push_normalised(self, text: &mut String) {
        if self.kind() == Kind::CData || self.is_preformatted() {
            text.push_str(self.content());
        } else {
            push_collapsed(text, self.content());
        }
    }
}

/// Adds text with each run of white space as one space, and without soft hyphens and zero-width spaces.
pub(super) fn push_collapsed(text: &mut String, more: &str) {
    text.reserve(more.len());
    for character in more.chars() {
        match character {
            ' ' | '\t' | '\n' | '\u{C}' | '\r' | '\u{A0}' => push_space(text),
            '\u{AD}' | '\u{200B}' => {}
            _ => text.push(character),
        }
    }
}

fn as_written<'d>(nodes: impl Iterator<Item = Node<'d>>) -> String {
    let text =
        |node: Node<'d>| node.is_text().then(|| node.content()).or(node.is_line_break().then_some("\n"));
    nodes.filter_map(text).collect()
}

pub(super) fn push_space(text: &mut String) {
    if !text.is_empty() && !text.ends_with(' ') {
        text.push(' ');
    }
}

pub(super) fn trimmed(text: String) -> String {
    if trim(&text).len() == text.len() { text } else { trim(&text).to_owned() }
}
