//! Memory that each thread uses again, block after block, so that it is neither mapped nor zeroed twice.

use std::cell::RefCell;
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::thread::LocalKey;

/// A list that may be written past its end, which lets hot loops store a fixed number of items and keep
/// fewer.
pub(crate) struct Buffer<T: Pooled> {
    /// The items past `length` are left over from earlier use.
    items: Vec<T>,
    length: usize,
}

type Pool<T> = RefCell<Vec<Vec<T>>>;

const MOST_KEPT: usize = 6;
const LARGEST_KEPT: usize = 1 << 20;

pub(crate) trait Pooled: Copy + Default + 'static {
    const POOL: &'static LocalKey<Pool<Self>>;
}

thread_local! {
    static BYTES: Pool<u8> = const { RefCell::new(Vec::new()) };
    static OFFSETS: Pool<u32> = const { RefCell::new(Vec::new()) };
}

impl Pooled for u8 {
    const POOL: &'static LocalKey<Pool<u8>> = &BYTES;
}

impl Pooled for u32 {
    const POOL: &'static LocalKey<Pool<u32>> = &OFFSETS;
}

impl<T: Pooled> Buffer<T> {
    pub(crate) fn new() -> Self {
        Buffer { items: T::POOL.with_borrow_mut(Vec::pop).unwrap_or_default(), length: 0 }
    }

    /// The `count` items after the end, to be filled and then kept with [`Buffer::advance`].
    #[inline(always)]
    pub(crate) fn spare(&mut self, count: usize) -> &mut [T] {
        let end = self.length + count;
        if end > self.items.len() {
            self.items = grown(std::mem::take(&mut self.items), end);
        }
        &mut self.items[self.length..end]
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, count: usize) {
        self.length += count;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.spare(1)[0] = item;
        self.length += 1;
    }

    #[inline(always)]
    pub(crate) fn extend(&mut self, items: &[T]) {
        self.spare(items.len()).copy_from_slice(items);
        self.length += items.len();
    }

    /// Appends items as [`Buffer::extend`] does, where a call of `memcpy` would mostly cost more than the copy.
    #[inline(always)]
    pub(crate) fn extend_short(&mut self, items: &[T]) {
        let length = items.len();
        let to = self.spare(items.len());
        macro_rules! both_ends {
            ($count:literal) => {{
                to[..$count].copy_from_slice(&items[..$count]);
                to[length - $count..].copy_from_slice(&items[length - $count..]);
            }};
        }
        match length {
            4..8 => both_ends!(4),
            8..=16 => both_ends!(8),
            17..=32 => both_ends!(16),
            _ => to.copy_from_slice(items),
        }
        self.length += length;
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub(crate) fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    pub(crate) fn size_in_bytes(&self) -> usize {
        size_of_val(self.items.as_slice())
    }
}

/// Takes and returns the list by value, so that a caller's buffer can live in registers.
#[cold]
fn grown<T: Pooled>(mut items: Vec<T>, length: usize) -> Vec<T> {
    items.resize(length.max(items.len() + items.len() / 4).next_multiple_of(1024), T::default());
    items
}

impl<T: Pooled> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items[..self.length]
    }
}

impl<T: Pooled> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.length]
    }
}

impl<T: Pooled> Drop for Buffer<T> {
    #[inline(always)]
    fn drop(&mut self) {
        give_back(std::mem::take(&mut self.items));
    }
}

fn give_back<T: Pooled>(items: Vec<T>) {
    // A thread that is ending has no pool any more, and no need of one.
    let _ = T::POOL.try_with(|pool| {
        let mut pool = pool.borrow_mut();
        if pool.len() < MOST_KEPT && size_of_val(items.as_slice()) <= LARGEST_KEPT {
            pool.push(items);
        }
    });
}

impl fmt::Write for Buffer<u8> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.extend(text.as_bytes());
        Ok(())
    }
}
