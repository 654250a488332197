//! Searching in linear time with `regex-automata`, for the patterns and texts on which it agrees with Java.

use std::cell::Cell;

use grel_value::Limits;
use grel_value::internal::guarded;
use regex_automata::util::primitives::NonMaxUsize;
use regex_automata::{Input, meta};
use regex_syntax::hir::{self, ClassUnicode, ClassUnicodeRange, Hir, Look};

use super::{Query, assertion};
use crate::regex::UNSET;
use crate::regex::syntax::{Assertion, Class, Greed, Id, Lines, Node, Repeat, Tree, UNBOUNDED};

/// `regex-automata` compiles by recursion, so deeper patterns are left to the machine.
const DEEPEST: usize = 40;
/// In a debug build that recursion takes more than `with_stack` leaves, so it gets a stack of its own.
const STACK: usize = 4 << 20;

thread_local! {
static BUILT: Cell<usize> = const { Cell::new(0) };
}

/// The bytes of all the automata that this thread has built. The count wraps.
pub(crate) fn automata_built() -> usize {
    BUILT.get()
}

pub(super) struct Automaton {
    regex: meta::Regex,
    assumes: Assumptions,
    /// Roughly how many states a search can be in at once.
    width: usize,
}

/// What must hold of a text for the automaton to mean what the pattern means.
#[derive(Default)]
struct Assumptions {
    /// So that `$` is the end.
    no_last_line_end: bool,
    /// So that `\b` looks only at ASCII.
    no_marks: bool,
    /// So that no match starts inside a character.
    no_pairs: bool,
}

impl Automaton {
    /// Fails if the pattern needs backtracking or the automaton would be too large, with the bytes that were
    /// built in vain.
    pub(super) fn new(tree: &Tree, whole: bool, limits: &Limits) -> Result<Automaton, usize> {
        let width = (tree.depth <= DEEPEST).then(|| width(tree, tree.root)).ok_or(0_usize)?;
        // A search keeps every group's position for every state.
        if width.saturating_mul(64 * (tree.groups + 1)) > limits.regex_size {
            return Err(0);
        }
        let no_pairs = !tree.facts(tree.root).consumes || tree.starts_inside_pairs();
        let mut assumes = Assumptions { no_pairs, ..Assumptions::default() };
        let regex = stacker::grow(STACK, || {
            let mut hir = translate(tree, tree.root, &mut assumes).ok_or(0_usize)?;
            if whole {
                hir = Hir::concat(vec![Hir::look(Look::Start), hir, Hir::look(Look::End)]);
            }
            let limit = limits.regex_size / (tree.groups + 1);
            let config = meta::Config::new().nfa_size_limit(Some(limit)).auto_prefilter(false);
            guarded(|| meta::Builder::new().configure(config).build_from_hir(&hir).ok())
                .ok()
                .flatten()
                .ok_or(limit)
        })?;
        BUILT.set(BUILT.get().wrapping_add(regex.memory_usage()));
        Ok(Automaton { regex, assumes, width })
    }

    /// In bytes.
    pub(super) fn size(&self) -> usize {
        self.regex.memory_usage()
    }

    pub(super) fn suits(&self, text: &str) -> bool {
        let Assumptions { no_last_line_end, no_marks, no_pairs } = self.assumes;
        let is_odd = |it: char| no_marks && assertion::is_mark(it) || no_pairs && it.len_utf16() == 2;
        !(no_last_line_end && text.ends_with(Lines::Any.ends()))
            && (text.is_ascii() || !text.contains(is_odd))
    }

    /// The most that a search takes, in the machine's fuel.
    pub(super) fn cost(&self, query: Query<'_>) -> usize {
        query.text.len().saturating_mul(self.width.max(8)) / 4
    }

