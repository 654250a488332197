"""The command's Parquet, with other libraries as its writers and readers."""

import json
import struct
import subprocess
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support import BINARY, add, sort, step, transform, where


def grel(*arguments):
    return subprocess.run([BINARY, *arguments], capture_output=True, text=True)


def apply(recipe, source):
    path, result = source.with_name("recipe.json"), source.with_name("out.parquet")
    path.write_text(json.dumps(recipe))
    done = grel("apply", path, source, "-o", result)
    assert done.returncode == 0, done.stderr
    return result


def column(source, name):
    done = grel("filter", "true", source, "--to", "jsonl")
    assert done.returncode == 0, done.stderr
    return [json.loads(line)[name] for line in done.stdout.splitlines()]


def rename(old, new):
    return step("column-rename", oldColumnName=old, newColumnName=new)


def keep(condition):
    return step("row-removal", facets=where("n", f"not({condition})"))


@pytest.fixture
def source(tmp_path):
    return tmp_path / "in.parquet"


# Whole row groups are copied, and parts of them are sifted. Each holds in GREL and in SQL, given `value`.
CONDITIONS = ["value >= 0", "value % 3 != 1", "value < 0"]
each_selection = pytest.mark.parametrize("condition", CONDITIONS)


def chosen(condition, rows):
    return [value for value in range(rows) if eval(condition, {"value": value})]


def leaves(path):
    return [str(leaf) for leaf in pq.ParquetFile(path).schema if leaf.name != "new"]


POINT = struct.pack("<bIdd", 1, 1, 30, 10)
ID = uuid.UUID("61626364-6162-6364-6162-636461626364")
LEVELS = pa.array(["low", "unused", "high"])

ARROW_TYPES = {
    "ordered": pa.DictionaryArray.from_arrays(pa.array([2, None, 0], pa.int8()), LEVELS, ordered=True),
    "date64": pa.array([date(2020, 2, 29), None, date(1, 1, 1)], pa.date64()),
    "uuid": pa.array([ID.bytes, None, bytes(16)], pa.uuid()),
    "json": pa.array(['{"a": 1}', None, "[]"], pa.json_()),
    "zone": pa.array([0, None, 1], pa.timestamp("s", "Asia/Kolkata")),
    "fine": pa.array([1, None, 2], pa.timestamp("ns", "+02:00")),
    "time": pa.array([1, None, 2], pa.time32("s")),
    "duration": pa.array([timedelta(1), None, timedelta(0)], pa.duration("ms")),
    "money": pa.array([Decimal("-1.10"), None, Decimal(0)], pa.decimal128(4, 2)),
    "vast": pa.array([Decimal(10**50), None, Decimal(0)], pa.decimal256(60, 0)),
    "half": pa.array([1.5, None, 0], pa.float32()).cast(pa.float16()),
    "flag": pa.array([True, None, False]),
    "empty": pa.array(["", None, " x "], pa.large_string()),
    "nothing": pa.nulls(3),
    "pair": pa.array([[1, 2], [3, None], [5, 6]], pa.list_(pa.uint8(), 2)),
    "lists": pa.array([[[1], [], None], None, []]),
    "map": pa.array([[("k", {"a": 1.5})], None, []], pa.map_(pa.string(), pa.struct({"a": pa.float32()}))),
    "tags": pa.ListArray.from_arrays(
        [0, 2, 2, 3], pa.DictionaryArray.from_arrays([2, 0, 2], LEVELS, ordered=True)
    ),
}


@pytest.mark.parametrize("condition", [*CONDITIONS, "value % 4400 == 7", "value > 4900"])
@pytest.mark.parametrize(
    "options",
    [{}, {"data_page_version": "2.0", "compression": "zstd", "use_compliant_nested_type": False}],
    ids=["usual", "other"],
)
def test_pyarrow_gets_back_what_it_wrote(condition, options, source):
    rows = 9000
    table = pa.table(ARROW_TYPES).take([row % 3 for row in range(1, rows + 1)][::-1])
    table = table.append_column(
        pa.field("n", pa.int16(), False, {"unit": "m"}), [pa.array(range(rows), "int16")]
    )
    table = table.replace_schema_metadata({"source": "a survey"})
    pq.write_table(table, source, row_group_size=5000, data_page_size=500, **options)
    result = apply([keep(condition), add("new", "n", "value + 1")], source)
    kept = chosen(condition, rows)
    before, after = pq.read_table(source).take(pa.array(kept, "int64")), pq.read_table(result)
    assert after["new"].to_pylist() == [n + 1 for n in kept]
    after = after.drop_columns("new")
    assert after.schema.equals(before.schema, check_metadata=True) and leaves(result) == leaves(source)
    assert after.equals(before)
    assert all(chunk.dictionary == LEVELS for chunk in after["ordered"].chunks if kept)


