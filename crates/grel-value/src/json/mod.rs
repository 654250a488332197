//! Parsed JSON, living in an arena. The parser is our own because OpenRefine's is lenient in ways that
//! `serde_json` is not, and because the usual row should not call the allocator.

mod parse;
mod print;

use std::hash::{Hash, Hasher};

pub use parse::JsonError;
pub use print::write_json_text;

use crate::arena::Arena;
use crate::limits::with_stack;
use crate::val::{Val, Width};

/// A node of a JSON document. It prints as compact JSON.
#[derive(Clone, Copy, Debug)]
pub enum Json<'a> {
    /// What empty text parses to.
    Missing,
    Null,
    Bool(bool),
    Int(i64),
    /// An integer beyond 64 bits.
    Huge(&'a str),
    Float(f64),
    Text(&'a str),
    Array(&'a [Json<'a>]),
    /// Members in order, each key once.
    Object(&'a [(&'a str, Json<'a>)]),
}

impl<'a> Json<'a> {
    #[inline]
    pub fn get(&self, key: &str) -> Option<&'a Json<'a>> {
        let Json::Object(members) = *self else { return None };
        members.iter().find(|(name, _)| *name == key).map(|(_, member)| member)
    }

    /// A scalar as a plain value. Arrays and objects stay JSON.
    #[inline]
    pub fn to_val(&'a self) -> Val<'a> {
        match *self {
            Json::Missing | Json::Null => Val::Null,
            Json::Bool(flag) => Val::Bool(flag),
            Json::Int(number) => {
                Val::Int(number, if i32::try_from(number).is_ok() { Width::Integer } else { Width::Long })
            }
            Json::Huge(digits) => digits.parse::<f64>().ok().into(),
            Json::Float(number) => Val::Float(number),
            Json::Text(text) => Val::Text(text),
            Json::Array(_) | Json::Object(_) => Val::Json(self),
        }
    }

    #[inline(never)]
    pub(crate) fn to_vals(items: &'a [Json<'a>], arena: &'a Arena) -> &'a [Val<'a>] {
        arena.list(items.iter().map(Json::to_val))
    }

    pub(crate) fn weight(&self) -> usize {
        match *self {
            Json::Huge(text) | Json::Text(text) => text.len(),
            Json::Array(items) => with_stack(|| items.iter().map(|item| 8 + item.weight()).sum()),
            Json::Object(members) => {
                with_stack(|| members.iter().map(|(key, item)| 8 + key.len() + item.weight()).sum())
            }
            _ => 0,
        }
    }
}

impl PartialEq for Json<'_> {
    fn eq(&self, other: &Self) -> bool {
        with_stack(|| match (*self, *other) {
            (Json::Missing, Json::Missing) | (Json::Null, Json::Null) => true,
            (Json::Bool(left), Json::Bool(right)) => left == right,
            (Json::Int(left), Json::Int(right)) => left == right,
            (Json::Float(left), Json::Float(right)) => left.total_cmp(&right).is_eq(),
            (Json::Huge(left), Json::Huge(right)) | (Json::Text(left), Json::Text(right)) => left == right,
            (Json::Array(left), Json::Array(right)) => left == right,
            (Json::Object(left), Json::Object(right)) => {
                left.len() == right.len() && by_key(left) == by_key(right)
            }
            _ => false,
        })
    }
}

fn by_key<'a>(members: &[(&'a str, Json<'a>)]) -> Vec<(&'a str, Json<'a>)> {
    let mut members = members.to_vec();
    members.sort_unstable_by_key(|&(key, _)| key);
    members
}

impl Hash for Json<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        with_stack(|| match *self {
            Json::Missing | Json::Null => {}
            Json::Bool(flag) => flag.hash(state),
            Json::Int(number) => number.hash(state),
            Json::Float(number) => number.to_bits().hash(state),
            Json::Huge(text) | Json::Text(text) => text.hash(state),
            Json::Array(items) => items.hash(state),
            Json::Object(members) => by_key(members).hash(state),
        });
    }
}
