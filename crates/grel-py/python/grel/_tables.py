"""Recipes and expressions, on a table in memory or in a file."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, TypeVar, cast

from . import _frames, _native, _report
from ._errors import Error
from ._options import FileOptions, RunOptions
from ._program import Program
from ._recipe import FilePath, RecipeLike, Settings, Steps, json_of, settings_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

Frame = TypeVar("Frame")


def apply(
    recipe: RecipeLike,
    frame: Frame,
    tables: Mapping[str, object] | None = None,
    **options: Unpack[RunOptions],
) -> Frame:
    """Replays an OpenRefine recipe on a Polars, pandas or PyArrow table, and gives a new one of that kind.

    Cells that fail raise a `GrelWarning`, and `last_report()` has the details.

    Args:
        recipe: A path, JSON text, a list of operations or a `Recipe`. It may be a project file.
        frame: The table, which is left as it is.
        tables: The tables that `cross` may search, by name.
        options: How to run it, such as `rename={"old": "new"}` or `allow_hosts=["example.org"]`.
            `help(grel.RunOptions)` lists them.
    """
    _report.forget()
    if isinstance(frame, str | os.PathLike):
        raise TypeError("grel.apply takes a frame; for a file, use grel.apply_file(recipe, source, target)")
    return _run(json_of(recipe), frame, tables, settings_of(options))


def apply_file(
    recipe: RecipeLike,
    source: FilePath,
    target: FilePath,
    tables: Mapping[str, object] | None = None,
    **options: Unpack[FileOptions],
) -> _report.Report:
    """Replays a recipe or a project file on a table file, as `grel apply` does, and gives the report.

    Args:
        recipe: As in `apply`. The read options of a project file fill in wherever you give none.
        source: The file to read.
        target: The file to write, whose name gives its format. If the run fails, it stays as it was.
        tables: The frames that `cross` may search, by name.
        options: Those of `apply`, and how to read the file, such as `delimiter=";"` or `trim=True`.
            `help(grel.FileOptions)` lists the read options.
    """
    _report.forget()
    if isinstance(recipe, str | os.PathLike) and _is_same_file(recipe, target):
        raise Error(f"the target would replace the recipe {os.fspath(recipe)}; name another file")
    told = _native.apply_file(json_of(recipe), source, target, _arrow_tables(tables), settings_of(options))
    return _report.publish(told, stacklevel=2)


def _is_same_file(one: FilePath, other: FilePath) -> bool:
    return os.path.isfile(one) and os.path.isfile(other) and os.path.samefile(one, other)


def _arrow_tables(tables: Mapping[str, object] | None) -> list[tuple[str, object]]:
    return [(name, _frames.wrap(table).to_arrow()) for name, table in (tables or {}).items()]


def map(
    expr: str | Program,
    frame: Frame,
    column: str,
    into: str | None = None,
    *,
    tables: Mapping[str, object] | None = None,
    on_error: Literal["keep", "blank", "store", "fail"] | None = None,
    threads: int | None = None,
    allow_python: bool | FilePath = False,
) -> Frame:
    """Transforms `column` with an expression, or puts the results `into` a new column after it.

    `on_error` says what a cell gets if the expression fails: its original value, null, or the message.
    "fail" raises `EvaluationError`. The default is "keep", or "blank" with `into`. All else is as in `apply`.
    """
    _report.forget()
    source = expr.source if isinstance(expr, Program) else expr
    for name, text in [("expr", source), ("column", column), ("into", into or "")]:
        if not isinstance(text, str):
            raise TypeError(f"{name} must be a str, not a {type(text).__name__}")
    steps = (source, column, into, on_error or ("keep" if into is None else "blank"))
    return _run(steps, frame, tables, settings_of({"threads": threads, "allow_python": allow_python}))


def _run(steps: Steps, frame: Frame, tables: Mapping[str, object] | None, settings: Settings) -> Frame:
    source = _frames.wrap(frame)
    job = _native.Job(steps, source.names, _arrow_tables(tables), settings)
    outcome = _native.run(job, source.to_arrow(), source.wants_views)
    result = source.rebuild(outcome)
    _report.publish(outcome["report"], stacklevel=3)
    return cast(Frame, result)
