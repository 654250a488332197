"""Columns of every type: what a step reads from them, and that they pass through whole."""

import json
import struct
import uuid
from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import grel
from support import add, sort, step, transform

UPPER = [transform("city", "value.toUppercase()")]
NEW_ROW = step("row-addition", addedRows=[{}], index=1)

BAD = pa.array([b"ok", b"\xf0"]).view(pa.string())
NOT_UTF8 = {
    "string": BAD,
    "large": BAD.view(pa.binary()).cast(pa.large_binary()).view(pa.large_string()),
    "short view": pa.array([b"ok", b"\xf0"], pa.binary_view()).view(pa.string_view()),
    "long view": pa.array([b"ok", b"x" * 20 + b"\xf0"], pa.binary_view()).view(pa.string_view()),
    "cut in a character": pa.array([b"\xc3", b"\xa9"]).view(pa.string()),
    "dictionary": pa.DictionaryArray.from_arrays([0, 1], BAD),
    "list": pa.ListArray.from_arrays([0, 1, 2], BAD),
    "struct": pa.StructArray.from_arrays([BAD], ["a"]),
    "map": pa.MapArray.from_arrays([0, 1, 2], BAD, BAD),
    "runs": pa.RunEndEncodedArray.from_arrays([1, 2], BAD.view(pa.binary())).view(
        pa.run_end_encoded(pa.int64(), pa.string())
    ),
    "union": pa.UnionArray.from_sparse(pa.array([0, 0], "int8"), [BAD]),
    "extension": pa.ExtensionArray.from_storage(pa.json_(), BAD),
}


@pytest.mark.parametrize("column", NOT_UTF8.values(), ids=NOT_UTF8)
def test_text_that_is_not_utf8_is_refused_only_if_a_step_needs_it(column):
    table = pa.table({"city": ["b", "a"], "Bad": column})
    message = 'the column "Bad" has text that is not valid UTF-8'
    for recipe in [
        [transform("Bad", "value.toUppercase()")],
        [add("n", "city", "cells.bad.value.length()")],
        [sort("Bad")],
        [step("transpose-columns-into-rows", startColumnName="city", columnCount=2, combinedColumnName="c")],
    ]:
        with pytest.raises(grel.Error, match=message):
            grel.apply(recipe, table)
    with pytest.raises(grel.Error, match=message):
        grel.map("value.cross('t', 'city').length()", pa.table({"a": ["a"]}), "a", tables={"t": table})
    assert grel.apply([*UPPER, sort("city")], table)["Bad"][0].equals(column[1])


def test_bad_text_is_found_wherever_it_is_but_not_beside_the_cells():
    texts = pa.array([b"\xf0", *[b"ok"] * 9000, b"\xff"]).view(pa.string())
    with pytest.raises(grel.Error, match=r"such as b'\\xff'"):
        grel.map("value", pa.table({"a": texts[1:]}), "a")
    assert grel.map("value", pa.table({"a": texts[1:-1]}), "a")["a"].to_pylist() == ["ok"] * 9000
    hidden = pa.Array.from_buffers(pa.string(), 2, [pa.py_buffer(b"\x01"), *BAD.buffers()[1:]])
    assert grel.map("value", pa.table({"a": hidden}), "a")["a"].to_pylist() == ["ok", None]


def numbers(*values):
    return pa.py_buffer(struct.pack(f"<{len(values)}i", *values))


