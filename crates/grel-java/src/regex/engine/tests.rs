//! Every way of searching must agree with the plain machine, on generated patterns and texts.

use fastrand::Rng;

use super::*;
use crate::regex::{Splice, UNSET};

const ATOMS: &[&str] = &[
    "a", "a", "b", "ab", "é", "👍", " ", ".", r"\w", r"\W", r"\s", r"\S", "[ab]", "[^a]", "[é-ü]", r"\p{L}",
    "(?i:A)", "(?iu:É)", r"\R", r"\n", "^", "$", r"\z", r"\b", r"\B", "", r"\1", "(?m:^)", "(?m:$)", r"\G",
    "(?<=a)", "(?<!.)",
];
const OPENINGS: &[&str] = &["(", "(", "(", "(?:", "(?:", "(?:", "(?>", "(?=", "(?!"];
const QUANTIFIERS: &[&str] =
    &["*", "+", "+", "?", "*?", "+?", "??", "*+", "++", "{2}", "{1,3}", "{2,}", "{0,2}?"];
const LETTERS: &[&str] =
    &["a", "a", "a", "b", "b", "A", " ", "é", "É", "👍", "\n", "\r\n", "\u{301}", "\u{2028}"];

fn pick(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    choices[random.usize(..choices.len())]
}

fn pattern(random: &mut Rng, depth: usize) -> String {
    let mut pattern = String::new();
    for _ in 0..random.usize(1..4) {
        match random.usize(..10) {
            0..3 if depth > 0 => {
                pattern += &format!("{}{})", pick(random, OPENINGS), self::pattern(random, depth - 1))
            }
            _ => pattern += pick(random, ATOMS),
        }
        pattern += if random.bool() { pick(random, QUANTIFIERS) } else { "" };
        pattern += if random.usize(..8) == 0 { "|" } else { "" };
    }
    pattern
}

/// Calls `check` with an engine, the same engine without any optimisation, and a text.
fn for_cases(count: usize, make: impl Fn(&mut Rng) -> String, mut check: impl FnMut(&Engine, &Engine, &str)) {
    let mut random = Rng::with_seed(7);
    let limits = Limits::default();
    for _ in 0..count {
        let pattern = make(&mut random);
        let Ok(tree) = syntax::parse(&pattern, false, &limits) else { continue };
        let engine = || Engine::new(&tree, &pattern, false, &limits);
        let (engine, plain) = (
            engine(),
            Engine { shortcut: None, is_straight: false, program: compile::translate(&tree), ..engine() },
        );
        for length in 0..10 {
            check(&engine, &plain, &(0..length).map(|_| pick(&mut random, LETTERS)).collect::<String>());
        }
    }
}

fn groups(engine: &Engine, registers: &[usize]) -> Vec<usize> {
    let group = |group| Match(registers).group(group).map_or([UNSET; 2], |range| [range.start, range.end]);
    (0..=engine.groups()).flat_map(group).collect()
}

/// Every match, and then that of the whole text.
fn matches(engine: &Engine, text: &str) -> Vec<Vec<usize>> {
    let arena = Arena::default();
    let mut all = Vec::new();
    let add = |found: Match<'_>| {
        all.push(groups(engine, found.0));
        true
    };
    engine.each_match(text, &arena, add).unwrap();
    all.push(engine.match_whole(text, &arena, |found| groups(engine, found.0)).unwrap().unwrap_or_default());
    all
}

#[test]
fn optimising_changes_no_match() {
    for_cases(
        6000,
        |random| pattern(random, 2),
        |engine, plain, text| {
            assert_eq!(matches(engine, text), matches(plain, text), "{} {text:?}", engine.source)
        },
    );
}

#[test]
fn the_straight_way_gives_the_machines_match() {
    let item = |random: &mut Rng| {
        let item =
            [&ATOMS[..23], &["", "*", "+", "?", "*+", "{2}", "{1,3}"]].map(|it| pick(random, it)).concat();
        if random.bool() { format!("({item})") } else { item }
    };
    let mut straight = 0;
    for_cases(
        6000,
        |random| (0..random.usize(1..5)).map(|_| item(random)).collect(),
        |engine, plain, text| {
            assert_eq!(matches(engine, text), matches(plain, text), "{} {text:?}", engine.source);
            straight += usize::from(
                engine.is_straight && engine.program.straight(text, &mut Default::default()).is_some(),
            );
        },
    );
    assert!(straight > 1000, "{straight}");
}

#[test]
fn shortcuts_change_no_match() {
    let simple = |random: &mut Rng| {
        [&["", "^"], &ATOMS[..16], &["", "+", "++"], &["", "$", r"\z", "(?d)$"]]
            .map(|it| pick(random, it))
            .concat()
    };
    let arena = Arena::default();
    let mut shortcuts = 0;
    let mut replacements = 0;
    for_cases(2000, simple, |engine, plain, text| {
        shortcuts += usize::from(engine.shortcut.is_some());
        assert_eq!(matches(engine, text), matches(plain, text), "{} {text:?}", engine.source);
        for replacement in ["", " ", "a", "é"] {
            let Some(quick) = engine.replace_bytes(text, replacement, &arena) else { continue };
            let mut slow = Splice::new(text, &arena);
            let replace = |found: Match<'_>| {
                slow.replace(found.range(), replacement);
                true
            };
            plain.each_match(text, &arena, replace).unwrap();
            assert_eq!(quick, slow.finish(), "{} {text:?}", engine.source);
            replacements += 1;
        }
    });
    assert!(shortcuts > 10_000 && replacements > 1000);
}

#[test]
fn a_hard_search_finds_what_an_easy_one_does() {
    let arena = Arena::default();
    let mut scratch = Scratch::new();
    let mut automata = 0;
    for_cases(
        3000,
        |random| pattern(random, 2),
        |engine, plain, text| {
            for (whole, from) in [(true, 0), (false, 0), (false, text.floor_char_boundary(2))] {
                let query = Query { text, from, previous_end: 0, whole };
                arena.begin();
                let easy = plain.search(query, &mut scratch, &arena).unwrap();
                let easy = easy.then(|| groups(engine, &scratch.registers));
                let hard = engine.search_hard(query, &mut scratch, &arena).unwrap();
                let hard = hard.then(|| groups(engine, &scratch.registers));
                assert_eq!(hard, easy, "{} {text:?} {from} {whole}", engine.source);
                automata += usize::from(engine.automaton(whole).is_ok_and(|automaton| automaton.suits(text)));
            }
        },
    );
    assert!(automata > 10_000, "{automata}");
}

/// `with_stack` leaves at least 256 KiB, and on a thread with little more it does not grow the stack.
#[test]
fn the_deepest_automaton_is_built_on_a_small_stack() {
    let pattern = format!("{}{}c", "(x|a".repeat(40), ")*".repeat(40));
    let limits = Limits::default();
    let engine = Engine::new(&syntax::parse(&pattern, false, &limits).unwrap(), &pattern, false, &limits);
    let build = move || engine.automaton(true).is_ok();
    assert!(std::thread::Builder::new().stack_size(290 << 10).spawn(build).unwrap().join().unwrap());
}
