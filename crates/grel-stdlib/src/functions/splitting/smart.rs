//! `smartSplit`: one line of CSV, read as OpenRefine's CSV library reads it, faulty quoting included.

use grel_java::utf16;
use grel_value::internal::{Arena, TextBuf};

use crate::functions::prelude::*;

/// OpenRefine's bounds. The second is in UTF-16 units.
const MOST_FIELDS: usize = 512;
const LONGEST_FIELD: usize = 4096;

pub(super) fn smart_split<'a>(call: &Call<'a, '_>) -> Outcome<'a> {
    let text = call.as_text(0)?;
    let separator = match call.optional(1, Call::as_text)? {
        Some("") => return Err(call.fault("`separator` is empty; leave it out to split at tabs or commas")),
        Some(separator) => separator,
        None if text.contains('\t') => "\t",
        None => ",",
    };
    let rest = text.strip_prefix('\u{FEFF}').unwrap_or(text).trim_start_matches('\n');
    if rest.is_empty() || rest.starts_with('#') {
        return Ok(Val::Null);
    }
    let mut line = Line { rest, separator, has_more: true, arena: call.arena };
    let mut fields = call.arena.list_buf(8);
    for _ in 0..MOST_FIELDS {
        let field = line.field();
        if field.len() > LONGEST_FIELD && utf16::length(field) > LONGEST_FIELD {
            return Err(fault!(call, "a field is longer than {LONGEST_FIELD} characters; use split instead"));
        }
        fields.push(if field.is_empty() { Val::Null } else { field.into() });
        if !line.has_more {
            return Ok(fields.into());
        }
    }
    Err(fault!(call, "there are more than {MOST_FIELDS} fields; use split instead"))
}

struct Line<'a> {
    rest: &'a str,
    separator: &'a str,
    /// Whether a separator ended the last field.
    has_more: bool,
    arena: &'a Arena,
}

impl<'a> Line<'a> {
    fn field(&mut self) -> &'a str {
        self.has_more = false;
        if self.rest != "\"" && !self.separator.starts_with('"') && self.eat_quote() {
            return self.quoted();
        }
        let field = self.plain();
        // With a long separator, OpenRefine doubles a quote that ends the text.
        match field.len() > 1 && field.ends_with('"') && self.is_at_end() && self.has_long_separator() {
            true => self.arena.print(format_args!("{field}\"")),
            false => field,
        }
    }

    /// Up to the end of the field. What matched only the start of a separator is not looked at again.
    fn plain(&mut self) -> &'a str {
        let start = self.rest;
        loop {
            let stop =
                self.rest.bytes().position(|byte| byte == b'\n' || byte == self.separator.as_bytes()[0]);
            self.take(stop.unwrap_or(self.rest.len()));
            let field = &start[..start.len() - self.rest.len()];
            if self.rest.is_empty() || self.rest.starts_with('\n') {
                return field;
            }
            if self.separator_part(0).is_empty() {
                self.take_character();
            } else if self.has_more {
                return field;
            }
        }
    }

    /// Reads on from an opening quote. One that is never closed takes all the rest, and one that is closed
    /// too early makes both quotes part of the field.
    fn quoted(&mut self) -> &'a str {
        let mut field = self.arena.text_buf(16);
        loop {
            field.push_str(self.take(self.rest.find('"').unwrap_or(self.rest.len())));
            if !self.eat_quote() || self.rest.starts_with('\n') {
                return field.finish();
            }
            if self.rest.starts_with(is_space) {
                return self.spaced(field, false);
            }
            let part = self.separator_part(0);
            if self.has_more {
                return field.finish();
            }
            field.push_str(part);
            match self.take_character() {
                "" => return field.finish(),
                "\"" => field.push('"'),
                stray => return self.strayed(field.finish(), stray),
            }
        }
    }

    /// Reads on from a character that stands right after a closing quote.
    fn strayed(&mut self, quoted: &str, stray: &str) -> &'a str {
        let start = self.rest;
        let mut field = self.arena.text_buf(quoted.len() + 16);
        ["\"", quoted, "\"", stray, self.plain()].into_iter().for_each(|part| field.push_str(part));
        if !self.has_more || !self.has_long_separator() || !self.separator.ends_with(is_space) {
            return field.finish();
        }
        // OpenRefine takes the space that ends the separator for one after a closing quote.
        self.rest = &start[start.len() - self.rest.len() - 1..];
        self.spaced(field, true)
    }

    /// Reads on from a closing quote that a space follows. Spaces may even stand inside the separator here.
    fn spaced(&mut self, mut field: TextBuf<'a>, strayed: bool) -> &'a str {
        let mut spaces = self.arena.text_buf(4);
        let mut matched = 0;
        let mut is_first = true;
        while !self.rest.starts_with('\n') {
            matched += self.separator_part(matched).len();
            if self.has_more {
                break;
            }
            if self.rest.is_empty() {
                field.push_str(if spaces.ends_with('"') { "" } else { &self.separator[..matched] });
                break;
            }
            if !std::mem::take(&mut is_first) && !self.rest.starts_with(is_space) {
                return self.spoilt(field.finish(), spaces.finish(), matched, strayed);
            }
            spaces.push_str(self.take_character());
        }
        field.finish()
    }

    /// Reads on from text after a quoted field and spaces. Under a long separator it takes the whole line.
    fn spoilt(&mut self, field: &str, spaces: &str, matched: usize, strayed: bool) -> &'a str {
        let stray = self.take_character();
        let rest = match self.has_long_separator() {
            true => self.take(self.rest.find('\n').unwrap_or(self.rest.len())),
            false => self.plain(),
        };
        let (quote, part) = match (stray, rest.chars().next()) {
            _ if !self.is_at_end() => ("", ""),
            ("\"", None | Some('"')) => ("", ""),
            (_, Some('"')) if !strayed => ("\"", &self.separator[..matched]),
            _ => ("", &self.separator[..matched]),
        };
        self.arena.print(format_args!("\"{field}\"{spaces}{stray}{rest}{quote}{part}"))
    }

    /// Takes as much of the separator, after its first `matched` bytes, as comes next.
    fn separator_part(&mut self, matched: usize) -> &'a str {
        let wanted = &self.separator[matched..];
        let same = wanted.bytes().zip(self.rest.bytes()).take_while(|(left, right)| left == right).count();
        self.has_more = same == wanted.len();
        self.take(wanted.floor_char_boundary(same))
    }

    fn has_long_separator(&self) -> bool {
        self.separator.encode_utf16().nth(1).is_some()
    }

    /// Whether the last field ran to the very end of the text.
    fn is_at_end(&self) -> bool {
        self.rest.is_empty() && !self.has_more
    }

    fn eat_quote(&mut self) -> bool {
        self.rest.strip_prefix('"').inspect(|rest| self.rest = rest).is_some()
    }

    fn take_character(&mut self) -> &'a str {
        self.take(self.rest.ceil_char_boundary(1))
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        taken
    }
}

fn is_space(character: char) -> bool {
    character <= ' '
}