@each_selection
def test_duckdb_gets_back_what_it_wrote(condition, source):
    values = f"""range::utinyint n, interval '14 months 3 days 4.5 seconds' span, [interval 1 month] spans,
        '{ID}'::uuid id, '{{"a":1}}'::json doc, 'POINT (30 10)'::geometry place, 'b'::enum('b', 'a') choice,
        '12:00:00+00'::timetz noon, 'infinity'::timestamp never, {{'id': '{ID}'::uuid}} nested"""
    duckdb.sql(f"copy (select {values} from range(9)) to '{source}'")
    result = apply([keep(condition)], source)
    before = duckdb.sql(f"select * from '{source}' where {condition.replace('value', 'n')}")
    after = duckdb.sql(f"select * from '{result}'")
    assert after.types == before.types and leaves(result) == leaves(source)
    assert after.select("columns(*)::text").fetchall() == before.select("columns(*)::text").fetchall()
    expected = {
        "span": "P14M3DT4.5S",
        "spans": ["P1M0DT0S"],
        "id": str(ID),
        "nested": {"id": str(ID)},
        "place": POINT.hex(),
    }
    assert {name: column(source, name)[0] for name in expected} == expected


@pytest.mark.skipif(pl.__version__.startswith("1.26."), reason="it cannot write Int128")
@each_selection
def test_polars_gets_back_what_it_wrote(condition, source):
    frame = pl.DataFrame(
        [
            pl.Series("n", [0, 1, 2]),
            pl.Series("wide", [-(2**100), None, -1], pl.Int128),
            pl.Series("wides", [[2**64], [], None], pl.List(pl.Int128)),
            pl.Series("level", ["high", None, "low"], pl.Enum(LEVELS.to_pylist())),
        ]
    )
    frame.write_parquet(source)
    result = pl.read_parquet(apply([keep(condition), add("new", "n", "1"), rename("wide", "w")], source))
    expected = frame[chosen(condition, 3)].rename({"wide": "w"})
    assert (result.drop("new").schema, result.drop("new").rows()) == (expected.schema, expected.rows())
    assert column(source, "wide") == [str(-(2**100)), None, -1]
    found = pl.scan_parquet(source.with_name("out.parquet")).filter(pl.col("w") == -1).collect()
    assert found["n"].to_list() == expected.filter(pl.col("w") == -1)["n"].to_list()
    assert column(source, "wides") == [[str(2**64)], [], None]


@pytest.mark.parametrize("is_legacy", [False, True])
def test_spark_gets_back_what_it_wrote(is_legacy, spark, tmp_path):
    far = "timestamp'9999-12-31 23:59:59.999999Z'"
    values = f"""id n, {far} t, array({far}) ts, named_struct('t', {far}) nested, date'0001-01-01' day,
        interval '1-2' year to month span, 1.5bd money, parse_json('[1]') doc, 'x' text, 'y' gone"""
    written = spark.sql(f"select {values} from range(0, 5, 1, 1)").withMetadata("t", {"comment": "the end"})
    spark.conf.set("spark.sql.parquet.writeLegacyFormat", is_legacy)
    written.write.parquet(str(tmp_path / "in"))
    spark.conf.unset("spark.sql.parquet.writeLegacyFormat")
    (source,) = (tmp_path / "in").glob("*.parquet")
    end = "9999-12-31T23:59:59.999999Z"
    assert [column(source, name)[0] for name in ("t", "ts", "nested")] == [end, [end], {"t": end}]

    before = spark.read.parquet(str(source)).withColumnRenamed("span", "term").drop("gone")
    recipe = [rename("span", "term"), step("column-removal", "gone"), transform("text", "cells.t.value")]
    for condition in ["value >= 0", "value % 3 != 1"]:
        after = spark.read.parquet(str(apply([*recipe, keep(condition)], source)))
        expected = before.where(condition.replace("value", "n"))
        assert after.drop("text").schema == before.drop("text").schema
        shown = [f"string({name})" for name in before.columns if name != "text"]
        assert (
            after.selectExpr(*shown, "string(text)").collect()
            == expected.selectExpr(*shown, "string(t)").collect()
        )


