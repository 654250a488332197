//! The plain kinds of field, read as leniently as OpenRefine reads them.

use std::sync::Arc;

use grel_eval::{Limits, Value as Cell};
use grel_java::regex::Regex;
use jsonc_parser::ast;
use serde_json::Value;

use super::json::{Json, Parsed};
use super::{Field, Shape};
use crate::plan::{Refusal, Text};

impl Field for Text {
    const SHAPE: Shape = Shape::Text;

    fn read(json: Json<'_>) -> Parsed<Text> {
        Ok(Text { text: json.spelled("text")?, span: json.span() })
    }

    fn write(&self) -> Value {
        self.text.as_str().into()
    }
}

/// Declares text that means more than its letters.
macro_rules! text_field {
    ($(#[$about:meta])* $name:ident, $shape:ident) => {
        $(#[$about])*
        #[derive(Clone, Default)]
        pub struct $name(pub Text);

        impl Field for $name {
            const SHAPE: Shape = Shape::$shape;

            fn read(json: Json<'_>) -> Parsed<Self> {
                Text::read(json).map($name)
            }

            fn write(&self) -> Value {
                self.0.write()
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                $name(text.into())
            }
        }

        impl std::ops::Deref for $name {
            type Target = Text;

            fn deref(&self) -> &Text {
                &self.0
            }
        }
    };
}

text_field!(
    /// The name of a column that is there.
    Column,
    Column
);
text_field!(
    /// The name of a column that a step makes.
    NewColumn,
    NewColumn
);
text_field!(
    /// An expression, with its language before it or not.
    Source,
    Expression
);

impl Field for bool {
    const SHAPE: Shape = Shape::Flag;

    fn read(json: Json<'_>) -> Parsed<bool> {
        let number = json.value.as_number_lit().and_then(|number| number.value.parse::<i64>().ok());
        if let Some(number) = number {
            return Ok(number != 0);
        }
        json.word(&[("true", true), ("false", false)]).map_err(|_| json.is_not("true or false"))
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

impl Field for f64 {
    const SHAPE: Shape = Shape::Number;

    fn read(json: Json<'_>) -> Parsed<f64> {
        json.spelled("a number")
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

/// Reads a whole number that is `least` or more. A fraction is cut off.
fn whole(json: Json<'_>, least: i32, wanted: &str) -> Parsed<i32> {
    let number = json.spelled::<f64>(wanted)?.trunc();
    if !(f64::from(least)..=f64::from(i32::MAX)).contains(&number) {
        return Err(json.is_not(wanted));
    }
    Ok(number as i32)
}

impl Field for i32 {
    const SHAPE: Shape = Shape::Integer;

    fn read(json: Json<'_>) -> Parsed<i32> {
        whole(json, i32::MIN, "a whole number")
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

impl Field for usize {
    const SHAPE: Shape = Shape::Integer;

    fn read(json: Json<'_>) -> Parsed<usize> {
        whole(json, 0, "a whole number, 0 or more").map(|count| count as usize)
    }

    fn write(&self) -> Value {
        (*self).into()
    }
}

/// What a cell is to hold.
#[derive(Clone)]
pub struct Scalar {
    pub value: Cell,
    span: std::ops::Range<usize>,
}

impl Field for Scalar {
    const SHAPE: Shape = Shape::Scalar;

    fn read(json: Json<'_>) -> Parsed<Scalar> {
        let value = match json.value {
            ast::Value::NumberLit(number) => {
                number.value.parse().map(Cell::Int).or_else(|_| f64::read(json).map(Cell::Float))?
            }
            ast::Value::BooleanLit(flag) => Cell::Bool(flag.value),
            _ => Cell::Text(json.spelled("text, a number, true or false")?),
        };
        Ok(Scalar { value, span: json.span() })
    }

    fn write(&self) -> Value {
        match &self.value {
            Cell::Int(number) => (*number).into(),
            Cell::Float(number) => (*number).into(),
            Cell::Bool(flag) => (*flag).into(),
            other => other.to_string().into(),
        }
    }
}

impl From<Cell> for Scalar {
    fn from(value: Cell) -> Scalar {
        Scalar { value, span: 0..0 }
    }
}

/// A cell's value, where a key beside it may say that text is a date.
pub(super) fn typed(scalar: &Option<Scalar>, kind: &Option<Text>) -> Parsed<Cell> {
    match scalar {
        Some(Scalar { value: Cell::Text(text), span }) if kind.as_deref() == Some("date") => {
            let date = text.parse().or_else(|_| format!("{text}Z").parse());
            date.map(Cell::Date).map_err(|_| {
                Refusal::malformed(span.clone(), "this must be a date such as 2020-02-29T13:05:09Z")
            })
        }
        scalar => Ok(scalar.as_ref().map_or(Cell::Null, |scalar| scalar.value.clone())),
    }
}

/// A regular expression, with `flags` such as `(?U)` before it.
pub(super) fn regex(pattern: &Text, flags: &str, ignores_case: bool) -> Parsed<Arc<Regex>> {
    let regex = Regex::new(&format!("{flags}{}", pattern.text), ignores_case, &Limits::default());
    regex.map(Arc::new).map_err(|error| {
        Refusal::malformed(pattern.span.clone(), format!("this is a bad regular expression: {error}"))
    })
}

impl<T: Field> Field for Option<T> {
    const SHAPE: Shape = T::SHAPE;

    fn read(json: Json<'_>) -> Parsed<Self> {
        if json.is_null() {
            return Ok(None);
        }
        T::read(json).map(Some)
    }

    fn write(&self) -> Value {
        self.as_ref().map_or(Value::Null, T::write)
    }
}

/// Lists are shared, since a plan keeps them and some are long.
impl<T: Field> Field for Arc<[T]> {
    const SHAPE: Shape = Shape::List(&T::SHAPE);

    fn read(json: Json<'_>) -> Parsed<Self> {
        json.items().ok_or_else(|| json.is_not("an array"))?.map(T::read).collect()
    }

    fn write(&self) -> Value {
        self.iter().map(T::write).collect()
    }
}

/// JSON that is passed on as it is.
impl Field for Value {
    const SHAPE: Shape = Shape::Any;

    fn read(json: Json<'_>) -> Parsed<Value> {
        Ok(match json.value {
            ast::Value::Object(_) => {
                json.members().map(|(key, _, value)| Ok((key, Value::read(value)?))).collect::<Parsed<_>>()?
            }
            ast::Value::Array(_) => Arc::<[Value]>::read(json)?.write(),
            _ => Option::<Scalar>::read(json)?.write(),
        })
    }

    fn write(&self) -> Value {
        self.clone()
    }
}

/// Something that is only counted.
impl Field for () {
    const SHAPE: Shape = Shape::Any;

    fn read(_: Json<'_>) -> Parsed<()> {
        Ok(())
    }

    fn write(&self) -> Value {
        serde_json::json!({})
    }
}
