//! Scratch memory for values, and the budget of the evaluation that uses it.

use std::any::Any;
use std::cell::Cell;
use std::fmt::{Display, Write};
use std::sync::Arc;

use bumpalo::Bump;
use elsa::FrozenVec;

use crate::buffers::{ListBuf, TextBuf};
use crate::fault::{Fault, Message};
use crate::limits::Limits;
use crate::object::{Object, ObjectRef};
use crate::trap::{Trap, Traps};
use crate::val::Val;
use crate::value::Value;

/// Holds what evaluations make until it is reset. One thread uses it at a time.
///
/// Allocating never fails. Past the budget, buffers stop growing and [`Arena::spend`] fails; the evaluator
/// then answers with [`Arena::overrun`], so a cut-off value is never seen.
pub struct Arena {
    pub(crate) bump: Bump,
    /// What needs dropping, which the bump allocator does not do.
    kept: FrozenVec<Box<dyn Any + Send>>,
    limits: Limits,
    memory_left: Cell<usize>,
    /// That, and what was charged since the last reset. It may wrap.
    memory_given: Cell<usize>,
    steps_left: Cell<usize>,
    exceeded: Cell<Option<Limit>>,
    traps: Cell<Traps>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Limit {
    Steps,
    Memory,
}

/// What an expression has made so far of some rows, which are evaluated side by side under one budget.
pub struct Column<'c, 'a> {
    pub values: &'c mut [Val<'a>],
    pub traps: &'c mut [Traps],
}

impl<'a> Column<'_, 'a> {
    #[inline]
    pub fn reborrow(&mut self) -> Column<'_, 'a> {
        Column { values: self.values, traps: self.traps }
    }
}

impl Default for Arena {
    fn default() -> Self {
        Arena::new(Limits::default())
    }
}

impl Arena {
    pub fn new(limits: Limits) -> Self {
        let (bump, kept, exceeded, traps) = Default::default();
        let [memory_left, memory_given, steps_left] =
            [limits.memory, limits.memory, limits.steps].map(Cell::new);
        Arena { bump, kept, limits, memory_left, memory_given, steps_left, exceeded, traps }
    }

    /// For values that are already in memory in another form, such as the cells of a table.
    pub fn unlimited() -> Self {
        Arena::new(Limits {
            memory: usize::MAX,
            steps: usize::MAX,
            document_depth: usize::MAX,
            ..Limits::default()
        })
    }

    /// Frees every value and keeps the memory.
    #[inline]
    pub fn reset(&mut self) {
        self.bump.reset();
        self.kept.as_mut().clear();
        self.begin();
        self.memory_given.set(self.memory_left.get());
    }

    /// Starts an evaluation, with a full budget and no traps.
    #[inline]
    pub fn begin(&self) {
        self.begin_within(usize::MAX);
    }

    /// As [`Arena::begin`], with no more than this memory.
    #[inline]
    pub fn begin_within(&self, memory: usize) {
        let memory = memory.min(self.limits.memory);
        self.memory_given.set(self.memory_used().wrapping_add(memory));
        self.memory_left.set(memory);
        self.steps_left.set(self.limits.steps);
        self.exceeded.set(None);
        self.traps.set(Traps::default());
    }

    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The bytes charged since the last reset.
    #[inline]
    pub fn memory_used(&self) -> usize {
        self.memory_given.get().wrapping_sub(self.memory_left.get())
    }

    /// The steps of the current evaluation.
    pub fn steps_used(&self) -> usize {
        self.limits.steps - self.steps_left.get()
    }

    /// Counts memory against the budget, and says whether it fits.
    #[inline]
    pub fn charge(&self, bytes: usize) -> bool {
        self.take(&self.memory_left, bytes, Limit::Memory)
    }

    #[inline(always)]
    fn take(&self, left: &Cell<usize>, amount: usize, limit: Limit) -> bool {
        let fits = amount <= left.get();
        if fits {
            left.set(left.get() - amount);
        } else {
            std::hint::cold_path();
            left.set(0);
            self.exceeded.set(self.exceeded.get().max(Some(limit)));
        }
        fits
    }

