import json
import pickle
import subprocess
import sys
from datetime import date, datetime, timezone
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import grel
from support import (
    BENCHMARK_RECIPE,
    COUNTRIES,
    add,
    benchmark_table,
    cells,
    command_line,
    generated_cases,
    quietly,
    read_csv,
    sort,
    step,
    transform,
    where,
)

LIBRARIES = {
    "pyarrow": lambda table: table,
    "polars": pl.DataFrame,
    "pandas": lambda table: table.to_pandas(),
}
each_library = pytest.mark.parametrize("convert", LIBRARIES.values(), ids=LIBRARIES)
UPPER = [transform("city", "value.toUppercase()")]


def to_arrow(frame):
    return (
        pa.Table.from_pandas(frame, preserve_index=False)
        if isinstance(frame, pd.DataFrame)
        else pa.table(frame)
    )


@pytest.mark.parametrize("case", generated_cases())
def test_a_generated_case_gives_the_cells_of_the_command_line(case):
    expected = cells(command_line(case["recipe"], case["input"]))
    for library, convert in LIBRARIES.items():
        with quietly():
            assert (
                cells(to_arrow(grel.apply(case["recipe"], convert(read_csv(case["input"]))))) == expected
            ), library


@each_library
def test_the_benchmark_recipe_over_many_batches(convert):
    table = benchmark_table(10_000).slice(3)
    frame = convert(table)
    result = grel.apply(BENCHMARK_RECIPE, frame, threads=3)
    assert type(result) is type(frame)
    assert cells(to_arrow(result)) == cells(command_line(json.loads(BENCHMARK_RECIPE.read_text()), table))
    assert cells(to_arrow(frame)) == cells(table)


def test_a_recipe_is_a_path_text_or_a_list(tmp_path):
    path = tmp_path / "recipe.json"
    path.write_text(json.dumps(UPPER), encoding="utf-16")
    pickled = pickle.dumps(grel.Recipe(path))
    for recipe in [path, str(path), "// Upper case\n" + json.dumps(UPPER), UPPER, pickle.loads(pickled)]:
        assert grel.apply(recipe, COUNTRIES)["city"].to_pylist() == ["OSLO", "BERN"]


@pytest.mark.parametrize(
    ("recipe", "frame", "error", "message"),
    [
        ("absent.json", COUNTRIES, FileNotFoundError, "absent.json"),
        ("[{", COUNTRIES, grel.CompileError, "line 1"),
        (3, COUNTRIES, TypeError, "a path, JSON text or a list"),
        (UPPER, {"city": []}, TypeError, "not builtins.dict"),
        (UPPER, pl.LazyFrame(), TypeError, "collect"),
        (UPPER, pa.table([[1], [2]], names=["a", "a"]), ValueError, "2 columns are named 'a'"),
        (UPPER, pa.table({"town": [1]}), grel.CompileError, 'rename={"city": "NEW"}'),
        ([transform("US$", "value")], COUNTRIES, grel.CompileError, r'rename={"US\$": "NEW"}'),
        ([transform("city", "value.cross('t', 'c')")], COUNTRIES, grel.CompileError, 'tables={"t": frame}'),
        ([{"op": "wikidata/perform-wikibase-edits"}], COUNTRIES, grel.CompileError, "skip_unsupported=True"),
    ],
)
def test_bad_input_names_its_cause(recipe, frame, error, message):
    with pytest.raises(error, match=message):
        grel.apply(recipe, frame)
    assert grel.last_report() is None


def test_options():
    assert grel.apply(UPPER, pa.table({"town": ["a"]}), rename={"city": "town"}).to_pydict() == {
        "town": ["A"]
    }
    with pytest.warns(grel.GrelWarning, match="left out"):
        assert (
            grel.apply([{"op": "wikidata/perform-wikibase-edits"}], COUNTRIES, skip_unsupported=True)
            == COUNTRIES
        )
    unique, alike = [step("row-duplicate-removal", criteria=["a"])], pa.table({"a": ["Aa", "BB"]})
    with pytest.warns(grel.GrelWarning, match="exact_duplicates=True"):
        assert len(grel.apply(unique, alike)) == 1
    assert len(grel.apply(unique, alike, exact_duplicates=True)) == 2


