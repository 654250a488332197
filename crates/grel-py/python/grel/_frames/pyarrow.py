from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

import pyarrow as pa

if TYPE_CHECKING:
    from .._native import Outcome

_CHUNK_ROWS = 1 << 16


class ArrowTable:
    wants_views = False

    def __init__(self, table: pa.Table | pa.RecordBatch) -> None:
        self.table = table
        self.names: list[str] = table.schema.names

    def to_arrow(self) -> object:
        # The engine takes no metadata that is not text.
        fields = [field.with_metadata(_split(field.metadata)[0]) for field in self.table.schema]
        schema = pa.schema(fields, _split(self.table.schema.metadata)[0])
        return type(self.table).from_arrays(self.table.columns, schema=schema) if fields else self.table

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
                column = column if rows is None else _take(column, rows)
                field = self.table.field(origin).with_name(name)
            fields.append(field.with_nullable(field.nullable or column.null_count > 0))
            columns.append(column)
        metadata = outcome["metadata"] | _split(self.table.schema.metadata)[1]
        table = pa.table(columns, schema=pa.schema(fields, metadata or None))
        if isinstance(self.table, pa.RecordBatch):
            return pa.record_batch([column.combine_chunks() for column in table.columns], schema=table.schema)
        return table


def _split(metadata: dict[bytes, bytes] | None) -> tuple[dict[str, str], dict[Any, Any]]:
    """The entries that are UTF-8, and the others."""
    texts, others = {}, {}
    for key, value in (metadata or {}).items():
        try:
            texts[key.decode()] = value.decode()
        except UnicodeDecodeError:
            others[key] = value
    return texts, others


def _take(column: pa.Array | pa.ChunkedArray, rows: pa.Array) -> pa.Array | pa.ChunkedArray:
    # PyArrow cannot take from views or runs, nor from chunks that have more than 2 GiB of text between them.
    with contextlib.suppress(pa.ArrowNotImplementedError, pa.ArrowInvalid):
        return column.take(rows)
    kind = column.type
    column = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
    large = pa.large_string() if kind in (pa.string(), pa.string_view()) else pa.large_binary()
    if kind in (pa.string(), pa.string_view(), pa.binary(), pa.binary_view()):
        whole = column.cast(large).combine_chunks()
        starts = range(0, len(rows), _CHUNK_ROWS)
        return pa.chunked_array([_cast(whole.take(rows.slice(at, _CHUNK_ROWS)), kind) for at in starts], kind)
    whole = column.combine_chunks()
    cells = (pa.nulls(1, kind) if row is None else whole.slice(row, 1) for row in rows.to_pylist())
    return pa.concat_arrays([whole.slice(0, 0), *cells])


def _cast(cells: pa.Array, kind: pa.DataType) -> pa.Array:
    """Older releases give short views a null data buffer, and then crash when they export them."""
    validity, places, *data = cells.cast(kind).buffers()
    buffers = [validity, places, *(buffer for buffer in data if buffer is not None)]
    return pa.Array.from_buffers(kind, len(cells), buffers)
