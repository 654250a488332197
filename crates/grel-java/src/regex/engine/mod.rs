//! Finds matches, by the cheapest means that gives Java's answer.
//!
//! 1. A [`Shortcut`] scans for a literal or a class. A match of the whole text is first tried `straight`.
//! 2. Otherwise the backtracking [`Machine`] runs, on fuel in proportion to the text. It needs no setting
//!    up, so on a cell it is faster than an automaton, and it can follow Java in everything.
//! 3. If that fuel runs out, an [`Automaton`] takes over, whose time is linear.
//! 4. Only if no automaton can stand for the pattern does the machine run up to the backtracking limit.

mod assertion;
mod automaton;
mod compile;
mod machine;
mod program;
mod sets;
mod shortcut;
mod straight;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::sync::OnceLock;

use grel_value::internal::{Arena, Fault};
use grel_value::{Limits, fault};

use self::automaton::Automaton;
pub(super) use self::automaton::automata_built;
use self::machine::{Machine, OutOfFuel, Scratch};
use self::program::Program;
use self::shortcut::Shortcut;
use super::syntax::{self, Tree};
use super::{Match, halves};

/// How much fuel counts as one step of an evaluation.
const FUEL_PER_STEP: usize = 16;
/// How much of an automaton counts as one.
const BYTES_BUILT_PER_STEP: usize = 64;

thread_local! {
    static SCRATCH: RefCell<Scratch> = const { RefCell::new(Scratch::new()) };
}

pub(super) struct Engine {
    shortcut: Option<Shortcut>,
    program: Program,
    is_straight: bool,
    /// For finding, and for matching the whole text. Few patterns ever need them.
    automata: [OnceLock<Result<Box<Automaton>, usize>>; 2],
    source: Box<str>,
    case_insensitive: bool,
    limits: Limits,
    size: usize,
}

/// One search.
#[derive(Clone, Copy)]
struct Query<'t> {
    text: &'t str,
    from: usize,
    /// Where the match before ended, for `\G`.
    previous_end: usize,
    /// Whether the match must be the whole text.
    whole: bool,
}

impl Engine {
    pub(super) fn new(tree: &Tree, source: &str, case_insensitive: bool, limits: &Limits) -> Engine {
        let program = compile::compile(tree);
        Engine {
            shortcut: Shortcut::new(tree),
            is_straight: program.is_straight(),
            program,
            automata: Default::default(),
            source: source.into(),
            case_insensitive,
            limits: *limits,
            size: tree.size,
        }
    }

    pub(super) fn source(&self) -> &str {
        &self.source
    }

    pub(super) fn groups(&self) -> usize {
        self.program.groups
    }

    /// Roughly, in bytes.
    pub(super) fn size(&self) -> usize {
        self.size
    }

