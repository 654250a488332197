//! One value of an array of any type.

use std::fmt::{self, Write};

use arrow_array::cast::AsArray;
use arrow_array::types::*;
use arrow_array::{Array, ArrayRef, downcast_dictionary_array, downcast_run_array};
use arrow_schema::{DataType, Field, IntervalUnit, TimeUnit};
use grel_value::Date;
use grel_value::internal::{Arena, Val, write_json_text};

use super::extension;
use crate::cell_text;
use crate::json::write_cell;

/// The value in one row of an array. The field counts only for its extension type.
pub(super) fn value<'a>(field: &Field, array: &'a dyn Array, row: usize, arena: &'a Arena) -> Val<'a> {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let (array, row) = resolve(array, row);
    if array.is_null(row) {
        return Val::Null;
    }
    if !field.metadata().is_empty()
        && let Some(value) = extension::value(field, array, row, arena)
    {
        return value;
    }
    macro_rules! get {
        ($kind:ty) => {
            array.as_primitive::<$kind>().value(row)
        };
    }
    macro_rules! decimal {
        ($kind:ty) => {
            decimal(&array.as_primitive::<$kind>().value_as_string(row), arena)
        };
    }
    match array.data_type() {
        DataType::Null => Val::Null,
        DataType::Boolean => array.as_boolean().value(row).into(),
        DataType::Int8 => i64::from(get!(Int8Type)).into(),
        DataType::Int16 => i64::from(get!(Int16Type)).into(),
        DataType::Int32 => i64::from(get!(Int32Type)).into(),
        DataType::Int64 => get!(Int64Type).into(),
        DataType::UInt8 => i64::from(get!(UInt8Type)).into(),
        DataType::UInt16 => i64::from(get!(UInt16Type)).into(),
        DataType::UInt32 => i64::from(get!(UInt32Type)).into(),
        DataType::UInt64 => extension::integer(get!(UInt64Type), arena),
        DataType::Float16 => widen(get!(Float16Type).to_f32()),
        DataType::Float32 => widen(get!(Float32Type)),
        DataType::Float64 => get!(Float64Type).into(),
        DataType::Decimal32(..) => decimal!(Decimal32Type),
        DataType::Decimal64(..) => decimal!(Decimal64Type),
        DataType::Decimal128(..) => decimal!(Decimal128Type),
        DataType::Decimal256(..) => decimal!(Decimal256Type),
        DataType::Date32 => date(i64::from(get!(Date32Type)) * 86_400, Second),
        DataType::Date64 => date(get!(Date64Type), Millisecond),
        DataType::Timestamp(Second, _) => date(get!(TimestampSecondType), Second),
        DataType::Timestamp(Millisecond, _) => date(get!(TimestampMillisecondType), Millisecond),
        DataType::Timestamp(Microsecond, _) => date(get!(TimestampMicrosecondType), Microsecond),
        DataType::Timestamp(Nanosecond, _) => date(get!(TimestampNanosecondType), Nanosecond),
        DataType::Time32(Second) => clock(get!(Time32SecondType).into(), Second, arena),
        DataType::Time32(_) => clock(get!(Time32MillisecondType).into(), Millisecond, arena),
        DataType::Time64(Microsecond) => clock(get!(Time64MicrosecondType), Microsecond, arena),
        DataType::Time64(_) => clock(get!(Time64NanosecondType), Nanosecond, arena),
        DataType::Duration(Second) => clock(get!(DurationSecondType), Second, arena),
        DataType::Duration(Millisecond) => clock(get!(DurationMillisecondType), Millisecond, arena),
        DataType::Duration(Microsecond) => clock(get!(DurationMicrosecondType), Microsecond, arena),
        DataType::Duration(Nanosecond) => clock(get!(DurationNanosecondType), Nanosecond, arena),
        DataType::Interval(IntervalUnit::YearMonth) => {
            Val::Text(arena.print(format_args!("P{}M", get!(IntervalYearMonthType))))
        }
        DataType::Interval(IntervalUnit::DayTime) => {
            let span = get!(IntervalDayTimeType);
            Val::Text(arena.print(format_args!("P{}DT{}S", span.days, f64::from(span.milliseconds) / 1e3)))
        }
        DataType::Interval(IntervalUnit::MonthDayNano) => {
            let span = get!(IntervalMonthDayNanoType);
            interval(span.months, span.days, span.nanoseconds, arena)
        }
        DataType::Utf8 => array.as_string::<i32>().value(row).into(),
        DataType::LargeUtf8 => array.as_string::<i64>().value(row).into(),
        DataType::Utf8View => array.as_string_view().value(row).into(),
        DataType::Binary => binary(array.as_binary::<i32>().value(row), arena),
        DataType::LargeBinary => binary(array.as_binary::<i64>().value(row), arena),
        DataType::BinaryView => binary(array.as_binary_view().value(row), arena),
        DataType::FixedSizeBinary(_) => binary(array.as_fixed_size_binary().value(row), arena),
        DataType::List(_)
        | DataType::LargeList(_)
        | DataType::ListView(_)
        | DataType::LargeListView(_)
        | DataType::FixedSizeList(..)
        | DataType::Struct(_)
        | DataType::Map(..) => json(field, array, row, arena).into(),
        DataType::Dictionary(..) | DataType::RunEndEncoded(..) | DataType::Union(..) => {
            unreachable!("`resolve` looks through these, unless the value is null")
        }
    }
}

