//! The rule that gives a column of cells its Arrow type.

use std::ops::BitOr;
use std::sync::Arc;

use arrow_array::builder::StringBuilder;
use arrow_array::{
    ArrayRef, BooleanArray, Float64Array, Int64Array, TimestampMicrosecondArray, TimestampNanosecondArray,
};
use arrow_schema::{DataType, TimeUnit};
use grel_value::Date;
use grel_value::internal::{Arena, Val};

use crate::cell_text;

/// The kinds of value in a column, which decide its type. Booleans, integers, numbers and dates keep theirs.
/// A column that mixes them, or that no such type holds exactly, is text, so no cell ever becomes null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(pub u8);

const BOOLEAN: u8 = 1;
const INTEGER: u8 = 1 << 1;
/// An integer that a float would round.
const LARGE_INTEGER: u8 = 1 << 2;
const FLOAT: u8 = 1 << 3;
const DATE: u8 = 1 << 4;
/// A date with a part of a microsecond.
const FINE_DATE: u8 = 1 << 5;
/// A date too far from 1970 to count in nanoseconds.
const FAR_DATE: u8 = 1 << 6;
const TEXT: u8 = 1 << 7;

impl Kinds {
    /// The kinds of these cells.
    pub fn of(cells: &[Val<'_>]) -> Kinds {
        Kinds(cells.iter().fold(0, |kinds, &cell| kinds | kind(cell)))
    }

    /// The Arrow type that holds every cell of these kinds exactly.
    pub fn data_type(self) -> DataType {
        let is_only = |kinds: u8| self.0 != 0 && self.0 & !kinds == 0;
        let timestamp = |unit| DataType::Timestamp(unit, Some("UTC".into()));
        if is_only(BOOLEAN) {
            DataType::Boolean
        } else if is_only(INTEGER | LARGE_INTEGER) {
            DataType::Int64
        } else if is_only(INTEGER | FLOAT) {
            DataType::Float64
        } else if is_only(DATE | FAR_DATE) {
            timestamp(TimeUnit::Microsecond)
        } else if is_only(DATE | FINE_DATE) {
            timestamp(TimeUnit::Nanosecond)
        } else {
            DataType::Utf8
        }
    }

    /// Whether the column is text though some of its cells are not.
    pub fn is_mixed(self) -> bool {
        self.0 & !TEXT != 0 && self.data_type() == DataType::Utf8
    }

    /// An array of this column's type. `cells` must be among those that the kinds are of, and their text
    /// under 2 GiB in all.
    pub fn build(self, cells: &[Val<'_>], arena: &Arena) -> ArrayRef {
        debug_assert_eq!(self | Kinds::of(cells), self);
        let dates = |nanoseconds| {
            cells
                .iter()
                .map(move |cell| if let Val::Date(date) = cell { ticks(*date, nanoseconds) } else { None })
        };
        match self.data_type() {
            DataType::Boolean => {
                let boolean = |cell: &Val| if cell.is_null() { None } else { Some(cell.is_true()) };
                Arc::new(BooleanArray::from_iter(cells.iter().map(boolean)))
            }
            DataType::Int64 => {
                let integer = |cell: &Val| if let Val::Int(number, _) = cell { Some(*number) } else { None };
                Arc::new(Int64Array::from_iter(cells.iter().map(integer)))
            }
            DataType::Float64 => Arc::new(Float64Array::from_iter(cells.iter().map(Val::as_float))),
            DataType::Timestamp(TimeUnit::Microsecond, zone) => {
                Arc::new(TimestampMicrosecondArray::from_iter(dates(1000)).with_timezone_opt(zone))
            }
            DataType::Timestamp(_, zone) => {
                Arc::new(TimestampNanosecondArray::from_iter(dates(1)).with_timezone_opt(zone))
            }
            _ => {
                let mut texts =
                    StringBuilder::with_capacity(cells.len(), cells.iter().map(Val::weight).sum());
                for &cell in cells {
                    if cell.is_null() {
                        texts.append_null();
                    } else {
                        texts.append_value(cell_text(cell, arena));
                    }
                }
                Arc::new(texts.finish())
            }
        }
    }
}

impl BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

fn kind(cell: Val<'_>) -> u8 {
    match cell {
        Val::Null => 0,
        Val::Bool(_) => BOOLEAN,
        Val::Int(number, _) if number.unsigned_abs() <= 1 << 53 => INTEGER,
        Val::Int(..) => LARGE_INTEGER,
        Val::Float(_) => FLOAT,
        Val::Date(date) => match (ticks(date, 1000), ticks(date, 1)) {
            (Some(_), Some(_)) => DATE,
            (Some(_), None) => FAR_DATE,
            (None, Some(_)) => FINE_DATE,
            (None, None) => FAR_DATE | FINE_DATE,
        },
        _ => TEXT,
    }
}

/// The date in units of so many nanoseconds since 1970, if that is exact.
fn ticks(date: Date, nanoseconds: u32) -> Option<i64> {
    if !date.nanosecond().is_multiple_of(nanoseconds) {
        return None;
    }
    let whole = date.unix_seconds().checked_mul((1_000_000_000 / nanoseconds).into())?;
    whole.checked_add((date.nanosecond() / nanoseconds).into())
}
