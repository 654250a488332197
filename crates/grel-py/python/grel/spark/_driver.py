"""Runs a recipe's passes as Spark jobs, with Spark's own operations for the exchanges between them.

The engine says where a pass ends and what must be exchanged there. The driver holds one summary for each
part and pass, and no row.
"""

from __future__ import annotations

import dataclasses
import functools
import operator
from collections.abc import Callable, Mapping
from typing import Any

import pyarrow as pa
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F
from pyspark.sql.pandas.types import to_arrow_schema
from pyspark.sql.types import DataType, StructField, StructType

from .. import _frames, _native
from .._errors import Error
from .._recipe import Settings
from .._report import Told
from . import _types
from ._executor import MESSAGE_DDL, FinishTask, Kind, Known, PassTask, Work, readable_column, source_column

# Up to so many counts of a facet are broadcast. Beyond that, each part gets only those that it asks for.
BROADCAST_COUNTS = 100_000

# An answer can lead to a new question, as when one count chooses the next.
_ROUNDS = 10

# Above any partition's number.
_LAST_PARTS = 1 << 32


def run(
    recipe: str,
    dataframe: DataFrame,
    tables: Mapping[str, object],
    settings: Settings,
    order: str | None,
    drop_order: bool,
) -> tuple[DataFrame, Told, list[str]]:
    names = dataframe.columns
    _frames.check_names(names)
    if order is not None and order not in names:
        raise ValueError(f"there is no column named {order!r} to give the order; there are {names}")
    if drop_order and order is None:
        raise ValueError("drop_order needs an order column")
    header = [name for name in names if not (drop_order and name == order)]
    headers = {name: _cross_table(table, with_rows=False) for name, table in tables.items()}
    work = Work(recipe, header, headers, settings, is_ordered=order is not None)
    job = work.job()
    _native.Pass(job, [], work.is_ordered).describe()

    # Any name may be a column's, so from here on they go by position.
    rows = dataframe.toDF(
        *(source_column(header.index(name)) if name in header else "order" for name in names)
    )
    if order is not None:
        rows = _in_order(rows, rows.columns[names.index(order)], order).drop("order")
    work = dataclasses.replace(work, tables={name: _cross_table(table) for name, table in tables.items()})
    return _Run(job, work, rows).finish()


def _cross_table(table: object, with_rows: bool = True) -> pa.Table:
    if isinstance(table, DataFrame):
        _frames.check_names(table.columns)
        numbered = table.toDF(*map(source_column, range(len(table.columns))))
        table = numbered.select(*_cast(numbered, _types.readable).values()).toDF(*table.columns)
        return table.toArrow() if with_rows else to_arrow_schema(table.schema).empty_table()
    local = pa.table(_frames.wrap(table).to_arrow())
    return local if with_rows else local.slice(0, 0)


def _cast(rows: DataFrame, stand_in: Callable[[DataType], DataType]) -> dict[str, Column]:
    return {f.name: _types.cast(rows[f.name], f.dataType, stand_in(f.dataType)) for f in rows.schema}


def _in_order(rows: DataFrame, column: str, name: str) -> DataFrame:
    flaws = rows.groupBy(column).count().where((F.col("count") > 1) | F.col(column).isNull())
    for value, count in flaws.head(1):
        flaw = "is null in some rows" if value is None else f"has {value!r} in {count} rows"
        raise ValueError(f"the order column {name!r} {flaw}, so it does not give every row a place")
    return rows.orderBy(column)


