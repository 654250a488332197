//! Patterns so simple that a scan finds them: a literal, a class or a run of a class, anchored or not.

use grel_value::internal::Arena;

use super::sets::Set;
use crate::regex::syntax::{Assertion, Greed, Lines, Node, Repeat, Tree, UNBOUNDED};
use crate::regex::{halves, literal, replace};

pub(super) struct Shortcut {
    target: Target,
    at_start: bool,
    at_end: bool,
}

enum Target {
    Text(Box<str>),
    Class { set: Box<Set>, run: bool },
}

impl Shortcut {
    pub(super) fn new(tree: &Tree) -> Option<Shortcut> {
        let items = match &tree[tree.root] {
            Node::Sequence(items) => &items[..],
            _ => &[tree.root],
        };
        let at_start = matches!(tree[*items.first()?], Node::Assert(Assertion::Start));
        let at_end = matches!(tree[*items.last()?], Node::Assert(Assertion::End | Assertion::LastLineEnd(_)));
        let &[item] = items.get(usize::from(at_start)..items.len() - usize::from(at_end))? else {
            return None;
        };
        let target = match tree[item] {
            Node::Text { ref text, any_case: false } => Target::Text(text.as_str().into()),
            Node::Class(ref class) => Target::Class { set: Box::new(Set::new(class)), run: false },
            Node::Repeat(Repeat {
                body,
                min: 1,
                max: UNBOUNDED,
                greed: Greed::Greedy | Greed::Possessive,
                ..
            }) if let Node::Class(class) = &tree[body] => {
                Target::Class { set: Box::new(Set::new(class)), run: true }
            }
            _ => return None,
        };
        Some(Shortcut { target, at_start, at_end })
    }

    /// `$` is the end of the text, unless a line end closes it.
    #[inline]
    pub(super) fn suits(&self, text: &str) -> bool {
        !self.at_end
            || matches!(text.as_bytes().last(), Some(b' '..0x80))
            || !text.ends_with(Lines::Any.ends())
    }

    /// The start and the end of the first match from `from` on. It is never empty.
    #[inline(always)]
    pub(super) fn find(&self, text: &str, from: usize) -> Option<[usize; 2]> {
        if self.at_start || self.at_end {
            return if from == 0 { self.find_anchored(text) } else { None };
        }
        match &self.target {
            Target::Text(needle) => {
                literal::find(text, needle, from).map(|start| [start, start + needle.len()])
            }
            Target::Class { set, run } => {
                set.find(text, from).map(|[start, end]| [start, if *run { set.run(text, end) } else { end }])
            }
        }
    }

    /// Replaces every match, if that can be done byte by byte.
    #[inline]
    pub(super) fn replace_bytes<'a>(
        &self,
        text: &'a str,
        replacement: &str,
        arena: &'a Arena,
    ) -> Option<&'a str> {
        match self.target {
            _ if self.at_start || self.at_end => None,
            Target::Text(ref part) => Some(replace::replace_literal(text, part, replacement, arena)),
            Target::Class { ref set, run } if set.is_ascii || text.is_ascii() => {
                if !changes(text, set, run, replacement) {
                    return Some(text);
                }
                replace::replace_bytes(text, |byte| set.has_byte(byte), run, replacement, arena)
            }
            Target::Class { .. } => None,
        }
    }

    fn find_anchored(&self, text: &str) -> Option<[usize; 2]> {
        let start = match &self.target {
            _ if self.at_start => 0,
            Target::Text(needle) => text.len().checked_sub(needle.len())?,
            Target::Class { set, run } => {
                let before = |&at: &usize| {
                    halves::character_before(text, at).filter(|&at| set.step(text, at).is_some())
                };
                let mut starts = std::iter::successors(before(&text.len()), before);
                if *run { starts.last()? } else { starts.next()? }
            }
        };
        let end = match &self.target {
            Target::Text(needle) => literal::starts_with(&text.as_bytes()[start..], needle.as_bytes())
                .then_some(start + needle.len())?,
            Target::Class { set, run } => {
                set.step(text, start).map(|end| if *run { set.run(text, end) } else { end })?
            }
        };
        (!self.at_end || end == text.len()).then_some([start, end])
    }
}

/// Whether replacing the bytes in `set` changes `text`. Replacing a space with a space does not.
#[inline(always)]
fn changes(text: &str, set: &Set, run: bool, replacement: &str) -> bool {
    match *replacement.as_bytes() {
        _ if !set.has_ascii => false,
        [replacement] if set.has_byte(replacement) => {
            let mut previous = false;
            text.bytes().any(|byte| {
                let is_member = set.has_byte(byte);
                is_member & ((byte != replacement) | std::mem::replace(&mut previous, is_member & run))
            })
        }
        _ => text.bytes().any(|byte| set.has_byte(byte)),
    }
}
