from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

try:
    import pyarrow as pa
except ImportError as error:
    raise ImportError("pandas hands over its frames through PyArrow: pip install pyarrow") from error

from .series import as_series, from_arrow, to_arrow

if TYPE_CHECKING:
    from .._native import Outcome


class PandasFrame:
    wants_views = False

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.names = [str(label).encode(errors="backslashreplace").decode() for label in frame.columns]

    def to_arrow(self) -> object:
        return pa.table([to_arrow(column) for _, column in self.frame.items()], names=self.names)

    def rebuild(self, outcome: Outcome) -> object:
        index, rows, has_new_rows = self.frame.index, None, False
        if outcome["rows"] is not None:
            sources = pa.table(outcome["rows"]).column(0)
            rows, has_new_rows = sources.fill_null(-1).to_numpy(), sources.null_count > 0
            index = _with_gaps(index, rows) if has_new_rows else index.take(rows)
        changed = iter(pa.table(outcome["changed"]).columns)
        columns = []
        for origin in outcome["origins"]:
            column = from_arrow(next(changed)) if origin is None else self.frame.iloc[:, origin]
            if origin is not None and rows is not None:
                column = _take(column, rows, has_new_rows)
            columns.append(_unlabelled(column))
        result = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(len(index)), copy=False)
        result.index, result.columns = index, self._labels(outcome["names"])
        # This is how pandas itself passes on a subclass, `attrs` and the flags.
        if type(self.frame) is not pd.DataFrame:
            result = self.frame._constructor(result)
        return result.__finalize__(self.frame)

    def _labels(self, names: list[str]) -> pd.Index:
        old, places = self.frame.columns, {name: place for place, name in enumerate(self.names)}
        if names == self.names:
            return old
        if all(name in places for name in names):
            return old.take([places[name] for name in names])
        if isinstance(old, pd.MultiIndex):
            blanks = ("",) * (old.nlevels - 1)
            labels = [old[places[name]] if name in places else (name, *blanks) for name in names]
            return pd.MultiIndex.from_tuples(labels, names=old.names)
        labels = [old[places[name]] if name in places else name for name in names]
        return pd.Index(
            labels, old.dtype if old.dtype == object else None, name=old.name, tupleize_cols=False
        )


def _unlabelled(column: pd.Series) -> pd.Series:
    column = column.copy(deep=False)
    column.index = pd.RangeIndex(len(column))
    return column


def _take(column: pd.Series, rows: Any, has_new_rows: bool) -> pd.Series:
    if not has_new_rows:
        return column.take(rows)
    # A NumPy integer or boolean cannot be missing, and pandas would make floats or objects of them.
    column = column.convert_dtypes() if column.dtype.kind in "iub" else column
    return _unlabelled(column).reindex(rows)


def _with_gaps(index: pd.Index, rows: Any) -> pd.Index:
    """Unless the index only numbers the rows it is data, which a new row lacks."""
    if index.nlevels == 1 and index.name is None and index.dtype.kind in "iu":
        return pd.RangeIndex(len(rows))
    levels = (_take(as_series(index.get_level_values(level)), rows, True) for level in range(index.nlevels))
    levels = (pd.Index(level, level.dtype, name=level.name, tupleize_cols=False) for level in levels)
    return pd.MultiIndex.from_arrays([*levels]) if isinstance(index, pd.MultiIndex) else next(levels)
