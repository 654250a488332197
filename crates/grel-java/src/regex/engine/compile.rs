//! Turns a tree into the steps of the backtracking machine.

use std::sync::Arc;

use foldhash::HashMap;
use grel_value::internal::with_stack;

use super::program::{Program, Starts, Step};
use super::sets::{Next, Set};
use crate::regex::syntax::{Class, Greed, Id, Node, Repeat, Tree, UNBOUNDED};

pub(super) fn compile(tree: &Tree) -> Program {
    let mut program = translate(tree);
    program.optimise(tree.starts_inside_pairs(), tree.has_references);
    program
}

/// A program that tries everything.
pub(super) fn translate(tree: &Tree) -> Program {
    let program = Program {
        steps: Vec::new(),
        needs: Vec::new(),
        groups: tree.groups,
        registers: 2 * (tree.groups + 1),
        starts: if tree.whole_characters { Starts::Bytes(first_bytes()) } else { Starts::EveryUnit },
        leading_run: None,
        leaks_captures: false,
        pins_captures: false,
        is_deep: tree.depth > 4,
    };
    let mut compiler = Compiler { tree, program, sets: HashMap::default() };
    compiler.node(tree.root, Within { has_history: tree.has_references, ..Within::default() });
    compiler.push(Step::Accept);
    Program { needs: vec![Next::ANYTHING; compiler.here()], ..compiler.program }
}

fn first_bytes() -> Box<[bool; 256]> {
    Box::new(std::array::from_fn(|byte| !(0x80..0xC0).contains(&byte)))
}

struct Compiler<'t> {
    tree: &'t Tree,
    program: Program,
    sets: HashMap<&'t Class, Arc<Set>>,
}

/// What surrounds a node.
#[derive(Clone, Copy, Default)]
struct Within {
    sub_match: bool,
    repetition: bool,
    /// Whether more than the position decides if a match can go on: a count, a group or where to end.
    has_history: bool,
}

/// A step whose target is not known yet.
const LATER: Step = Step::Accept;

impl<'t> Compiler<'t> {
    fn node(&mut self, id: Id, within: Within) {
        with_stack(|| match self.tree[id] {
            Node::Text { ref text, any_case } => {
                self.push(match *text.as_bytes() {
                    _ if any_case => Step::TextInAnyCase(text.as_str().into()),
                    [byte] => Step::Byte(byte),
                    _ => Step::Text(text.as_str().into()),
                });
            }
            Node::Class(ref class) => {
                let set = self.set(class);
                self.push(Step::One(set));
            }
            Node::Sequence(ref items) => items.iter().for_each(|&item| self.node(item, within)),
            Node::Choice(ref branches) => self.choice(branches, within),
            Node::LineBreak(choice) => self.node(choice, within),
            Node::Capture { group, body } => self.capture(group, within, |this| this.node(body, within)),
            Node::Repeat(ref repeat) => self.repeat(repeat, within),
            Node::Atomic(body) => self.atomic(within, |this, within| this.node(body, within)),
            Node::Look { body, negated, behind } => {
                let within = Within { has_history: within.has_history || behind.is_some(), ..within };
                let start = self.sub_match(within, |this, within| this.node(body, within));
                self.program.steps[start] =
                    Step::Look { next: self.here(), negated, behind: behind.map(Box::new) };
            }
            Node::Assert(assertion) => _ = self.push(Step::Assert(assertion)),
            Node::Reference { group, case } => _ = self.push(Step::Reference { group, case }),
            Node::Grapheme => _ = self.push(Step::Grapheme),
        });
    }

    fn choice(&mut self, branches: &[Id], within: Within) {
        let Some((&last, others)) = branches.split_last() else { return };
        let mut jumps = Vec::new();
        for &branch in others {
            let fork = self.push(LATER);
            self.node(branch, within);
            jumps.push(self.push(LATER));
            self.program.steps[fork] = Step::Fork { first: fork + 1, second: self.here() };
        }
        self.node(last, within);
        for jump in jumps {
            self.program.steps[jump] = Step::Jump(self.here());
        }
    }

    fn capture(&mut self, group: usize, within: Within, body: impl FnOnce(&mut Self)) {
        self.program.leaks_captures |= within.sub_match;
        let opened = if self.tree.has_references { self.registers(1) } else { 2 * group };
        self.push(Step::Save(opened));
        body(self);
        self.push(if opened == 2 * group { Step::Save(opened + 1) } else { Step::Close { group, opened } });
    }

