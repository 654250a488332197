//! A parsed document: its nodes in one array, in document order, so that no depth needs recursion.

mod node;

use std::ops::Range;

use grel_value::fault;
use grel_value::internal::{Arena, Fault};

pub use self::node::Node;
pub(super) use self::node::Visit;
use super::attributes::Attribute;
use super::layout::Layout;

pub(super) type NodeId = usize;

/// The rules by which a document is read and printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// Missing elements are supplied, and names are in lower case.
    Html,
    /// Elements stay as they are written.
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
        let entries = Vec::with_capacity(nodes);
        let strings = String::with_capacity(bytes);
        Document { syntax, entries, attributes: Vec::new(), strings, base: base.to_owned() }
    }

    pub(super) fn push<'a, 'text>(
        &mut self,
        parent: NodeId,
        (kind, layout, text): (Kind, Layout, &str),
        attributes: impl Iterator<Item = Attribute<'text>>,
        arena: &'a Arena,
    ) -> Result<NodeId, Fault<'a>> {
        let id = self.entries.len();
        let first_attribute = self.attributes.len();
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
            let mut child = parent + 1;
            let mut previous = Document::ROOT;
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
            let node = self.node(id);
            let owner = self.node(entry.parent);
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
