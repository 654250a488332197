//! Building the text that results from replacing.

use std::ops::Range;

use grel_value::internal::{Arena, TextBuf};

use super::{halves, literal};

/// A text with ranges replaced, from left to right. Nothing is copied until something changes.
pub struct Splice<'a> {
    text: &'a str,
    arena: &'a Arena,
    output: Option<TextBuf<'a>>,
    /// How much of the text is dealt with.
    done: usize,
    /// After half a character was copied: where it ended in the text, and in the output.
    open_pair: Option<(usize, usize)>,
}

impl<'a> Splice<'a> {
    /// Starts with nothing replaced.
    #[inline]
    pub fn new(text: &'a str, arena: &'a Arena) -> Self {
        Splice { text, arena, output: None, done: 0, open_pair: None }
    }

    /// Ranges must come in order.
    #[inline]
    pub fn replace(&mut self, range: Range<usize>, replacement: &str) {
        let rest = &self.text.as_bytes()[range.start..];
        if range.len() != replacement.len() || !literal::starts_with(rest, replacement.as_bytes()) {
            self.remove(range);
            if !replacement.is_empty() {
                self.output().push_str(replacement);
            }
        }
    }

    /// The text with all its replacements.
    #[inline]
    pub fn finish(mut self) -> &'a str {
        if self.output.is_none() {
            return halves::slice(self.text, self.done..self.text.len(), self.arena);
        }
        self.copy(self.done..self.text.len());
        self.output.map_or("", TextBuf::finish)
    }

    #[inline]
    pub(super) fn remove(&mut self, range: Range<usize>) {
        self.copy(self.done..range.start);
        self.done = range.end;
    }

    #[inline]
    pub(super) fn output(&mut self) -> &mut TextBuf<'a> {
        self.output.get_or_insert_with(|| self.arena.text_buf(self.text.len() + 16))
    }

    #[inline]
    pub(super) fn copy(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            match self.text.get(range.clone()) {
                Some(piece) => self.output().push_str(piece),
                None => self.copy_through_pair(range),
            }
        }
    }

    /// Halves that meet again make their character whole.
    #[cold]
    fn copy_through_pair(&mut self, mut range: Range<usize>) {
        let text = self.text;
        let open_pair = self.open_pair;
        let output = self.output();
        if open_pair == Some((range.start, output.len())) && output.ends_with(halves::HALF) {
            output.truncate(output.len() - halves::HALF.len());
            range.start = text.floor_char_boundary(range.start);
        }
        halves::parts(text, range.clone()).into_iter().for_each(|part| output.push_str(part));
        self.open_pair = (!text.is_char_boundary(range.end)).then_some((range.end, output.len()));
    }
}
