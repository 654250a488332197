//! What starts with `<!` or `<?`: comments, CDATA sections and document types.

use grel_java::string::{strip_in_any_case, trim};
use grel_value::internal::Arena;

use super::{Token, Tokenizer};
use crate::document::{Kind, Syntax};
use crate::is_blank;
use crate::parse::lowercase;

#[derive(Clone, Copy, Default)]
pub(crate) struct Doctype<'a> {
    name: &'a str,
    keyword: &'static str,
    identifiers: [&'a str; 2],
    /// jsoup parses in quirks mode only after a doctype that is not.
    pub(crate) is_well_formed: bool,
}

impl<'a> Doctype<'a> {
    pub(crate) fn printed(&self, syntax: Syntax, arena: &'a Arena) -> &'a str {
        let is_html = syntax == Syntax::Html;
        let name = if is_html { lowercase(trim(self.name), arena) } else { trim(self.name) };
        let mut out = arena.text_buf(32);
        out.push_str(if is_html && self.identifiers.into_iter().all(is_blank) {
            "<!doctype"
        } else {
            "<!DOCTYPE"
        });
        let [public, system] = self.identifiers;
        for (part, quote) in [(name, ""), (self.keyword, ""), (public, "\""), (system, "\"")] {
            if !is_blank(part) {
                [" ", quote, part, quote].into_iter().for_each(|piece| out.push_str(piece));
            }
        }
        out.push('>');
        out.finish()
    }
}

impl<'a> Tokenizer<'a> {
    pub(super) fn declaration(&mut self) -> Token<'a> {
        if self.skip("<!--") {
            let text = self.comment();
            Token::Comment { text: self.without_nulls(text), is_bogus: false }
        } else if self.skip("<![CDATA[") {
            Token::Text(self.take_through("]]>"), Kind::CData)
        } else if self.skip_in_any_case("<!DOCTYPE") {
            let mut doctype = Doctype::default();
            doctype.is_well_formed = self.doctype(&mut doctype).is_some();
            self.take_through(">");
            Token::Doctype(self.arena.alloc(doctype))
        } else {
            self.bogus_comment(if self.rest.starts_with("<!") { 2 } else { 1 })
        }
    }

    pub(super) fn bogus_comment(&mut self, opener: usize) -> Token<'a> {
        self.take(opener);
        Token::Comment { text: self.take_through(">"), is_bogus: true }
    }

    fn comment(&mut self) -> &'a str {
        // jsoup loses the third dash of `<!---x`.
        _ = self.rest.starts_with("--") || self.skip("-");
        if self.skip(">") {
            return "";
        }
        for close in memchr::memchr_iter(b'>', self.rest.as_bytes()) {
            let before = &self.rest[..close];
            if let Some(text) = before.strip_suffix("--").or(before.strip_suffix("--!")) {
                self.take(close + 1);
                return text;
            }
        }
        let text = self.take(self.rest.len());
        ["--!", "--", "-"].into_iter().find_map(|end| text.strip_suffix(end)).unwrap_or(text)
    }

    /// Reads as far as the doctype is well formed, and gives `None` if that is not all the way.
    fn doctype(&mut self, doctype: &mut Doctype<'a>) -> Option<()> {
        // Whatever follows the keyword is taken for a space.
        self.take(self.rest.chars().next().filter(|&c| c != '>')?.len_utf8());
        self.skip_spaces();
        let name = self.take_word(|byte| byte.is_ascii_whitespace() || byte == b'>');
        doctype.name = self.without_nulls(name);
        self.skip_spaces();
        if self.peek()? == b'>' {
            return Some(());
        }
        doctype.keyword = ["PUBLIC", "SYSTEM"].into_iter().find(|keyword| self.skip_in_any_case(keyword))?;
        let first = usize::from(doctype.keyword == "SYSTEM");
        for index in first..2 {
            self.skip_spaces();
            let quote = match self.peek()? {
                b'>' if index > first => return Some(()),
                quote @ (b'"' | b'\'') => quote,
                _ => return None,
            };
            self.take(1);
            let identifier = self.take_until(|byte| byte == quote || byte == b'>');
            doctype.identifiers[index] = self.without_nulls(identifier);
            self.take(self.peek().filter(|&byte| byte == quote).map(|_| 1)?);
        }
        self.skip_spaces();
        self.peek().map(drop)
    }

    fn skip_in_any_case(&mut self, prefix: &str) -> bool {
        strip_in_any_case(self.rest, prefix).inspect(|rest| self.rest = rest).is_some()
    }
}
