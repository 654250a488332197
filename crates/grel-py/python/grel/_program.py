"""One expression, on single values."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Mapping
from typing import Any

from . import _native
from ._errors import GrelWarning


def evaluate(expr: str, value: object = None, cells: Mapping[str, object] | None = None) -> Any:
    """Evaluates `expr`, with `value` in the current cell and `cells` in the rest of the row.

    Raises `CompileError` if it cannot run, and `EvaluationError` if it gives an error.
    """
    return _run(expr, value, cells, said=[])


def compile(expr: str) -> Program:
    """Compiles `expr`, to be called on any number of values. Raises `CompileError` if it cannot run."""
    program = Program(expr)
    for warning in program._warnings:
        warnings.warn(warning, GrelWarning, stacklevel=2)
    return program


class Program:
    """What `compile` gives. It pickles, and threads may share it."""

    __module__ = "grel"

    def __init__(self, source: str) -> None:
        self._source = source
        self._warnings = _compiled(source, ()).warnings

    @property
    def source(self) -> str:
        """The expression."""
        return self._source

    def __call__(self, value: object = None, cells: Mapping[str, object] | None = None) -> Any:
        """As `evaluate`."""
        return _run(self._source, value, cells, said=self._warnings)

    def __reduce__(self) -> tuple[type[Program], tuple[str]]:
        return Program, (self._source,)

    def __repr__(self) -> str:
        return f"grel.compile({self._source!r})"


def _run(source: str, value: object, cells: Mapping[str, object] | None, said: list[str]) -> Any:
    cells = {} if cells is None else dict(cells)
    current = "this"
    while current in cells:
        current += "_"
    program = _compiled(source, (*cells, current))
    row = [*cells.values(), value]
    for warning in program.warnings:
        # The check of types goes by OpenRefine, where a cell holds no array and no JSON.
        is_unfounded = "[argument-type]" in warning and any(
            isinstance(cell, list | tuple | dict) for cell in row
        )
        if warning not in said and not is_unfounded:
            warnings.warn(warning, GrelWarning, stacklevel=3)
    return program.run(row)


# A program is bound to its columns, which only a call tells.
@functools.lru_cache(maxsize=1024)
def _compiled(source: str, columns: tuple[str, ...]) -> _native.Program:
    return _native.Program(source, columns)
