//! Cuts markup into tags, texts and comments. Tokens borrow from the input wherever they can.

mod declarations;
mod raw_text;
mod references;
mod tag;

use grel_value::internal::Arena;

pub(super) use declarations::Doctype;
pub(super) use tag::Tag;

use crate::document::Kind;
use crate::is_blank;

#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    /// The name in small letters, and the whole tag.
    Start(&'a str, Tag<'a>),
    /// The name in small letters, and as it was written.
    End(&'a str, &'a str),
    /// Ordinary text or CDATA.
    Text(&'a str, Kind),
    /// A bogus comment is one such as `<?x>` or `<!x>`.
    Comment {
        text: &'a str,
        is_bogus: bool,
    },
    Doctype(&'a Doctype<'a>),
    EndOfText,
}

impl Token<'_> {
    pub(super) fn is_blank(&self) -> bool {
        matches!(self, Token::Text(text, _) if is_blank(text))
    }
}

pub(super) struct Tokenizer<'a> {
    rest: &'a str,
    /// After `<plaintext>`, all the rest is text.
    pub(super) is_plain_text: bool,
    /// How far from the end the last `</title` and the last `</textarea` are, once that has been looked up.
    last_end_tags: [Option<usize>; 2],
    arena: &'a Arena,
}

impl<'a> Tokenizer<'a> {
    pub(super) fn new(text: &'a str, arena: &'a Arena) -> Self {
        Tokenizer { rest: text, is_plain_text: false, last_end_tags: [None; 2], arena }
    }

    pub(super) fn next(&mut self) -> Token<'a> {
        let text = self.text();
        if !text.is_empty() {
            return Token::Text(text, Kind::Text);
        }
        match self.rest.as_bytes() {
            [] => Token::EndOfText,
            [_, b'!' | b'?', ..] => self.declaration(),
            [_, b'/', first, ..] if !first.is_ascii_alphabetic() => self.bogus_comment(1),
            // A tag that the end of the text cuts off is lost.
            [_, b'/', ..] => self.tag(2).map_or(Token::EndOfText, |tag| Token::End(tag.name, tag.spelling)),
            _ => self.tag(1).map_or(Token::EndOfText, |tag| Token::Start(tag.name, tag)),
        }
    }

    /// The text up to the next markup. `</>` is dropped, and does not end it.
    fn text(&mut self) -> &'a str {
        if self.is_plain_text {
            let text = self.take(self.rest.len());
            return self.without_nulls(text);
        }
        let bytes = self.rest.as_bytes();
        let end = memchr::memchr_iter(b'<', bytes).find(|&at| match bytes[at + 1..] {
            [b'/'] | [b'/', b'>', ..] | [] => false,
            [next, ..] => next.is_ascii_alphabetic() || matches!(next, b'/' | b'!' | b'?'),
        });
        let text = self.take(end.unwrap_or(bytes.len()));
        if !text.contains("</>") {
            return references::decode(text, false, self.arena);
        }
        let mut joined = self.arena.text_buf(text.len());
        text.split("</>").for_each(|piece| joined.push_str(references::decode(piece, false, self.arena)));
        joined.finish()
    }

    pub(super) fn skip(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).inspect(|rest| self.rest = rest).is_some()
    }

    fn skip_spaces(&mut self) {
        self.rest = self.rest.trim_ascii_start();
    }

    fn peek(&self) -> Option<u8> {
        self.rest.bytes().next()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    /// Takes up to an ASCII character that `ends` accepts, or else all that is left.
    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().position(ends).unwrap_or(self.rest.len()))
    }

    /// Like [`Self::take_until`], but the first character is taken whatever it is.
    fn take_word(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        self.take(self.rest.bytes().skip(1).position(ends).map_or(self.rest.len(), |length| length + 1))
    }

    /// Takes up to `end` and skips that, or else takes all that is left.
    fn take_through(&mut self, end: &str) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_once(end).unwrap_or((self.rest, ""));
        taken
    }

    /// Outside ordinary text, U+0000 becomes U+FFFD.
    fn without_nulls(&self, text: &'a str) -> &'a str {
        if text.as_bytes().contains(&0) { self.arena.copy(&text.replace('\0', "\u{FFFD}")) } else { text }
    }
}

/// The letters that a text starts with.
fn leading_letters(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_alphabetic() || c > '\u{FFFF}').unwrap_or(text.len())]
}
