//! A tree under construction, in which nodes can still move.

use std::iter::successors;

use foldhash::HashSet;
use grel_java::string::trim;
use grel_value::internal::{Arena, Fault};

use super::tokens::Tag;
use crate::document::{Document, Kind, NodeId, Syntax, check_depth};
use crate::layout::Layout;

pub(super) struct Draft<'a> {
    nodes: Vec<DraftNode<'a>>,
    /// Spellings seen as `<x/>`. jsoup then prints every empty `x` that way, unless it is an HTML tag.
    pub(super) self_closed: HashSet<&'a str>,
    pub(super) base: &'a str,
    arena: &'a Arena,
}

struct DraftNode<'a> {
    kind: Kind,
    /// Of a node that is no element, only `spelling` is used, for its content.
    tag: Tag<'a>,
    links: Links,
}

/// The root is nobody's child or sibling, so it stands for none.
#[derive(Clone, Copy, Default)]
struct Links {
    parent: Option<NodeId>,
    previous: NodeId,
    next: NodeId,
    first: NodeId,
    last: NodeId,
}

const NONE: NodeId = Document::ROOT;

impl<'a> Draft<'a> {
    pub(super) fn new(arena: &'a Arena) -> Self {
        let mut draft =
            Draft { nodes: Vec::with_capacity(32), self_closed: HashSet::default(), base: "", arena };
        draft.create(Kind::Root, Tag::named("#root"));
        draft
    }

    /// A node that is not in the tree yet.
    pub(super) fn create(&mut self, kind: Kind, tag: Tag<'a>) -> NodeId {
        self.arena.charge(size_of::<DraftNode>());
        self.nodes.push(DraftNode { kind, tag, links: Links::default() });
        self.nodes.len() - 1
    }

    pub(super) fn append_leaf(&mut self, parent: NodeId, kind: Kind, content: &'a str) {
        let leaf = self.create(kind, Tag { spelling: content, ..Tag::named("") });
        self.append(parent, leaf);
    }

    pub(super) fn tag(&mut self, id: NodeId) -> &mut Tag<'a> {
        &mut self.nodes[id].tag
    }

    pub(super) fn child_named(&self, parent: NodeId, name: &str) -> Option<NodeId> {
        let children =
            successors(Some(self.nodes[parent].links.first), |&id| Some(self.nodes[id].links.next));
        children.take_while(|&id| id != NONE).find(|&id| self.nodes[id].tag.name == name)
    }

    pub(super) fn append(&mut self, parent: NodeId, id: NodeId) {
        self.detach(id);
        self.attach(id, parent, self.nodes[parent].links.last, NONE);
    }

    pub(super) fn insert_before(&mut self, sibling: NodeId, id: NodeId) {
        self.detach(id);
        if let Links { parent: Some(parent), previous, .. } = self.nodes[sibling].links {
            self.attach(id, parent, previous, sibling);
        }
    }

    pub(super) fn move_children(&mut self, from: NodeId, to: NodeId) {
        while self.nodes[from].links.first != NONE && self.arena.spend(1).is_ok() {
            self.append(to, self.nodes[from].links.first);
        }
    }

    pub(super) fn detach(&mut self, id: NodeId) {
        let Links { previous, next, .. } = self.nodes[id].links;
        if let Some(parent) = self.nodes[id].links.parent.take() {
            self.join(parent, previous, next);
        }
    }

    fn attach(&mut self, id: NodeId, parent: NodeId, previous: NodeId, next: NodeId) {
        self.nodes[id].links.parent = Some(parent);
        self.join(parent, previous, id);
        self.join(parent, id, next);
    }

    /// Makes two children of `parent` neighbours.
    fn join(&mut self, parent: NodeId, left: NodeId, right: NodeId) {
        match left {
            NONE => self.nodes[parent].links.first = right,
            _ => self.nodes[left].links.next = right,
        }
        match right {
            NONE => self.nodes[parent].links.last = left,
            _ => self.nodes[right].links.previous = left,
        }
    }

    /// The document, whose text had about `bytes`.
    pub(super) fn finish(self, syntax: Syntax, bytes: usize) -> Result<Document, Fault<'a>> {
        self.arena.spend(self.nodes.len())?;
        let mut document = Document::new(syntax, self.base, self.nodes.len(), bytes + 32);
        // A node to copy, its parent in the document, and its depth.
        let mut pending = vec![(Document::ROOT, Document::ROOT, 0)];
        while let Some((id, parent, depth)) = pending.pop() {
            let DraftNode { kind, tag, links } = self.nodes[id];
            let (layout, text) = match kind {
                Kind::Root => (Layout::UNKNOWN, tag.name),
                Kind::Element => {
                    check_depth(depth, self.arena)?;
                    let name = if syntax == Syntax::Html { tag.name } else { trim(tag.spelling) };
                    (self.layout(tag, name), name)
                }
                _ => (Layout::default(), tag.spelling),
            };
            let copy =
                document.push(parent, (kind, layout, text), tag.attributes.iter().copied(), self.arena)?;
            let following = [(links.next, parent, depth), (links.first, copy, depth + 1)];
            pending.extend(following.into_iter().filter(|&(id, ..)| id != NONE));
        }
        Ok(document.finish())
    }

    fn layout(&self, tag: Tag<'_>, printed_name: &str) -> Layout {
        let known = Layout::of(tag.name);
        let mut layout = known.unwrap_or(Layout::UNKNOWN);
        if known.is_none() || printed_name != tag.name {
            layout.self_closing |= self.self_closed.contains(tag.spelling);
        }
        layout
    }
}
