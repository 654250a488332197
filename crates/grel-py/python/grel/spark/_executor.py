"""What runs on the executors, through `mapInArrow`.

Between passes the table is a DataFrame of messages. A row's cells go packed, so their GREL types, stars
and flags stay exact. Beside them go the input's columns that no step has written to, in their Spark types.
"""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import pyarrow as pa
import pyarrow.compute as pc
from pyspark import Broadcast, TaskContext

from .. import _native
from .._errors import Error
from .._recipe import Settings

MESSAGE = pa.schema(
    {"part": pa.int64(), "kind": pa.int32(), "key": pa.binary(), "number": pa.int64(), "cells": pa.binary()}
)
MESSAGE_DDL = "part long, kind int, key binary, number long, cells binary"

# How much of a task's output waits in memory before it goes to a temporary file.
_SPOOL_BYTES = 64 << 20


class Kind:
    """What a message is. Within a part they come in this order."""

    NOTE = 0  # An entry that the part needs to know: `key` and `number`.
    ROW = 1  # `cells`, and a `key` if the exchange sorts or moves it.
    ENTRY = 2  # A hash or a count that the part found: `key` and `number`.
    QUESTION = 3  # The `key` of a count that the part lacked, and the `number` of the exchange that has it.
    SUMMARY = 4  # The part's summary in `key`, and its share of the report in `cells`.
    END = 5  # Makes a last part that has no rows.


def source_column(origin: int) -> str:
    return f"source{origin}"


def readable_column(source: str) -> str:
    """What the first pass reads instead, where a source column holds a stand-in for its type."""
    return f"readable_{source}"


@dataclass(frozen=True)
class Work:
    """What all the passes share."""

    recipe: str
    header: list[str]
    tables: dict[str, pa.Table]
    settings: Settings
    is_ordered: bool

    def job(self) -> _native.Job:
        return _native.Job(self.recipe, self.header, [*self.tables.items()], self.settings)


@dataclass(frozen=True)
class Known:
    """What the passes so far have found."""

    history: list[list[tuple[int, bytes]]]
    counts: list[tuple[bytes, int]]


@dataclass(frozen=True)
class PassTask:
    version: str
    work: Broadcast[Work]
    known: Broadcast[Known]
    kept: list[str]
    last_part: int

    def __call__(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        if self.version != _native.VERSION:
            raise Error(f"the driver has grel {self.version}, but an executor has {_native.VERSION}")
        job = self.work.value.job()
        for part, group in itertools.groupby(_by_part(batches), key=lambda piece: piece[0]):
            # The engine pushes its output and Spark pulls it, so it waits in between.
            with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
                self._run(job, part, (batch for _, batch in group), spool)
                spool.seek(0)
                yield from pa.ipc.open_stream(spool)

    def _run(self, job: _native.Job, part: int, batches: Iterator[pa.RecordBatch], spool: object) -> None:
        work, known = self.work.value, self.known.value
        notes, first = _read_notes(batches)
        this_pass = _native.Pass(
            job, known.history, work.is_ordered, part, part == self.last_part, known.counts + notes
        )
        sources = [source_column(origin) for origin in range(len(work.header))]
        present = set(first.schema.names)
        sources = [readable_column(name) if readable_column(name) in present else name for name in sources]
        schema = pa.schema({"cells": pa.large_binary()}) if known.history else first.select(sources).schema
        untouched = _Untouched(first.select(self.kept).schema)

        def rows() -> Iterator[pa.RecordBatch]:
            for batch in itertools.chain([first], batches):
                batch = _only(Kind.ROW, batch)
                untouched.add(batch.select(self.kept))
                yield batch.select(schema.names).cast(schema) if known.history else batch.select(sources)

        with pa.ipc.new_stream(spool, pa.schema([*MESSAGE, *untouched.schema])) as writer:

            def emit(messages: _native.Batches) -> None:
                *columns, input_rows = pa.table(messages).columns
                parts = pa.repeat(part, len(input_rows))
                table = pa.table([parts, *columns], names=MESSAGE.names).cast(MESSAGE)
                for field, column in zip(untouched.schema, untouched.take(input_rows), strict=True):
                    table = table.append_column(field, column)
                writer.write_table(table)

            this_pass.run(pa.RecordBatchReader.from_batches(schema, rows()), emit)


@dataclass(frozen=True)
class FinishTask:
    """Turns the rows of the last pass into the result."""

    origins: list[int | None]
    kinds: bytes

    def __call__(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            rows = pa.table({"cells": batch["cells"].cast(pa.large_binary())})
            changed = iter(pa.table(_native.typed_columns(rows, self.kinds)).columns)
            columns = [next(changed) if at is None else batch[source_column(at)] for at in self.origins]
            yield from pa.table(columns, names=[str(place) for place in range(len(columns))]).to_batches()


class _Untouched:
    """The untouched columns of the rows that have gone into a pass, and may yet come out."""

    def __init__(self, schema: pa.Schema) -> None:
        self.schema = pa.schema([field.with_nullable(True) for field in schema])
        self._rows = self.schema.empty_table()
        self._first = 0

    def add(self, batch: pa.RecordBatch) -> None:
        self._rows = pa.concat_tables([self._rows, pa.table(batch.columns, schema=self.schema)])

    def take(self, input_rows: pa.ChunkedArray) -> list[pa.ChunkedArray]:
        places = pc.subtract(input_rows, self._first)
        last = pc.max(places).as_py()
        if last is None or not self.schema:
            return [pa.nulls(len(places), field.type) for field in self.schema]
        columns = [column.slice(0, last + 1).take(places) for column in self._rows.columns]
        # A pass never moves a row before an earlier one.
        self._rows, self._first = self._rows.slice(last), self._first + last
        return columns


def _by_part(batches: Iterable[pa.RecordBatch]) -> Iterator[tuple[int, pa.RecordBatch]]:
    """Rows that have no part yet are in that of their task."""
    task = TaskContext.get()
    assert task is not None
    for batch in batches:
        start = 0
        for run in pc.value_counts(batch["part"].fill_null(task.partitionId())).to_pylist():
            yield run["values"], batch.slice(start, run["counts"])
            start += run["counts"]


def _read_notes(batches: Iterator[pa.RecordBatch]) -> tuple[list[tuple[bytes, int]], pa.RecordBatch]:
    """The notes of a part, and the batch in which they end."""
    notes: list[tuple[bytes, int]] = []
    for batch in batches:
        found = _only(Kind.NOTE, batch)
        if len(found):
            notes += zip(found["key"].to_pylist(), found["number"].view(pa.uint64()).to_pylist(), strict=True)
        if len(found) < len(batch):
            break
    return notes, batch


def _only(kind: int, batch: pa.RecordBatch) -> pa.RecordBatch:
    before, through = (pc.sum(test(batch["kind"], kind)).as_py() for test in (pc.less, pc.less_equal))
    return batch.slice(before, through - before)