/// The array and the row that hold a value, for the types that only point to one.
fn resolve(array: &dyn Array, row: usize) -> (&dyn Array, usize) {
    let (values, row) = match array.data_type() {
        _ if array.is_null(row) => return (array, row),
        DataType::Dictionary(..) => downcast_dictionary_array!(
            array => (array.values(), array.key(row).unwrap_or_default()),
            _ => return (array, row)
        ),
        DataType::RunEndEncoded(..) => downcast_run_array!(
            array => (array.values(), array.get_physical_index(row)),
            _ => return (array, row)
        ),
        DataType::Union(..) => {
            let union = array.as_union();
            (union.child(union.type_id(row)), union.value_offset(row))
        }
        _ => return (array, row),
    };
    resolve(values, row)
}

/// Widens a float by way of its digits, so that 0.1 does not become 0.10000000149011612.
fn widen(number: f32) -> Val<'static> {
    Val::Float(number.to_string().parse().unwrap_or(number.into()))
}

/// A number where that loses no digit, and text otherwise.
fn decimal<'a>(digits: &str, arena: &'a Arena) -> Val<'a> {
    if let Ok(integer) = digits.parse::<i64>() {
        return Val::from(integer);
    }
    let significant = digits.trim_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    if significant <= 15
        && let Ok(float) = digits.parse()
    {
        return Val::Float(float);
    }
    Val::Text(arena.copy(digits))
}

fn per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// The date of a timestamp, in UTC. A timestamp that has no zone is taken to be in UTC too.
fn date(ticks: i64, unit: TimeUnit) -> Val<'static> {
    let rate = per_second(unit);
    let nanosecond = ticks.rem_euclid(rate) * (1_000_000_000 / rate);
    Date::from_unix(ticks.div_euclid(rate), nanosecond as u32, 0).map_or(ticks.into(), Val::Date)
}

fn clock(ticks: i64, unit: TimeUnit, arena: &Arena) -> Val<'_> {
    let nanoseconds = i128::from(ticks) * i128::from(1_000_000_000 / per_second(unit));
    Val::Text(arena.print(crate::cell::clock(nanoseconds)))
}

/// An interval as text, in the way that ISO 8601 writes a duration.
pub(super) fn interval(months: i32, days: i32, nanoseconds: i64, arena: &Arena) -> Val<'_> {
    let sign = if nanoseconds < 0 { "-" } else { "" };
    let (seconds, fraction) = crate::cell::seconds(nanoseconds.unsigned_abs().into());
    Val::Text(arena.print(format_args!("P{months}M{days}DT{sign}{seconds}{fraction}S")))
}

pub(super) fn hexadecimal(bytes: &[u8]) -> impl fmt::Display {
    fmt::from_fn(move |f| bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}")))
}

/// Text if it is UTF-8, as old Parquet files store it, and hexadecimal otherwise.
fn binary<'a>(bytes: &'a [u8], arena: &'a Arena) -> Val<'a> {
    Val::Text(str::from_utf8(bytes).unwrap_or_else(|_| arena.print(hexadecimal(bytes))))
}

pub(crate) fn json<'a>(field: &Field, array: &dyn Array, row: usize, arena: &'a Arena) -> &'a str {
    let mut text = String::new();
    let _ = write_json(&mut text, field, array, row, arena);
    arena.copy(&text)
}

fn write_json(out: &mut String, field: &Field, array: &dyn Array, row: usize, arena: &Arena) -> fmt::Result {
    let (array, row) = resolve(array, row);
    match array.data_type() {
        _ if array.is_null(row) => out.write_str("null"),
        DataType::List(item) => write_list(out, item, &array.as_list::<i32>().value(row), arena),
        DataType::LargeList(item) => write_list(out, item, &array.as_list::<i64>().value(row), arena),
        DataType::ListView(item) => write_list(out, item, &array.as_list_view::<i32>().value(row), arena),
        DataType::LargeListView(item) => {
            write_list(out, item, &array.as_list_view::<i64>().value(row), arena)
        }
        DataType::FixedSizeList(item, _) => {
            write_list(out, item, &array.as_fixed_size_list().value(row), arena)
        }
        DataType::Struct(fields) => {
            let members = fields.iter().zip(array.as_struct().columns());
            write_object(
                out,
                members.map(|(field, values)| (field.name().as_str(), &**field, values, row)),
                arena,
            )
        }
        DataType::Map(..) => {
            let entries = array.as_map().value(row);
            let fields = entries.fields();
            let columns = entries.columns();
            let key = |row| cell_text(value(&fields[0], &columns[0], row, arena), arena);
            write_object(out, (0..entries.len()).map(|row| (key(row), &*fields[1], &columns[1], row)), arena)
        }
        _ => write_cell(out, value(field, array, row, arena), arena),
    }
}

fn write_list(out: &mut String, item: &Field, items: &ArrayRef, arena: &Arena) -> fmt::Result {
    out.push('[');
    for row in 0..items.len() {
        if row > 0 {
            out.push(',');
        }
        write_json(out, item, items, row, arena)?;
    }
    out.write_char(']')
}

fn write_object<'a>(
    out: &mut String,
    members: impl Iterator<Item = (&'a str, &'a Field, &'a ArrayRef, usize)>,
    arena: &Arena,
) -> fmt::Result {
    out.push('{');
    for (position, (key, field, values, row)) in members.enumerate() {
        if position > 0 {
            out.push(',');
        }
        write_json_text(out, key)?;
        out.push(':');
        write_json(out, field, values, row, arena)?;
    }
    out.write_char('}')
}
