"""Tables and recipes for the tests, and the command line's answers to compare with."""

import csv
import io
import json
import os
import random
import subprocess
import tempfile
import warnings
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import grel

REPOSITORY = Path(__file__).parents[3]
BINARY = os.environ.get("GREL_BINARY", REPOSITORY / "target/debug/grel")
BENCHMARK_RECIPE = REPOSITORY / "xtask/bench/recipe.json"


def generated_cases():
    with open(REPOSITORY / "tests/data/recipes.jsonl", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


def read_csv(text):
    header, *rows = csv.reader(io.StringIO(text))
    return pa.table(
        {name: pa.array([row[at] or None for row in rows], "str") for at, name in enumerate(header)}
    )


def command_line(recipe, table, *options, tables=None):
    """The table that `grel apply` gives. Parquet keeps the cells' types and spaces."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "recipe.json").write_text(json.dumps(recipe))
        if isinstance(table, str):
            source = "in.csv"
            Path(folder, source).write_text(table, encoding="utf-8")
        else:
            source = "in.parquet"
            pq.write_table(table, Path(folder, source))
        for name, other in (tables or {}).items():
            pq.write_table(other, Path(folder, f"{name}.parquet"))
            options += ("--table", f"{name}={name}.parquet")
        command = [BINARY, "apply", "recipe.json", source, "-o", "out.parquet", *options]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return pq.ParquetFile(Path(folder, "out.parquet")).read()


def cells(table):
    """Each column's name and cells, in a form in which 1, 1.0 and True differ."""
    return [(name, [_typed(cell) for cell in column]) for name, column in table.to_pydict().items()]


def _typed(cell):
    return cell.timestamp() if hasattr(cell, "timestamp") else repr(cell)


def counts(report):
    return report.rows_in, report.rows_out, [(t.step, t.kind, t.count, t.blank) for t in report.troubles]


@contextmanager
def quietly():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", grel.GrelWarning)
        yield


def step(op, column=None, facets=(), mode="row-based", **fields):
    named = {} if column is None else {"columnName": column}
    return {"op": f"core/{op}", "engineConfig": {"facets": list(facets), "mode": mode}, **named, **fields}


def transform(column, expression, **fields):
    return step("text-transform", column, expression=expression, **fields)


def add(name, base, expression, **fields):
    fields = {"columnInsertIndex": 1, "onError": "store-error", **fields}
    return step("column-addition", baseColumnName=base, newColumnName=name, expression=expression, **fields)


def where(column, expression):
    return [
        {"type": "list", "columnName": column, "expression": expression, "selection": [{"v": {"v": True}}]}
    ]


def sort(column, kind="string", mode="row-based", **fields):
    criteria = [{"column": column, "valueType": kind, **fields}]
    return {"op": "core/row-reorder", "mode": mode, "sorting": {"criteria": criteria}}


def benchmark_table(rows):
    pick = random.Random(1)
    words = ["an", "Ber", "ca é", "  do", "EL  fi"]
    return pa.Table.from_pylist(
        [
            {
                "id": str(row),
                "name": f" {pick.choice(words)}, {pick.choice(words)}",
                "city": pick.choice(words) + " ",
                "phone": f"(555) {pick.randint(100, 999)}-{pick.randint(1000, 9999)}",
                "price": f"{pick.random() * 900:.2f}" if pick.random() < 0.9 else "n/a",
                "date": f"{pick.randint(1, 12):02}/{pick.randint(1, 28):02}/{pick.randint(1900, 2025)}",
                "tags": ";".join(pick.choices("abcd", k=pick.randint(1, 5))),
                "meta": json.dumps({"sku": pick.choice(words), "n": row}),
                "note": pick.choice([*words, None]),
            }
            for row in range(rows)
        ]
    )


def records_table():
    """It starts with no key, and has a record and a gap long enough to span whole partitions."""
    pick = random.Random(2)
    keys = {3, 4, 9, 38, 39, 41, 47, 48, 55}
    return pa.Table.from_pylist(
        [
            {
                "key": f"k{pick.randint(0, 99)}" if row in keys else None,
                "city": None
                if 12 < row < 36
                else pick.choice(["Oslo", "Oslo", "oslo", "Ávila", "Bern", None]),
                "tags": "a;b;c;d" if row == 57 else pick.choice(["a;b", "c", "b;a", None]),
                # OpenRefine's hash cannot tell "Aa" from "BB".
                "qty": pick.choice(["1", "20", "3.5", "Aa", "BB", None]),
                "day": "3/4/2020" if row < 50 else "25/4/2020",
            }
            for row in range(60)
        ]
    )


COUNTRIES = pa.table({"city": ["Oslo", "Bern"], "country": ["Norway", "Switzerland"]})

# A recipe for each way in which the parts of a table depend on each other. They fit `records_table`.
ACROSS_PARTS = {
    "facets and cross": [
        step("row-star", facets=where("qty", "value.toNumber() > 2"), starred=True),
        transform("city", "value.cross('countries', 'city')[0].cells.country.value", onError="store-error"),
        step("row-removal", facets=where("", "row.starred")),
    ],
    "sort": [transform("qty", "value.toNumber()"), sort("qty", "number", reverse=True), sort("city")],
    "duplicates": [
        step("row-duplicate-removal", facets=where("tags", "value != 'c'"), criteria=["city", "qty"])
    ],
    "facetCount": [add("n", "city", "value.toLowercase().facetCount('value', 'city')")],
    "column-split": [
        step("column-split", "tags", separator=";", maxColumns=0, removeOriginalColumn=True)
        | {"mode": "separator"},
        add("n", "tags 4", "value.facetCount('value', 'tags 4')"),
    ],
    "rowIndex": [step("row-removal", facets=where("tags", "value == 'c'")), add("n", "key", "rowIndex")],
    "fill-down": [step("fill-down", "city", facets=where("tags", "value != 'c'"))],
    "blank-down": [step("blank-down", "day"), step("fill-down", "city", mode="record-based")],
    "records": [
        add(
            "n", "key", "with(row.record, r, [r.index, r.fromRowIndex, r.cells.qty.value.length()].join('/'))"
        )
    ],
    "sorted records": [sort("qty", mode="record-based")],
    "multi-valued cells": [
        step("multivalued-cell-split", "tags", keyColumnName="key", separator=";") | {"mode": "separator"},
        step("multivalued-cell-join", "city", keyColumnName="key", separator="|"),
    ],
    "transposing": [
        step("transpose-rows-into-columns", "qty", rowCount=7),
        step(
            "transpose-columns-into-rows", startColumnName="qty 1", columnCount=2, combinedColumnName="both"
        ),
    ],
    "added rows": [
        step("row-addition", addedRows=[{"cells": [{"v": "new"}]}], index=30),
        step("row-addition", addedRows=[{"cells": [None, {"v": "last"}]}], index=999),
    ],
    "scatterplot": [
        transform("qty", "value.toNumber()"),
        step(
            "row-removal", facets=[{"type": "scatterplot", "cx": "qty", "cy": "qty", "to_x": 0.5, "to_y": 1}]
        ),
    ],
    "types across an exchange": [
        add("date", "day", "value.toDate()"),
        add("number", "qty", "value.toNumber()"),
        add("length", "qty", "value.length()"),
        step("row-flag", facets=where("city", "value == 'Oslo'"), flagged=True),
        sort("tags"),
        transform("tags", "[type(cells.date.value), isError(cells.number.value), row.flagged].join()"),
        transform("length", "type(value)"),
    ],
}
