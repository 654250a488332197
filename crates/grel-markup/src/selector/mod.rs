//! jsoup's selectors: most of CSS, and its own tests of text and position.

mod matching;
mod parse;
mod scan;

use grel_java::regex::Regex;
use grel_value::Limits;
use grel_value::internal::PatternError;

/// Alternatives, which commas separate.
pub struct Selector(Vec<Vec<Step>>);

impl Selector {
    /// Compiles a selector.
    pub fn new(text: &str, limits: &Limits) -> Result<Selector, PatternError> {
        parse::parse(text, limits)
    }

    /// Roughly the bytes of the regular expressions in it.
    pub fn regex_size(&self) -> usize {
        let size = |test: &Test| match test {
            Test::Matches(_, regex) | Test::Attribute(_, Comparison::Matching(regex)) => regex.size(),
            Test::Is(inner) | Test::Not(inner) | Test::Has(inner) => inner.regex_size(),
            _ => 0,
        };
        self.0.iter().flatten().flat_map(|step| &step.tests).map(size).sum()
    }
}

/// One element of `div > p.note`.
struct Step {
    /// Where the element of the step before must be.
    relation: Relation,
    tests: Vec<Test>,
}

#[derive(Clone, Copy)]
enum Relation {
    Ancestor,
    Parent,
    EarlierSibling,
    PreviousSibling,
}

enum Test {
    Anything,
    /// The element that the search starts from, as in `> p`.
    Start,
    Root,
    Empty,
    /// A name in small letters.
    Name(String),
    NameEnding(String),
    Id(String),
    Class(String),
    AttributeStarting(String),
    Attribute(String, Comparison),
    /// `:lt`, `:eq` and `:gt`, which count siblings from 0.
    Index(std::cmp::Ordering, u32),
    Nth(Nth),
    Contains(Text, String),
    Matches(Text, Box<Regex>),
    /// `:matchText`, which asks for an element's texts as elements.
    TextElement,
    Is(Selector),
    Not(Selector),
    Has(Selector),
}

/// What an attribute's value must be. Texts are in small letters.
enum Comparison {
    Anything,
    Equal(String),
    Unequal(String),
    Starting(String),
    Ending(String),
    Containing(String),
    Matching(Box<Regex>),
}

/// The siblings at `step * n + first`, counted from 1.
#[derive(Clone, Copy)]
struct Nth {
    step: i32,
    first: i32,
    from_end: bool,
    of_type: bool,
}

/// Which of an element's texts a test reads.
#[derive(Clone, Copy)]
enum Text {
    All,
    Own,
    Whole,
    WholeOwn,
    Data,
}

impl Text {
    /// Whether `:contains…` minds letter case and white space.
    fn is_exact(self) -> bool {
        matches!(self, Text::Whole | Text::WholeOwn)
    }
}
