"""A pandas column as Arrow, and back.

Any column can go in, since most only pass through. PyArrow gets only those that it would not misread.
"""

from __future__ import annotations

import contextlib
import datetime
import decimal
import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

_HAS_STR = int(pd.__version__.partition(".")[0]) >= 3

# These keep integers beside nulls exact, and make no Python object for a cell.
_DTYPES = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.string(): pd.StringDtype("pyarrow", na_value=float("nan")) if _HAS_STR else pd.StringDtype("pyarrow"),
}

_REFUSALS = (pa.ArrowException, OverflowError, TypeError, ValueError)

_MISSING = (type(None), type(pd.NA), type(pd.NaT))
_CONTAINERS = (Mapping, list, tuple, set, frozenset, np.ndarray)
_MOMENTS = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)
_SCALARS = (str, bytes, bytearray, int, float, decimal.Decimal, np.bool_, np.integer, np.floating, *_MOMENTS)

# As many as a union has room for.
_MEMBERS = 127


def from_arrow(column: pa.ChunkedArray) -> pd.Series:
    if column.type != pa.float64():
        return column.to_pandas(types_mapper=_DTYPES.get)
    # Left to itself, pandas takes a NaN for a null.
    values, is_null = (np.array(part) for part in (column.fill_null(0), column.is_null()))
    return pd.Series(pd.arrays.FloatingArray(values, is_null), copy=False)


def as_series(labels: pd.Index) -> pd.Series:
    # Without the dtype, pandas would guess one for objects.
    return pd.Series(labels.to_flat_index(), dtype=labels.dtype)


def to_arrow(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    kind = column.dtype
    if isinstance(kind, pd.CategoricalDtype):
        categories, codes = to_arrow(as_series(kind.categories)), column.cat.codes.to_numpy()
        if isinstance(categories, pa.ChunkedArray):
            categories = categories.combine_chunks()
        if isinstance(categories, pa.ExtensionArray):
            # A dictionary's values would cross to the engine without their extension type.
            return categories.take(pa.array(codes, mask=codes < 0))
        return pa.DictionaryArray.from_arrays(codes, categories, mask=codes < 0)
    if kind == np.dtype(object) or isinstance(kind, pd.IntervalDtype):
        return _objects(column.to_numpy(object))
    try:
        return pa.array(column, from_pandas=True)
    except _REFUSALS:
        return _objects(column.to_numpy(object))


def _objects(cells: Any) -> pa.Array:
    """Each cell keeps its own type, as in a spreadsheet. PyArrow would make floats of integers beside floats,
    and dates of times beside dates."""
    kinds = list(dict.fromkeys(map(type, cells)))
    if len(kinds) <= 1:
        return _alike(kinds[0] if kinds else str, cells)
    if all(kind is str or kind in _MISSING for kind in kinds):
        return _alike(str, cells)
    code_of = {kind: min(code, _MEMBERS - 1) for code, kind in enumerate(kinds)}
    codes = np.array([*map(code_of.get, map(type, cells))], np.int8)
    offsets, members = np.empty(len(cells), np.int32), []
    for code, kind in enumerate(kinds[:_MEMBERS]):
        places = np.flatnonzero(codes == code)
        offsets[places] = np.arange(len(places))
        members.append(_alike(kind if code < _MEMBERS - 1 else object, cells[places]))
    return pa.UnionArray.from_dense(pa.array(codes), pa.array(offsets), members)


def _alike(kind: type, cells: Any) -> pa.Array:
    if kind in _MISSING:
        return pa.nulls(len(cells), pa.bool_())
    if issubclass(kind, _SCALARS):
        try:
            return _scalars(kind, cells)
        except _REFUSALS:
            # One that does not fit must not make text of the rest.
            tamed = np.fromiter(map(_tamed, cells), object, len(cells))
            if any(new is not old for new, old in zip(tamed, cells, strict=True)):
                return _objects(tamed)
    # PyArrow would give each dict the keys of all, and each list the type of all.
    show = _json if issubclass(kind, _CONTAINERS) else _text
    texts = (None if type(cell) in _MISSING else show(cell) for cell in cells)
    # A lone surrogate is then text that is not UTF-8, which the engine refuses if a step needs it.
    encoded = [None if text is None else text.encode(errors="surrogatepass") for text in texts]
    return pa.array(encoded, pa.large_binary()).view(pa.large_string())


def _scalars(kind: type, cells: Any) -> pa.Array:
    if issubclass(kind, str):
        return pa.array(cells, pa.large_string(), from_pandas=True)
    if issubclass(kind, bytes | bytearray):
        return pa.array(cells, pa.large_binary())
    # PyArrow would drop their nanoseconds.
    if issubclass(kind, pd.Timestamp | pd.Timedelta) and any(cell.as_unit("us") != cell for cell in cells):
        return pa.array(cells, pa.timestamp("ns") if issubclass(kind, pd.Timestamp) else pa.duration("ns"))
    return pa.array(cells, from_pandas=True)


def _tamed(cell: Any) -> object:
    """The cell in a type that Arrow takes, if it is of the kinds that Arrow takes only some of."""
    if isinstance(cell, int) and not -(2**63) <= cell < 2**63:
        return _text(cell)
    if isinstance(cell, decimal.Decimal) and not cell.is_finite():
        return None if cell.is_nan() else float(cell)
    with contextlib.suppress(*_REFUSALS):
        if isinstance(cell, np.datetime64 | np.timedelta64):
            return pd.Timestamp(cell) if isinstance(cell, np.datetime64) else pd.Timedelta(cell)
    return cell


def _text(cell: object) -> str:
    try:
        return str(cell)
    except Exception:
        return object.__repr__(cell)


def _json(cell: object) -> str:
    try:
        return json.dumps(_plain(cell), ensure_ascii=False, separators=(",", ":"))
    except (RecursionError, ValueError):
        return _text(cell)


def _plain(value: Any) -> object:
    """The value in the types that JSON has."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.ndarray):
        value = [*value] if value.ndim else value.item()
    elif isinstance(value, np.bool_ | np.number):
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if type(value) in _MISSING or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, Mapping):
        return {_text(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_plain(item) for item in value]
    if isinstance(value, datetime.date):
        moment = pd.Timestamp(value)
        return (moment.tz_convert(None) if moment.tz else moment).isoformat() + "Z"
    if isinstance(value, decimal.Decimal) and decimal.Decimal(repr(float(value))) == value:
        value = float(value)
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value if isinstance(value, int | float) else _text(value)
