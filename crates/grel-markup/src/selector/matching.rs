//! Finds the elements that a selector matches. All work counts against the limit on steps.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::iter::successors;

use foldhash::HashMap;
use grel_java::character::is_whitespace;
use grel_java::string::trim;
use grel_value::internal::{Arena, Fault, steps_to_read, with_stack};

use super::{Comparison, Nth, Relation, Selector, Step, Test, Text};
use crate::document::{Kind, Node, NodeId, Syntax};
use crate::{attributes, lowercase, same_ignoring_case};

pub(crate) struct Found {
    pub(crate) matches: Vec<NodeId>,
    /// The elements whose texts `:matchText` wants as elements, in order.
    pub(crate) text_owners: Vec<NodeId>,
}

impl Selector {
    pub(crate) fn find<'a>(&self, start: Node<'_>, arena: &'a Arena) -> Result<Found, Fault<'a>> {
        let mut search = Search { arena, of_type: HashMap::default(), text_owners: Vec::new() };
        let mut matches = Vec::new();
        // Texts and comments are passed over, and meet no test that would pay for them.
        arena.spend(start.subtree().len() / 32)?;
        for element in start.subtree().filter(|node| node.is_element()) {
            if search.selector(self, element, start)? {
                matches.push(element.id);
            }
        }
        let mut text_owners = search.text_owners;
        text_owners.sort_unstable();
        Ok(Found { matches, text_owners })
    }
}

struct Search<'a> {
    arena: &'a Arena,
    /// For an element, how many siblings of its type come before it and after it.
    of_type: HashMap<NodeId, (u32, u32)>,
    text_owners: Vec<NodeId>,
}

/// How a chain of steps fares at an element. Knowing how far a failure reaches saves trying every path again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Match,
    NotHere,
    NotAmongSiblings,
    NotFurtherUp,
}

impl<'a> Search<'a> {
    fn selector(
        &mut self,
        selector: &Selector,
        element: Node<'_>,
        start: Node<'_>,
    ) -> Result<bool, Fault<'a>> {
        for steps in &selector.0 {
            if self.steps(steps, element, start)? == Verdict::Match {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Matches from the last step back. No step leaves `start`.
    fn steps(&mut self, steps: &[Step], element: Node<'_>, start: Node<'_>) -> Result<Verdict, Fault<'a>> {
        let Some((last, earlier)) = steps.split_last() else { return Ok(Verdict::Match) };
        for test in &last.tests {
            if !self.test(test, element, start)? {
                return Ok(Verdict::NotHere);
            }
        }
        if earlier.is_empty() {
            return Ok(Verdict::Match);
        }
        let goes_up = matches!(last.relation, Relation::Ancestor | Relation::Parent);
        let candidates = successors(Some(element), |node| match node.id == start.id {
            true => None,
            false if goes_up => node.parent(),
            false => node.previous_element(),
        });
        for candidate in candidates.skip(1) {
            match (last.relation, with_stack(|| self.steps(earlier, candidate, start))?) {
                (Relation::Ancestor, Verdict::NotHere | Verdict::NotAmongSiblings) => {}
                (Relation::EarlierSibling, Verdict::NotHere) => {}
                (Relation::Parent, Verdict::NotHere) => return Ok(Verdict::NotAmongSiblings),
                (_, verdict) => return Ok(verdict),
            }
        }
        Ok(if goes_up { Verdict::NotFurtherUp } else { Verdict::NotAmongSiblings })
    }

    fn test(&mut self, test: &Test, element: Node<'_>, start: Node<'_>) -> Result<bool, Fault<'a>> {
        let reads_attributes =
            matches!(test, Test::Id(_) | Test::Class(_) | Test::Attribute(..) | Test::AttributeStarting(_));
        self.arena.spend(
            1 + steps_to_read(if reads_attributes { element.tag_weight() } else { element.name().len() }),
        )?;
        let written = |name| attributes::find(element.attributes(), name).unwrap_or_default();
        Ok(match test {
            Test::Anything => true,
            Test::Start => element.id == start.id,
            Test::Root => element.id == self.root(start)?.id,
            Test::Empty => {
                self.arena.spend(element.children().count() / 32)?;
                element
                    .children()
                    .all(|child| matches!(child.kind(), Kind::Comment | Kind::Doctype | Kind::Declaration))
            }
            Test::Name(name) => lowercase_name(element) == **name,
            Test::NameEnding(ending) => lowercase_name(element).ends_with(ending),
            Test::Id(id) => written("id") == id,
            Test::Class(class) => {
                written("class").split(is_whitespace).any(|own| same_ignoring_case(own, class))
            }
            Test::AttributeStarting(prefix) => {
                element.attributes().any(|own| lowercase(own.name).starts_with(prefix))
            }
            Test::Attribute(name, comparison) => {
                self.compare(element.attribute(name, self.arena), comparison)?
            }
            Test::Index(Ordering::Less, _) if element.id == start.id => false,
            Test::Index(order, index) => element.elements_around().0.cmp(index) == *order,
            Test::Nth(nth) => self.is_nth(*nth, element)?,
            Test::Contains(kind, needle) if kind.is_exact() => self.text(*kind, element)?.contains(needle),
            Test::Contains(kind, needle) => lowercase(&self.text(*kind, element)?).contains(needle),
            Test::Matches(kind, regex) => regex.is_match(&self.text(*kind, element)?, self.arena)?,
            Test::TextElement if element.kind() == Kind::TextElement => true,
            Test::TextElement => {
                self.arena.afford(2 * size_of::<NodeId>())?;
                self.text_owners.push(element.id);
                false
            }
            Test::Is(selector) => self.selector(selector, element, start)?,
            Test::Not(selector) => !self.selector(selector, element, start)?,
            Test::Has(selector) => {
                for inner in element.subtree().skip(1) {
                    self.arena.spend(usize::from(!inner.is_element()))?;
                    if inner.is_element() && self.selector(selector, inner, element)? {
                        return Ok(true);
                    }
                }
                false
            }
        })
    }

