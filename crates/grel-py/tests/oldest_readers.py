"""The command's Parquet, as the oldest Polars and PyArrow read it. `cargo xtask python` runs this."""

import math
import os
import subprocess
import sys
import tempfile
from datetime import datetime

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

BINARY = os.path.abspath(sys.argv[1])


def grel(*arguments):
    subprocess.run([BINARY, *arguments, "-o", "out.parquet", "--quiet"], check=True)


def assert_read(expected):
    """Compares as text, in which NaN equals itself and -0.0 is not 0.0."""
    assert str(pq.read_table("out.parquet").to_pydict()) == str(expected)
    assert str(pl.read_parquet("out.parquet").to_dict(as_series=False)) == str(expected)


def bounds(column):
    statistics = pq.read_metadata("out.parquet").row_group(0).column(column).statistics
    return str((statistics.min, statistics.max))


def new_columns():
    with open("in.csv", "w") as file:
        file.write("item,count,price\ntea,1,0.0\njam,2,2.25\nrye,,\n")
    grel("convert", "in.csv", "--guess-types")
    assert_read({"item": ["tea", "jam", "rye"], "count": [1, 2, None], "price": [0.0, 2.25, None]})
    assert bounds(2) == "(-0.0, 2.25)"
    assert pl.scan_parquet("out.parquet").filter(pl.col("price") > 2).collect()["item"].to_list() == ["jam"]


def copied_and_filtered_columns():
    columns = {
        "n": [1, 2, 3],
        "single": [0.5, 1.5, -2.0],
        "odd": [-0.0, math.nan, 1.0],
        "time": [datetime(2020, 1, day) for day in (1, 2, 3)],
    }
    types = {"n": pa.int64(), "single": pa.float32(), "odd": pa.float64(), "time": pa.timestamp("ns")}
    pq.write_table(pa.table(columns, pa.schema(types)), "in.parquet", use_deprecated_int96_timestamps=True)
    grel("convert", "in.parquet")
    assert_read(columns)
    assert bounds(1) == "(-2.0, 1.5)"

    grel("filter", "cells.n.value < 3", "in.parquet")
    assert_read({name: cells[:2] for name, cells in columns.items()})
    assert bounds(1) == "(0.5, 1.5)"
    # Polars sorts NaN last, so bounds that leave it out would make it skip the row.
    assert pl.scan_parquet("out.parquet").filter(pl.col("odd") > 5).collect()["n"].to_list() == [2]


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    new_columns()
    copied_and_filtered_columns()
print(f"Polars {pl.__version__} and PyArrow {pa.__version__} read the command's Parquet")
