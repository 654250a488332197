//! The value inside the evaluator: small, `Copy`, and borrowing all that it points to.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::arena::Arena;
use crate::date::Date;
use crate::fault::{Message, Outcome};
use crate::json::Json;
use crate::object::{Object, ObjectRef};
use crate::recon::Reconciled;
use crate::row::Part;

/// A value that borrows from the input, the program or an [`Arena`].
///
/// Equality is Java's `equals`, which `uniques` and the operations use. The `==` operator is looser.
#[derive(Clone, Copy, Default)]
#[repr(u64)]
pub enum Val<'a> {
    #[default]
    Null,
    Bool(bool),
    Int(i64, Width),
    Float(f64),
    Text(&'a str),
    Date(Date),
    Array(&'a [Val<'a>]),
    /// An array of rows or cells whose fields can be read all at once, as in `cross(…).cells.name.value`.
    List(&'a [Val<'a>]),
    /// The array of elements that `select` gives. It prints one a line, without brackets.
    Selection(&'a [Val<'a>]),
    Json(&'a Json<'a>),
    Error(&'a Message<'a>),
    /// A regular expression, an element, or something that a host supplied.
    Object(&'a ObjectRef),
    /// A row, a record, a cell, a set of cells, or something in a reconciliation.
    Part(Part<'a>),
    /// A cell of a table that has a reconciliation. No expression gives or gets one.
    Reconciled(&'a Reconciled<'a>),
}

/// Which Java class holds an integer. Lengths and indices are `Integer`s there, and a few functions tell
/// them from the `Long`s that literals and arithmetic give: `sort` refuses a mix, for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    Integer,
    Long,
}

impl<'a> Val<'a> {
    /// A length, an index or a count.
    #[inline]
    pub fn count(count: usize) -> Self {
        Val::Int(count as i64, Width::Integer)
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self, Val::Null)
    }

    #[inline]
    pub fn is_error(&self) -> bool {
        matches!(self, Val::Error(_))
    }

    /// Null, empty text or an error. White space is not blank.
    #[inline]
    pub fn is_blank(&self) -> bool {
        matches!(self.plain(), Val::Null | Val::Error(_) | Val::Text(""))
    }

    /// Whether `if` takes its first branch: for `true`, and for whatever prints as "true" in any letter case.
    #[inline]
    pub fn is_true(&self) -> bool {
        match *self {
            Val::Bool(flag) | Val::Json(&Json::Bool(flag)) => flag,
            Val::Text(text) => text.eq_ignore_ascii_case("true"),
            _ => false,
        }
    }

    #[inline]
    pub fn as_text(&self) -> Option<&'a str> {
        match *self {
            Val::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Any number, as a float.
    #[inline]
    pub fn as_float(&self) -> Option<f64> {
        match *self {
            Val::Int(number, _) => Some(number as f64),
            Val::Float(number) => Some(number),
            _ => None,
        }
    }

    /// Any number, narrowed as Java's `intValue` does: integers wrap and floats saturate.
    #[inline]
    pub fn as_int32(&self) -> Option<i32> {
        match *self {
            Val::Int(number, _) => Some(number as i32),
            Val::Float(number) => Some(number as i32),
            _ => None,
        }
    }

    /// The items of an array that is not JSON.
    #[inline]
    pub fn as_array(&self) -> Option<&'a [Val<'a>]> {
        match *self {
            Val::Array(items) | Val::List(items) | Val::Selection(items) => Some(items),
            _ => None,
        }
    }

    /// The items of any array, those of a JSON array turned into plain values.
    #[inline(always)]
    pub fn items(&self, arena: &'a Arena) -> Option<&'a [Val<'a>]> {
        match *self {
            Val::Json(Json::Array(items)) => Some(Json::to_vals(items, arena)),
            _ => self.as_array(),
        }
    }

    #[inline]
    pub fn as_object<T: Object>(&self) -> Option<&'a T> {
        match *self {
            Val::Object(object) => (&**object as &dyn std::any::Any).downcast_ref(),
            _ => None,
        }
    }

    /// A copy of a value that a call has just returned. That was written a word at a time, and the compiler would
    /// read two words at once, for which the processor waits until both writes are through.
    #[inline(always)]
    #[expect(unsafe_code, reason = "only a volatile read keeps its width")]
    pub fn fresh(&self) -> Val<'a> {
        type Word = std::mem::MaybeUninit<usize>;
        let words = std::ptr::from_ref(self).cast::<Word>();
        // SAFETY: these are the bytes of a `Copy` value, whose alignment is at least a word's, with its padding and
        // its pointers as they were.
        unsafe {
            let copy: [Word; size_of::<Val<'_>>() / size_of::<Word>()] =
                std::array::from_fn(|place| words.add(place).read_volatile());
            std::mem::transmute(copy)
        }
    }

    /// An error as `Err`, so that `?` hands it on.
    #[inline]
    pub fn checked(self) -> Outcome<'a> {
        match self {
            Val::Error(message) => Err(message.into()),
            value => Ok(value),
        }
    }

    /// The value of `.name`: null where there is no such field.
    #[inline(always)]
    pub fn field(&self, name: &str, arena: &'a Arena) -> Val<'a> {
        match *self {
            Val::Json(json) => json.get(name).map_or(Val::Null, Json::to_val),
            _ => self.other_field(name, arena),
        }
    }

    fn other_field(&self, name: &str, arena: &'a Arena) -> Val<'a> {
        match *self {
            Val::Part(part) => part.field(name, arena),
            Val::Object(object) => object.field(name).map_or(Val::Null, |value| arena.adopt(value)),
            Val::List(items) => {
                let fields = arena.list(items.iter().map(|item| item.field(name, arena)));
                match items.first() {
                    Some(Val::Part(first)) if first.field_has_fields(name) => Val::List(fields),
                    _ => Val::Array(fields),
                }
            }
            Val::Error(_) => *self,
            _ => Val::Null,
        }
    }

    /// Java's natural order, which only two values of one class have. Text goes by UTF-16 units.
    #[inline]
    pub fn natural_order(&self, other: &Val<'_>) -> Option<Ordering> {
        match (*self, *other) {
            (Val::Text(left), Val::Text(right)) => Some(utf16_order(left, right)),
            (Val::Int(left, width), Val::Int(right, other)) if width == other => Some(left.cmp(&right)),
            (Val::Float(left), Val::Float(right)) => Some(one_nan(left).total_cmp(&one_nan(right))),
            (Val::Bool(left), Val::Bool(right)) => Some(left.cmp(&right)),
            (Val::Date(left), Val::Date(right)) => Some(left.cmp(&right)),
            _ => None,
        }
    }

    /// Roughly the bytes that printing or copying this value takes, shared parts counted each time.
    #[inline(always)]
    pub fn weight(&self) -> usize {
        match *self {
            Val::Text(text) => text.len(),
            _ => self.other_weight(),
        }
    }

    /// The steps that going through all of this value costs.
    #[inline]
    pub fn steps_to_read(&self) -> usize {
        steps_to_read(self.weight())
    }

    #[inline(never)]
    fn other_weight(self) -> usize {
        match self {
            Val::Json(json) => json.weight(),
            Val::Object(object) => object.weight(),
            _ if let Some(items) = self.as_array() => {
                crate::limits::with_stack(|| items.iter().map(|item| 8 + item.weight()).sum())
            }
            _ => 0,
        }
    }
}

/// As [`Val::steps_to_read`], for bytes that are not a value.
#[inline]
pub fn steps_to_read(bytes: usize) -> usize {
    bytes / 256
}

/// UTF-8 and UTF-16 order differ only where a character beyond U+FFFF meets one from U+E000 to U+FFFF.
#[inline]
fn utf16_order(left: &str, right: &str) -> Ordering {
    match left.bytes().zip(right.bytes()).find(|(a, b)| a != b) {
        None => left.len().cmp(&right.len()),
        Some((a, b)) if a.min(b) >= 0xEE && (a >= 0xF0) != (b >= 0xF0) => b.cmp(&a),
        Some((a, b)) => a.cmp(&b),
    }
}

fn one_nan(number: f64) -> f64 {
    if number.is_nan() { f64::NAN.abs() } else { number }
}

impl PartialEq for Val<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Val::Text(left), Val::Text(right)) => left == right,
            (Val::Null, Val::Null) => true,
            // Java compares arrays by identity, which folding constants does not keep.
            (Val::Array(_), Val::Array(_)) => false,
            (Val::List(left) | Val::Selection(left), Val::List(right) | Val::Selection(right)) => {
                left == right
            }
            (Val::Json(left), Val::Json(right)) => left == right,
            (Val::Object(left), Val::Object(right)) => left.identity() == right.identity(),
            (Val::Error(left), Val::Error(right)) => left.to_string() == right.to_string(),
            _ => self.natural_order(other) == Some(Ordering::Equal),
        }
    }
}

