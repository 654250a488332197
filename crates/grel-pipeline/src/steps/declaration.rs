//! The one declaration of an operation or a facet, and what it says of its JSON.

use std::sync::Arc;

use serde_json::Value;

use super::json::{Json, Parsed};
use crate::plan::Operation;

/// A type that a recipe's JSON can hold.
pub trait Field: Sized {
    const SHAPE: Shape;

    fn read(json: Json<'_>) -> Parsed<Self>;

    /// Null leaves the key out.
    fn write(&self) -> Value;
}

/// What may stand in some place of a recipe.
#[derive(Clone, Copy)]
pub enum Shape {
    Text,
    /// The name of a column that is there.
    Column,
    NewColumn,
    Expression,
    Flag,
    Integer,
    Number,
    /// Text, a number or a boolean.
    Scalar,
    /// One of these, in any letter case.
    Word(&'static [&'static str]),
    List(&'static Shape),
    Record(&'static Record),
    /// One of some records, which its `type` names.
    OneOf(&'static [(&'static str, Shape)]),
    /// Whatever is there is not looked at.
    Any,
}

pub struct Record {
    /// The name of its type. The manual and the schema know it by this, so no two may share one.
    pub name: &'static str,
    /// Markdown, with a space before each line.
    pub about: &'static str,
    pub keys: &'static [Key],
    /// Keys that mean nothing here, and that some version of OpenRefine or an extension writes.
    pub quiet: &'static [&'static str],
}

pub struct Key {
    pub name: &'static str,
    pub about: &'static str,
    pub shape: Shape,
    /// What it is if it is absent, or `None` if it must be there.
    pub default: fn() -> Option<Value>,
}

/// An operation that a recipe can name.
pub trait Declared: Field + Operation + 'static {
    const NAME: &'static str;
    const EXAMPLE: Example;

    /// The step as OpenRefine writes it.
    fn to_json(&self, description: &str) -> Value {
        let mut step = serde_json::json!({"op": Self::NAME, "description": description});
        if let Some(step) = step.as_object_mut()
            && let Value::Object(fields) = self.write()
        {
            step.extend(fields);
        }
        step
    }
}

/// A step without its `op`, a table in CSV, and what the step makes of it.
pub struct Example {
    /// The operation whose own example runs first, such as one that reconciles.
    pub follows: Option<&'static str>,
    pub step: &'static str,
    pub before: &'static str,
    pub after: &'static str,
}

/// A row of the list of operations.
pub struct Declaration {
    pub name: &'static str,
    pub record: &'static Record,
    pub example: Example,
    pub(super) read: fn(Json<'_>) -> Parsed<Arc<dyn Operation>>,
    pub(super) rewrite: fn(Json<'_>, &str) -> Parsed<Value>,
}

impl Declaration {
    pub(super) const fn of<T: Declared>() -> Declaration {
        let Shape::Record(record) = T::SHAPE else { panic!("an operation is a record") };
        Declaration {
            name: T::NAME,
            record,
            example: T::EXAMPLE,
            read: |json| Ok(Arc::new(T::read(json)?)),
            rewrite: |json, description| Ok(T::read(json)?.to_json(description)),
        }
    }

    /// Takes a name with or without `core/`, as OpenRefine does.
    pub fn named(name: &str) -> Option<&'static Declaration> {
        super::OPERATIONS
            .iter()
            .find(|known| known.name == name || known.name.strip_prefix("core/") == Some(name))
    }
}

impl Record {
    /// Each record that some operation holds, once, and after the first that holds it.
    pub fn nested() -> Vec<&'static Record> {
        fn add(record: &Record, found: &mut Vec<&'static Record>) {
            for inner in record.keys.iter().flat_map(|key| key.shape.records()) {
                if !found.iter().any(|known| (known.name, known.about) == (inner.name, inner.about)) {
                    found.push(inner);
                    add(inner, found);
                }
            }
        }
        let mut found = Vec::new();
        for operation in super::OPERATIONS {
            add(operation.record, &mut found);
        }
        found
    }

    pub fn description(&self) -> String {
        on_one_line(self.about)
    }
}

impl Key {
    pub fn description(&self) -> String {
        on_one_line(self.about)
    }
}

