//! Reads Java's pattern syntax into a [`Tree`] in which flags and names are resolved.

mod bracket;
pub(super) mod case;
mod class;
mod cursor;
mod escape;
mod group;
pub(super) mod properties;
mod reach;
mod tree;

use grel_value::Limits;
use grel_value::internal::{PatternError, with_stack};

use self::case::Case;
pub(super) use self::class::Class;
use self::cursor::{Cursor, Flags};
use self::escape::Escape;
pub(super) use self::reach::Reach;
pub(super) use self::tree::{Assertion, Greed, Id, Lines, Node, Repeat, Tree, UNBOUNDED};

/// A search through Unicode's tables counts as so many bytes, so that the size limit bounds the time too.
const LOOKUP: usize = 1024;

type Parsed<T> = Result<T, PatternError>;

pub(super) fn parse(pattern: &str, case_insensitive: bool, limits: &Limits) -> Parsed<Tree> {
    // The cursor takes many times the bytes of the pattern.
    if pattern.len() > limits.regex_size {
        return Err(PatternError { span: 0..pattern.len(), message: too_large(limits) });
    }
    let cursor = Cursor::new(pattern, Flags { case_insensitive, ..Flags::default() });
    let mut parser = Parser { cursor, tree: Tree::default(), depth: 0, limits };
    parser.tree.whole_characters = parser.cursor.has_pair_after(0);
    parser.tree.root = parser.choice()?;
    let start = parser.cursor.mark();
    match parser.cursor.next() {
        Some(_) => Err(parser.cursor.error(start, r"this `)` closes no group; write `\)` to match one")),
        None => Ok(parser.tree),
    }
}

fn too_large(limits: &Limits) -> String {
    format!("the pattern needs more than the size limit of {} bytes", limits.regex_size)
}

struct Parser<'p> {
    cursor: Cursor,
    tree: Tree,
    depth: usize,
    limits: &'p Limits,
}

/// What a quantifier may follow.
enum Atom {
    Character(u32),
    /// In plain or capturing brackets.
    Group(Id),
    Other(Id),
}