class _Run:
    def __init__(self, job: _native.Job, work: Work, rows: DataFrame) -> None:
        self.spark = rows.sparkSession
        self.job, self.is_ordered = job, work.is_ordered
        self.work = self.spark.sparkContext.broadcast(work)
        self.fields = {field.name: field for field in rows.schema}
        self.types = {field.name: _types.carrier(field.dataType) for field in rows.schema}
        columns = _cast(rows, _types.carrier)
        for name, column in _cast(rows, _types.readable).items():
            if _types.readable(self.fields[name].dataType) != self.types[name]:
                columns[readable_column(name)] = column
        columns |= {"part": F.lit(None).cast("long"), "kind": F.lit(Kind.ROW)}
        self.messages = rows.select(*(column.alias(name) for name, column in columns.items()))
        self.history: list[list[tuple[int, bytes]]] = []
        self.accounts: list[bytes] = []
        self.small_counts: list[tuple[bytes, int]] = []
        self.large_counts: dict[int, DataFrame] = {}

    def finish(self) -> tuple[DataFrame, Told, list[str]]:
        while True:
            this_pass = _native.Pass(self.job, self.history, self.is_ordered)
            exchange, origins, names = this_pass.describe()
            output, summaries = self._run_pass([source_column(at) for at in origins if at is not None])
            if exchange is None:
                break
            self.history.append(summaries)
            self.messages = self._exchange(exchange, output)

        kinds = bytes(
            functools.reduce(operator.or_, (summary[place] for _, summary in summaries), 0)
            for place in range(origins.count(None))
        )
        changed, notes, rows = iter(_native.column_types(kinds)), [], _only(Kind.ROW, output)
        full = self._never_null(rows)
        fields: list[StructField] = []
        for name, origin in zip(names, origins, strict=True):
            if origin is None:
                ddl, is_mixed = next(changed)
                notes += [f'made "{name}" text, since it mixes types'] * is_mixed
                fields.append(StructField(name, DataType.fromDDL(ddl)))
            else:
                old = self.fields[source_column(origin)]
                fields.append(StructField(name, old.dataType, old.name not in full, old.metadata))
        result = _typed(rows, FinishTask(origins, kinds), fields) if fields else rows.select()
        return result, this_pass.report(self.accounts), notes

    def _never_null(self, rows: DataFrame) -> list[str]:
        """The untouched columns that could not be null, unless a step added blank rows."""
        names = [name for name in rows.columns if name in self.fields and not self.fields[name].nullable]
        return names if names and rows.where(F.col(names[0]).isNull()).isEmpty() else []

    def _run_pass(self, kept: list[str]) -> tuple[DataFrame, list[tuple[int, bytes]]]:
        known = self.spark.sparkContext.broadcast(Known(self.history, self.small_counts))
        task = PassTask(_native.VERSION, self.work, known, kept, self._last_part())
        message: Any = DataType.fromDDL(MESSAGE_DDL)
        schema = StructType([*message, *(StructField(name, self.types[name]) for name in kept)])
        messages, answers = self.messages, None
        for _ in range(_ROUNDS):
            output = self._checkpoint(messages.mapInArrow(task, schema))
            endings = sorted(_only(Kind.SUMMARY, output).select("part", "key", "cells").collect())
            questions = _only(Kind.QUESTION, output).where(F.col("number").isin(*self.large_counts))
            if not self.large_counts or questions.isEmpty():
                self.accounts += [bytes(ending.cells) for ending in endings]
                return output, [(ending.part, bytes(ending.key)) for ending in endings]
            counts = functools.reduce(DataFrame.union, self.large_counts.values())
            found = questions.select("part", "key").join(counts, "key", "left").fillna(0, ["number"])
            answers = found if answers is None else answers.union(found)
            messages = _deliver(self.messages, answers)
        raise Error(f"facetCount still asks for new choices after {_ROUNDS} passes; are they random?")

    def _checkpoint(self, messages: DataFrame) -> DataFrame:
        """A pass must run only once: its summaries describe these very rows, and `now()` would change."""
        if self.spark.sparkContext.getCheckpointDir():
            return messages.checkpoint()
        return messages.localCheckpoint(eager=False)

    def _last_part(self) -> int:
        return _LAST_PARTS + len(self.history)

    def _exchange(self, exchange: str, output: DataFrame) -> DataFrame:
        rows, entries = _only(Kind.ROW, output), _only(Kind.ENTRY, output)
        match exchange:
            case "Carry" | "Greatest":
                return rows
            case "Rows":
                end = self.spark.range(1, numPartitions=1)
                end = end.select(F.lit(self._last_part()).alias("part"), F.lit(Kind.END).alias("kind"))
                return rows.unionByName(end, allowMissingColumns=True)
            case "Groups":
                return self._move_loose_rows(rows)
            case "Sort":
                rows = _with_places(rows).orderBy("key", "place").drop("place")
                return rows.withColumn("part", F.lit(None).cast("long"))
            case "Duplicates":
                earlier = Window.partitionBy("key").orderBy("part")
                first = {"first": F.first("part").over(earlier), "number": F.first("number").over(earlier)}
                return _deliver(rows, entries.withColumns(first).where(F.col("first") < F.col("part")))
            case "Counts":
                counts = entries.groupBy("key").agg(F.sum("number").alias("number"))
                some = counts.head(BROADCAST_COUNTS + 1)
                if len(some) > BROADCAST_COUNTS:
                    self.large_counts[len(self.history) - 1] = counts
                else:
                    self.small_counts += [(bytes(key), number) for key, number in some]
                return rows
        raise AssertionError(exchange)

    def _move_loose_rows(self, rows: DataFrame) -> DataFrame:
        moves = _native.moves(self.history[-1])
        if not moves:
            return rows
        targets = F.broadcast(self.spark.createDataFrame(moves, "part long, target long"))
        target = F.coalesce(F.when(F.col("key").isNotNull(), F.col("target")), F.col("part"))
        moved = _with_places(rows).join(targets, "part", "left").withColumn("part", target)
        return _gather_parts(moved.drop("target"))


def _typed(rows: DataFrame, task: FinishTask, fields: list[StructField]) -> DataFrame:
    carried = [StructField(str(at), _types.carrier(f.dataType), f.nullable) for at, f in enumerate(fields)]
    rows = rows.mapInArrow(task, StructType(carried))
    columns = (_types.restore(rows[str(at)], field.dataType) for at, field in enumerate(fields))
    return rows.select(*map(_types.named, columns, fields))


def _only(kind: int, messages: DataFrame) -> DataFrame:
    return messages.where(F.col("kind") == kind)


def _with_places(messages: DataFrame) -> DataFrame:
    return messages.withColumn("place", F.monotonically_increasing_id())


def _deliver(messages: DataFrame, notes: DataFrame) -> DataFrame:
    notes = notes.select("part", "key", "number", F.lit(Kind.NOTE).alias("kind"))
    return _gather_parts(_with_places(messages).unionByName(notes, allowMissingColumns=True))


def _gather_parts(messages: DataFrame) -> DataFrame:
    """Puts each part in one partition, and all of them in order."""
    return messages.repartitionByRange("part").sortWithinPartitions("part", "kind", "place").drop("place")
