//! Values that outlive an evaluation: constants, and the cells of a table in memory.

use self_cell::{MutBorrow, self_cell};

use crate::arena::Arena;
use crate::json::Json;
use crate::limits::with_stack;
use crate::object::ObjectRef;
use crate::recon::Reconciled;
use crate::val::Val;

/// A value together with the arena that it borrows from. Any thread may read it.
pub struct Frozen(Inner);

self_cell!(
    struct Inner {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: Val,
    }
);

impl Frozen {
    pub fn new(value: Val<'_>) -> Frozen {
        Frozen::build(|arena| value.copy_to(arena))
    }

    pub fn build(make: impl for<'a> FnOnce(&'a Arena) -> Val<'a>) -> Frozen {
        Frozen(Inner::new(MutBorrow::new(Arena::unlimited()), |arena| make(arena.borrow_mut())))
    }

    #[inline]
    pub fn get(&self) -> Val<'_> {
        *self.0.borrow_dependent()
    }
}

impl Val<'_> {
    /// A copy that borrows only from `arena`. Rows and cells belong to their table, and become null.
    #[inline]
    pub fn copy_to<'b>(&self, arena: &'b Arena) -> Val<'b> {
        match *self {
            Val::Null | Val::Part(_) => Val::Null,
            Val::Reconciled(cell) => copy_reconciled(cell, arena),
            Val::Bool(flag) => Val::Bool(flag),
            Val::Int(number, width) => Val::Int(number, width),
            Val::Float(number) => Val::Float(number),
            Val::Date(date) => Val::Date(date),
            Val::Text(text) => Val::Text(arena.copy(text)),
            Val::Array(items) => Val::Array(copy_items(items, arena)),
            Val::List(items) => Val::List(copy_items(items, arena)),
            Val::Selection(items) => Val::Selection(copy_items(items, arena)),
            Val::Json(json) => Val::Json(arena.alloc(copy_json(json, arena))),
            Val::Error(message) => arena.error(message).into(),
            Val::Object(object) => Val::Object(arena.keep::<ObjectRef>(object.clone())),
        }
    }
}

fn copy_reconciled<'b>(cell: &Reconciled<'_>, arena: &'b Arena) -> Val<'b> {
    cell.value.copy_to(arena).with_recon(Some(cell.recon.copy_to(arena)), arena)
}

fn copy_items<'b>(items: &[Val<'_>], arena: &'b Arena) -> &'b [Val<'b>] {
    with_stack(|| arena.list(items.iter().map(|item| item.copy_to(arena))))
}

fn copy_json<'b>(json: &Json<'_>, arena: &'b Arena) -> Json<'b> {
    with_stack(|| match *json {
        Json::Missing => Json::Missing,
        Json::Null => Json::Null,
        Json::Bool(flag) => Json::Bool(flag),
        Json::Int(number) => Json::Int(number),
        Json::Float(number) => Json::Float(number),
        Json::Huge(digits) => Json::Huge(arena.copy(digits)),
        Json::Text(text) => Json::Text(arena.copy(text)),
        Json::Array(items) => Json::Array(arena.list(items.iter().map(|item| copy_json(item, arena)))),
        Json::Object(members) => Json::Object(
            arena.list(members.iter().map(|(key, item)| (&*arena.copy(key), copy_json(item, arena)))),
        ),
    })
}
