import pickle
import subprocess
import sys
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

import grel

INDIA = timezone(timedelta(hours=5, minutes=30))


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        1,
        -(2**63),
        1.0,
        "",
        "é👍",
        [1, ["a", None]],
        {"a": [1, 2.5]},
        datetime(1, 2, 3, 4, 5, 6, 7, INDIA),
    ],
)
def test_a_value_comes_back_as_it_was(value):
    assert repr(grel.evaluate("value", value)) == repr(value)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ((1, 2), [1, 2]),
        (2**63, "9223372036854775808"),
        (np.int32(7), 7),
        (np.float32(0.5), 0.5),
        (np.bool_(True), True),
        (date(2020, 2, 29), datetime(2020, 2, 29, tzinfo=timezone.utc)),
        (datetime(2020, 2, 29, 1), datetime(2020, 2, 29, 1, tzinfo=timezone.utc)),
        (np.float32(0.1), 0.1),
        (np.uint64(2**63), "9223372036854775808"),
        (np.array(1.5), 1.5),
        (np.datetime64("2020-02-29T01", "ns"), datetime(2020, 2, 29, 1, tzinfo=timezone.utc)),
        (np.datetime64("2020-02"), datetime(2020, 2, 1, tzinfo=timezone.utc)),
        (np.datetime64("NaT", "ns"), None),
        (pd.NaT, None),
        (pd.NA, None),
    ],
)
def test_a_value_becomes_the_nearest_that_grel_has(value, expected):
    assert repr(grel.evaluate("value", value)) == repr(expected)


def test_a_value_that_grel_has_not_is_refused():
    with pytest.raises(TypeError, match="no value for a set"):
        grel.evaluate("value", {1})
    with pytest.raises(TypeError, match="ndarray"):
        grel.evaluate("value", np.array([1, 2]))
    for value in [np.timedelta64(1, "ns"), np.complex64(1j), np.bytes_(b"1"), np.array([1.5])]:
        with pytest.raises(TypeError, match=type(value).__name__):
            grel.evaluate("value", value)
    endless = []
    endless.append(endless)
    with pytest.raises(ValueError, match="contains itself"):
        grel.evaluate("value", endless)


def test_cells_are_found_by_name_whatever_their_order():
    program = grel.compile("cells.a.value + cells.this.value + value")
    assert program("!", {"a": "x", "this": "y"}) == program("!", {"this": "y", "a": "x"}) == "xy!"
    assert program("!", pd.Series({"a": "x", "this": "y"})) == "xy!"


def test_a_missing_cell_warns():
    with pytest.warns(grel.GrelWarning, match="nmae") as caught:
        assert grel.evaluate("cells.nmae", cells={"name": "x"}) is None
    assert caught[0].filename == __file__


def test_a_compile_error_shows_the_place():
    with pytest.raises(grel.CompileError, match=r"(?s)value\.trmi\(\).*\^\^\^\^.*trim"):
        grel.compile("value.trmi()")


def test_an_error_value_raises():
    with pytest.raises(grel.EvaluationError, match="abc"):
        grel.evaluate("value.toNumber()", "abc")
    good, bad = grel.evaluate("forEach(value, v, v.toNumber())", ["1", "x"])
    assert good == 1 and isinstance(bad, grel.EvaluationError)


def test_a_program_and_an_error_pickle():
    assert pickle.loads(pickle.dumps(grel.compile("value * 2")))(21) == 42
    assert str(pickle.loads(pickle.dumps(grel.CompileError("why")))) == "why"


def test_importing_needs_no_library():
    libraries = "{'polars', 'pandas', 'pyarrow', 'pyspark', 'numpy'}"
    script = f"import sys, grel, grel.spark; grel.evaluate('1'); assert not {libraries} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