fn on_one_line(about: &str) -> String {
    about.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Shape {
    /// What a list holds, or the shape itself.
    pub fn item(self) -> Shape {
        if let Shape::List(item) = self { item.item() } else { self }
    }

    /// Each record that may stand in this place, or in a list here.
    pub fn records(self) -> Vec<&'static Record> {
        match self.item() {
            Shape::OneOf(kinds) => kinds.iter().flat_map(|(_, shape)| shape.records()).collect(),
            other => other.record(None).into_iter().collect(),
        }
    }

    /// The record that an object in this place is, given its `type`.
    pub fn record(self, kind: Option<&str>) -> Option<&'static Record> {
        match self {
            Shape::Record(record) => Some(record),
            Shape::OneOf(kinds) => {
                let kind = kind?.trim_start_matches("core/");
                kinds.iter().find(|(name, _)| *name == kind)?.1.record(None)
            }
            _ => None,
        }
    }
}

/// Declares a struct that is read from a JSON object. Each field has its key, and may have a default.
macro_rules! record {
    (
        $(#[doc = $about:literal])*
        pub struct $name:ident {
            $($(#[doc = $key_about:literal])* $key:literal $field:ident: $kind:ty $(= $default:expr)?,)*
        }
        $(quiet: $quiet:expr;)?
    ) => {
        $(#[doc = $about])*
        #[derive(Clone)]
        pub struct $name {
            $($(#[doc = $key_about])* pub $field: $kind,)*
        }

        impl $crate::steps::Field for $name {
            const SHAPE: $crate::steps::Shape = $crate::steps::Shape::Record(&$crate::steps::Record {
                name: stringify!($name),
                about: concat!($($about, "\n"),*),
                keys: &[$($crate::steps::Key {
                    name: $key,
                    about: concat!($($key_about, "\n"),*),
                    shape: <$kind as $crate::steps::Field>::SHAPE,
                    default: || None::<$kind>$(.or(Some($default)))?.as_ref().map($crate::steps::Field::write),
                }),*],
                quiet: [$(&$quiet as &[&str],)? &[]][0],
            });

            fn read(json: $crate::steps::json::Json<'_>) -> $crate::steps::json::Parsed<Self> {
                json.expect_object()?;
                Ok($name { $($field: json.field($key, || None$(.or(Some($default)))?)?,)* })
            }

            fn write(&self) -> serde_json::Value {
                let fields = [$(($key, $crate::steps::Field::write(&self.$field))),*];
                fields.into_iter().filter(|(_, value)| !value.is_null()).collect()
            }
        }
    };
}

/// Declares an operation: a [`record!`] with its name and an example.
macro_rules! operation {
    (
        $(#[doc = $about:literal])*
        pub struct $name:ident: $op:literal { $($fields:tt)* }
        $(quiet: $quiet:expr;)?
        example $(after $follows:literal)?: $step:literal, $before:literal => $after:literal
    ) => {
        record! { $(#[doc = $about])* pub struct $name { $($fields)* } $(quiet: $quiet;)? }

        impl $crate::steps::Declared for $name {
            const NAME: &'static str = $op;
            const EXAMPLE: $crate::steps::Example =
                $crate::steps::Example { follows: [$(Some($follows),)? None][0], step: $step, before: $before, after: $after };
        }
    };
}

/// Declares an enum that is read from a word. A variant is written as the first of its words, and one with none
/// is not in OpenRefine.
macro_rules! words {
    ($(#[$about:meta])* pub enum $name:ident { $($(#[$each:meta])* $variant:ident $(= $($word:literal)|+)?,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($(#[$each])* $variant,)* }

        impl $name {
            const WORDS: &[(&str, $name)] = &[$($($(($word, $name::$variant),)+)?)*];
        }

        impl $crate::steps::Field for $name {
            const SHAPE: $crate::steps::Shape = $crate::steps::Shape::Word(&[$($($($word,)+)?)*]);

            fn read(json: $crate::steps::json::Json<'_>) -> $crate::steps::json::Parsed<Self> {
                json.word($name::WORDS)
            }

            fn write(&self) -> serde_json::Value {
                $name::WORDS.iter().find(|(_, meaning)| meaning == self).map(|(word, _)| *word).into()
            }
        }
    };
}
