//! JSON as OpenRefine reads it: keys need no quotes, and text after the first value is ignored.

use foldhash::HashMap;

use super::Json;
use crate::arena::Arena;
use crate::buffers::ListBuf;
use crate::limits::with_stack;
use crate::words::end_of_plain_json;

/// Why text is not JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JsonError {
    #[error("expected {what} after {offset} bytes")]
    Expected { what: &'static str, offset: usize },
    #[error("it is nested deeper than the document depth limit of {0}")]
    TooDeep(usize),
}

impl<'a> Json<'a> {
    pub fn parse(text: &'a str, arena: &'a Arena) -> Result<&'a Json<'a>, JsonError> {
        let mut parser = Parser { text, at: 0, depth: 0, arena };
        if parser.peek().is_none() {
            return Ok(&Json::Missing);
        }
        let json = parser.value()?;
        let is_number = matches!(json, Json::Int(_) | Json::Float(_) | Json::Huge(_));
        if is_number && parser.byte().is_some_and(|byte| !is_space(byte)) {
            return Err(parser.expected("the end of the number"));
        }
        Ok(arena.alloc(json))
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    depth: usize,
    arena: &'a Arena,
}

type Parsed<T> = Result<T, JsonError>;

impl<'a> Parser<'a> {
    #[inline(always)]
    fn value(&mut self) -> Parsed<Json<'a>> {
        match self.peek() {
            Some(b'"') => self.string().map(Json::Text),
            Some(b'-' | b'0'..=b'9') => self.number(),
            Some(b'{') => self.nested(Self::object),
            Some(b'[') => self.nested(Self::array),
            _ => {
                let start = self.at;
                match self.word(|character| character.is_alphanumeric() || matches!(character, '_' | '$')) {
                    "true" => Ok(Json::Bool(true)),
                    "false" => Ok(Json::Bool(false)),
                    "null" => Ok(Json::Null),
                    _ => Err(JsonError::Expected { what: "a value", offset: start }),
                }
            }
        }
    }

    #[inline]
    fn nested(&mut self, parse: fn(&mut Self) -> Parsed<Json<'a>>) -> Parsed<Json<'a>> {
        if self.depth >= self.arena.limits().document_depth {
            return Err(JsonError::TooDeep(self.depth));
        }
        self.at += 1;
        self.depth += 1;
        let json = if self.depth.is_multiple_of(16) { with_stack(|| parse(self)) } else { parse(self) };
        self.depth -= 1;
        json
    }

    fn array(&mut self) -> Parsed<Json<'a>> {
        let mut items = self.arena.list_buf(4);
        let mut more = !self.eat(b']');
        while more {
            items.push(self.value()?);
            more = self.continues(b']', "a comma or ]")?;
        }
        Ok(Json::Array(items.finish()))
    }

