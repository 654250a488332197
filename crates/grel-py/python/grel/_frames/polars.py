from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import polars as pl

if TYPE_CHECKING:
    from .._native import Outcome

_WIDE = ("Int128", "UInt128")


class PolarsFrame:
    wants_views = True

    def __init__(self, frame: pl.DataFrame) -> None:
        self.frame = frame
        self.names = frame.columns

    def to_arrow(self) -> object:
        return _frame(self.names, map(_standard, self.frame.get_columns()))

    def rebuild(self, outcome: Outcome) -> object:
        origins = outcome["origins"]
        kept = [self.frame.to_series(origin) for origin in origins if origin is not None]
        if kept and outcome["rows"] is not None:
            rows = pl.DataFrame(outcome["rows"]).to_series().rechunk()
            kept = [column.gather(rows) for column in kept]
        untouched = iter(kept)
        changed = iter(pl.DataFrame(outcome["changed"]).get_columns() if None in origins else [])
        columns = (next(changed if origin is None else untouched) for origin in origins)
        return _frame(outcome["names"], columns)


def _frame(names: list[str], columns: Iterable[pl.Series]) -> pl.DataFrame:
    # Given the names at once, Polars would replace an empty one.
    frame = pl.DataFrame({str(place): column for place, column in enumerate(columns)})
    frame.columns = names
    return frame


def _standard(column: pl.Series) -> pl.Series:
    """The column in a type that Arrow has too."""
    if column.dtype == pl.Object:
        texts = [None if cell is None else str(cell).encode(errors="backslashreplace") for cell in column]
        return pl.Series(texts, dtype=pl.Binary)
    if str(column.dtype) in _WIDE:
        narrow = column.cast(pl.Int64, strict=False)
        if narrow.null_count() == column.null_count():
            return narrow
    return column.cast(_standard_type(column.dtype))


def _standard_type(kind: Any) -> Any:
    if isinstance(kind, pl.List):
        return pl.List(_standard_type(kind.inner))
    if isinstance(kind, pl.Array):
        return pl.Array(_standard_type(kind.inner), kind.size)
    if isinstance(kind, pl.Struct):
        return pl.Struct({field.name: _standard_type(field.dtype) for field in kind.fields})
    # Polars gives a column of nulls a buffer that Arrow forbids.
    return pl.String if kind == pl.Null or str(kind) in _WIDE else kind
