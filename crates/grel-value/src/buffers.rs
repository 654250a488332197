//! Growing text and lists inside an [`Arena`], within its budget.

#![expect(
    unsafe_code,
    reason = "filling memory before use, or checking text again, costs as much as the work"
)]

use std::alloc::Layout;
use std::fmt;
use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

use crate::arena::Arena;
use crate::val::Val;

/// Text under construction. Once the budget is spent it takes no more.
pub struct TextBuf<'a>(
    /// Always whole characters.
    ListBuf<'a, u8>,
);

impl<'a> TextBuf<'a> {
    #[inline(always)]
    pub(crate) fn new(arena: &'a Arena, capacity: usize) -> Self {
        TextBuf(ListBuf::new(arena, capacity))
    }

    #[inline(always)]
    pub fn push_str(&mut self, text: &str) {
        self.0.push_all(text.as_bytes());
    }

    #[inline(always)]
    pub fn push(&mut self, character: char) {
        if character.is_ascii() {
            self.0.push(character as u8);
        } else {
            self.push_str(character.encode_utf8(&mut [0; 4]));
        }
    }

    /// Appends a value as `+` and `join` print it.
    #[inline]
    pub fn push_val(&mut self, value: Val<'_>) {
        match value {
            Val::Text(text) => self.push_str(text),
            Val::Int(number, _) => self.push_str(itoa::Buffer::new().format(number)),
            _ => {
                self.0.arena.spend_on_printing(&value);
                // The only failure is an overrun, which the arena remembers.
                _ = fmt::Write::write_fmt(self, format_args!("{value}"));
            }
        }
    }

    /// Shortens the text to `length` bytes.
    #[inline]
    pub fn truncate(&mut self, length: usize) {
        assert!(self.is_char_boundary(length.min(self.len())));
        self.0.truncate(length);
    }

    #[inline]
    pub fn finish(self) -> &'a str {
        // SAFETY: only whole characters were added or removed.
        unsafe { str::from_utf8_unchecked(self.0.finish()) }
    }
}

impl Deref for TextBuf<'_> {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        // SAFETY: as in `finish`.
        unsafe { str::from_utf8_unchecked(&self.0) }
    }
}

impl fmt::Write for TextBuf<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.push_all(text.as_bytes()).then_some(()).ok_or(fmt::Error)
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
    /// The first `length` are written.
    room: &'a mut [MaybeUninit<T>],
    length: usize,
    arena: &'a Arena,
}

impl<'a, T: Copy> ListBuf<'a, T> {
    #[inline(always)]
    pub(crate) fn new(arena: &'a Arena, capacity: usize) -> Self {
        ListBuf { room: arena.room(capacity).unwrap_or_default(), length: 0, arena }
    }

    /// Appends an item, and says whether the budget had room for it.
    #[inline(always)]
    pub fn push(&mut self, item: T) -> bool {
        self.push_all(&[item])
    }

    #[inline(always)]
    fn push_all(&mut self, items: &[T]) -> bool {
        if self.room.len() - self.length < items.len() {
            // Not a method, so that the fields can stay in registers.
            let Some(room) = larger(self.arena, self, items.len().max(self.room.len())) else { return false };
            self.room = room;
        }
        // SAFETY: there is room for them, and `self` has it to itself.
        unsafe {
            self.room
                .as_mut_ptr()
                .add(self.length)
                .copy_from_nonoverlapping(items.as_ptr().cast(), items.len())
        };
        self.length += items.len();
        true
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    #[inline]
    pub fn finish(self) -> &'a [T] {
        // SAFETY: these are written, and stay until the arena is reset.
        unsafe { std::slice::from_raw_parts(self.room.as_ptr().cast(), self.length) }
    }
}

/// A copy of `items`, with room for `more`.
#[cold]
fn larger<'a, T: Copy>(arena: &'a Arena, items: &[T], more: usize) -> Option<&'a mut [MaybeUninit<T>]> {
    let room = arena.room(items.len() + more.max(4))?;
    room[..items.len()].write_copy_of_slice(items);
    Some(room)
}

impl Arena {
    /// Unwritten memory, if the budget has it.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "each call gives other memory")]
    pub(crate) fn room<T: Copy>(&self, length: usize) -> Option<&mut [MaybeUninit<T>]> {
        let fits = self.charge(length.saturating_mul(size_of::<T>()));
        let start = self.bump.alloc_layout(Layout::array::<T>(length).ok().filter(|_| fits)?);
        // SAFETY: it was allocated for these, and nothing else points to it.
        Some(unsafe { std::slice::from_raw_parts_mut(start.as_ptr().cast(), length) })
    }
}

impl<T> Deref for ListBuf<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: these are written.
        unsafe { std::slice::from_raw_parts(self.room.as_ptr().cast(), self.length) }
    }
}

impl<T> DerefMut for ListBuf<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these are written.
        unsafe { std::slice::from_raw_parts_mut(self.room.as_mut_ptr().cast(), self.length) }
    }
}

impl<'a> From<ListBuf<'a, Val<'a>>> for Val<'a> {
    #[inline]
    fn from(items: ListBuf<'a, Val<'a>>) -> Self {
        Val::Array(items.finish())
    }
}

impl Arena {
    /// The values as `+` and `join` print them, with a separator between. Nulls are left out.
    #[inline(always)]
    pub fn joined<'a>(&'a self, parts: &[Val<'a>], separator: &str) -> &'a str {
        let size =
            |size: usize, part: &Val<'_>| Some(size.saturating_add(part.as_text()?.len() + separator.len()));
        let Some(size) = parts.iter().try_fold(0, size) else {
            return self.printed_and_joined(parts, separator);
        };
        let mut joined = self.text_buf(size);
        for part in parts.iter().filter_map(Val::as_text) {
            joined.push_str(part);
            match *separator.as_bytes() {
                [] => {}
                [byte] => _ = joined.0.push(byte),
                _ => joined.push_str(separator),
            }
        }
        let joined = joined.finish();
        // Past the budget it may lack its last separator, but is never seen.
        joined.get(..size.saturating_sub(separator.len())).unwrap_or_default()
    }

    #[inline(never)]
    fn printed_and_joined<'a>(&'a self, parts: &[Val<'a>], separator: &str) -> &'a str {
        let size = |part: &Val<'_>| part.as_text().map_or(16, str::len) + separator.len();
        let mut joined = self.text_buf(parts.iter().map(size).fold(0, usize::saturating_add));
        for (index, &part) in parts.iter().filter(|part| !part.is_null()).enumerate() {
            joined.push_str(if index > 0 { separator } else { "" });
            joined.push_val(part);
        }
        joined.finish()
    }
}

/// As `str::from_utf8`, which takes longer to start than a cell takes to check.
#[inline]
pub fn short_utf8(bytes: &[u8]) -> Option<&str> {
    if bytes.is_ascii() {
        // SAFETY: ASCII is UTF-8.
        Some(unsafe { str::from_utf8_unchecked(bytes) })
    } else {
        str::from_utf8(bytes).ok()
    }
}
