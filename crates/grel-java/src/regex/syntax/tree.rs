//! A parsed pattern. Nodes lie in one list, so that dropping a deep tree needs no stack.

use std::ops::Index;

use foldhash::HashMap;

use super::case::Case;
use super::{Class, Reach};

/// The count of a repetition that has no most, as in Java.
pub(crate) const UNBOUNDED: u32 = i32::MAX as u32;

#[derive(Default)]
pub(crate) struct Tree {
    nodes: Vec<(Node, Facts)>,
    pub root: Id,
    /// The number of capturing groups.
    pub groups: usize,
    pub names: HashMap<String, usize>,
    pub has_references: bool,
    /// Whether Java reckons with characters beyond U+FFFF. If not, it also tries the pattern inside one.
    pub whole_characters: bool,
    looks_around: bool,
    /// Of the brackets.
    pub depth: usize,
    /// Roughly the bytes that the pattern takes once compiled.
    pub size: usize,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Id(usize);

pub(crate) enum Node {
    /// Not empty. `any_case` holds for its ASCII letters.
    Text {
        text: String,
        any_case: bool,
    },
    Class(Class),
    Sequence(Vec<Id>),
    Choice(Vec<Id>),
    Capture {
        group: usize,
        body: Id,
    },
    Repeat(Repeat),
    Atomic(Id),
    Look {
        body: Id,
        negated: bool,
        behind: Option<Reach>,
    },
    Assert(Assertion),
    Reference {
        group: usize,
        case: Case,
    },
    /// `\R`, and the choice that it stands for.
    LineBreak(Id),
    Grapheme,
}

pub(crate) struct Repeat {
    pub body: Id,
    pub min: u32,
    pub max: u32,
    pub greed: Greed,
    /// Whether the body stood in plain or capturing brackets.
    pub grouped: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Greed {
    Greedy,
    Lazy,
    Possessive,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Assertion {
    Start,
    End,
    LineStart(Lines),
    LineEnd(Lines),
    /// `$`: at the end, or before a line end that closes the text.
    LastLineEnd(Lines),
    /// `\b`, or `\B` if not `edge`.
    Word {
        edge: bool,
        unicode: bool,
    },
    /// `\G`.
    PreviousEnd,
}

/// What ends a line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Lines {
    Any,
    Unix,
}

/// What holds of a node and all below it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Facts {
    /// Every match has a character in it.
    pub consumes: bool,
    /// Java takes it that there is more than one way to match.
    pub branches: bool,
    pub captures: bool,
    /// Has a `\R`, which branches though Java takes it not to.
    pub line_break: bool,
}

impl Tree {
    pub(super) fn add(&mut self, node: Node) -> Id {
        let facts = match node {
            Node::Text { .. } | Node::Class(_) => Facts { consumes: true, ..Facts::default() },
            Node::Grapheme => Facts { consumes: true, branches: true, ..Facts::default() },
            Node::LineBreak(_) => Facts { consumes: true, line_break: true, ..Facts::default() },
            Node::Assert(_) | Node::Reference { .. } | Node::Look { .. } => Facts::default(),
            Node::Sequence(ref items) => self.any_of(items),
            Node::Choice(ref branches) => {
                let consumes = branches.iter().all(|&branch| self.facts(branch).consumes);
                Facts { consumes, branches: true, ..self.any_of(branches) }
            }
            Node::Capture { body, .. } => Facts { captures: true, ..self.facts(body) },
            Node::Atomic(body) => self.facts(body),
            Node::Repeat(Repeat { body, min, max, .. }) => {
                let body = self.facts(body);
                Facts { consumes: body.consumes && min > 0, branches: body.branches || min != max, ..body }
            }
        };
        self.looks_around |= matches!(node, Node::Look { .. } | Node::Assert(Assertion::Word { .. }));
        self.has_references |= matches!(node, Node::Reference { .. });
        self.nodes.push((node, facts));
        Id(self.nodes.len() - 1)
    }

    pub(crate) fn facts(&self, Id(index): Id) -> Facts {
        self.nodes[index].1
    }

    /// Whether a match can start inside a surrogate pair though none starts before the pair.
    pub(crate) fn starts_inside_pairs(&self) -> bool {
        self.looks_around && !self.whole_characters
    }

    /// Whether Java never goes back into a turn of this repetition once the turn has matched.
    pub(crate) fn has_rigid_turns(&self, repeat: &Repeat) -> bool {
        !repeat.grouped
            || repeat.greed == Greed::Possessive
            || !repeat.is_optional() && !self.facts(repeat.body).branches
    }

    fn any_of(&self, ids: &[Id]) -> Facts {
        ids.iter().map(|&id| self.facts(id)).fold(Facts::default(), |all, one| Facts {
            consumes: all.consumes || one.consumes,
            branches: all.branches || one.branches,
            captures: all.captures || one.captures,
            line_break: all.line_break || one.line_break,
        })
    }
}

impl Index<Id> for Tree {
    type Output = Node;

    fn index(&self, Id(index): Id) -> &Node {
        &self.nodes[index].0
    }
}

impl Node {
    /// Roughly the bytes that this node, without those below it, takes once compiled.
    pub(super) fn size(&self) -> usize {
        const STEP: usize = 80;
        match self {
            Node::Text { text, .. } => STEP + text.len(),
            Node::Class(class) => STEP + 256 + class.size(),
            Node::Choice(branches) => 2 * STEP * branches.len(),
            Node::Repeat(_) => 4 * STEP,
            _ => 2 * STEP,
        }
    }
}

impl Repeat {
    pub(crate) fn is_optional(&self) -> bool {
        (self.min, self.max) == (0, 1)
    }
}

impl Lines {
    pub(crate) fn ends(self) -> &'static [char] {
        match self {
            Lines::Any => &['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'],
            Lines::Unix => &['\n'],
        }
    }
}
