from __future__ import annotations

from typing import TYPE_CHECKING

import polars as pl

if TYPE_CHECKING:
    from .._native import Outcome


class PolarsFrame:
    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame
        self.names = frame.columns

    def to_arrow(self) -> object:
        return pl.DataFrame({column.name: _standard(column) for column in self.frame.get_columns()})

    def rebuild(self, outcome: Outcome) -> object:
        origins = outcome["origins"]
        kept = [self.frame.to_series(origin) for origin in origins if origin is not None]
        if kept and outcome["rows"] is not None:
            rows = pl.DataFrame(outcome["rows"]).to_series().rechunk()
            kept = [column.gather(rows) for column in kept]
        untouched = iter(kept)
        changed = iter(pl.DataFrame(outcome["changed"]).get_columns() if None in origins else [])
        columns = (next(changed if origin is None else untouched) for origin in origins)
        return pl.DataFrame(dict(zip(outcome["names"], columns, strict=True)))


def _standard(column: pl.Series) -> pl.Series:
    """The column in a type that Arrow has too."""
    if column.dtype == pl.Object:
        return pl.Series([None if cell is None else str(cell) for cell in column], dtype=pl.String)
    if str(column.dtype) in ("Int128", "UInt128"):
        narrow = column.cast(pl.Int64, strict=False)
        return narrow if narrow.null_count() == column.null_count() else column.cast(pl.String)
    return column.cast(pl.String) if column.dtype == pl.Null else column
