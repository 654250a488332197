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
    /// The memory and the steps that an evaluation starts with.
    budget: (isize, isize),
    memory_left: Cell<isize>,
    /// What the evaluations before this one were charged, since the last reset.
    memory_used: Cell<usize>,
    steps_left: Cell<isize>,
    traps: Cell<Traps>,
}

impl Default for Arena {
    fn default() -> Self {
        Arena::new(Limits::default())
    }
}

impl Arena {
    pub fn new(limits: Limits) -> Self {
        let (memory_used, traps) = Default::default();
        let [memory, steps] =
            [limits.memory, limits.steps].map(|limit| limit.min(isize::MAX as usize) as isize);
        let (budget, memory_left, steps_left) = ((memory, steps), Cell::new(memory), Cell::new(steps));
        Arena {
            bump: Bump::new(),
            kept: FrozenVec::new(),
            limits,
            budget,
            memory_left,
            memory_used,
            steps_left,
            traps,
        }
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
        self.memory_used.set(0);
    }

    /// Starts an evaluation, with a full budget and no traps.
    #[inline]
    pub fn begin(&self) {
        self.memory_used.set(self.memory_used());
        self.memory_left.set(self.budget.0);
        self.steps_left.set(self.budget.1);
        self.traps.set(Traps::default());
    }

    #[inline]
    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The bytes charged since the last reset.
    #[inline]
    pub fn memory_used(&self) -> usize {
        self.memory_used.get().wrapping_add(self.budget.0.abs_diff(self.memory_left.get()))
    }

    /// The steps of the current evaluation.
    pub fn steps_used(&self) -> usize {
        self.budget.1.abs_diff(self.steps_left.get())
    }

    /// Counts memory against the budget, and says whether it fits.
    #[inline]
    pub fn charge(&self, bytes: usize) -> bool {
        let left = self.memory_left.get().saturating_sub_unsigned(bytes);
        self.memory_left.set(left);
        left >= 0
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
        self.steps_left.set(self.steps_left.get().saturating_sub_unsigned(steps));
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
        (self.memory_left.get() | self.steps_left.get() < 0).then(|| self.overrun_fault())
    }

    #[cold]
    fn overrun_fault(&self) -> Fault<'_> {
        let Limits { memory, steps, .. } = self.limits;
        if self.memory_left.get() < 0 {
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
    pub fn traps(&self) -> Traps {
        self.traps.get()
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
        let mut list = self.list_buf(items.size_hint().0.max(4));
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