@each_library
def test_cross(convert):
    expression = grel.compile("value.cross('c', 'city')[0].cells.country.value")
    result = grel.map(
        expression, convert(pa.table({"a": ["Bern"]})), "a", "b", tables={"c": convert(COUNTRIES)}
    )
    assert to_arrow(result).to_pydict() == {"a": ["Bern"], "b": ["Switzerland"]}


@pytest.mark.filterwarnings("error")
def test_a_blank_that_stays_blank_is_reported_without_a_warning():
    assert grel.map("value.trim()", pa.table({"a": [" x", None]}), "a")["a"].to_pylist() == ["x", None]
    (trouble,) = grel.last_report().troubles
    assert (trouble.kind, trouble.count, trouble.blank, trouble.stayed_blank) == ("cell-error", 1, 1, 1)


def test_cell_errors_warn_and_are_reported():
    table = pa.table({"a": ["1", "x"]})
    with pytest.warns(grel.GrelWarning, match='1 cell failed\n  row 2, "x"') as caught:
        assert grel.map("value.toNumber()", table, "a", "b")["b"].to_pylist() == [1, None]
    assert caught[0].filename == __file__
    report = grel.last_report()
    (trouble,) = report.troubles
    assert (report.rows_in, report.rows_out, trouble.kind, trouble.count) == (2, 2, "cell-error", 1)
    assert (trouble.samples[0].row, trouble.samples[0].value) == (2, "x")
    with pytest.raises(grel.EvaluationError, match="row 2"):
        grel.map("value.toNumber()", table, "a", on_error="fail")
    with pytest.raises(ValueError, match="on_error"):
        grel.map("value", table, "a", on_error="skip")


MOMENT = datetime(2020, 2, 29, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    ("early", "late", "kind", "ends"),
    [
        ("true", "null", pa.bool_(), [True, None]),
        ("null", "1", pa.int64(), [None, 1]),
        ("1", "2.5", pa.float64(), [1.0, 2.5]),
        ("9007199254740993", "2.5", pa.string(), ["9007199254740993", "2.5"]),
        ("'2020-02-29'.toDate()", "null", pa.timestamp("us", "UTC"), [MOMENT, None]),
        ("'2020-02-29'.toDate()", "1", pa.string(), ["2020-02-29T00:00:00Z", "1"]),
        ("if(value == 0, 1, 1.5)", "'x'", pa.string(), ["1", "x"]),
        ("''", "true", pa.string(), ["", "true"]),
        ("null", "null", pa.string(), [None, None]),
    ],
)
def test_the_last_cell_can_decide_a_type(early, late, kind, ends):
    expression, table = f"if(value < 8192, {early}, {late})", pa.table({"a": range(8193)})
    column = grel.map(expression, table, "a")["a"]
    assert grel.map(expression, pl.DataFrame(table), "a")["a"].to_list() == column.to_pylist()
    assert (column.type, [column[0].as_py(), column[-1].as_py()]) == (kind, ends)


def test_a_mixed_column_is_noted():
    grel.map("if(value == 1, 'one', value)", pa.table({"a": [1, 2]}), "a")
    assert grel.last_report().notes == ['made "a" text, since it mixes types']


TYPED = pa.table(
    {
        "city": ["b;c", "a"],
        "small": pa.array([1, 2], pa.int8()),
        "empty": pa.array(["", None], pa.string_view()),
        "day": [date(2020, 1, 1), None],
        "money": [Decimal("1.10"), Decimal("2.00")],
        "list": [[1], []],
        "choice": pa.array(["x", "y"]).dictionary_encode(),
    }
)


@pytest.mark.parametrize("convert", [LIBRARIES["pyarrow"], pl.DataFrame], ids=["pyarrow", "polars"])
def test_untouched_columns_keep_their_types_when_rows_move(convert):
    split = step("multivalued-cell-split", "city", keyColumnName="small", separator=";") | {
        "mode": "separator"
    }
    frame = convert(TYPED)
    result = grel.apply([split, sort("city")], frame)
    assert result.schema == frame.schema
    first, second = TYPED.to_pylist()
    assert pa.table(result).to_pylist() == [
        second,
        first | {"city": "b"},
        dict.fromkeys(first) | {"city": "c"},
    ]


def test_a_new_column_is_not_taken_for_a_removed_one():
    recipe = [step("column-removal", "country"), add("country", "city", "value.length()")]
    assert grel.apply(recipe, COUNTRIES)["country"].to_pylist() == [4, 4]


