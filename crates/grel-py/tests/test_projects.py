"""Project files, table files, and the keywords that come from the declarations of options."""

import json

import pyarrow as pa
import pytest

import grel
from support import REPOSITORY

UPPER = {"op": "core/text-transform", "columnName": "name", "expression": "value.toUppercase()"}


def project(reading, *operations):
    steps = [{"id": 1, "enabled": True, "operation": operation} for operation in operations]
    steps.append({"id": 2, "enabled": False, "operation": {"op": "core/column-removal", "columnName": "n"}})
    return {"version": 2, "table": "last.csv", "reading": reading, "steps": steps}


def applied(tmp_path, recipe, text, **options):
    (tmp_path / "next.csv").write_text(text)
    report = grel.apply_file(recipe, tmp_path / "next.csv", tmp_path / "out.csv", **options)
    assert report is grel.last_report()
    return (tmp_path / "out.csv").read_text()


def test_a_file_is_read_as_the_project_says_unless_a_keyword_says_otherwise(tmp_path):
    saved = project({"delimiter": "|", "skip": "1"}, UPPER)
    assert applied(tmp_path, saved, "a|b\nname|n\nx |1\n") == "name|n\nX |1\n"
    assert applied(tmp_path, saved, "name;n\nx|y;1\n", delimiter=";", skip=0) == "name;n\nX|Y;1\n"
    assert applied(tmp_path, [UPPER], "namen\nabcd1\n", widths=[4, 1], format="lines") == "name,n\nABCD,1\n"


def test_version_1_is_repeated(tmp_path):
    assert applied(tmp_path, REPOSITORY / "tests/data/workbench-1.json", "name\n ada \n") == "name\nADA\n"


def test_a_saved_limit_that_cuts_the_file_warns(tmp_path):
    with pytest.warns(grel.GrelWarning, match="saved-limit"):
        assert applied(tmp_path, project({"limit": "1"}), "name\na\nb\n") == "name\na\n"


def test_advice_on_a_file_names_keywords(tmp_path):
    with pytest.warns(grel.GrelWarning, match="skip=2 confirms this, and skip=0 keeps every line"):
        applied(tmp_path, [UPPER], "Prices in 2020\n\nname;price\ntea;3\nrum;4\n")
    assert "the cells were split at ';' (delimiter=)" in grel.last_report().notes


def test_the_project_file_is_never_replaced(tmp_path):
    path = tmp_path / "p.json"
    path.write_text(json.dumps(project({})))
    with pytest.raises(grel.Error, match="would replace the recipe"):
        grel.apply_file(path, tmp_path / "next.csv", path)
    assert json.loads(path.read_text()) == project({})


def test_a_frame_gets_the_steps_and_a_warning_for_what_only_reading_does():
    table = pa.table({"name": ["1", "2"], "n": ["20", "10"]})
    duplicates = {"op": "core/row-duplicate-removal", "criteria": ["name", "n"]}
    assert grel.apply(project({"delimiter": ";"}, duplicates), table) == table
    with pytest.warns(grel.GrelWarning, match="not followed: trim; grel.apply_file"):
        assert grel.apply(project({"trim": True}), table) == table
    with pytest.raises(grel.CompileError, match="version 3"):
        grel.Recipe({"version": 3, "steps": []})


def test_a_renamed_column_may_have_an_equals_sign():
    result = grel.apply([{**UPPER, "columnName": "a=b"}], pa.table({"c": ["x"]}), rename={"a=b": "c"})
    assert result.to_pydict() == {"c": ["X"]}


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"trimm": True}, TypeError, "unexpected keyword argument 'trimm'"),
        ({"trim": "no"}, TypeError, "trim must be True or False"),
        ({"skip": True}, TypeError, "skip must be a str or an int"),
        ({"threads": 0}, ValueError, "threads cannot be 0: it must be a number from 1"),
        ({"no_header": True, "header_lines": 2}, ValueError, "no_header cannot be used with header_lines"),
        ({"remember_failures": True}, ValueError, "remember_failures needs cache"),
        ({"request_headers": {"": {"Key": "hunter2"}}}, ValueError, "request_headers cannot be that"),
    ],
)
def test_a_bad_keyword_is_named(tmp_path, options, kind, message):
    with pytest.raises(kind, match=message):
        applied(tmp_path, [], "name\na\n", **options)


def test_a_frame_takes_no_read_option():
    with pytest.raises(TypeError, match="'trim'"):
        grel.apply([], pa.table({"a": [1]}), trim=True)
