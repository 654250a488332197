//! A parsed document: its nodes in one array, in document order, so that no depth needs recursion.

use std::iter::successors;
use std::ops::Range;

use grel_value::fault;
use grel_value::internal::{Arena, Fault};

use super::attributes::Attribute;
use super::layout::Layout;

pub(super) type NodeId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Syntax {
    Html,
    Xml,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Root,
    Element,
    /// What `:matchText` wraps a text in. It has its parent's name and attributes, and prints no tags.
    TextElement,
    Text,
    CData,
    /// The content of a script or a style sheet.
    Data,
    Comment,
    /// `<!doctype html>`, as it prints.
    Doctype,
    /// `<?xml …?>`, as it prints.
    Declaration,
}

pub(super) struct Document {
    syntax: Syntax,
    entries: Vec<Entry>,
    attributes: Vec<(Range<usize>, Option<Range<usize>>)>,
    /// Every name, value and text, in document order.
    strings: String,
    /// What `<base href>` says.
    pub(super) base: String,
}

struct Entry {
    kind: Kind,
    layout: Layout,
    parent: NodeId,
    /// The first node that is neither this nor inside it.
    end: NodeId,
    /// The element before this one among its siblings, or else the root.
    previous_element: NodeId,
    /// How many of its siblings before it, and how many of its children, are elements.
    elements_before: u32,
    elements_inside: u32,
    text: Range<usize>,
    attributes: Range<usize>,
}

impl Document {
    pub(super) const ROOT: NodeId = 0;

    /// An empty document. Its nodes, from the root on, are then pushed in order, and it is finished.
    pub(super) fn new(syntax: Syntax, base: &str, nodes: usize, bytes: usize) -> Document {
        let (entries, strings) = (Vec::with_capacity(nodes), String::with_capacity(bytes));
        Document { syntax, entries, attributes: Vec::new(), strings, base: base.to_owned() }
    }

    pub(super) fn push<'a, 'text>(
        &mut self,
        parent: NodeId,
        (kind, layout, text): (Kind, Layout, &str),
        attributes: impl Iterator<Item = Attribute<'text>>,
        arena: &'a Arena,
    ) -> Result<NodeId, Fault<'a>> {
        let (id, first_attribute) = (self.entries.len(), self.attributes.len());
        let text = self.store(text);
        for Attribute { name, value } in attributes {
            let spans = (self.store(name), value.map(|value| self.store(value)));
            arena.charge(size_of_val(&spans));
            self.attributes.push(spans);
        }
        arena.afford(size_of::<Entry>() + self.strings.len() - text.start)?;
        self.entries.push(Entry {
            kind,
            layout,
            parent,
            end: id + 1,
            previous_element: Document::ROOT,
            elements_before: 0,
            elements_inside: 0,
            text,
            attributes: first_attribute..self.attributes.len(),
        });
        Ok(id)
    }

    fn store(&mut self, text: &str) -> Range<usize> {
        self.strings.push_str(text);
        self.strings.len() - text.len()..self.strings.len()
    }

    /// Works out where each node ends and where each element stands among its siblings.
    pub(super) fn finish(mut self) -> Document {
        for id in (1..self.entries.len()).rev() {
            let Entry { parent, end, .. } = self.entries[id];
            self.entries[parent].end = end.max(self.entries[parent].end);
        }
        for parent in 0..self.entries.len() {
            let (mut child, mut previous) = (parent + 1, Document::ROOT);
            while child < self.entries[parent].end {
                if self.node(child).is_element() {
                    self.entries[child].previous_element = std::mem::replace(&mut previous, child);
                    self.entries[child].elements_before = self.entries[parent].elements_inside;
                    self.entries[parent].elements_inside += 1;
                }
                child = self.entries[child].end;
            }
        }
        self
    }

    pub(super) fn node(&self, id: NodeId) -> Node<'_> {
        Node { document: self, id }
    }

    /// A copy in which each text of `owners`, a sorted list, is an element; and where `followed` is in it.
    pub(super) fn with_text_elements<'a>(
        &self,
        owners: &[NodeId],
        followed: NodeId,
        arena: &'a Arena,
    ) -> Result<(Document, NodeId), Fault<'a>> {
        let mut copy = Document::new(self.syntax, &self.base, self.entries.len(), self.strings.len());
        let mut new_ids = Vec::with_capacity(self.entries.len());
        for (id, entry) in self.entries.iter().enumerate() {
            let (node, owner) = (self.node(id), self.node(entry.parent));
            let mut parent = new_ids.get(owner.id).copied().unwrap_or(Document::ROOT);
            if node.is_text() && owners.binary_search(&owner.id).is_ok() {
                let wrapper =
                    (Kind::TextElement, Layout { self_closing: false, ..owner.layout() }, owner.name());
                parent = copy.push(parent, wrapper, owner.attributes(), arena)?;
            }
            new_ids.push(copy.push(
                parent,
                (entry.kind, entry.layout, node.content()),
                node.attributes(),
                arena,
            )?);
        }
        Ok((copy.finish(), new_ids[followed]))
    }
}