def test_int96_keeps_both_far_years_and_nanoseconds(source):
    far = pa.array([datetime(9999, 12, 31), datetime(1, 1, 1), None], pa.timestamp("us"))
    table = pa.table({"n": [0, 1, 2], "far": far, "fine": pa.array([-1, 0, 1], pa.timestamp("ns"))})
    pq.write_table(table, source, use_deprecated_int96_timestamps=True)
    assert column(source, "far") == ["9999-12-31T00:00:00Z", "0001-01-01T00:00:00Z", None]
    result = apply([keep("value != 1")], source)
    assert column(result, "fine") == ["1969-12-31T23:59:59.999999999Z", "1970-01-01T00:00:00.000000001Z"]
    assert duckdb.sql(f"select far from '{result}'").fetchall() == [(datetime(9999, 12, 31),), (None,)]


@each_selection
def test_small_dictionaries_may_differ_between_row_groups(condition, source):
    def part(start):
        words = pa.DictionaryArray.from_arrays(
            pa.array(range(100), "int8"), [f"w{start + n}" for n in range(100)]
        )
        return pa.table({"n": range(start, start + 100), "word": words})

    pq.write_table(pa.concat_tables(map(part, [0, 100, 200])), source, row_group_size=100)
    result, expected = apply([keep(condition)], source), [f"w{n}" for n in chosen(condition, 300)]
    assert pq.read_table(result)["word"].to_pylist() == column(result, "word") == expected
    assert [word for (word,) in duckdb.sql(f"select word from '{result}'").fetchall()] == expected
    assert pq.read_schema(result) == pq.read_schema(source)


def test_a_file_with_no_rows_keeps_its_types(source):
    pq.write_table(pa.table(ARROW_TYPES).slice(0, 0), source)
    assert pq.read_schema(apply([], source)) == pq.read_schema(source)


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        (step("row-addition", addedRows=[{}], index=3), [0, 1, 2, None, 3]),
        (transform("n", "row.record.index"), [0, 1, 2, 3]),
        (sort("n", "number", reverse=True), [3, 2, 1, 0]),
    ],
)
def test_a_step_that_moves_rows_keeps_the_cells_and_tells_of_new_types(moves, expected, source):
    pq.write_table(pa.table({"n": range(4), "small": pa.array(range(4), "int8")}), source, row_group_size=2)
    assert pq.read_table(apply([moves], source)).to_pydict() == {"n": expected, "small": expected}
    done = grel("apply", source.with_name("recipe.json"), source, "-o", source)
    assert '"small" got a new type' in done.stderr


def test_a_removed_row_leaves_no_trace(source):
    pq.write_table(pa.table({"n": [0, 1], "name": ["Ada", "Zachary"]}), source, compression="none")
    assert b"Zachary" not in apply([keep("value == 0")], source).read_bytes()


def test_pandas_metadata_follows_the_columns(source):
    frame = pd.DataFrame(
        {
            "n": pd.array([0, 1, 2], "Int8"),
            "level": pd.Categorical(["high", "low", "high"], ["low", "unused", "high"], ordered=True),
            "month": pd.period_range("2020", periods=3, freq="M"),
            "count": pd.array([1, None, 3], "Int64"),
            "gone": 1,
        },
        pd.Index(["a", "b", "c"], name="key"),
    )
    frame.attrs = {"source": "a survey"}
    frame.to_parquet(source)
    recipe = [rename("key", "id"), rename("level", "rank"), step("column-removal", "gone")]
    result = pd.read_parquet(apply([*recipe, transform("count", "'#' + value"), keep("value != 1")], source))
    expected = frame.iloc[[0, 2]].drop(columns="gone").rename(columns={"level": "rank"}).rename_axis("id")
    pd.testing.assert_frame_equal(result, expected.assign(count=["#1", "#3"]))
    assert result.attrs == frame.attrs
    assert list(pd.read_parquet(apply([step("column-removal", "key")], source)).index) == [0, 1, 2]


