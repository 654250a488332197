//! The characters of a pattern, without `\Q…\E` quoting and, under `(?x)`, without spaces and comments.

use grel_value::internal::PatternError;

use super::case::Case;
use super::tree::Lines;

#[derive(Clone, Copy, Default)]
pub(super) struct Flags {
    pub case_insensitive: bool,
    pub unicode_case: bool,
    pub unicode_classes: bool,
    pub multiline: bool,
    pub dot_all: bool,
    pub unix_lines: bool,
    pub comments: bool,
}

impl Flags {
    pub(super) fn case(self) -> Case {
        match (self.case_insensitive, self.unicode_case) {
            (false, _) => Case::Exact,
            (true, false) => Case::Ascii,
            (true, true) => Case::Unicode,
        }
    }

    pub(super) fn lines(self) -> Lines {
        if self.unix_lines { Lines::Unix } else { Lines::Any }
    }
}

pub(super) struct Cursor {
    /// Each character, and the byte of the pattern that it came from.
    characters: Vec<(char, usize)>,
    length: usize,
    /// The index after the last character beyond U+FFFF.
    pairs_end: usize,
    index: usize,
    pub flags: Flags,
}

impl Cursor {
    pub(super) fn new(pattern: &str, flags: Flags) -> Cursor {
        let characters = unquote(pattern);
        let last_pair = characters.iter().rposition(|(character, _)| character.len_utf16() == 2);
        let pairs_end = last_pair.map_or(0, |index| index + 1);
        Cursor { characters, length: pattern.len(), pairs_end, index: 0, flags }
    }

    pub(super) fn peek(&mut self) -> Option<char> {
        while self.flags.comments {
            match self.peek_raw(0)? {
                ' ' | '\t'..='\r' => self.index += 1,
                '#' => {
                    while self.peek_raw(0).is_some_and(|next| !self.flags.lines().ends().contains(&next)) {
                        self.index += 1;
                    }
                }
                _ => break,
            }
        }
        self.peek_raw(0)
    }

    /// A character ahead, where even `(?x)` allows no space.
    pub(super) fn peek_raw(&self, ahead: usize) -> Option<char> {
        self.characters.get(self.index + ahead).map(|&(character, _)| character)
    }

    pub(super) fn next(&mut self) -> Option<char> {
        self.peek().inspect(|_| self.index += 1)
    }

    pub(super) fn next_raw(&mut self) -> Option<char> {
        self.peek_raw(0).inspect(|_| self.index += 1)
    }

    pub(super) fn eat(&mut self, wanted: char) -> bool {
        self.peek();
        self.eat_raw(wanted)
    }

    pub(super) fn eat_raw(&mut self, wanted: char) -> bool {
        let found = self.peek_raw(0) == Some(wanted);
        self.index += usize::from(found);
        found
    }

    /// A number of at most `most` digits, saturated, and how many digits it had.
    pub(super) fn number(&mut self, radix: u32, most: usize) -> (u32, usize) {
        let mut number = 0u32;
        let mut digits = 0;
        while digits < most
            && let Some(digit) = self.peek().and_then(|digit| digit.to_digit(radix))
        {
            number = number.saturating_mul(radix).saturating_add(digit);
            digits += 1;
            self.index += 1;
        }
        (number, digits)
    }

    pub(super) fn mark(&self) -> usize {
        self.index
    }

    pub(super) fn rewind(&mut self, mark: usize) {
        self.index = mark;
    }

    /// Whether a character beyond U+FFFF stands anywhere from `mark` on.
    pub(super) fn has_pair_after(&self, mark: usize) -> bool {
        mark < self.pairs_end
    }

    /// An error in what was read since `mark`.
    pub(super) fn error(&self, mark: usize, message: impl Into<String>) -> PatternError {
        let byte = |index: usize| self.characters.get(index).map_or(self.length, |&(_, byte)| byte);
        PatternError { span: byte(mark)..byte(self.index), message: message.into() }
    }
}

/// Spells what stands between `\Q` and `\E` with escapes. As in Java, the two marks themselves leave no
/// trace.
fn unquote(pattern: &str) -> Vec<(char, usize)> {
    let mut plain = Vec::with_capacity(pattern.len());
    let mut characters = pattern.char_indices().map(|(byte, character)| (character, byte)).peekable();
    let mut quote_start = None;
    while let Some((character, byte)) = characters.next() {
        let mark = if quote_start.is_some() { 'E' } else { 'Q' };
        if character == '\\' && characters.next_if(|&(next, _)| next == mark).is_some() {
            quote_start = quote_start.xor(Some(byte + 2));
            continue;
        }
        let prefix = match quote_start {
            // The digit must not lengthen a number that stands before the quote.
            Some(start) if start == byte && character.is_ascii_digit() => r"\x3",
            Some(_) if character.is_ascii() && !character.is_ascii_alphanumeric() => r"\",
            _ => "",
        };
        plain.extend(prefix.chars().chain([character]).map(|character| (character, byte)));
        if character == '\\' && quote_start.is_none() {
            plain.extend(characters.next());
        }
    }
    plain
}