/// Fails if elements lie deeper than the host allows.
pub(super) fn check_depth(depth: usize, arena: &Arena) -> Result<(), Fault<'_>> {
    match arena.limits().document_depth {
        limit if depth > limit => {
            Err(fault!(arena, "the markup is nested deeper than the limit of {limit} levels"))
        }
        _ => Ok(()),
    }
}

/// A place in a document.
#[derive(Clone, Copy)]
pub(crate) struct Node<'d> {
    pub(super) document: &'d Document,
    pub(super) id: NodeId,
}

/// A stop on a walk through a tree, which comes to each node twice.
#[derive(Clone, Copy)]
pub(super) enum Visit<'d> {
    Enter(Node<'d>),
    Leave(Node<'d>),
}

impl<'d> Node<'d> {
    fn entry(self) -> &'d Entry {
        &self.document.entries[self.id]
    }

    pub(super) fn address(self) -> usize {
        std::ptr::from_ref(self.entry()).addr()
    }

    pub(super) fn syntax(self) -> Syntax {
        self.document.syntax
    }

    pub(super) fn kind(self) -> Kind {
        self.entry().kind
    }

    pub(super) fn is_element(self) -> bool {
        matches!(self.kind(), Kind::Root | Kind::Element | Kind::TextElement)
    }

    pub(super) fn is_text(self) -> bool {
        matches!(self.kind(), Kind::Text | Kind::CData)
    }

    pub(super) fn layout(self) -> Layout {
        self.entry().layout
    }

    /// What a node that is not an element holds.
    pub(super) fn content(self) -> &'d str {
        &self.document.strings[self.entry().text.clone()]
    }

    /// An element's name: in small letters in HTML, and as written in XML.
    pub(super) fn name(self) -> &'d str {
        self.content()
    }

    pub(super) fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'d>> {
        let string = move |span: &Range<usize>| &self.document.strings[span.clone()];
        let spans = self.document.attributes[self.entry().attributes.clone()].iter();
        spans.map(move |(name, value)| Attribute { name: string(name), value: value.as_ref().map(string) })
    }

    pub(super) fn parent(self) -> Option<Self> {
        (self.id != Document::ROOT).then(|| self.document.node(self.entry().parent))
    }

    pub(super) fn first_child(self) -> Option<Self> {
        (self.id + 1 < self.entry().end).then(|| self.document.node(self.id + 1))
    }

    pub(super) fn next_sibling(self) -> Option<Self> {
        let next = self.entry().end;
        (next < self.parent()?.entry().end).then(|| self.document.node(next))
    }

    pub(super) fn is_first_child(self) -> bool {
        self.id == self.entry().parent + 1
    }

    pub(super) fn previous_element(self) -> Option<Self> {
        (self.entry().elements_before > 0).then(|| self.document.node(self.entry().previous_element))
    }

    /// How many of its siblings before it, and how many after it, are elements.
    pub(super) fn elements_around(self) -> (u32, u32) {
        let before = self.entry().elements_before;
        (before, self.parent().map_or(0, |parent| parent.entry().elements_inside - before - 1))
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        successors(self.first_child(), |child| child.next_sibling())
    }

    /// This node and all inside it, in document order.
    pub(super) fn subtree(self) -> impl ExactSizeIterator<Item = Self> {
        (self.id..self.entry().end).map(move |id| self.document.node(id))
    }

    pub(super) fn walk(self) -> impl Iterator<Item = Visit<'d>> {
        successors(Some(Visit::Enter(self)), move |visit| match *visit {
            Visit::Enter(node) => Some(node.first_child().map_or(Visit::Leave(node), Visit::Enter)),
            Visit::Leave(node) if node.id == self.id => None,
            Visit::Leave(node) => node.next_sibling().map(Visit::Enter).or(node.parent().map(Visit::Leave)),
        })
    }

    /// Roughly the length of its markup.
    pub(crate) fn weight(self) -> usize {
        self.bytes_before(self.entry().end) + 16 * self.subtree().len()
    }

    /// The bytes in its own name and attributes.
    pub(super) fn tag_weight(self) -> usize {
        self.bytes_before(self.id + 1) + 4 * self.attributes().len()
    }

    fn bytes_before(self, end: NodeId) -> usize {
        let Document { entries, strings, .. } = self.document;
        entries.get(end).map_or(strings.len(), |next| next.text.start) - self.entry().text.start
    }
}
