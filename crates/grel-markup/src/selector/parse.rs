//! Reads a selector. Every piece of text here is a slice of the whole, which is how errors find their place.

use std::cmp::Ordering;
use std::fmt::Display;

use grel_java::regex::Regex;
use grel_java::string::{strip_in_any_case, to_lower_case, trim};
use grel_value::Limits;
use grel_value::internal::{PatternError, Quoted};

use super::scan::{self, COMBINATORS};
use super::{Comparison, Nth, Relation, Selector, Step, Test, Text};
use crate::text::push_collapsed;

const DEEPEST: usize = 32;
const MOST_TESTS: usize = 10_000;
const MOST_REGEXES: usize = 32;

type Parsed<T> = Result<T, PatternError>;

pub(super) fn parse(source: &str, limits: &Limits) -> Parsed<Selector> {
    Parser { source, limits, depth: 0, tests: 0, regexes: 0 }.selector(source)
}

struct Parser<'s> {
    source: &'s str,
    limits: &'s Limits,
    depth: usize,
    tests: usize,
    regexes: usize,
}

/// What follows a colon.
#[derive(Clone, Copy)]
enum Pseudo {
    Plain(fn() -> Test),
    /// `:first-child` and the like: from which ends the element is first, and whether of its type.
    Outermost(&'static [bool], bool),
    Index(Ordering),
    Nth {
        from_end: bool,
        of_type: bool,
    },
    Contains(Text),
    Matches(Text),
    Nested(fn(Selector) -> Test),
}

const PSEUDOS: [(&str, Pseudo); 27] = [
    (":has(", Pseudo::Nested(Test::Has)),
    (":not(", Pseudo::Nested(Test::Not)),
    (":lt(", Pseudo::Index(Ordering::Less)),
    (":eq(", Pseudo::Index(Ordering::Equal)),
    (":gt(", Pseudo::Index(Ordering::Greater)),
    (":contains(", Pseudo::Contains(Text::All)),
    (":containsOwn(", Pseudo::Contains(Text::Own)),
    (":containsWholeText(", Pseudo::Contains(Text::Whole)),
    (":containsWholeOwnText(", Pseudo::Contains(Text::WholeOwn)),
    (":containsData(", Pseudo::Contains(Text::Data)),
    (":matches(", Pseudo::Matches(Text::All)),
    (":matchesOwn(", Pseudo::Matches(Text::Own)),
    (":matchesWholeText(", Pseudo::Matches(Text::Whole)),
    (":matchesWholeOwnText(", Pseudo::Matches(Text::WholeOwn)),
    (":nth-child(", Pseudo::Nth { from_end: false, of_type: false }),
    (":nth-last-child(", Pseudo::Nth { from_end: true, of_type: false }),
    (":nth-of-type(", Pseudo::Nth { from_end: false, of_type: true }),
    (":nth-last-of-type(", Pseudo::Nth { from_end: true, of_type: true }),
    (":first-child", Pseudo::Outermost(&[false], false)),
    (":last-child", Pseudo::Outermost(&[true], false)),
    (":only-child", Pseudo::Outermost(&[false, true], false)),
    (":first-of-type", Pseudo::Outermost(&[false], true)),
    (":last-of-type", Pseudo::Outermost(&[true], true)),
    (":only-of-type", Pseudo::Outermost(&[false, true], true)),
    (":empty", Pseudo::Plain(|| Test::Empty)),
    (":root", Pseudo::Plain(|| Test::Root)),
    (":matchText", Pseudo::Plain(|| Test::TextElement)),
];

impl<'s> Parser<'s> {
    fn selector(&mut self, text: &'s str) -> Parsed<Selector> {
        let mut rest = trim(text);
        if rest.is_empty() {
            return Err(self.error(text, "a selector is missing"));
        }
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(
                self.error(text, format_args!("it is nested deeper than the limit of {DEEPEST} levels"))
            );
        }
        let tests = if rest.starts_with(COMBINATORS) { vec![Test::Start] } else { self.compound(&mut rest)? };
        let mut chains = match <[Test; 1]>::try_from(tests) {
            // jsoup reads `*|a b` as `a, any|a b`.
            Ok([Test::Is(Selector(chains))]) => chains,
            Ok(test) => vec![chain(test.into())],
            Err(tests) => vec![chain(tests)],
        };
        while !rest.is_empty() {
            let after = rest.trim_ascii_start();
            let combinator = after.chars().next();
            let after = after.strip_prefix(COMBINATORS).unwrap_or(after).trim_ascii_start();
            let step;
            (step, rest) =
                scan::step(after.trim_start_matches(COMBINATORS)).map_err(|open| self.unclosed(open))?;
            let tests = self.later_step(step)?;
            let relation = match combinator {
                Some('>') => Relation::Parent,
                Some('+') => Relation::PreviousSibling,
                Some('~') => Relation::EarlierSibling,
                _ => Relation::Ancestor,
            };
            match chains.last_mut() {
                Some(steps) if combinator != Some(',') => steps.push(Step { relation, tests }),
                _ => chains.push(chain(tests)),
            }
        }
        self.depth -= 1;
        Ok(Selector(chains))
    }

