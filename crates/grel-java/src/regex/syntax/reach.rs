//! How far back a look-behind starts.
//!
//! Java adds lengths up in 32 bits and notices only some of the overflows. That decides which unbounded
//! look-behinds it accepts, and what they then match, so the sums here wrap in the same way.

use std::num::Wrapping;

use grel_value::internal::with_stack;

use super::{Greed, Id, Node, Repeat, Tree, UNBOUNDED};

/// The lengths that a look-behind tries, shortest first.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub shortest: usize,
    pub longest: usize,
    /// With less text than this behind it, the look-behind tries nothing.
    pub needs: usize,
    /// Whether the lengths count characters rather than UTF-16 units.
    pub whole_characters: bool,
}

impl Reach {
    /// `None` if Java sees no longest length.
    pub(super) fn of(tree: &Tree, body: Id, whole_characters: bool) -> Option<Reach> {
        let (shortest, Wrapping(longest)) = Lengths::of(tree, body)?;
        let (longest, needs) = match usize::try_from(longest) {
            Ok(longest) => (longest, 0),
            Err(_) => (usize::MAX, longest.abs_diff(i32::MIN) as usize),
        };
        Some(Reach { shortest, longest, needs, whole_characters })
    }
}

#[derive(Default)]
struct Lengths {
    shortest: usize,
    /// Up to the end of the last choice. Java checks for overflow only in what follows.
    longest_before: Wrapping<i32>,
    longest: Wrapping<i32>,
}

impl Lengths {
    fn of(tree: &Tree, id: Id) -> Option<(usize, Wrapping<i32>)> {
        let mut lengths = Lengths::default();
        lengths.add(tree, id)?;
        Some((lengths.shortest, lengths.longest_before + lengths.longest))
    }

    fn add(&mut self, tree: &Tree, id: Id) -> Option<()> {
        with_stack(|| {
            match &tree[id] {
                Node::Text { text, .. } => {
                    self.grow(text.chars().count(), Wrapping(text.chars().count() as i32))
                }
                Node::Class(_) => self.grow(1, Wrapping(1)),
                Node::LineBreak(_) => self.grow(1, Wrapping(2)),
                Node::Grapheme => self.grow(1, Wrapping(0)),
                Node::Assert(_) | Node::Look { .. } => {}
                Node::Reference { .. } => return None,
                Node::Capture { body, .. } => self.add(tree, *body)?,
                Node::Atomic(body) => self.add_sub_match(tree, *body)?,
                Node::Sequence(items) => items.iter().try_for_each(|&item| self.add(tree, item))?,
                Node::Choice(branches) => {
                    let all: Vec<_> =
                        branches.iter().map(|&it| Lengths::of(tree, it)).collect::<Option<_>>()?;
                    self.choose(all.iter().map(|it| it.0).min()?, all.iter().map(|it| it.1).max()?);
                }
                Node::Repeat(repeat) => self.add_repeat(tree, repeat)?,
            }
            Some(())
        })
    }

    /// A choice inside a sub-match does not hide overflows in what follows that.
    fn add_sub_match(&mut self, tree: &Tree, body: Id) -> Option<()> {
        let outside = std::mem::take(&mut self.longest_before);
        self.add(tree, body)?;
        self.longest += std::mem::replace(&mut self.longest_before, outside);
        Some(())
    }

    fn add_repeat(&mut self, tree: &Tree, repeat: &Repeat) -> Option<()> {
        let shortest_before = self.shortest;
        let before = self.longest;
        match (repeat.is_optional(), tree.has_rigid_turns(repeat)) {
            (false, false) => return None,
            (true, false) => self.choose(0, Lengths::of(tree, repeat.body)?.1.max(Wrapping(0))),
            (true, true) => {
                self.add_sub_match(tree, repeat.body)?;
                self.shortest = shortest_before;
            }
            (false, true) => {
                let (shortest, longest) = Lengths::of(tree, repeat.body)?;
                self.grow(
                    shortest.saturating_mul(repeat.min as usize),
                    longest * Wrapping(repeat.max as i32),
                );
                let is_run = matches!(tree[repeat.body], Node::Class(_))
                    && (repeat.max, repeat.greed, repeat.grouped) == (UNBOUNDED, Greed::Greedy, false);
                if self.longest < before && !is_run {
                    return None;
                }
            }
        }
        Some(())
    }

    fn grow(&mut self, shortest: usize, longest: Wrapping<i32>) {
        self.shortest = self.shortest.saturating_add(shortest);
        self.longest += longest;
    }

    fn choose(&mut self, shortest: usize, longest: Wrapping<i32>) {
        self.grow(shortest, longest.max(Wrapping(-1)));
        self.longest_before += std::mem::take(&mut self.longest);
    }
}
