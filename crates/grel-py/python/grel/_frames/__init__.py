"""The data frame libraries. None is imported unless the caller has made a frame with it."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from .._native import Outcome


class Wrapped(Protocol):
    names: list[str]
    # Whether it holds text as Arrow's string views.
    wants_views: bool

    def to_arrow(self) -> object:
        """Something with `__arrow_c_stream__`."""

    def rebuild(self, outcome: Outcome) -> object:
        """The result of a run. Columns that no step wrote to come from the frame itself."""


def wrap(frame: Any) -> Wrapped:
    wrapped: Wrapped
    if is_instance(frame, "polars", "DataFrame"):
        from .polars import PolarsFrame

        wrapped = PolarsFrame(frame)
    elif is_instance(frame, "pandas", "DataFrame"):
        from .pandas import PandasFrame

        wrapped = PandasFrame(frame)
    elif is_instance(frame, "pyarrow", "Table") or is_instance(frame, "pyarrow", "RecordBatch"):
        from .pyarrow import ArrowTable

        wrapped = ArrowTable(frame)
    else:
        kind = f"{type(frame).__module__.partition('.')[0]}.{type(frame).__name__}"
        cures = {"polars.LazyFrame": "; collect() it first", "pyspark.DataFrame": "; use grel.spark.apply"}
        expected = "a Polars or pandas DataFrame, or a PyArrow Table"
        raise TypeError(f"expected {expected}, not {kind}{cures.get(kind, '')}")
    check_names(wrapped.names)
    return wrapped


def is_instance(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def check_names(names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{count} columns are named {name!r}; a recipe could not tell them apart")