MALFORMED = {
    "offsets": lambda: pa.Array.from_buffers(
        pa.string(), 2, [None, numbers(0, 1 << 30, 2), pa.py_buffer(b"ab")]
    ),
    "binary": lambda: pa.Array.from_buffers(pa.binary(), 2, [None, numbers(0, -5, 2), pa.py_buffer(b"ab")]),
    "view": lambda: pa.Array.from_buffers(
        pa.string_view(), 1, [None, numbers(99, 0, 7, 0), pa.py_buffer(b"a")]
    ),
    "key": lambda: pa.DictionaryArray.from_arrays([0, 1 << 30], ["a"], safe=False),
    "list": lambda: pa.Array.from_buffers(
        pa.list_(pa.int64()), 2, [None, numbers(0, 1 << 30, 1)], children=[pa.array([1])]
    ),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_an_array_that_points_outside_itself_is_refused(name):
    with pytest.raises(grel.Error, match='the column "a" is not a valid Arrow array'):
        grel.map("value", pa.table({"a": MALFORMED[name]()}), "a")


class Unprintable:
    def __str__(self):
        raise RuntimeError


ENDLESS = []
ENDLESS.append(ENDLESS)

PANDAS_COLUMNS = {
    "surrogate": pd.Series(["\ud800", None], dtype=object),
    "surrogate string": pd.Series(["\ud800", None], dtype="string[python]"),
    "surrogate in a dict": [{"a": "\ud800"}, 1],
    "surrogate category": pd.Categorical.from_codes([0, -1], pd.Index(["\ud800"], dtype=object)),
    "mixed categories": pd.Categorical([1, "a"]),
    "complex": [1j, 2],
    "long double": np.array([1, 2], np.longdouble),
    "sparse": pd.arrays.SparseArray([0, 1]),
    "intervals": pd.interval_range(0, 2),
    "zoned": pd.date_range("2020", periods=2, tz="Asia/Kolkata"),
    "objects that are text": pd.Series(["a", "b"], dtype=object),
    "objects that are dates": pd.Series([datetime(2020, 1, 1), None], dtype=object),
    "odd objects": [Unprintable(), ENDLESS],
    "vast": pd.Series([10**5000, 1], dtype=object),
    "decimals": [Decimal("Infinity"), Decimal("1.5")],
    "arrow": pd.array([[1], None], pd.ArrowDtype(pa.list_(pa.int8()))),
}


@pytest.mark.parametrize("name", PANDAS_COLUMNS)
def test_any_pandas_column_passes_through(name):
    frame = pd.DataFrame({"city": ["b", "a"], "other": PANDAS_COLUMNS[name]})
    for recipe, rows in [(UPPER, [0, 1]), ([sort("city")], [1, 0])]:
        result, expected = grel.apply(recipe, frame)["other"], frame["other"].take(rows)
        assert result.dtype == expected.dtype
        assert all(new is old or new == old for new, old in zip(result, expected, strict=True))
    assert list(grel.apply([NEW_ROW], frame)["other"].isna()[:2]) == [False, True]


def test_a_lone_surrogate_is_refused_if_a_step_needs_it():
    with pytest.raises(grel.Error, match='"city" has text that is not valid UTF-8'):
        grel.apply(UPPER, pd.DataFrame({"city": PANDAS_COLUMNS["surrogate"]}))


MONTHS = pd.period_range("2020", periods=2, freq="M")
FINE = pd.Timestamp("2020-01-01 00:00:00.000000001")


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pd.Categorical(MONTHS), ["2020-01", "2020-02"]),
        (pd.Series(MONTHS, dtype=object), ["2020-01", "2020-02"]),
        (pd.cut([1, 3], [0, 2, 4]), ["(0, 2]", "(2, 4]"]),
        ([{"a": 1}, {"b": 2.5}], ['{"a":1}', '{"b":2.5}']),
        ([[{"a": 1}, {"b": None}], [1, 2.5]], ['[{"a":1},{"b":null}]', "[1,2.5]"]),
        ([np.array([1]), np.array([0.1], "f4")], ["[1]", "[0.1]"]),
        ([{"on": date(2020, 1, 2)}, {1: "é"}], ['{"on":"2020-01-02T00:00:00Z"}', '{"1":"é"}']),
        (pd.Series([FINE, 1], dtype=object), ["2020-01-01T00:00:00.000000001Z", "1"]),
        (
            pd.Series([np.datetime64("2020-02"), np.datetime64(5, "h")], dtype=object),
            ["2020-02-01T00:00Z", "1970-01-01T05:00Z"],
        ),
        ([uuid.UUID(int=1)], ["00000000-0000-0000-0000-000000000001"]),
        (pd.arrays.SparseArray([0, 7]), ["0", "7"]),
    ],
)
def test_what_a_step_reads_from_pandas(column, expected):
    assert list(grel.map("value + ''", pd.DataFrame({"a": column}), "a")["a"]) == expected