@each_library
def test_untouched_columns_are_not_copied(convert):
    frame = convert(pa.table({"city": ["a", "b"], "n": [1, 2]}))
    result = grel.apply([*UPPER, step("column-rename", oldColumnName="n", newColumnName="m")], frame)
    assert np.shares_memory(result["m"].to_numpy(), frame["n"].to_numpy())


@each_library
def test_a_table_with_no_rows(convert):
    for table, recipe in [(COUNTRIES.slice(0, 0), UPPER), (COUNTRIES, [*UPPER, step("row-removal")])]:
        assert to_arrow(grel.apply(recipe, convert(table))).to_pydict() == {"city": [], "country": []}


def test_a_record_batch_stays_one():
    assert grel.apply(UPPER, pa.record_batch({"city": ["a"]})) == pa.record_batch({"city": ["A"]})


def test_pandas_keeps_its_index_labels_and_objects():
    thing = object()
    frame = pd.DataFrame({0: [1, "a", 2.5, None, MOMENT], "thing": thing}, index=list("xxyzw"))
    recipe = [add("type", "0", "type(value)"), step("row-removal", facets=where("0", "value == 'a'"))]
    with quietly():
        result = grel.apply(recipe, frame)
    assert list(result.columns) == [0, "type", "thing"] and list(result.index) == list("xyzw")
    assert list(result["type"]) == ["number", "number", "undefined", "date"]
    assert result["thing"].iloc[0] is thing


def test_pandas_keeps_integers_exact_beside_new_rows():
    result = grel.apply(
        [step("row-addition", addedRows=[{}], index=0)], pd.DataFrame({"n": [2**53 + 1]}, [7])
    )
    assert result["n"].to_dict() == {0: None, 1: 2**53 + 1}


def test_polars_types_that_arrow_has_not():
    frame = pl.DataFrame(
        [
            pl.Series("wide", [2**100], pl.Int128),
            pl.Series("none", [None]),
            pl.Series("thing", [{1}], pl.Object),
        ]
    )
    result = grel.map("value + cells.thing.value + isNull(cells.none)", frame, "wide", "all")
    assert result["all"].to_list() == [f"{2**100}{{1}}true"]
    assert result.drop("all").schema == frame.schema


def test_polars_nested_nulls_and_an_empty_name():
    frame = pl.DataFrame({"a": [[{"b": None}]], "x": [1]}).rename({"x": ""})
    assert grel.map("value", frame, "a").to_dicts() == [{"a": '[{"b":null}]', "": 1}]


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        (pd.Series([1, 2.5], dtype=object), ["1", "2.5"]),
        (pd.Series([2**70, 1], dtype=object), [str(2**70), "1"]),
        ([date(2020, 1, 1), datetime(2020, 1, 1, 5)], ["2020-01-01T00:00Z", "2020-01-01T05:00Z"]),
        (pd.period_range("2020", periods=2, freq="M"), ["2020-01", "2020-02"]),
    ],
)
def test_pandas_columns_that_pyarrow_would_misread(column, expected):
    assert list(grel.map("value + ''", pd.DataFrame({"a": column}), "a")["a"]) == expected


def test_types_that_pyarrow_cannot_take_from():
    table = pa.table({"a": ["y", "x"], "views": pa.array([["v"], []], pa.list_(pa.string_view()))})
    result = grel.apply([sort("a")], table)
    assert (result.schema, result.to_pylist()) == (table.schema, table.to_pylist()[::-1])


def test_other_threads_run_and_ctrl_c_stops():
    # Hours of work, in a process of its own. The timer can fire only while the GIL is free.
    script = """if True:
        import _thread, threading, grel, pyarrow
        table = pyarrow.table({"a": range(100_000)})
        grel.map("value", table.slice(0, 1), "a")
        threading.Timer(0.5, _thread.interrupt_main).start()
        try:
            grel.map("forRange(0, 1000000, 1, i, i + value).length()", table, "a", threads=1)
        except KeyboardInterrupt:
            print(grel.map("value + 1", table.slice(0, 1), "a")["a"][0])
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout) == (0, "1\n"), done.stderr


def test_texts_of_every_length_reach_polars_as_sound_views():
    texts = [None, *("0123456789abcdéfghij"[:length] for length in range(1, 21))]
    result = grel.map("value", pl.DataFrame({"a": texts}), "a", into="b")
    assert result["b"].to_list() == texts
    assert result["b"].equals(result["a"])
    result.to_arrow(compat_level=pl.CompatLevel.newest()).validate(full=True)
