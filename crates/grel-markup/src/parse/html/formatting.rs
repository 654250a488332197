//! Formatting elements such as `<b>`, which go on across blocks and may be closed in the wrong order.

use grel_value::internal::steps_to_read;

use super::open_elements::{is_special, with_value};
use super::{Builder, Open};
use crate::document::{Kind, NodeId};
use crate::parse::tokens::Tag;
use crate::parse::{SEARCH_DEPTH, find_last};

/// How far back in the list of formatting elements jsoup goes.
const REMEMBERED: usize = 12;

pub(super) fn is_formatting(name: &str) -> bool {
    matches!(name, "a" | "b" | "big" | "code" | "em" | "font" | "i" | "nobr" | "s" | "small")
        || matches!(name, "strike" | "strong" | "tt" | "u")
}

impl<'a> Builder<'a> {
    pub(super) fn start_formatting(&mut self, tag: Tag<'a>) {
        if tag.name == "a" && self.active_formatting("a").is_some() {
            self.imply_end("a");
            if let Some(link) = self.find_open("a") {
                self.forget_formatting(link.id);
                self.remove_open(link.id);
            }
        }
        self.reopen_formatting();
        if tag.name == "nobr" && self.in_scope("nobr") {
            self.imply_end("nobr");
            self.reopen_formatting();
        }
        let element = self.insert(tag);
        self.remember_formatting(element, usize::MAX);
    }

    /// Opens copies of the formatting elements that something else has closed.
    pub(super) fn reopen_formatting(&mut self) {
        if self.open.len() >= SEARCH_DEPTH {
            return;
        }
        let is_settled =
            |entry: &Option<Open<'_>>| entry.is_none_or(|element| self.index_of(element.id).is_some());
        let oldest = self.formatting.len().saturating_sub(REMEMBERED);
        let first = find_last(&self.formatting, REMEMBERED, is_settled).map_or(oldest, |index| index + 1);
        for index in first..self.formatting.len() {
            if let Some(closed) = self.formatting[index] {
                let tag = Tag { self_closing: false, ..*self.draft.tag(closed.id) };
                // Each copy has its names read again.
                if self.arena.spend(tag.bytes_in_names() / 64).is_err() {
                    return;
                }
                self.formatting[index] = Some(Open { id: self.insert(tag).id, ..closed });
            }
        }
    }

    /// Forgets the formatting elements back to the last marker.
    pub(super) fn clear_formatting(&mut self) {
        while self.formatting.pop().flatten().is_some() {}
    }

    /// The standard's adoption agency algorithm, with jsoup's bounds.
    pub(super) fn end_formatting(&mut self, name: &str) {
        for _ in 0..8 {
            let Some(element) = self.active_formatting(name) else { return self.end_inline(name) };
            let Some(index) = self.index_of(element.id) else { return self.forget_formatting(element.id) };
            if !self.in_scope(name) {
                return;
            }
            match (index + 1..self.open.len().min(64)).find(|&inner| is_special(self.open[inner].name)) {
                Some(block) if index > 0 => self.move_inside_block(index, block),
                _ => {
                    self.close(&[name]);
                    return self.forget_formatting(element.id);
                }
            }
        }
    }

    /// Turns `<b>1<p>2` into `<b>1</b><p><b>2`. Both are given by their place among the open elements.
    fn move_inside_block(&mut self, element_index: usize, block_index: usize) {
        let [outer, element, block] =
            [element_index - 1, element_index, block_index].map(|index| self.open[index]);
        let mut bookmark = self.formatting_index(element.id);
        let mut moved = block.id;
        for index in (element_index + 1..block_index).rev().take(3) {
            let between = self.open[index];
            let Some(entry) = self.formatting_index(between.id) else {
                self.open.remove(index);
                break;
            };
            // jsoup drops the attributes of these copies.
            let copy = self.mended(Tag::named(between.name));
            self.formatting[entry] = Some(copy);
            self.open[index] = copy;
            if moved == block.id {
                bookmark = Some(entry + 1);
            }
            self.draft.append(copy.id, moved);
            moved = copy.id;
        }
        self.place(moved, outer, true);

        let attributes = self.arena.list(self.draft.tag(element.id).attributes.iter().map(with_value));
        let copy = self.mended(Tag { attributes, ..Tag::named(element.name) });
        self.draft.move_children(block.id, copy.id);
        self.draft.append(block.id, copy.id);
        self.forget_formatting(element.id);
        self.remember_formatting(copy, bookmark.unwrap_or(usize::MAX));
        self.open.remove(element_index);
        let after_block = self.open.iter().position(|open| open.id == block.id).map_or(0, |index| index + 1);
        self.open.insert(after_block, copy);
    }

    fn mended(&mut self, tag: Tag<'a>) -> Open<'a> {
        Open { id: self.draft.create(Kind::Element, tag), name: tag.name, is_mended: true }
    }

    fn active_formatting(&self, name: &str) -> Option<Open<'a>> {
        self.formatting.iter().rev().map_while(|entry| *entry).find(|element| element.name == name)
    }

    fn formatting_index(&self, id: NodeId) -> Option<usize> {
        self.formatting.iter().rposition(|entry| entry.is_some_and(|element| element.id == id))
    }

    fn forget_formatting(&mut self, id: NodeId) {
        if let Some(index) = self.formatting_index(id) {
            self.formatting.remove(index);
        }
    }

    /// No more than three equal elements are remembered.
    fn remember_formatting(&mut self, element: Open<'a>, index: usize) {
        let own = self.draft.tag(element.id).attributes;
        let bytes = || own.iter().map(|own| own.name.len() + own.value.map_or(0, str::len)).sum::<usize>();
        let recent = self.formatting.iter().rev().take(REMEMBERED + 1).map_while(|entry| *entry);
        let mut equals = recent.filter(|other| {
            let theirs = self.draft.tag(other.id).attributes;
            (other.name, other.is_mended, theirs.len()) == (element.name, element.is_mended, own.len())
                && self.arena.spend(own.len().pow(2) / 32 + steps_to_read(bytes())).is_ok()
                && own.iter().all(|attribute| theirs.contains(attribute))
        });
        if let Some(third) = equals.nth(2) {
            self.forget_formatting(third.id);
        }
        self.formatting.insert(index.min(self.formatting.len()), Some(element));
    }
}