    fn repeat(&mut self, repeat: &'t Repeat, within: Within) {
        let &Repeat { body, min, max, greed, .. } = repeat;
        if let Node::Class(class) = &self.tree[body] {
            let set = self.set(class);
            self.push(Step::Run { set, min, max, greed });
        } else if greed == Greed::Possessive {
            self.atomic(within, |this, within| this.turns(repeat, within));
        } else {
            self.turns(repeat, within);
        }
    }

    fn turns(&mut self, repeat: &Repeat, within: Within) {
        let lazy = repeat.greed == Greed::Lazy;
        let fork = |again, exit| match lazy {
            true => Step::Fork { first: exit, second: again },
            false => Step::Fork { first: again, second: exit },
        };
        let facts = self.tree.facts(repeat.body);
        let pinned = match self.tree[repeat.body] {
            Node::Capture { group, .. } if within.repetition && repeat.greed == Greed::Greedy => {
                (self.tree.has_rigid_turns(repeat) && repeat.min < repeat.max).then_some(group)
            }
            _ => None,
        };
        let is_plain_loop = repeat.min <= 1 && repeat.max == UNBOUNDED && facts.consumes && pinned.is_none();
        if !is_plain_loop && !repeat.is_optional() {
            return self.counted_turns(repeat, pinned, within);
        }
        let skip = (repeat.min == 0).then(|| self.push(LATER));
        let start = self.here();
        if is_plain_loop && facts.branches && !within.has_history {
            self.push(Step::Remember);
        }
        self.turn(repeat, Within { repetition: within.repetition || is_plain_loop, ..within });
        if is_plain_loop {
            self.push(fork(start, self.here() + 1));
        }
        if let Some(skip) = skip {
            self.program.steps[skip] = fork(start, self.here());
        }
    }

    fn counted_turns(&mut self, repeat: &Repeat, pinned: Option<usize>, within: Within) {
        let &Repeat { body, min, max, greed, .. } = repeat;
        let counter = self.registers(2);
        self.push(Step::Count { counter });
        let turn = self.push(LATER);
        self.push(if max == UNBOUNDED && !within.has_history {
            Step::Remember
        } else {
            Step::Jump(turn + 2)
        });
        if !self.tree.facts(body).consumes {
            self.push(Step::Save(counter + 1));
        }
        self.turn(repeat, Within { repetition: true, has_history: true, ..within });
        self.push(Step::TurnEnd { counter, min, rigid: self.tree.has_rigid_turns(repeat), turn });
        self.program.steps[turn] =
            Step::Turn { counter, min, max, lazy: greed == Greed::Lazy, exit: self.here() };
        if let Some(group) = pinned {
            self.program.pins_captures = true;
            self.push(Step::Pin { group, counter, min });
        }
    }

    /// One turn of a repetition. A rigid one is a sub-match, where that makes a difference.
    fn turn(&mut self, repeat: &Repeat, within: Within) {
        let rigid = |this: &mut Self, body: Id| {
            let facts = this.tree.facts(body);
            if facts.branches || facts.line_break || facts.captures {
                this.atomic(within, |this, within| this.node(body, within));
            } else {
                this.node(body, within);
            }
        };
        match self.tree[repeat.body] {
            _ if !self.tree.has_rigid_turns(repeat) => self.node(repeat.body, within),
            Node::Capture { group, body } if repeat.greed != Greed::Possessive => {
                self.capture(group, within, |this| rigid(this, body));
            }
            _ => rigid(self, repeat.body),
        }
    }

    fn atomic(&mut self, within: Within, body: impl FnOnce(&mut Self, Within)) {
        let start = self.sub_match(within, body);
        self.program.steps[start] = Step::Atomic { next: self.here() };
    }

    /// Gives the index of the step that is to start it.
    fn sub_match(&mut self, within: Within, body: impl FnOnce(&mut Self, Within)) -> usize {
        let start = self.push(LATER);
        body(self, Within { sub_match: true, repetition: false, ..within });
        self.push(Step::Accept);
        start
    }

    fn set(&mut self, class: &'t Class) -> Arc<Set> {
        self.sets.entry(class).or_insert_with(|| Arc::new(Set::new(class))).clone()
    }

    /// Takes new registers, and gives the first.
    fn registers(&mut self, count: usize) -> usize {
        self.program.registers += count;
        self.program.registers - count
    }

    fn push(&mut self, step: Step) -> usize {
        self.program.steps.push(step);
        self.here() - 1
    }

    fn here(&self) -> usize {
        self.program.steps.len()
    }
}