impl Eq for Val<'_> {}

impl Hash for Val<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match *self {
            Val::Text(text) => text.hash(state),
            Val::Int(number, _) => number.hash(state),
            Val::Float(number) => one_nan(number).to_bits().hash(state),
            Val::Bool(flag) => flag.hash(state),
            Val::Date(date) => date.hash(state),
            Val::Json(json) => json.hash(state),
            Val::Object(object) => object.identity().hash(state),
            Val::Error(message) => message.to_string().hash(state),
            Val::List(items) | Val::Selection(items) => crate::limits::with_stack(|| items.hash(state)),
            Val::Null | Val::Array(_) | Val::Part(_) | Val::Reconciled(_) => {}
        }
    }
}

macro_rules! val_from {
    ($($source:ty => $make:expr),* $(,)?) => {$(
        impl<'a> From<$source> for Val<'a> {
            #[inline]
            fn from(source: $source) -> Self {
                $make(source)
            }
        }
    )*};
}

val_from! {
    bool => Val::Bool,
    i64 => |number| Val::Int(number, Width::Long),
    i32 => |number| Val::Int(i64::from(number), Width::Integer),
    f64 => Val::Float,
    &'a str => Val::Text,
    Date => Val::Date,
    &'a [Val<'a>] => Val::Array,
}

impl<'a, T: Into<Val<'a>>> From<Option<T>> for Val<'a> {
    #[inline]
    fn from(source: Option<T>) -> Self {
        source.map_or(Val::Null, Into::into)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_three_words() {
        assert_eq!(size_of::<Val>(), 24);
        assert_eq!(size_of::<Outcome>(), 24);
    }

    #[test]
    fn text_is_ordered_by_utf16_units() {
        let texts =
            ["", "a", "ab", "é", "\u{d7ff}", "\u{e000}", "\u{ffff}", "👍", "\u{10ffff}", "a👍", "a\u{fb01}"];
        for left in texts {
            for right in texts {
                assert_eq!(utf16_order(left, right), left.encode_utf16().cmp(right.encode_utf16()));
            }
        }
    }
}
