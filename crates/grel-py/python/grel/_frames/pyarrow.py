from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow as pa

if TYPE_CHECKING:
    from .._native import Outcome


class ArrowTable:
    def __init__(self, table: pa.Table | pa.RecordBatch) -> None:
        self.table = table
        self.names: list[str] = table.schema.names

    def to_arrow(self) -> object:
        return self.table

    def rebuild(self, outcome: Outcome) -> object:
        rows = None if outcome["rows"] is None else pa.table(outcome["rows"]).column(0).combine_chunks()
        changed = iter(pa.table(outcome["changed"]).columns)
        fields, columns = [], []
        for name, origin in zip(outcome["names"], outcome["origins"], strict=True):
            if origin is None:
                column = next(changed)
                field = pa.field(name, column.type)
            else:
                column = self.table.column(origin)
                column = column if rows is None else take(column, rows)
                field = self.table.field(origin).with_name(name)
            fields.append(field.with_nullable(field.nullable or column.null_count > 0))
            columns.append(column)
        table = pa.table(columns, schema=pa.schema(fields))
        if isinstance(self.table, pa.RecordBatch):
            return pa.record_batch([column.combine_chunks() for column in table.columns], schema=table.schema)
        return table


def take(column: pa.Array | pa.ChunkedArray, rows: pa.Array) -> pa.Array | pa.ChunkedArray:
    kind = column.type
    wide = _takeable(kind)
    try:
        return column.take(rows)
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):
        if wide == kind:
            raise
    # PyArrow cannot take from views, nor from chunks that have more than 2 GiB of text between them.
    column = column.cast(wide)
    chunks = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    starts = range(0, len(rows), _CHUNK_ROWS)
    return pa.chunked_array([chunks.take(rows.slice(at, _CHUNK_ROWS)).cast(kind) for at in starts], kind)


_CHUNK_ROWS = 1 << 16


def _takeable(kind: pa.DataType) -> pa.DataType:
    if kind in (pa.string(), pa.string_view()):
        return pa.large_string()
    return pa.large_binary() if kind in (pa.binary(), pa.binary_view()) else kind
