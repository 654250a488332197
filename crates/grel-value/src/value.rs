//! The owned value that hosts give and get.

use std::fmt;
use std::sync::Arc;

use crate::arena::Arena;
use crate::date::Date;
use crate::json::Json;
use crate::limits::with_stack;
use crate::object::Object;
use crate::row::Part;
use crate::val::Val;

/// A GREL value. It prints as GREL's `toString` does.
#[derive(Default)]
#[non_exhaustive]
pub enum Value {
    /// No value: an empty cell, or a field that does not exist.
    #[default]
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// A number with a fraction.
    Float(f64),
    /// A string.
    Text(String),
    /// A date and a time.
    Date(Date),
    /// An array.
    Array(Vec<Value>),
    /// What `parseJson` gives.
    Json(JsonValue),
    /// An error, which in GREL is a value like any other.
    Error(ErrorValue),
    /// A regular expression, an element, a row, a cell, or something that the host supplied.
    Object(Arc<dyn Object>),
}

/// Parsed JSON. It prints as compact JSON text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JsonValue(String);

/// What went wrong in an evaluation.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ErrorValue(String);

impl Value {
    /// An error value.
    pub fn error(message: impl Into<String>) -> Value {
        Value::Error(ErrorValue(message.into()))
    }

    /// A value with fields.
    pub fn object(object: impl Object) -> Value {
        Value::Object(Arc::new(object))
    }

    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Internal: this value as the evaluator sees it.
    #[doc(hidden)]
    pub fn borrow_in<'a>(&'a self, arena: &'a Arena) -> Val<'a> {
        match self {
            Value::Null => Val::Null,
            Value::Bool(flag) => Val::Bool(*flag),
            Value::Int(number) => Val::from(*number),
            Value::Float(number) => Val::Float(*number),
            Value::Text(text) => Val::Text(text),
            Value::Date(date) => Val::Date(*date),
            Value::Array(items) => {
                Val::Array(arena.list(items.iter().map(|item| with_stack(|| item.borrow_in(arena)))))
            }
            Value::Json(json) => match Json::parse(&json.0, arena) {
                Ok(json) => Val::Json(json),
                Err(error) => arena.fault(error).into(),
            },
            Value::Error(error) => Val::Error(error),
            Value::Object(object) => Val::Object(object),
        }
    }
}

#[doc(hidden)]
impl From<Val<'_>> for Value {
    fn from(value: Val<'_>) -> Value {
        Value::within(value, DEEPEST).unwrap_or_else(|| {
            Value::error(format!("the array is deeper than the limit of {DEEPEST} levels"))
        })
    }
}

/// Dropping a value recurses on the host's stack. No source can spell out a deeper array.
const DEEPEST: usize = 4_000;

impl Value {
    fn within(value: Val<'_>, depth: usize) -> Option<Value> {
        Some(match value {
            Val::Null => Value::Null,
            Val::Bool(flag) => Value::Bool(flag),
            Val::Int(number, _) => Value::Int(number),
            Val::Float(number) => Value::Float(number),
            Val::Text(text) => Value::Text(text.to_owned()),
            Val::Date(date) => Value::Date(date),
            Val::Array(items) | Val::List(items) | Val::Selection(items) => {
                let depth = depth.checked_sub(1)?;
                Value::Array(
                    items
                        .iter()
                        .map(|&item| with_stack(|| Value::within(item, depth)))
                        .collect::<Option<_>>()?,
                )
            }
            Val::Json(json) => Value::Json(JsonValue(json.to_string())),
            Val::Error(message) => Value::error(message.to_string()),
            Val::Object(object) => Value::Object(object.clone()),
            Val::Reconciled(cell) => cell.value.into(),
            Val::Part(part) => Value::object(Departed {
                type_name: part.type_name(),
                name: part.name(),
                value: if let Part::Cell(row, slot) = part {
                    Some(row.value(slot as usize).into())
                } else {
                    None
                },
            }),
        })
    }
}

/// Stands for a row or a cell that has outlived its evaluation.
struct Departed {
    type_name: &'static str,
    name: &'static str,
    /// A cell's.
    value: Option<Value>,
}

impl Object for Departed {
    fn field(&self, name: &str) -> Option<Value> {
        self.value.clone().filter(|_| name == "value")
    }

    fn type_name(&self) -> &str {
        self.type_name
    }

    fn print(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.name)
    }
}

// Not derived, since that would overflow a thread's stack on the deepest arrays.
impl Clone for Value {
    fn clone(&self) -> Value {
        match self {
            Value::Null => Value::Null,
            Value::Bool(flag) => Value::Bool(*flag),
            Value::Int(number) => Value::Int(*number),
            Value::Float(number) => Value::Float(*number),
            Value::Text(text) => Value::Text(text.clone()),
            Value::Date(date) => Value::Date(*date),
            Value::Array(items) => Value::Array(with_stack(|| items.clone())),
            Value::Json(json) => Value::Json(json.clone()),
            Value::Error(error) => Value::Error(error.clone()),
            Value::Object(object) => Value::Object(object.clone()),
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Array(left), Value::Array(right)) => with_stack(|| left == right),
            _ => {
                let arena = Arena::unlimited();
                self.borrow_in(&arena) == other.borrow_in(&arena)
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arena = Arena::unlimited();
        f.pad(self.borrow_in(&arena).to_text(&arena))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.borrow_in(&Arena::unlimited()).fmt(f)
    }
}

impl fmt::Display for JsonValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),* $(,)?) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Value {
                Value::$variant(source.into())
            }
        }
    )*};
}

value_from!(bool => Bool, i32 => Int, i64 => Int, f64 => Float, &str => Text, String => Text, Date => Date);

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Value {
        Value::Array(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(source: Option<T>) -> Value {
        source.map_or(Value::Null, Into::into)
    }
}