    fn root<'d>(&self, start: Node<'d>) -> Result<Node<'d>, Fault<'a>> {
        if start.kind() != Kind::Root {
            return Ok(start);
        }
        let first = start.children().find(|child| child.is_element());
        let first =
            first.ok_or_else(|| self.arena.fault("`:root` needs a document with an element in it"))?;
        self.arena.spend(first.id / 32).map(|()| first)
    }

    fn compare(&self, value: Option<&str>, comparison: &Comparison) -> Result<bool, Fault<'a>> {
        Ok(match (comparison, value) {
            (Comparison::Unequal(unwanted), _) => !same_ignoring_case(value.unwrap_or_default(), unwanted),
            (_, None) => false,
            (Comparison::Anything, _) => true,
            (Comparison::Equal(wanted), Some(value)) => same_ignoring_case(trim(value), wanted),
            (Comparison::Starting(wanted), Some(value)) => lowercase(value).starts_with(wanted),
            (Comparison::Ending(wanted), Some(value)) => lowercase(value).ends_with(wanted),
            (Comparison::Containing(wanted), Some(value)) => lowercase(value).contains(wanted),
            (Comparison::Matching(regex), Some(value)) => regex.is_match(value, self.arena)?,
        })
    }

    fn text(&self, kind: Text, element: Node<'_>) -> Result<String, Fault<'a>> {
        let text = match kind {
            Text::All => element.text(),
            Text::Own => element.own_text(),
            Text::Whole => element.whole_text(),
            Text::WholeOwn => element.whole_own_text(),
            Text::Data => element.data(),
        };
        self.arena.spend(element.weight() / 16).map(|()| text)
    }

    /// The children of the document itself have no position.
    fn is_nth(&mut self, nth: Nth, element: Node<'_>) -> Result<bool, Fault<'a>> {
        let Some(parent) = element.parent().filter(|parent| parent.kind() != Kind::Root) else {
            return Ok(false);
        };
        if nth.of_type && !self.of_type.contains_key(&element.id) {
            self.count_types(parent)?;
        }
        let (before, after) = if nth.of_type { self.of_type[&element.id] } else { element.elements_around() };
        let offset = (1 + if nth.from_end { after } else { before } as i32).wrapping_sub(nth.first);
        Ok(match nth.step {
            0 => offset == 0,
            step => offset.wrapping_mul(step) >= 0 && offset.wrapping_rem(step) == 0,
        })
    }

    fn count_types<'d>(&mut self, parent: Node<'d>) -> Result<(), Fault<'a>> {
        self.arena.spend(parent.children().count())?;
        let elements = || parent.children().filter(|child| child.is_element());
        let type_of = |element: Node<'d>| (element.name(), element.layout().self_closing);
        // For each type, how many siblings have been passed and how many are to come.
        let mut counts: HashMap<_, (u32, u32)> = HashMap::default();
        elements().for_each(|element| counts.entry(type_of(element)).or_default().1 += 1);
        for element in elements() {
            let (before, after) = counts.entry(type_of(element)).or_default();
            *after -= 1;
            self.of_type.insert(element.id, (*before, *after));
            *before += 1;
        }
        Ok(())
    }
}

fn lowercase_name(element: Node<'_>) -> Cow<'_, str> {
    if element.syntax() == Syntax::Html { element.name().into() } else { lowercase(element.name()) }
}
