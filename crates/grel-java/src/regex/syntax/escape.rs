//! All that starts with a backslash.

use super::{Assertion, Class, LOOKUP, Node, Parsed, Parser, properties};
use crate::utf16;

pub(super) enum Escape {
    Character(u32),
    Class(Class),
    /// A letter or a digit that means nothing in square brackets.
    Other(char),
}

impl Parser<'_> {
    /// Reads on from a backslash at `start`.
    pub(super) fn escape(&mut self, start: usize) -> Parsed<Escape> {
        let Some(letter) = self.cursor.next_raw() else {
            return Err(self
                .cursor
                .error(start, r"the pattern ends in a backslash; write `\\` to match one"));
        };
        let code = match letter {
            'a' => Ok(0x07),
            't' => Ok(0x09),
            'n' => Ok(0x0A),
            'f' => Ok(0x0C),
            'r' => Ok(0x0D),
            'e' => Ok(0x1B),
            'c' => self.cursor.next().map(|key| u32::from(key) ^ 0x40).ok_or(r"`\c` needs a letter after it"),
            '0' => self.octal().ok_or(r"`\0` needs octal digits after it"),
            'x' => self.hexadecimal().ok_or(r"`\x` needs two hexadecimal digits, or up to 10FFFF in braces"),
            'u' => self.unit_or_pair().ok_or(r"`\u` needs four hexadecimal digits after it"),
            'N' => {
                Err(r"`\N{…}`, a character by its name, is not supported; write its number, as in \x{2014}")
            }
            'p' | 'P' | 'd' | 'D' | 's' | 'S' | 'w' | 'W' | 'h' | 'H' | 'v' | 'V' => {
                return self.escaped_class(letter, start).map(Escape::Class);
            }
            _ if letter.is_ascii_alphanumeric() => return Ok(Escape::Other(letter)),
            _ => Ok(letter.into()),
        };
        code.map(Escape::Character).map_err(|message| self.cursor.error(start, message))
    }

    /// What [`Escape::Other`] means outside square brackets.
    pub(super) fn escaped_node(&mut self, letter: char, start: usize) -> Parsed<Node> {
        let flags = self.cursor.flags;
        Ok(match letter {
            'A' => Node::Assert(Assertion::Start),
            'z' => Node::Assert(Assertion::End),
            'Z' => Node::Assert(Assertion::LastLineEnd(flags.lines())),
            'G' => Node::Assert(Assertion::PreviousEnd),
            'b' if self.cursor.peek() == Some('{') && self.cursor.peek_raw(1) == Some('g') => {
                return Err(self.cursor.error(start, r"`\b{g}`, the grapheme boundary, is not supported"));
            }
            'b' | 'B' => {
                Node::Assert(Assertion::Word { edge: letter == 'b', unicode: flags.unicode_classes })
            }
            'X' => Node::Grapheme,
            'R' => {
                let pair = self.add(Node::Text { text: "\r\n".into(), any_case: false })?;
                let single = self.add(Node::Class(properties::shorthand('v', false)))?;
                Node::LineBreak(self.add(Node::Choice(vec![pair, single]))?)
            }
            '1'..='9' => Node::Reference { group: self.group_number(letter), case: flags.case() },
            'k' if self.cursor.eat('<') => {
                let name = self.group_name(start)?;
                let Some(&group) = self.tree.names.get(&name) else {
                    return Err(self.cursor.error(start, format!("no earlier group is named `{name}`")));
                };
                Node::Reference { group, case: flags.case() }
            }
            'k' => return Err(self.cursor.error(start, r"`\k` needs the name of a group, as in \k<year>")),
            _ => return Err(self.cursor.error(start, format!(r"`\{letter}` is not an escape"))),
        })
    }

    /// Digits after the first count only as long as such a group has been opened.
    fn group_number(&mut self, first: char) -> usize {
        let mut group = first as usize - '0' as usize;
        while let Some(digit) = self.cursor.peek().and_then(|digit| digit.to_digit(10))
            && group * 10 + digit as usize <= self.tree.groups
        {
            group = group * 10 + digit as usize;
            self.cursor.next();
        }
        group
    }

    fn escaped_class(&mut self, letter: char, start: usize) -> Parsed<Class> {
        let unicode = self.cursor.flags.unicode_classes;
        let class = match letter.to_ascii_lowercase() {
            'p' => self.property(start)?,
            letter => {
                self.tree.whole_characters |= unicode && !matches!(letter, 'h' | 'v');
                properties::shorthand(letter, unicode)
            }
        };
        Ok(if letter.is_ascii_uppercase() { self.negated(class) } else { class })
    }

    fn property(&mut self, start: usize) -> Parsed<Class> {
        self.count(LOOKUP)?;
        let mut name = String::new();
        if self.cursor.eat('{') {
            self.cursor.peek();
            while !self.cursor.eat_raw('}') {
                let next = self.cursor.next_raw();
                name.push(next.ok_or_else(|| self.cursor.error(start, "this property lacks its `}`"))?);
            }
        } else {
            name.extend(self.cursor.next());
        }
        let Some(class) = properties::named(&name, self.cursor.flags) else {
            let message = format!(
                "`{name}` is not a character property; write a category as in \\p{{Lu}}, a script as in \
                 \\p{{IsLatin}} or a block as in \\p{{InGreek}}"
            );
            return Err(self.cursor.error(start, message));
        };
        self.tree.whole_characters |= class.ranges().last().is_some_and(|&(_, last)| last > 0xFF);
        Ok(class)
    }

    fn octal(&mut self) -> Option<u32> {
        let most = if let Some('0'..='3') = self.cursor.peek() { 3 } else { 2 };
        let (code, digits) = self.cursor.number(8, most);
        (digits > 0).then_some(code)
    }

    fn hexadecimal(&mut self) -> Option<u32> {
        if !self.cursor.eat('{') {
            return self.digits(2);
        }
        let (code, digits) = self.cursor.number(16, usize::MAX);
        (digits > 0 && code <= char::MAX.into() && self.cursor.eat('}')).then_some(code)
    }

    /// Two escapes in a row can spell the halves of one character.
    fn unit_or_pair(&mut self) -> Option<u32> {
        let high = self.digits(4)?;
        let mark = self.cursor.mark();
        if (0xD800..0xDC00).contains(&high)
            && self.cursor.eat('\\')
            && self.cursor.eat('u')
            && let low @ 0xDC00..0xE000 = self.digits(4)?
        {
            return Some(utf16::join_pair(high, low));
        }
        self.cursor.rewind(mark);
        Some(high)
    }

    fn digits(&mut self, count: usize) -> Option<u32> {
        let (code, digits) = self.cursor.number(16, count);
        (digits == count).then_some(code)
    }
}
