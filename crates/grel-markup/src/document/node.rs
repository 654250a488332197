//! Moving about in a document.

use std::iter::successors;
use std::ops::Range;

use super::{Document, Entry, Kind, NodeId, Syntax};
use crate::attributes::Attribute;
use crate::layout::Layout;

/// A place in a document.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    pub(crate) document: &'d Document,
    pub(crate) id: NodeId,
}

/// A stop on a walk through a tree, which comes to each node twice.
#[derive(Clone, Copy)]
pub(crate) enum Visit<'d> {
    Enter(Node<'d>),
    Leave(Node<'d>),
}

impl<'d> Node<'d> {
    fn entry(self) -> &'d Entry {
        &self.document.entries[self.id]
    }

    pub(crate) fn address(self) -> usize {
        std::ptr::from_ref(self.entry()).addr()
    }

    pub(crate) fn syntax(self) -> Syntax {
        self.document.syntax
    }

    pub(crate) fn kind(self) -> Kind {
        self.entry().kind
    }

    pub(crate) fn is_element(self) -> bool {
        matches!(self.kind(), Kind::Root | Kind::Element | Kind::TextElement)
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self.kind(), Kind::Text | Kind::CData)
    }

    pub(crate) fn layout(self) -> Layout {
        self.entry().layout
    }

    /// What a node that is not an element holds.
    pub(crate) fn content(self) -> &'d str {
        &self.document.strings[self.entry().text.clone()]
    }

    /// An element's name: in small letters in HTML, and as written in XML.
    pub(crate) fn name(self) -> &'d str {
        self.content()
    }

    /// Whether it is an element of this name.
    pub fn is_named(self, name: &str) -> bool {
        self.is_element() && self.name() == name
    }

    pub(crate) fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'d>> {
        let string = move |span: &Range<usize>| &self.document.strings[span.clone()];
        let spans = self.document.attributes[self.entry().attributes.clone()].iter();
        spans.map(move |(name, value)| Attribute { name: string(name), value: value.as_ref().map(string) })
    }

    pub(crate) fn parent(self) -> Option<Self> {
        (self.id != Document::ROOT).then(|| self.document.node(self.entry().parent))
    }

    pub(crate) fn first_child(self) -> Option<Self> {
        (self.id + 1 < self.entry().end).then(|| self.document.node(self.id + 1))
    }

    pub(crate) fn next_sibling(self) -> Option<Self> {
        let next = self.entry().end;
        (next < self.parent()?.entry().end).then(|| self.document.node(next))
    }

    pub(crate) fn is_first_child(self) -> bool {
        self.id == self.entry().parent + 1
    }

    pub(crate) fn previous_element(self) -> Option<Self> {
        (self.entry().elements_before > 0).then(|| self.document.node(self.entry().previous_element))
    }

    /// How many of its siblings before it, and how many after it, are elements.
    pub(crate) fn elements_around(self) -> (u32, u32) {
        let before = self.entry().elements_before;
        (before, self.parent().map_or(0, |parent| parent.entry().elements_inside - before - 1))
    }

    /// What is directly inside it.
    pub fn children(self) -> impl Iterator<Item = Self> {
        successors(self.first_child(), |child| child.next_sibling())
    }

    /// This node and all inside it, in document order.
    pub fn subtree(self) -> impl ExactSizeIterator<Item = Self> {
        (self.id..self.entry().end).map(move |id| self.document.node(id))
    }

    pub(crate) fn walk(self) -> impl Iterator<Item = Visit<'d>> {
        successors(Some(Visit::Enter(self)), move |visit| match *visit {
            Visit::Enter(node) => Some(node.first_child().map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) if node.id == self.id => None,
            Visit::Leave(node) => node.next_sibling().map(Visit::Enter).or(node.parent().map(Visit::Leave)),
        })
    }

    /// Roughly the length of its markup.
    pub fn weight(self) -> usize {
        self.bytes_before(self.entry().end) + 16 * self.subtree().len()
    }

    /// The bytes in its own name and attributes.
    pub fn tag_weight(self) -> usize {
        self.bytes_before(self.id + 1) + 4 * self.attributes().len()
    }

    fn bytes_before(self, end: NodeId) -> usize {
        let Document { entries, strings, .. } = self.document;
        entries.get(end).map_or(strings.len(), |next| next.text.start) - self.entry().text.start
    }
}
