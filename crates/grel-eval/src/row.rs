//! What a host implements to supply its rows.

use grel_value::internal::{Arena, Val};
use grel_value::{Date, Value};

use crate::table::Table;

/// One row of the host's data. Only [`Row::cell`] is required, and only the cells that an expression reads
/// are asked for.
pub trait Row: Sync {
    /// The cell in a column, counted as in [`Compiler::columns`](crate::Compiler::columns).
    fn cell(&self, column: usize) -> Cell<'_>;

    /// `rowIndex`
    fn index(&self) -> usize {
        0
    }

    /// The value of a variable that [`Compiler::variable`](crate::Compiler::variable) added.
    fn variable(&self, _name: &str) -> Value {
        Value::Null
    }

    /// A further field of a cell, such as the `recon` of `cell.recon`.
    fn cell_field(&self, _column: usize, _name: &str) -> Option<Value> {
        None
    }

    /// A table for `cross`. The name `""` asks for the table that this row is in, at [`Row::index`], which
    /// `facetCount` and `row.record` need too.
    fn table(&self, _name: &str) -> Option<&Table> {
        None
    }
}

/// What is in a cell: borrowed where it can be. Make one with `into()`.
#[derive(Debug)]
pub struct Cell<'a>(Content<'a>);

#[derive(Debug)]
enum Content<'a> {
    Plain(Val<'a>),
    Borrowed(&'a Value),
    Owned(Value),
}

impl<'a> Cell<'a> {
    /// An empty cell.
    pub const NULL: Cell<'static> = Cell(Content::Plain(Val::Null));

    pub(crate) fn plain(value: Val<'a>) -> Self {
        Cell(Content::Plain(value))
    }

    pub(crate) fn into_val(self, arena: &'a Arena) -> Val<'a> {
        match self.0 {
            Content::Plain(value) => value,
            Content::Borrowed(value) => value.borrow_in(arena),
            Content::Owned(value) => arena.keep(value).borrow_in(arena),
        }
    }
}

macro_rules! cell_from {
    ($($source:ty => $content:expr),* $(,)?) => {$(
        impl<'a> From<$source> for Cell<'a> {
            fn from(source: $source) -> Self {
                Cell($content(source))
            }
        }
    )*};
}

cell_from! {
    &'a str => |text| Content::Plain(Val::Text(text)),
    bool => |flag| Content::Plain(Val::Bool(flag)),
    i32 => |number| Content::Plain(Val::from(i64::from(number))),
    i64 => |number| Content::Plain(Val::from(number)),
    f64 => |number| Content::Plain(Val::Float(number)),
    Date => |date| Content::Plain(Val::Date(date)),
    String => |text| Content::Owned(Value::Text(text)),
    Value => Content::Owned,
    &'a Value => Content::Borrowed,
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(source: Option<T>) -> Self {
        source.map_or(Cell::NULL, Into::into)
    }
}

/// Makes arrays, vectors and slices of an item into rows.
macro_rules! rows_of {
    (@one $(#[$doc:meta])* [$($generics:tt)*] $row:ty, $cell:expr) => {
        $(#[$doc])*
        impl<$($generics)*> Row for $row {
            fn cell(&self, column: usize) -> Cell<'_> {
                self.get(column).map_or(Cell::NULL, $cell)
            }
        }
    };
    ($(#[$doc:meta])* $item:ty, $cell:expr) => {
        rows_of!(@one $(#[$doc])* [const N: usize] [$item; N], $cell);
        rows_of!(@one $(#[$doc])* [] Vec<$item>, $cell);
        rows_of!(@one $(#[$doc])* [] &[$item], $cell);
    };
}

rows_of!(Value, Cell::from);
rows_of!(
    /// Empty text is an empty cell, as when OpenRefine imports a file.
    &str,
    imported
);
rows_of!(
    /// Empty text is an empty cell, as when OpenRefine imports a file.
    String,
    imported
);

fn imported(text: &impl AsRef<str>) -> Cell<'_> {
    Some(text.as_ref()).filter(|text| !text.is_empty()).into()
}
