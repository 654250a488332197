//! The content of elements in which `<` opens no tag, such as scripts and titles.

use super::{Tokenizer, leading_letters, references};

impl<'a> Tokenizer<'a> {
    /// Takes the content and the end tag of an element whose start tag has just been read.
    pub(crate) fn raw_text(&mut self, name: &str) -> &'a str {
        let has_references = matches!(name, "title" | "textarea");
        let end = match name {
            "script" => script_end(self.rest),
            _ if has_references => self.title_end(name),
            _ => self.angle_brackets().find(|&at| closes(&self.rest[at..], name)),
        };
        let text = self.take(end.unwrap_or(self.rest.len()));
        if closes(self.rest, name) {
            self.tag(2);
        }
        let text = self.without_nulls(text);
        if has_references { references::decode(text, false, self.arena) } else { text }
    }

    fn angle_brackets(&self) -> impl Iterator<Item = usize> + use<'a> {
        memchr::memchr_iter(b'<', self.rest.as_bytes())
    }

    /// A title or a text area that is never closed ends at the next start tag.
    fn title_end(&mut self, name: &str) -> Option<usize> {
        let rest = self.rest;
        let mut brackets = self.angle_brackets();
        let last_end_tag = &mut self.last_end_tags[usize::from(name == "textarea")];
        let find_last = || {
            let last = |name: &str| memchr::memmem::rfind(rest.as_bytes(), format!("</{name}").as_bytes());
            last(name).max(last(&name.to_ascii_uppercase())).map_or(usize::MAX, |at| rest.len() - at)
        };
        brackets.find(|&at| {
            let opens = rest[at + 1..].starts_with(|c: char| c.is_ascii_alphabetic());
            opens && rest.len() - at < *last_end_tag.get_or_insert_with(find_last)
                || closes(&rest[at..], name)
        })
    }
}

/// Whether the text starts with the end tag of `name`.
fn closes(text: &str, name: &str) -> bool {
    text.strip_prefix("</").and_then(whole_name).is_some_and(|written| written.eq_ignore_ascii_case(name))
}

fn whole_name(text: &str) -> Option<&str> {
    let name = leading_letters(text);
    text[name.len()..].starts_with([' ', '\t', '\n', '\r', '\u{C}', '/', '>']).then_some(name)
}

/// Between `<!--` and `-->`, a script may hold a `<script>` with an end tag of its own.
fn script_end(script: &str) -> Option<usize> {
    let mut in_comment = false;
    let mut in_inner_script = false;
    memchr::memchr2_iter(b'<', b'>', script.as_bytes()).find(|&at| {
        let (before, rest) = script.split_at(at);
        let is_script_tag = |opener: &str| rest.strip_prefix(opener).and_then(whole_name) == Some("script");
        if rest.starts_with('>') && before.ends_with("--") {
            in_comment = false;
            in_inner_script = false;
        } else if in_inner_script {
            in_inner_script = !is_script_tag("</");
        } else {
            in_inner_script = in_comment && is_script_tag("<");
            in_comment |= rest.starts_with("<!--");
            return closes(rest, "script");
        }
        false
    })
}
