"""Spark's types that cannot go to Python as Arrow, and the stand-ins that take their place on the way."""

from __future__ import annotations

from collections.abc import Callable

from pyspark.sql import Column
from pyspark.sql import functions as F
from pyspark.sql.types import (
    ArrayType,
    CalendarIntervalType,
    DataType,
    IntegerType,
    MapType,
    NullType,
    StringType,
    StructField,
    StructType,
    YearMonthIntervalType,
)


def carrier(kind: DataType) -> DataType:
    """The type in which an untouched column travels."""
    return _replace(
        kind, lambda leaf: IntegerType() if isinstance(leaf, YearMonthIntervalType) else _text(leaf)
    )


def readable(kind: DataType) -> DataType:
    """The type in which a step reads it."""
    return _replace(kind, _text)


def cast(column: Column, old: DataType, new: DataType) -> Column:
    return column if new == old else column.cast(new)


def restore(column: Column, kind: DataType) -> Column:
    """Undoes `carrier`. Nothing can be cast to void, as in `array()`, so such values are made anew."""
    if _replace(kind, lambda leaf: StringType() if isinstance(leaf, NullType) else leaf, False) == kind:
        return cast(column, carrier(kind), kind)
    if isinstance(kind, ArrayType):
        is_empty = isinstance(kind.elementType, NullType) and not kind.containsNull
        made = F.array() if is_empty else F.transform(column, lambda item: restore(item, kind.elementType))
    elif isinstance(kind, MapType) and isinstance(kind.keyType, NullType):
        made = F.create_map()
    elif isinstance(kind, MapType):
        made = F.transform_keys(column, lambda key, _: restore(key, kind.keyType))
        made = F.transform_values(made, lambda _, value: restore(value, kind.valueType))
    elif isinstance(kind, StructType):
        fields = zip(kind, _distinct(kind.names), strict=True)
        made = F.struct(*(named(restore(column[name], field.dataType), field) for field, name in fields))
    else:
        return F.lit(None)
    return F.when(column.isNotNull(), made)


def named(column: Column, field: StructField) -> Column:
    return column.alias(field.name, metadata=field.metadata)


def _text(leaf: DataType) -> DataType:
    return StringType() if isinstance(leaf, YearMonthIntervalType | CalendarIntervalType | NullType) else leaf


def _replace(kind: DataType, leaf: Callable[[DataType], DataType], renames: bool = True) -> DataType:
    def inner(part: DataType) -> DataType:
        return _replace(part, leaf, renames)

    if isinstance(kind, ArrayType):
        return ArrayType(inner(kind.elementType), kind.containsNull)
    if isinstance(kind, MapType):
        return MapType(inner(kind.keyType), inner(kind.valueType), kind.valueContainsNull)
    if isinstance(kind, StructType):
        fields = zip(kind, _distinct(kind.names) if renames else kind.names, strict=True)
        return StructType(
            [StructField(name, inner(f.dataType), f.nullable, f.metadata) for f, name in fields]
        )
    return leaf(kind)


def _distinct(names: list[str]) -> list[str]:
    """Spark allows a struct two fields of one name, but not on the way to Python."""
    return names if len(set(names)) == len(names) else [f"{name}_{at}" for at, name in enumerate(names)]
