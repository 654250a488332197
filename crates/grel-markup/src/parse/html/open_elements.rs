//! Adding nodes, and searching and closing the elements that are open.

use super::{Builder, Mode, Open};
use crate::attributes::{self, Attribute};
use crate::document::{Document, Kind, NodeId};
use crate::parse::tokens::{Tag, Token};
use crate::parse::{SEARCH_DEPTH, find_last};

/// How many open elements jsoup looks through for a scope.
const SCOPE_DEPTH: usize = 101;

impl<'a> Builder<'a> {
    pub(super) fn current(&self) -> Open<'a> {
        self.open.last().copied().unwrap_or(Open::new(Document::ROOT, ""))
    }

    /// Adds an element and opens it.
    pub(super) fn insert(&mut self, tag: Tag<'a>) -> Open<'a> {
        let element =
            self.insert_closed(tag.with_lowercase_attributes(self.arena).without_repeats(self.arena));
        self.open.push(element);
        if tag.self_closing {
            self.self_closed = Some(tag.name);
        }
        element
    }

    /// Adds an element without opening it. jsoup keeps the repeated attributes of such an element.
    pub(super) fn insert_closed(&mut self, tag: Tag<'a>) -> Open<'a> {
        let id = self.draft.create(Kind::Element, tag.with_lowercase_attributes(self.arena));
        if tag.self_closing {
            self.draft.self_closed.insert(tag.spelling);
        }
        self.place(id, self.current(), self.fostering);
        Open::new(id, tag.name)
    }

    /// Adds a whole script, title or the like.
    pub(super) fn insert_with_raw_text(&mut self, tag: Tag<'a>) {
        self.insert(Tag { self_closing: false, ..tag });
        if tag.self_closing {
            self.draft.self_closed.insert(tag.spelling);
        } else {
            self.read_raw_text();
        }
        self.open.pop();
    }

    fn read_raw_text(&mut self) {
        let name = self.current().name;
        match self.tokens.raw_text(name) {
            "" => {}
            text => self
                .insert_leaf(if matches!(name, "script" | "style") { Kind::Data } else { Kind::Text }, text),
        }
    }

    pub(super) fn insert_leaf(&mut self, kind: Kind, content: &'a str) {
        self.draft.append_leaf(self.current().id, kind, content);
    }

    pub(super) fn insert_text(&mut self, token: Token<'a>) {
        if let Token::Text(text, kind) = token {
            self.insert_leaf(kind, text);
        }
    }

    /// Puts a node into `parent` or, when fostering, before the table that `parent` is a part of.
    pub(super) fn place(&mut self, id: NodeId, parent: Open<'a>, fostering: bool) {
        if !(fostering && holds_only_table_parts(parent.name)) {
            self.draft.append(parent.id, id);
        } else if let Some(table) = self.find_open("table") {
            self.draft.insert_before(table.id, id);
        } else {
            self.draft.append(self.open.first().unwrap_or(&parent).id, id);
        }
    }

    /// A second `<html>` or `<body>` adds the attributes that the first lacks.
    pub(super) fn merge_attributes(&mut self, id: NodeId, tag: Tag<'a>) {
        let old = self.draft.tag(id).attributes;
        // Each new name is compared with every other, a character at a time.
        let work = tag.bytes_in_names().saturating_mul(old.len() + tag.attributes.len());
        if tag.attributes.is_empty() || self.arena.spend(work / 16).is_err() {
            return;
        }
        let mut all = old.to_vec();
        for attribute in tag.attributes {
            if attributes::find(all.iter().copied(), attribute.name).is_none() {
                all.push(with_value(attribute));
            }
        }
        self.draft.tag(id).attributes = self.arena.slice(&all);
    }

    pub(super) fn find_open(&self, name: &str) -> Option<Open<'a>> {
        find_last(&self.open, SEARCH_DEPTH, |element| element.name == name).map(|index| self.open[index])
    }

    pub(super) fn index_of(&self, id: NodeId) -> Option<usize> {
        find_last(&self.open, SEARCH_DEPTH, |element| element.id == id)
    }

    pub(super) fn in_scope(&self, name: &str) -> bool {
        self.in_scope_within(&[name], &[])
    }

    /// Whether one of `names` is open with no cell, table or the like, and none of `fences`, inside it.
    pub(super) fn in_scope_within(&self, names: &[&str], fences: &[&str]) -> bool {
        let is_fence = |name: &str| {
            matches!(name, "applet" | "caption" | "html" | "marquee" | "object" | "table" | "td" | "th")
                || fences.contains(&name)
        };
        self.nearest(SCOPE_DEPTH, |name| names.contains(&name) || is_fence(name))
            .is_some_and(|name| names.contains(&name))
    }

    pub(super) fn in_table_scope(&self, wanted: &str) -> bool {
        self.nearest(SCOPE_DEPTH, |name| name == wanted || matches!(name, "html" | "table")) == Some(wanted)
    }

    /// The name of the innermost open element that passes, among the innermost `depth`.
    pub(super) fn nearest(&self, depth: usize, passes: impl Fn(&str) -> bool) -> Option<&'a str> {
        find_last(&self.open, depth, |element| passes(element.name)).map(|index| self.open[index].name)
    }

    /// Closes all that is inside the innermost of `names`.
    pub(super) fn close_inside(&mut self, names: &[&str]) {
        while self.open.pop_if(|element| !names.contains(&element.name)).is_some() {}
    }

    /// Closes the innermost of `names`, and all inside it.
    pub(super) fn close(&mut self, names: &[&str]) {
        self.close_inside(names);
        self.open.pop();
    }

    pub(super) fn close_if_current(&mut self, name: &str) -> bool {
        self.open.pop_if(|element| element.name == name).is_some()
    }

    /// Closes one element and leaves open what is inside it.
    pub(super) fn remove_open(&mut self, id: NodeId) {
        self.open.retain(|element| element.id != id);
    }

    /// Takes up the mode that the open elements call for.
    pub(super) fn reset_mode(&mut self) {
        let outermost = self.open.len().saturating_sub(SEARCH_DEPTH);
        let mode_in = |(index, element): (usize, &Open<'_>)| match element.name {
            "select" => Some(Mode::InSelect),
            "td" | "th" if index > 0 => Some(Mode::InCell),
            "tr" => Some(Mode::InRow),
            "tbody" | "thead" | "tfoot" => Some(Mode::InTableBody),
            "caption" => Some(Mode::InCaption),
            "colgroup" => Some(Mode::InColumnGroup),
            "table" => Some(Mode::InTable),
            "template" => self.template_modes.last().copied(),
            "head" if index > 0 => Some(Mode::InHead),
            "body" => Some(Mode::InBody),
            "frameset" => Some(Mode::InFrameset),
            "html" => Some(if self.head.is_none() { Mode::BeforeHead } else { Mode::AfterHead }),
            _ => None,
        };
        self.mode = self.open[outermost..].iter().enumerate().rev().find_map(mode_in).unwrap_or(Mode::InBody);
    }
}