impl Parser<'_> {
    fn choice(&mut self) -> Parsed<Id> {
        let mut branches = vec![self.sequence()?];
        while self.cursor.eat('|') {
            branches.push(self.sequence()?);
        }
        if let [only] = branches[..] { Ok(only) } else { self.add(Node::Choice(branches)) }
    }

    fn sequence(&mut self) -> Parsed<Id> {
        let mut items = Vec::new();
        let mut word = Vec::new();
        while let Some(next) = self.cursor.peek().filter(|next| !matches!(next, '|' | ')')) {
            if next == '(' {
                // The group may change the flags that the word was written under.
                self.end_word(&mut word, &mut items)?;
            }
            let Some(atom) = self.atom(next)? else { continue };
            let quantifier = self.quantifier()?;
            let (body, grouped) = match atom {
                Atom::Character(code) if quantifier.is_none() => {
                    word.push(code);
                    continue;
                }
                Atom::Character(code) => (self.character(code, true)?, false),
                Atom::Group(id) => (id, true),
                Atom::Other(id) => (id, false),
            };
            self.end_word(&mut word, &mut items)?;
            items.push(match quantifier {
                Some((min, max, greed)) => {
                    self.add(Node::Repeat(Repeat { body, min, max, greed, grouped }))?
                }
                None => body,
            });
        }
        self.end_word(&mut word, &mut items)?;
        if let [only] = items[..] { Ok(only) } else { self.add(Node::Sequence(items)) }
    }

    /// `None` for a group that only sets flags.
    fn atom(&mut self, first: char) -> Parsed<Option<Atom>> {
        let start = self.cursor.mark();
        let flags = self.cursor.flags;
        if first == '{' {
            // Java lets a count repeat nothing, as the second does in `a{2}{3}`.
            return Ok(Some(Atom::Other(self.add(Node::Sequence(Vec::new()))?)));
        }
        self.cursor.next();
        let node = match first {
            '(' => return self.nested(start, |parser| parser.group(start)),
            '[' => self.bracket(start).map(|class| self.class(class))?,
            '\\' => match self.escape(start)? {
                Escape::Character(code) => return Ok(Some(Atom::Character(code))),
                Escape::Class(class) => self.class(class),
                Escape::Other(letter) => self.escaped_node(letter, start)?,
            },
            '^' if flags.multiline => Node::Assert(Assertion::LineStart(flags.lines())),
            '^' => Node::Assert(Assertion::Start),
            '$' if flags.multiline => Node::Assert(Assertion::LineEnd(flags.lines())),
            '$' => Node::Assert(Assertion::LastLineEnd(flags.lines())),
            '.' => {
                let line_ends = if flags.dot_all { &[] } else { flags.lines().ends() };
                Node::Class(Class::new(line_ends.iter().map(|&end| (end.into(), end.into()))).complement())
            }
            '?' | '*' | '+' => {
                let message = format!(r"`{first}` has nothing to repeat; write `\{first}` to match one");
                return Err(self.cursor.error(start, message));
            }
            _ => return Ok(Some(Atom::Character(first.into()))),
        };
        Ok(Some(Atom::Other(self.add(node)?)))
    }

    fn quantifier(&mut self) -> Parsed<Option<(u32, u32, Greed)>> {
        let Some(sign @ ('?' | '*' | '+' | '{')) = self.cursor.peek() else { return Ok(None) };
        let start = self.cursor.mark();
        self.cursor.next();
        let (min, max) = match sign {
            '?' => (0, 1),
            '*' => (0, UNBOUNDED),
            '+' => (1, UNBOUNDED),
            _ => self.counts(start)?,
        };
        let greed = if self.cursor.eat('?') {
            Greed::Lazy
        } else if self.cursor.eat('+') {
            Greed::Possessive
        } else {
            Greed::Greedy
        };
        Ok(Some((min, max, greed)))
    }

    fn counts(&mut self, start: usize) -> Parsed<(u32, u32)> {
        if !self.cursor.peek_raw(0).is_some_and(|digit| digit.is_ascii_digit()) {
            let message = r"`{` must start a count such as {2} or {0,5}; write `\{` to match one";
            return Err(self.cursor.error(start, message));
        }
        let min = self.cursor.number(10, usize::MAX).0;
        let max = match self.cursor.eat(',').then(|| self.cursor.number(10, usize::MAX)) {
            None => min,
            Some((_, 0)) => UNBOUNDED,
            Some((max, _)) => max,
        };
        let fault = match self.cursor.eat('}') {
            false => "this count lacks its `}`",
            true if min.max(max) > UNBOUNDED => "this count is too large",
            true if min > max => "the smaller number of a count must come first",
            true => return Ok((min, max)),
        };
        Err(self.cursor.error(start, fault))
    }

    /// Turns the literal characters that have gathered into items of a sequence.
    fn end_word(&mut self, word: &mut Vec<u32>, items: &mut Vec<Id>) -> Parsed<()> {
        if word.is_empty() {
            return Ok(());
        }
        let case = self.cursor.flags.case();
        match word.iter().map(|&code| char::from_u32(code)).collect::<Option<String>>() {
            Some(text) if case != Case::Unicode => {
                let any_case = case == Case::Ascii && text.bytes().any(|byte| byte.is_ascii_alphabetic());
                items.push(self.add(Node::Text { text, any_case })?);
            }
            _ => {
                for &code in word.iter() {
                    items.push(self.character(code, word.len() == 1)?);
                }
            }
        }
        word.clear();
        Ok(())
    }

    fn character(&mut self, code: u32, alone: bool) -> Parsed<Id> {
        let case = self.cursor.flags.case();
        let class = case.variants(code, alone);
        self.tree.whole_characters |= case == Case::Unicode && alone && class != Class::new([(code, code)]);
        let node = self.class(class);
        self.add(node)
    }

    fn class(&mut self, class: Class) -> Node {
        let has_surrogate = class.range_from(0xD800).is_some_and(|(first, _)| first < 0xE000);
        self.tree.whole_characters |= has_surrogate || class.range_from(0x10000).is_some();
        Node::Class(class)
    }

    fn negated(&mut self, class: Class) -> Class {
        self.tree.whole_characters = true;
        class.complement()
    }

    fn add(&mut self, node: Node) -> Parsed<Id> {
        self.count(node.size())?;
        Ok(self.tree.add(node))
    }

    /// Counts bytes against the size limit.
    fn count(&mut self, bytes: usize) -> Parsed<()> {
        self.tree.size += bytes;
        if self.tree.size > self.limits.regex_size {
            return Err(self.cursor.error(0, too_large(self.limits)));
        }
        Ok(())
    }

    /// Reads what stands in brackets of any kind.
    fn nested<T>(&mut self, start: usize, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let limit = self.limits.nesting;
        if self.depth >= limit {
            return Err(self
                .cursor
                .error(start, format!("the pattern nests deeper than the limit of {limit}")));
        }
        self.depth += 1;
        self.tree.depth = self.tree.depth.max(self.depth);
        let inside = with_stack(|| read(self));
        self.depth -= 1;
        inside
    }
}