    /// Leaves the match, if there is one, in the registers. `None` if the crate fails.
    pub(super) fn search(&self, query: Query<'_>, registers: &mut [usize]) -> Option<bool> {
        let mut slots = vec![None; 2 * self.regex.captures_len()];
        let found =
            guarded(|| self.regex.search_slots(&Input::new(query.text).range(query.from..), &mut slots))
                .ok()?;
        registers.fill(UNSET);
        for (register, slot) in registers.iter_mut().zip(slots) {
            *register = slot.map_or(UNSET, |position: NonMaxUsize| position.get());
        }
        Some(found.is_some())
    }
}

fn translate(tree: &Tree, id: Id, assumes: &mut Assumptions) -> Option<Hir> {
    let mut all =
        |ids: &[Id]| ids.iter().map(|&id| translate(tree, id, assumes)).collect::<Option<Vec<Hir>>>();
    Some(match tree[id] {
        Node::Text { ref text, any_case: false } => Hir::literal(text.as_bytes()),
        Node::Text { ref text, any_case: true } => {
            let cases = |it: char| {
                [it.to_ascii_lowercase(), it.to_ascii_uppercase()].map(|it| (it.into(), it.into()))
            };
            Hir::concat(text.chars().map(|character| characters(&Class::new(cases(character)))).collect())
        }
        Node::Class(ref class) => characters(class),
        Node::Sequence(ref items) => Hir::concat(all(items)?),
        // A branch that never matches keeps `Hir` from factoring out a shared start, which reorders the
        // matches.
        Node::Choice(ref branches) => Hir::alternation([all(branches)?, vec![Hir::fail()]].concat()),
        Node::LineBreak(choice) => translate(tree, choice, assumes)?,
        Node::Capture { group, body } => {
            let sub = Box::new(translate(tree, body, assumes)?);
            Hir::capture(hir::Capture { index: group as u32, name: None, sub })
        }
        Node::Repeat(ref repeat @ Repeat { body, min, max, greed, .. }) => {
            let facts = tree.facts(body);
            let has_empty_turns = !facts.consumes && !repeat.is_optional();
            if greed == Greed::Possessive
                || has_empty_turns
                || facts.line_break && tree.has_rigid_turns(repeat)
            {
                return None;
            }
            let max = (max != UNBOUNDED).then_some(max);
            let sub = Box::new(translate(tree, body, assumes)?);
            Hir::repetition(hir::Repetition { min, max, greedy: greed == Greed::Greedy, sub })
        }
        Node::Assert(Assertion::Start) => Hir::look(Look::Start),
        Node::Assert(Assertion::End) => Hir::look(Look::End),
        Node::Assert(Assertion::LastLineEnd(_)) => {
            assumes.no_last_line_end = true;
            Hir::look(Look::End)
        }
        Node::Assert(Assertion::Word { edge, unicode: false }) => {
            assumes.no_marks = true;
            Hir::look(if edge { Look::WordAscii } else { Look::WordAsciiNegate })
        }
        Node::Assert(_) | Node::Atomic(_) | Node::Look { .. } | Node::Reference { .. } | Node::Grapheme => {
            return None;
        }
    })
}

fn characters(class: &Class) -> Hir {
    let ranges = class.ranges().iter().filter_map(|&(first, last)| {
        let first = char::from_u32(first).unwrap_or('\u{E000}');
        let last = char::from_u32(last).unwrap_or('\u{D7FF}');
        (first <= last).then(|| ClassUnicodeRange::new(first, last))
    });
    Hir::class(hir::Class::Unicode(ClassUnicode::new(ranges)))
}

fn width(tree: &Tree, id: Id) -> usize {
    match tree[id] {
        Node::Text { ref text, .. } => text.len(),
        Node::Sequence(ref parts) | Node::Choice(ref parts) => {
            parts.iter().fold(1, |sum, &part| sum.saturating_add(width(tree, part)))
        }
        Node::Capture { body, .. } => width(tree, body).saturating_add(2),
        Node::Repeat(Repeat { body, min, max, .. }) => {
            width(tree, body).saturating_mul(if max == UNBOUNDED { min + 1 } else { max } as usize)
        }
        _ => 1,
    }
}
