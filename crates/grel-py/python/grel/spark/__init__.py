"""Recipes on Spark's executors. PySpark is imported only when `apply` is called."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from .. import _frames, _report
from .._recipe import FilePath, Matched, RecipeLike, json_of, settings_of

if TYPE_CHECKING:
    from pyspark.sql import DataFrame

__all__ = ["apply"]


def apply(
    recipe: RecipeLike,
    dataframe: DataFrame,
    tables: Mapping[str, object] | None = None,
    *,
    order: str | None = None,
    drop_order: bool = False,
    rename: Mapping[str, str] | None = None,
    skip_unsupported: bool = False,
    exact_duplicates: bool = False,
    offline: bool = False,
    allow_python: bool | FilePath = False,
    matched: Matched = "name",
) -> DataFrame:
    """Replays an OpenRefine recipe on a Spark DataFrame, with the cells that `grel.apply` would give.

    It runs at once, since the cells decide the result's types. A step that cannot be run exactly raises
    `CompileError` before any job starts.

    Args:
        recipe: A path, JSON text, a list of operations or a `Recipe`.
        dataframe: The table.
        tables: The tables that `cross` may search, by name: local or Spark frames, which are broadcast.
        order: A column of distinct values that gives the order of the rows. `rowIndex`, fill-down and
            records need one.
        drop_order: Takes that column out of the table before the first step.
        rename: As in `grel.apply`.
        skip_unsupported: As in `grel.apply`.
        exact_duplicates: As in `grel.apply`.
        offline: Reconciles by the recipe's own judgments alone. Requests are never sent.
        allow_python: Lets `jython:` scripts run, in each executor's `python3` or the one named.
        matched: As in `grel.apply`.
    """
    _report.forget()
    if type(dataframe).__module__.startswith("pyspark.sql.connect."):
        raise TypeError(
            "grel.spark.apply does not work with Spark Connect, which has no broadcasts; use a classic "
            "session, or grel.apply on dataframe.toArrow()"
        )
    if not _frames.is_instance(dataframe, "pyspark.sql", "DataFrame"):
        raise TypeError(f"expected a Spark DataFrame, not a {type(dataframe).__name__}; use grel.apply")
    from ._driver import run

    keywords = {
        "rename": dict(rename or {}),
        "skip_unsupported": skip_unsupported,
        "exact_duplicates": exact_duplicates,
        "offline": offline,
        "allow_python": allow_python,
        "matched": matched,
        # Spark gives each task one core.
        "threads": 1,
    }
    settings = settings_of(keywords, python="python3")
    result, told, notes = run(json_of(recipe), dataframe, tables or {}, settings, order, drop_order)
    _report.publish(told, stacklevel=2, notes=notes)
    return result