    fn object(&mut self) -> Parsed<Json<'a>> {
        let mut members = self.arena.list_buf(4);
        let mut more = !self.eat(b'}');
        while more {
            let key = if self.peek() == Some(b'"') { self.string()? } else { self.bare_key()? };
            if !self.eat(b':') {
                return Err(self.expected("a colon"));
            }
            members.push((key, self.value()?));
            more = self.continues(b'}', "a comma or }")?;
        }
        merge_repeated_keys(&mut members);
        Ok(Json::Object(members.finish()))
    }

    #[inline]
    fn continues(&mut self, closer: u8, what: &'static str) -> Parsed<bool> {
        let more = self.eat(b',');
        if more || self.eat(closer) { Ok(more) } else { Err(self.expected(what)) }
    }

    fn bare_key(&mut self) -> Parsed<&'a str> {
        match self.word(|character| character.is_alphanumeric() || "_$@#*+-".contains(character)) {
            "" => Err(self.expected("a key in double quotes")),
            key => Ok(key),
        }
    }

    fn word(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let word = &rest[..rest.find(|character| !belongs(character)).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    #[inline(always)]
    fn string(&mut self) -> Parsed<&'a str> {
        self.at += 1;
        let plain = self.plain_run();
        if self.byte() != Some(b'"') {
            return self.escaped_string(plain);
        }
        self.at += 1;
        Ok(plain)
    }

    #[inline(always)]
    fn plain_run(&mut self) -> &'a str {
        let start = self.at;
        self.at = end_of_plain_json(self.text.as_bytes(), start);
        &self.text[start..self.at]
    }

    fn escaped_string(&mut self, start: &str) -> Parsed<&'a str> {
        let mut text = self.arena.text_buf(start.len() + 16);
        text.push_str(start);
        while self.byte() == Some(b'\\') {
            self.at += 1;
            let letter = b"\"\\/bfnrt".iter().position(|&letter| Some(letter) == self.byte());
            if let Some(letter) = letter {
                self.at += 1;
                text.push(char::from(b"\"\\/\x08\x0C\n\r\t"[letter]));
            } else {
                self.at -= 1;
                let before = self.at;
                let units = std::iter::from_fn(|| self.unicode_escape());
                text.extend(
                    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)),
                );
                if self.at == before {
                    return Err(self.expected("a known escape"));
                }
            }
            text.push_str(self.plain_run());
        }
        if self.byte() != Some(b'"') {
            return Err(self.expected("a closing quote"));
        }
        self.at += 1;
        Ok(text.finish())
    }

    fn unicode_escape(&mut self) -> Option<u16> {
        let digits = self
            .text
            .get(self.at..self.at + 6)?
            .strip_prefix("\\u")
            .filter(|digits| !digits.starts_with('+'))?;
        let unit = u16::from_str_radix(digits, 16).ok()?;
        self.at += 6;
        Some(unit)
    }

    #[inline(always)]
    fn number(&mut self) -> Parsed<Json<'a>> {
        let start = self.at;
        self.at += usize::from(self.byte() == Some(b'-'));
        let whole = self.at;
        self.digits()?;
        if self.at - whole > 1 && self.text.as_bytes()[whole] == b'0' {
            return Err(JsonError::Expected { what: "a number with no leading zero", offset: start });
        }
        let integer = &self.text[start..self.at];
        if self.byte() == Some(b'.') {
            self.at += 1;
            self.digits()?;
        }
        if matches!(self.byte(), Some(b'e' | b'E')) {
            self.at += 1;
            self.at += usize::from(matches!(self.byte(), Some(b'+' | b'-')));
            self.digits()?;
        }
        if self.at == start + integer.len() {
            return Ok(integer.parse().map_or(Json::Huge(integer), Json::Int));
        }
        self.text[start..self.at].parse().map(Json::Float).map_err(|_| self.expected("a number"))
    }

    #[inline]
    fn digits(&mut self) -> Parsed<()> {
        let start = self.at;
        self.skip(|byte| byte.is_ascii_digit());
        if self.at > start { Ok(()) } else { Err(self.expected("a digit")) }
    }

    #[inline]
    fn skip(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    #[inline]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// The next byte that is not white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        if self.byte()? <= b' ' {
            self.skip(is_space);
        }
        self.byte()
    }

    #[inline]
    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.at += usize::from(found);
        found
    }

    fn expected(&self, what: &'static str) -> JsonError {
        JsonError::Expected { what, offset: self.at }
    }
}

#[inline]
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

/// A repeated key keeps its first place and takes its last value.
#[inline]
fn merge_repeated_keys<'a>(members: &mut ListBuf<'a, (&'a str, Json<'a>)>) {
    let repeats = |index: usize| members[..index].iter().any(|(key, _)| *key == members[index].0);
    if members.len() <= 24 && !(1..members.len()).any(repeats) {
        return;
    }
    let mut places = HashMap::default();
    for index in 0..members.len() {
        let next = places.len();
        let place = *places.entry(members[index].0).or_insert(next);
        members[place] = members[index];
    }
    members.truncate(places.len());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reprint(text: &str) -> String {
        Json::parse(text, &Arena::default()).map_or_else(|error| error.to_string(), Json::to_string)
    }

    #[test]
    fn is_lenient_where_openrefine_is() {
        assert_eq!(
            reprint(r#" {a: 1, "b": [1e3, -0.5], a: "\ud83d\udc4d\n"} tail"#),
            r#"{"a":"👍\n","b":[1000.0,-0.5]}"#
        );
        assert_eq!(reprint("[123456789012345678901234567890]"), "[123456789012345678901234567890]");
    }

    #[test]
    fn says_where_it_stopped() {
        assert_eq!(reprint("[1,2,]"), "expected a value after 5 bytes");
        assert_eq!(reprint("{'a':1}"), "expected a key in double quotes after 1 bytes");
        assert_eq!(reprint(r#""\é"#), "expected a known escape after 1 bytes");
        assert_eq!(reprint("2020-01-01"), "expected the end of the number after 4 bytes");
        assert_eq!(
            reprint(&"[".repeat(100_000)),
            "it is nested deeper than the document depth limit of 1000"
        );
    }
}