    #[inline]
    pub(super) fn each_match<'a>(
        &self,
        text: &str,
        arena: &'a Arena,
        mut visit: impl FnMut(Match<'_>) -> bool,
    ) -> Result<(), Fault<'a>> {
        let Some(shortcut) = self.shortcut.as_ref().filter(|shortcut| shortcut.suits(text)) else {
            return self.each_searched_match(text, arena, &mut visit);
        };
        let mut from = 0;
        while let Some([start, end]) = shortcut.find(text, from)
            && visit(Match(&[start, end]))
        {
            from = end;
        }
        Ok(())
    }

    /// Replaces every match, if that can be done byte by byte.
    #[inline]
    pub(super) fn replace_bytes<'a>(
        &self,
        text: &'a str,
        replacement: &str,
        arena: &'a Arena,
    ) -> Option<&'a str> {
        self.shortcut.as_ref()?.replace_bytes(text, replacement, arena)
    }

    fn each_searched_match<'a>(
        &self,
        text: &str,
        arena: &'a Arena,
        visit: &mut dyn FnMut(Match<'_>) -> bool,
    ) -> Result<(), Fault<'a>> {
        with_scratch(|scratch| {
            let mut from = 0;
            let mut previous_end = 0;
            while let Some(start) = self.program.next_start(text, from)
                && self.search(Query { text, from: start, previous_end, whole: false }, scratch, arena)?
                && visit(Match(&scratch.registers))
            {
                let range = Match(&scratch.registers).range();
                previous_end = range.end;
                from = if range.is_empty() { halves::unit_after(text, range.end) } else { range.end };
            }
            Ok(())
        })
    }

    #[inline]
    pub(super) fn match_whole<'a, T>(
        &self,
        text: &str,
        arena: &'a Arena,
        read: impl FnOnce(Match<'_>) -> T,
    ) -> Result<Option<T>, Fault<'a>> {
        let mut registers = straight::Registers::default();
        if self.is_straight && self.program.straight(text, &mut registers).is_some() {
            return Ok(Some(read(Match(&registers))));
        }
        self.search_whole(text, arena, read)
    }

    #[inline(never)]
    fn search_whole<'a, T>(
        &self,
        text: &str,
        arena: &'a Arena,
        read: impl FnOnce(Match<'_>) -> T,
    ) -> Result<Option<T>, Fault<'a>> {
        with_scratch(|scratch| {
            let found = self.search(Query { text, from: 0, previous_end: 0, whole: true }, scratch, arena)?;
            Ok(found.then(|| read(Match(&scratch.registers))))
        })
    }

    /// Leaves the match, if there is one, in the registers.
    fn search<'a>(
        &self,
        query: Query<'_>,
        scratch: &mut Scratch,
        arena: &'a Arena,
    ) -> Result<bool, Fault<'a>> {
        let fuel =
            (2048 + 32 * (query.text.len() - query.from).min(1 << 15)).min(arena.limits().regex_backtracking);
        let mut machine = Machine::new(&self.program, query, scratch, arena, fuel);
        let found = machine.search();
        let left = machine.fuel_left();
        arena.spend((fuel - left) / FUEL_PER_STEP)?;
        found.or_else(|OutOfFuel| self.search_hard(query, scratch, arena))
    }

    #[cold]
    fn search_hard<'a>(
        &self,
        query: Query<'_>,
        scratch: &mut Scratch,
        arena: &'a Arena,
    ) -> Result<bool, Fault<'a>> {
        let automaton = self.automaton(query.whole);
        // Every search pays for the building, so that no result depends on which row came first.
        arena.spend(automaton.map_or_else(|wasted| wasted, Automaton::size) / BYTES_BUILT_PER_STEP)?;
        if let Ok(automaton) = automaton
            && automaton.suits(query.text)
        {
            arena.spend(automaton.cost(query) / FUEL_PER_STEP)?;
            if let Some(found) = automaton.search(query, &mut scratch.registers) {
                return Ok(found);
            }
        }
        // A long text is no fault, so reading through it once is free.
        let limit = arena.limits().regex_backtracking;
        let fuel = limit.saturating_add(query.text.len().saturating_mul(16)).min(isize::MAX as usize);
        let mut machine = Machine::new(&self.program, query, scratch, arena, fuel).remembering();
        let found = machine.search();
        let left = machine.fuel_left();
        arena.spend((fuel - left) / FUEL_PER_STEP)?;
        found.map_err(|OutOfFuel| {
            let source = &*arena.copy(&self.source[..self.source.floor_char_boundary(60)]);
            let cut = if source.len() < self.source.len() { "…" } else { "" };
            fault!(
                arena,
                "/{source}{cut}/ needs more than the backtracking limit of {limit} steps on this text; \
                 a repetition inside a repetition is the usual cause"
            )
        })
    }

    /// Fails as [`Automaton::new`] does.
    fn automaton(&self, whole: bool) -> Result<&Automaton, usize> {
        if self.program.leaks_captures || self.program.pins_captures {
            return Err(0);
        }
        let build = || {
            let tree =
                syntax::parse(&self.source, self.case_insensitive, &self.limits).map_err(|_| 0_usize)?;
            Automaton::new(&tree, whole, &self.limits).map(Box::new)
        };
        self.automata[usize::from(whole)].get_or_init(build).as_deref().map_err(|&wasted| wasted)
    }
}

#[inline]
fn with_scratch<T>(work: impl FnOnce(&mut Scratch) -> T) -> T {
    SCRATCH.with_borrow_mut(|scratch| {
        let result = work(scratch);
        scratch.trim();
        result
    })
}
