from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

try:
    import pyarrow as pa
except ImportError as error:
    raise ImportError("pandas hands over its frames through PyArrow: pip install pyarrow") from error

if TYPE_CHECKING:
    from .._native import Outcome

_HAS_STR = int(pd.__version__.partition(".")[0]) >= 3

# These tell null from NaN, keep integers beside nulls exact, and make no Python object for a cell.
_DTYPES = {
    pa.bool_(): pd.BooleanDtype(),
    pa.int64(): pd.Int64Dtype(),
    pa.float64(): pd.Float64Dtype(),
    pa.string(): pd.StringDtype("pyarrow", na_value=float("nan")) if _HAS_STR else pd.StringDtype("pyarrow"),
}

_REFUSALS = (pa.ArrowException, OverflowError, TypeError)


class PandasFrame:
    wants_views = False

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame
        self.names = [str(label) for label in frame.columns]

    def to_arrow(self) -> object:
        return pa.table([_to_arrow(column) for _, column in self.frame.items()], names=self.names)

    def rebuild(self, outcome: Outcome) -> object:
        index, rows, has_new_rows = self.frame.index, None, False
        if outcome["rows"] is not None:
            sources = pa.table(outcome["rows"]).column(0)
            rows, has_new_rows = sources.fill_null(-1).to_numpy(), sources.null_count > 0
            index = pd.RangeIndex(len(rows)) if has_new_rows else index.take(rows)
        changed = iter(pa.table(outcome["changed"]).columns)
        labels = dict(zip(self.names, self.frame.columns, strict=True))
        columns = {}
        for name, origin in zip(outcome["names"], outcome["origins"], strict=True):
            if origin is None:
                column = next(changed).to_pandas(types_mapper=_DTYPES.get)
            else:
                column = self.frame.iloc[:, origin]
                if rows is not None:
                    column = _take(column, rows, has_new_rows)
            columns[labels.get(name, name)] = _unlabelled(column)
        result = pd.DataFrame(columns, index=pd.RangeIndex(len(index)), copy=False)
        result.index = index
        return result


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


def _to_arrow(column: pd.Series) -> pa.Array | pa.ChunkedArray:
    if isinstance(column.dtype, pd.PeriodDtype):
        # Arrow would have only its number.
        column = column.astype("string")
    # PyArrow would make floats of integers beside floats, and dates of times beside dates.
    is_mixed = column.dtype == object and len(set(map(type, column.dropna()))) > 1
    if not is_mixed:
        try:
            return pa.array(column, from_pandas=True)
        except _REFUSALS:
            pass
    return _union(column)


def _union(column: pd.Series) -> pa.Array:
    """A column of objects of several types, as a spreadsheet gives. Each cell keeps its own."""
    groups: dict[type, tuple[int, list[object]]] = {}
    codes, offsets = [], []
    for cell in column:
        code, cells = groups.setdefault(type(cell), (len(groups), []))
        codes.append(code)
        offsets.append(len(cells))
        cells.append(cell)
    members = [_member(cells) for _, cells in groups.values()]
    return pa.UnionArray.from_dense(pa.array(codes, pa.int8()), pa.array(offsets, pa.int32()), members)


def _member(cells: list[object]) -> pa.Array:
    try:
        return pa.array(cells, from_pandas=True)
    except _REFUSALS:
        return pa.array([str(cell) for cell in cells], pa.large_string())
