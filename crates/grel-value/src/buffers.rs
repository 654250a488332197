//! Growing text and lists inside an [`Arena`], within its budget.

use std::fmt;
use std::ops::{Deref, DerefMut};

use bumpalo::collections::{String, Vec};

use crate::arena::Arena;
use crate::val::Val;

/// Text under construction. Once the budget is spent it takes no more.
pub struct TextBuf<'a> {
    text: String<'a>,
    arena: &'a Arena,
}

impl<'a> TextBuf<'a> {
    #[inline]
    pub(crate) fn new(arena: &'a Arena, capacity: usize) -> Self {
        let capacity = if arena.charge(capacity) { capacity } else { 0 };
        TextBuf { text: String::with_capacity_in(capacity, &arena.bump), arena }
    }

    #[inline]
    fn make_room(&mut self, bytes: usize) -> bool {
        self.text.capacity() - self.text.len() >= bytes || self.grow(bytes)
    }

    #[cold]
    fn grow(&mut self, bytes: usize) -> bool {
        let more = bytes.max(self.text.capacity()).max(16);
        let fits = self.arena.charge(self.text.len() + more);
        if fits {
            self.text.reserve_exact(more);
        }
        fits
    }

    #[inline]
    pub fn push_str(&mut self, text: &str) {
        if self.make_room(text.len()) {
            self.text.push_str(text);
        }
    }

    #[inline]
    pub fn push(&mut self, character: char) {
        if self.make_room(character.len_utf8()) {
            self.text.push(character);
        }
    }

    /// Appends a value as `+` and `join` print it.
    #[inline(always)]
    pub fn push_val(&mut self, value: Val<'_>) {
        match value {
            Val::Text(text) => self.push_str(text),
            _ => self.push_other(value),
        }
    }

    fn push_other(&mut self, value: Val<'_>) {
        match value {
            Val::Int(number, _) => self.push_str(itoa::Buffer::new().format(number)),
            _ => {
                self.arena.spend_on_printing(&value);
                // The only failure is an overrun, which the arena remembers.
                _ = fmt::Write::write_fmt(self, format_args!("{value}"));
            }
        }
    }

    /// Shortens the text to `length` bytes.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
    }

    #[inline]
    pub fn finish(self) -> &'a str {
        self.text.into_bump_str()
    }
}

impl Deref for TextBuf<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Write for TextBuf<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.make_room(text.len()).then(|| self.text.push_str(text)).ok_or(fmt::Error)
    }
}

impl Extend<char> for TextBuf<'_> {
    fn extend<I: IntoIterator<Item = char>>(&mut self, characters: I) {
        characters.into_iter().for_each(|character| self.push(character));
    }
}

impl<'a> From<TextBuf<'a>> for Val<'a> {
    #[inline]
    fn from(text: TextBuf<'a>) -> Self {
        Val::Text(text.finish())
    }
}

/// A list under construction. Once the budget is spent it takes no more.
pub struct ListBuf<'a, T> {
    items: Vec<'a, T>,
    arena: &'a Arena,
}

impl<'a, T: Copy> ListBuf<'a, T> {
    #[inline]
    pub(crate) fn new(arena: &'a Arena, capacity: usize) -> Self {
        let capacity = if arena.charge(capacity.saturating_mul(size_of::<T>())) { capacity } else { 0 };
        ListBuf { items: Vec::with_capacity_in(capacity, &arena.bump), arena }
    }

    /// Appends an item, and says whether the budget had room for it.
    #[inline]
    pub fn push(&mut self, item: T) -> bool {
        let fits = self.items.len() < self.items.capacity() || self.grow();
        if fits {
            self.items.push(item);
        }
        fits
    }

    #[cold]
    fn grow(&mut self) -> bool {
        let more = self.items.capacity().max(4);
        let fits = self.arena.charge((self.items.len() + more) * size_of::<T>());
        if fits {
            self.items.reserve_exact(more);
        }
        fits
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.items.truncate(length);
    }

    #[inline]
    pub fn finish(self) -> &'a [T] {
        self.items.into_bump_slice()
    }
}

impl<T> Deref for ListBuf<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T> DerefMut for ListBuf<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}

impl<'a> From<ListBuf<'a, Val<'a>>> for Val<'a> {
    #[inline]
    fn from(items: ListBuf<'a, Val<'a>>) -> Self {
        Val::Array(items.finish())
    }
}

/// As `str::from_utf8`, which takes longer to start than a cell takes to check.
#[inline]
#[expect(unsafe_code, reason = "the safe way to take ASCII as text is not stable")]
pub fn short_utf8(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { str::from_utf8_unchecked(bytes) })
    } else {
        str::from_utf8(bytes).ok()
    }
}