def test_one_vast_integer_does_not_make_text_of_the_others():
    frame = pd.DataFrame({"a": pd.Series([1, 2**70, 3], dtype=object)})
    assert list(grel.map("type(value)", frame, "a")["a"]) == ["number", "string", "number"]


def test_more_types_than_a_union_has_room_for():
    cells = [type(f"Kind{at}", (), {"__str__": lambda _, at=at: str(at)})() for at in range(200)]
    assert list(grel.map("value", pd.DataFrame({"a": cells}), "a")["a"]) == [str(at) for at in range(200)]


def test_nan_is_not_null():
    nan, null = grel.map("if(value == 0, 0.0 / 0.0, null)", pd.DataFrame({"a": [0, 1]}), "a")["a"]
    assert null is pd.NA and isinstance(nan, float) and np.isnan(nan)


def test_what_a_step_reads_from_extension_types():
    flags = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([2], "int8"))
    table = pa.table(
        {"id": pa.array([b"abcd" * 4], pa.uuid()), "flag": flags, "month": pa.array(MONTHS[:1].array)}
    )
    result = grel.map("[value, cells.flag.value, cells.month.value].join(' ')", table, "id")
    assert result["id"].to_pylist() == ["61626364-6162-6364-6162-636461626364 true 2020-01"]


class Survey(pd.DataFrame):
    _metadata = ("author",)

    @property
    def _constructor(self):
        return Survey


def test_pandas_keeps_the_frames_metadata():
    frame = Survey({"city": ["a", "b"]}, pd.date_range("2020", periods=2, name="day")).rename_axis(
        columns="q"
    )
    frame.attrs, frame.author, frame.flags.allows_duplicate_labels = {"year": 2020}, "Ada", False
    result = grel.map("1", frame, "city", "n")
    pd.testing.assert_frame_equal(result, frame.assign(n=pd.array([1, 1])))
    assert (type(result), result.attrs, result.author) == (Survey, {"year": 2020}, "Ada")


def test_pandas_keeps_levels_of_labels():
    frame = pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_tuples([("a", 1), ("a", 2)], names=["x", "y"]))
    pd.testing.assert_frame_equal(grel.apply([], frame), frame)
    result = grel.map("value", frame, "('a', 1)", "new").columns
    assert (list(result), result.names) == ([("a", 1), ("new", ""), ("a", 2)], ["x", "y"])


@pytest.mark.parametrize("keys", [["id"], ["id", "code"]])
def test_an_index_that_is_data_stays_beside_new_rows(keys):
    frame = pd.DataFrame({"id": [2**53 + 1, 5], "code": ["x", "y"], "city": ["a", "b"]}).set_index(keys)
    result = grel.apply([NEW_ROW], frame).reset_index()
    assert list(result.columns) == ["id", "code", "city"] and result.iloc[1].isna().all()
    assert result.iloc[[0, 2]].to_dict("list") == frame.reset_index().to_dict("list")


def test_pyarrow_keeps_its_metadata_true():
    frame = pd.DataFrame({"city": ["a"], "n": pd.array([1], "Int8")}, pd.Index([7], name="key"))
    table = pa.table(frame).append_column(
        pa.field("x", pa.int8(), metadata={b"raw": b"\xff"}), [pa.array([1], "int8")]
    )
    table = table.replace_schema_metadata(table.schema.metadata | {b"raw": b"\xff", b"by": b"me"})
    assert grel.apply([], table).equals(table, check_metadata=True)
    result = grel.apply(
        [step("column-rename", oldColumnName="key", newColumnName="id"), transform("n", "'x'")], table
    )
    assert result.to_pandas().to_dict("index") == {7: {"city": "a", "n": "x", "x": 1}}
    assert json.loads(result.schema.metadata[b"pandas"])["index_columns"] == ["id"]
    assert (result.schema.metadata[b"raw"], result.field("x").metadata) == (b"\xff", {b"raw": b"\xff"})


def test_a_polars_object_with_a_lone_surrogate_passes_through():
    frame = pl.DataFrame({"city": ["a"], "thing": pl.Series(["\ud800"], dtype=pl.Object)})
    assert grel.apply(UPPER, frame).rows() == [("A", "\ud800")]