    /// To jsoup this is a selector of its own, in which a tab or a line break may still divide steps.
    fn later_step(&mut self, text: &'s str) -> Parsed<Vec<Test>> {
        let mut selector = self.selector(text)?;
        Ok(match &mut selector.0[..] {
            [steps] if steps.len() == 1 => std::mem::take(&mut steps[0].tests),
            _ => vec![Test::Is(selector)],
        })
    }

    /// The tests of one step, such as `a.note[href]`.
    fn compound(&mut self, rest: &mut &'s str) -> Parsed<Vec<Test>> {
        let mut tests = Vec::new();
        while rest.starts_with(|c: char| !c.is_ascii_whitespace() && !COMBINATORS.contains(&c)) {
            self.tests += 1;
            if self.tests > MOST_TESTS {
                return Err(
                    self.error(rest, format_args!("it has more than the limit of {MOST_TESTS} tests"))
                );
            }
            *rest = self.test(rest, &mut tests)?;
        }
        // Where the order can be seen, it must be jsoup's. Otherwise the cheap tests tend to come first.
        if tests.iter().any(|test| matches!(test, Test::TextElement | Test::Root)) {
            tests.reverse();
        }
        Ok(tests)
    }

    /// Adds the test that a text starts with, and gives the rest.
    fn test(&mut self, text: &'s str, tests: &mut Vec<Test>) -> Parsed<&'s str> {
        let (test, rest) = if text.starts_with(['#', '.']) {
            match scan::name(&text[1..]) {
                ("", _) => return Err(self.error(&text[..1], format_args!("`{}` needs a name", &text[..1]))),
                (id, rest) if text.starts_with('#') => (Test::Id(id.to_owned()), rest),
                (class, rest) => (Test::Class(class.to_owned()), rest),
            }
        } else if text.starts_with(scan::is_word) || text.starts_with("*|") {
            let (name, rest) = scan::tag_name(text);
            (name_test(&to_lower_case(name)), rest)
        } else if let Some(rest) = text.strip_prefix('*') {
            (Test::Anything, rest)
        } else if text.starts_with('[') {
            let (inside, rest) = scan::bracketed(text).ok_or_else(|| self.unclosed(text))?;
            (self.attribute(inside)?, rest)
        } else {
            return self.pseudo(text, tests);
        };
        tests.push(test);
        Ok(rest)
    }

    fn pseudo(&mut self, text: &'s str, tests: &mut Vec<Test>) -> Parsed<&'s str> {
        let known = |&(name, pseudo): &(&str, _)| Some((pseudo, strip_in_any_case(text, name)?));
        let (pseudo, after) = PSEUDOS.iter().find_map(known).ok_or_else(|| self.unknown(text))?;
        let (argument, rest) = match pseudo {
            Pseudo::Plain(_) | Pseudo::Outermost(..) => ("", after),
            Pseudo::Index(_) | Pseudo::Nth { .. } => after.split_once(')').unwrap_or((after, "")),
            _ => {
                let bracket = &text[text.len() - after.len() - 1..];
                match scan::bracketed(bracket).ok_or_else(|| self.unclosed(bracket))? {
                    ("", _) => return Err(self.error(&bracket[..2], "the brackets are empty")),
                    parts => parts,
                }
            }
        };
        tests.push(match pseudo {
            Pseudo::Plain(make) => make(),
            Pseudo::Outermost(ends, of_type) => {
                tests.extend(
                    ends.iter().map(|&from_end| Test::Nth(Nth { step: 0, first: 1, from_end, of_type })),
                );
                return Ok(rest);
            }
            Pseudo::Index(order) => {
                let index = trim(argument).parse::<i32>().ok().filter(|_| !argument.contains(['+', '-']));
                let index = index
                    .ok_or_else(|| self.error(argument, "an index must be 0 or a larger whole number"))?;
                Test::Index(order, index as u32)
            }
            Pseudo::Nth { from_end, of_type } => {
                let wanted =
                    "a position must be a number, odd, even or a formula with no spaces, such as 2n+1";
                let (step, first) = formula(argument).ok_or_else(|| self.error(argument, wanted))?;
                Test::Nth(Nth { step, first, from_end, of_type })
            }
            Pseudo::Contains(kind) => Test::Contains(kind, needle(kind, scan::unescape(argument))),
            Pseudo::Matches(kind) => Test::Matches(kind, self.regex(argument)?),
            Pseudo::Nested(make) => make(self.selector(argument)?),
        });
        Ok(rest)
    }

    fn attribute(&mut self, inside: &'s str) -> Parsed<Test> {
        let (left, value) =
            inside.split_once('=').map_or((inside, None), |(left, value)| (left, Some(value)));
        let name = left.strip_suffix(['!', '^', '$', '*', '~']).filter(|_| value.is_some()).unwrap_or(left);
        let operator = &left[name.len()..];
        if name.is_empty() || name == "^" && value.is_none() {
            return Err(self.error(inside, "an attribute's name is missing"));
        }
        let comparison = match (operator, value) {
            (_, None) => {
                let starting =
                    name.strip_prefix('^').map(|start| Test::AttributeStarting(to_lower_case(start)));
                return Ok(starting.unwrap_or(Test::Attribute(name.to_owned(), Comparison::Anything)));
            }
            ("~", Some(pattern)) => Comparison::Matching(self.regex(pattern)?),
            (_, Some("" | "'" | "\"")) => return Err(self.error(inside, "a value is missing after `=`")),
            (_, Some(value)) => {
                let quoted =
                    ['"', '\''].into_iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
                let exact = to_lower_case(quoted.unwrap_or(trim(value)));
                match operator {
                    "^" => Comparison::Starting(exact),
                    "$" => Comparison::Ending(exact),
                    "*" => Comparison::Containing(trim(&exact).to_owned()),
                    "!" => Comparison::Unequal(trim(&exact).to_owned()),
                    _ => Comparison::Equal(trim(&exact).to_owned()),
                }
            }
        };
        Ok(Test::Attribute(to_lower_case(trim(name)), comparison))
    }

    fn regex(&mut self, pattern: &'s str) -> Parsed<Box<Regex>> {
        self.regexes += 1;
        if self.regexes > MOST_REGEXES {
            return Err(
                self.error(pattern, format_args!("it has more than the limit of {MOST_REGEXES} regexes"))
            );
        }
        let start = self.offset(pattern);
        let within_selector = |PatternError { span, message }| PatternError {
            span: start + span.start..start + span.end,
            message,
        };
        Regex::new(pattern, false, self.limits).map(Box::new).map_err(within_selector)
    }

    fn offset(&self, piece: &'s str) -> usize {
        piece.as_ptr().addr() - self.source.as_ptr().addr()
    }

    fn error(&self, piece: &'s str, message: impl Display) -> PatternError {
        let start = self.offset(piece);
        PatternError { span: start..start + piece.len(), message: message.to_string() }
    }

    fn unclosed(&self, text: &'s str) -> PatternError {
        let cure =
            if text.contains(['\'', '"']) { "; put a backslash before a lone quotation mark" } else { "" };
        self.error(&text[..1], format_args!("`{}` is never closed{cure}", &text[..1]))
    }

    fn unknown(&self, text: &'s str) -> PatternError {
        let first = text.ceil_char_boundary(1);
        let word = &text[..first + scan::name(&text[first..]).0.len()];
        let needs_argument = PSEUDOS.iter().any(|(name, _)| strip_in_any_case(name, word) == Some("("));
        let cure = match word.strip_prefix(':') {
            Some(_) if needs_argument => "needs an argument in brackets".to_owned(),
            Some("first") => "is not known; use :first-child, or [0] after select".to_owned(),
            Some("last") => "is not known; use :last-child, or [-1] after select".to_owned(),
            Some("") | None => "has no meaning here".to_owned(),
            Some(name) => format!("is not a known test; for a tag with a prefix, write prefix|{name}"),
        };
        self.error(word, format_args!("{} {cure}", Quoted(word)))
    }
}

fn chain(tests: Vec<Test>) -> Vec<Step> {
    vec![Step { relation: Relation::Ancestor, tests }]
}

fn name_test(name: &str) -> Test {
    let Some(bare) = name.strip_prefix("*|") else { return Test::Name(name.replace('|', ":")) };
    let tests = [Test::Name(bare.to_owned()), Test::NameEnding(name.replace("*|", ":"))];
    Test::Is(Selector(tests.map(|test| chain(vec![test])).into()))
}

fn needle(kind: Text, text: String) -> String {
    match kind {
        Text::Whole | Text::WholeOwn => text,
        Text::Data => to_lower_case(&text),
        Text::All | Text::Own => {
            // The stand-in keeps a space at the start.
            let mut collapsed = String::from("|");
            push_collapsed(&mut collapsed, &text);
            to_lower_case(&collapsed[1..])
        }
    }
}

/// The step and the first position of `2n+1`. jsoup overlooks the sign of `-n`.
fn formula(text: &str) -> Option<(i32, i32)> {
    let text = trim(text);
    match text.split_once(['n', 'N']) {
        _ if text.eq_ignore_ascii_case("odd") => Some((2, 1)),
        _ if text.eq_ignore_ascii_case("even") => Some((2, 0)),
        None => Some((0, text.parse().ok()?)),
        Some((step, first)) => Some((
            if matches!(step, "" | "+" | "-") { 1 } else { step.parse().ok()? },
            if first.is_empty() { 0 } else { first.parse().ok()? },
        )),
    }
}