def test_pandas_labels_that_are_not_text(source):
    pd.DataFrame({1: [5, 4], 2: [6, 7]}, pd.RangeIndex(10, 12)).to_parquet(source)
    assert pd.read_parquet(apply([transform("1", "0")], source)).to_dict() == {
        1: {10: 0, 11: 0},
        2: {10: 6, 11: 7},
    }
    assert list(pd.read_parquet(apply([add("new", "1", "0")], source))) == ["1", "new", "2"]


@pytest.mark.parametrize(
    "frequency", ["Y", "Y-JUN", "Q", "Q-FEB", "2M", "W", "W-WED", "D", "h", "min", "s", "ms", "us", "ns"]
)
def test_a_period_reads_as_pandas_prints_it(frequency, source):
    periods = pd.PeriodIndex(["1901-02-03 04:05:06.007", "2020-12-31"], freq=frequency)
    pd.DataFrame({"a": periods}).to_parquet(source)
    assert column(source, "a") == [str(period) for period in periods]


def test_geo_metadata_follows_the_columns(source):
    def geometry(box=None, **more):
        covering = {"covering": {"bbox": {"xmin": [box, "xmin"]}}} if box else {}
        return {"encoding": "WKB", "geometry_types": ["Point"], **covering, **more}

    def geo(primary, **columns):
        return {"version": "1.1.0", "primary_column": primary, "columns": columns}

    def after(*recipe):
        result = apply(recipe, source)
        stored = pq.read_metadata(result).metadata.get(b"geo")
        assert (pq.read_schema(result).metadata or {}).get(b"geo") == stored
        return json.loads(stored or "null")

    extent = {"bbox": [30, 10, 30, 10]}
    table = pa.table({"n": [0, 1], "a": [POINT] * 2, "b": [POINT] * 2, "box": [{"xmin": 30.0}] * 2})
    metadata = json.dumps(geo("a", a=geometry("box", **extent), b=geometry()))
    pq.write_table(table.replace_schema_metadata({"geo": metadata}), source)
    assert after(rename("a", "c"), rename("box", "x")) == geo("c", c=geometry("x", **extent), b=geometry())
    assert after(step("column-removal", "box"), keep("value == 0")) == geo("a", a=geometry(), b=geometry())
    assert after(transform("a", "'x'")) == geo("b", b=geometry())
    assert after(transform("a", "'x'"), step("column-removal", "b")) is None


def test_a_schema_that_cannot_be_put_right_goes(source):
    pq.write_table(pa.table({"n": [0, 1]}, metadata={"parquet.avro.schema": "{}", "by": "me"}), source)
    assert set(pq.read_schema(apply([keep("value == 0")], source)).metadata) == {
        b"parquet.avro.schema",
        b"by",
    }
    assert set(pq.read_schema(apply([rename("n", "m")], source)).metadata) == {b"by"}


def test_a_page_that_fails_its_checksum_is_refused(source):
    options = {"compression": "none", "write_statistics": False, "write_page_checksum": True}
    pq.write_table(pa.table({"a": ["right"]}), source, **options)
    assert column(source, "a") == ["right"]
    source.write_bytes(source.read_bytes().replace(b"right", b"wrong"))
    done = grel("filter", "true", source, "--to", "csv")
    assert done.returncode != 0 and "checksum" in done.stderr and "wrong" not in done.stdout


def test_json_that_is_not_utf8_is_refused(source):
    texts = pa.ExtensionArray.from_storage(pa.json_(), pa.array([b"\xf0"]).view(pa.string()))
    pq.write_table(pa.table({"a": texts}), source)
    done = grel("map", "value.toUppercase()", "-c", "a", source, "--to", "csv")
    assert "UTF-8" in done.stderr and done.returncode > 0