/// When jsoup copies an attribute that has no value, it gives it an empty one.
pub(super) fn with_value<'a>(attribute: &Attribute<'a>) -> Attribute<'a> {
    Attribute { value: attribute.value.or(Some("")), ..*attribute }
}

pub(super) fn holds_only_table_parts(name: &str) -> bool {
    matches!(name, "table" | "tbody" | "tfoot" | "thead" | "tr")
}

/// Whether an element stops the end tags of the inline elements round it.
pub(super) fn is_special(name: &str) -> bool {
    match name {
        "address" | "applet" | "article" | "aside" | "blockquote" | "body" | "button" | "caption"
        | "center" | "colgroup" | "dd" | "details" | "dir" | "div" | "dl" | "dt" | "fieldset"
        | "figcaption" | "figure" | "footer" | "form" | "frameset" | "head" | "header" | "hgroup"
        | "html" | "li" | "listing" | "marquee" | "menu" | "nav" | "noscript" | "object" | "ol" | "p"
        | "plaintext" | "pre" | "section" | "select" | "summary" | "td" | "textarea" | "th" | "ul" => true,
        _ => HEADINGS.contains(&name) || holds_only_table_parts(name),
    }
}

pub(super) const HEADINGS: &[&str] = &["h1", "h2", "h3", "h4", "h5", "h6"];
