"""The engine's exchanges, with lists in place of Spark, so that every case can be cut at every few rows."""

import json
from collections import Counter, defaultdict
from functools import reduce
from operator import or_
from types import SimpleNamespace

import pyarrow as pa
import pytest

import grel
from grel import _native, _report
from grel._recipe import Settings
from grel.spark import _executor
from grel.spark._executor import MESSAGE, FinishTask, Kind, Known, PassTask, Work, source_column
from support import (
    ACROSS_PARTS,
    COUNTRIES,
    add,
    cells,
    counts,
    generated_cases,
    quietly,
    read_csv,
    records_table,
)

CASES = [
    pytest.param([add("n", "city", "value.facetCount('value', 'absent')")], records_table(), id="wrong call"),
    *(pytest.param(recipe, records_table(), id=name) for name, recipe in ACROSS_PARTS.items()),
    *(
        (case["recipe"], read_csv(case["input"]))
        for case in generated_cases()
        # These are refused.
        if not any(word in str(case["recipe"]) for word in ("key-value-columnize", 'cross(value, ""'))
    ),
]


@pytest.mark.parametrize(("recipe", "table"), CASES)
def test_parts_give_the_cells_and_the_counts_of_the_whole(recipe, table, monkeypatch):
    monkeypatch.setattr(_executor.TaskContext, "get", lambda: SimpleNamespace(partitionId=lambda: 0))
    with quietly():
        whole = cells(grel.apply(recipe, table, {"countries": COUNTRIES})), counts(grel.last_report())
        for size in (1, 4):
            assert (cells(apply_in_parts(recipe, table, size)), counts(grel.last_report())) == whole


def apply_in_parts(recipe, table, size):
    work = Work(json.dumps(recipe), table.column_names, {"countries": COUNTRIES}, Settings(threads=1), True)
    job, history, accounts, totals = work.job(), [], [], Counter()
    _native.Pass(job, [], True).describe()
    table = table.rename_columns([source_column(at) for at in range(table.num_columns)])
    schema = pa.schema([*MESSAGE, *table.schema])
    messages = [row | {"part": at // size, "kind": Kind.ROW} for at, row in enumerate(table.to_pylist())]
    while True:
        this_pass = _native.Pass(job, history, True)
        exchange, origins, names = this_pass.describe()
        kept = [source_column(at) for at in origins if at is not None]
        known = SimpleNamespace(value=Known(history, [*totals.items()]))
        task = PassTask(grel.__version__, SimpleNamespace(value=work), known, kept, 1000 + len(history))
        messages.sort(key=lambda message: (message["part"], message["kind"]))
        output = defaultdict(list)
        for batch in task(pa.Table.from_pylist(messages, schema).to_batches(max_chunksize=3)):
            for message in batch.to_pylist():
                output[message["kind"]].append(message)
        summaries = [(message["part"], message["key"]) for message in output[Kind.SUMMARY]]
        accounts += [message["cells"] for message in output[Kind.SUMMARY]]
        messages = output[Kind.ROW]
        if exchange is None:
            break
        history.append(summaries)
        if exchange == "Rows":
            messages.append({"part": 1000 + len(history), "kind": Kind.END})
        elif exchange == "Groups":
            moves = dict(_native.moves(summaries))
            for row in filter(lambda row: row["key"] is not None, messages):
                row["part"] = moves.get(row["part"], row["part"])
        elif exchange == "Sort":
            messages = [
                row | {"part": at // size} for at, row in enumerate(sorted(messages, key=lambda r: r["key"]))
            ]
        elif exchange == "Duplicates":
            firsts = {}
            for entry in output[Kind.ENTRY]:
                if (first := firsts.setdefault(entry["key"], entry)) is not entry:
                    messages.append(first | {"part": entry["part"], "kind": Kind.NOTE})
        elif exchange == "Counts":
            for entry in output[Kind.ENTRY]:
                totals[entry["key"]] += entry["number"]

    _report.publish(this_pass.report(accounts), stacklevel=1)
    kinds = bytes(
        reduce(or_, (summary[at] for _, summary in summaries), 0) for at in range(origins.count(None))
    )
    batches = list(FinishTask(origins, kinds)(pa.Table.from_pylist(messages, schema).to_batches()))
    return (
        pa.Table.from_batches(batches).rename_columns(names)
        if batches
        else pa.table(dict.fromkeys(names, ()))
    )