    /// Asks, before the fact, for memory that will be taken outside the arena.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<(), Fault<'_>> {
        self.charge(bytes);
        self.overrun().map_or(Ok(()), Err)
    }

    /// Counts work against the budget. Every loop that an argument can make long calls this.
    #[inline]
    pub fn spend(&self, steps: usize) -> Result<(), Fault<'_>> {
        self.take(&self.steps_left, steps, Limit::Steps);
        self.overrun().map_or(Ok(()), Err)
    }

    /// A large element may print as almost nothing, so its output does not pay for the work.
    #[inline]
    pub(crate) fn spend_on_printing(&self, value: &Val<'_>) {
        _ = self.spend(value.steps_to_read());
    }

    /// The error for a budget that this evaluation has exceeded.
    #[inline]
    pub fn overrun(&self) -> Option<Fault<'_>> {
        self.exceeded.get().map(|limit| self.overrun_fault(limit))
    }

    #[cold]
    fn overrun_fault(&self, limit: Limit) -> Fault<'_> {
        let Limits { memory, steps, .. } = self.limits;
        if limit == Limit::Memory {
            crate::fault!(self, "the expression needs more than the memory limit of {memory} bytes")
        } else {
            crate::fault!(self, "the expression needs more than the limit of {steps} steps")
        }
    }

    #[inline]
    pub fn flag(&self, trap: Trap) {
        self.traps.set(self.traps.get().with(trap));
    }

    #[inline]
    pub fn flag_all(&self, traps: Traps) {
        self.traps.set(self.traps.get().with_all(traps));
    }

    #[inline]
    pub fn traps(&self) -> Traps {
        self.traps.get()
    }

    /// Replaces each value of a column, and notes the traps of each row. It stops once the budget is spent.
    #[inline(always)]
    pub fn map_column<'a>(&self, column: Column<'_, 'a>, mut map: impl FnMut(usize, Val<'a>) -> Val<'a>) {
        for (place, (value, traps)) in column.values.iter_mut().zip(column.traps).enumerate() {
            if self.exceeded.get().is_some() {
                return;
            }
            *value = map(place, *value);
            if !self.traps.get().is_empty() {
                *traps = traps.with_all(self.traps.take());
            }
        }
    }

    #[inline]
    pub fn alloc<T: Copy>(&self, item: T) -> &T {
        self.charge(size_of::<T>());
        self.bump.alloc(item)
    }

    /// A copy of `text`, which the caller may change in place.
    #[inline]
    pub fn copy(&self, text: &str) -> &mut str {
        self.charge(text.len());
        self.bump.alloc_str(text)
    }

    /// A copy of `items`, which the caller may change in place.
    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &mut [T] {
        self.charge(size_of_val(items));
        self.bump.alloc_slice_copy(items)
    }

    /// `length` copies of `item`. The length must be bounded by something that is already in memory.
    #[inline]
    pub fn filled<T: Copy>(&self, length: usize, item: T) -> &mut [T] {
        self.charge(length * size_of::<T>());
        self.bump.alloc_slice_fill_copy(length, item)
    }

    pub fn print(&self, printable: impl Display) -> &str {
        let mut text = self.text_buf(32);
        // The only failure is an overrun, which the arena remembers.
        let _ = write!(text, "{printable}");
        text.finish()
    }

    /// Collects items, and stops taking them once the budget is spent.
    #[inline]
    pub fn list<T: Copy>(&self, items: impl IntoIterator<Item = T>) -> &[T] {
        let items = items.into_iter();
        let mut list = self.list_buf(match items.size_hint() {
            (least, Some(most)) if least == most => least,
            (least, _) => least.max(4),
        });
        for item in items {
            if !list.push(item) {
                break;
            }
        }
        list.finish()
    }

    #[inline]
    pub fn text_buf(&self, capacity: usize) -> TextBuf<'_> {
        TextBuf::new(self, capacity)
    }

    #[inline]
    pub fn list_buf<T: Copy>(&self, capacity: usize) -> ListBuf<'_, T> {
        ListBuf::new(self, capacity)
    }

    /// See [`fault!`](crate::fault).
    #[inline]
    pub fn fault<'a, M: Display + Sync + 'a>(&'a self, message: M) -> Fault<'a> {
        const { assert!(!std::mem::needs_drop::<M>(), "a message is never dropped, so it may only borrow") };
        self.charge(size_of_val(&message));
        Fault::from(&*self.bump.alloc(message) as &Message<'a>)
    }

    /// An error whose text is already at hand.
    pub fn error(&self, message: impl Display) -> Fault<'_> {
        self.fault(&*self.copy(&message.to_string()))
    }

    /// Keeps an owned thing alive until the next reset.
    pub fn keep<T: Any + Send>(&self, owned: T) -> &T {
        self.charge(size_of::<T>() + 32);
        self.kept.push_get(Box::new(owned)).downcast_ref().expect("it was boxed as this type")
    }

    pub fn object(&self, object: impl Object) -> Val<'_> {
        Val::Object(self.keep::<ObjectRef>(Arc::new(object)))
    }

    /// Takes over an owned value.
    pub fn adopt(&self, value: Value) -> Val<'_> {
        let value = self.keep(value).borrow_in(self);
        self.charge(value.weight());
        value
    }
}
