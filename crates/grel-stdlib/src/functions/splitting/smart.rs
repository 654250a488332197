//! `smartSplit`: one line of CSV, read as OpenRefine's CSV library reads it, faulty quoting included.

use grel_value::internal::{Arena, TextBuf};

use crate::functions::prelude::*;
use crate::java::utf16;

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
    let mut line = Line { rest, separator, arena: call.arena };
    let mut fields = call.arena.list_buf(8);
    for _ in 0..MOST_FIELDS {
        let field = line.field();
        if field.len() > LONGEST_FIELD && utf16::length(field) > LONGEST_FIELD {
            return Err(fault!(call, "a field is longer than {LONGEST_FIELD} characters; use split instead"));
        }
        fields.push(if field.is_empty() { Val::Null } else { field.into() });
        match line.rest.strip_prefix(separator).filter(|_| !line.rest.starts_with('\n')) {
            Some(rest) => line.rest = rest,
            None => return Ok(fields.into()),
        }
    }
    Err(fault!(call, "there are more than {MOST_FIELDS} fields; use split instead"))
}

struct Line<'a> {
    rest: &'a str,
    separator: &'a str,
    arena: &'a Arena,
}

impl<'a> Line<'a> {
    fn field(&mut self) -> &'a str {
        match self.rest.strip_prefix('"') {
            Some(inside) if !inside.is_empty() && !self.separator.starts_with('"') => {
                self.rest = inside;
                self.quoted()
            }
            _ => self.plain(),
        }
    }

    /// Up to the end of the field. What matched only the start of a separator is not looked at again.
    fn plain(&mut self) -> &'a str {
        let mut end = 0;
        while let Some(next) = self.rest[end..].chars().next().filter(|&next| next != '\n') {
            match self.separator_start(&self.rest[end..]).len() {
                length if length == self.separator.len() => break,
                length => end += length.max(next.len_utf8()),
            }
        }
        self.take(end)
    }

    /// Reads on from an opening quote. One that is never closed takes all the rest.
    fn quoted(&mut self) -> &'a str {
        let mut field = self.arena.text_buf(16);
        loop {
            field.push_str(self.take(self.rest.find('"').unwrap_or(self.rest.len())));
            if !self.eat_quote() {
                return field.finish();
            }
            if !self.eat_quote() {
                return self.closed(field);
            }
            field.push('"');
        }
    }

    /// Reads on from a closing quote. Spaces may follow it; anything else makes the quotes part of the field.
    fn closed(&mut self, mut field: TextBuf<'a>) -> &'a str {
        let after_quote = self.rest;
        while !self.is_at_end() && self.rest.starts_with(|next| next <= ' ') {
            self.take(1);
        }
        if self.is_at_end() {
            return field.finish();
        }
        let spaces = &after_quote[..after_quote.len() - self.rest.len()];
        if spaces.is_empty() {
            field.push_str(self.take(self.separator_start(self.rest).len()));
        }
        // The next character belongs to the field, whatever it is.
        let (stray, rest) = (self.take(self.rest.ceil_char_boundary(1)), self.plain());
        let doubled = !spaces.is_empty() && stray != "\"" && rest.starts_with('"') && self.rest.is_empty();
        let last = if doubled { "\"" } else { "" };
        self.arena.print(format_args!("\"{}\"{spaces}{stray}{rest}{last}", field.finish()))
    }

    /// As much of the separator as `text` starts with.
    fn separator_start(&self, text: &str) -> &'a str {
        let same = self.separator.bytes().zip(text.bytes()).take_while(|(left, right)| left == right).count();
        &self.separator[..self.separator.floor_char_boundary(same)]
    }

    fn is_at_end(&self) -> bool {
        self.rest.is_empty()
            || self.rest.starts_with('\n')
            || self.separator_start(self.rest) == self.separator
    }

    fn eat_quote(&mut self) -> bool {
        self.rest.strip_prefix('"').inspect(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        taken
    }
}
