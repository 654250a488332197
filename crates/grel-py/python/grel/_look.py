"""Facets and clusters of a table in memory."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from . import _frames, _native, _report
from ._program import Program
from ._recipe import Settings


@dataclass(frozen=True)
class Facet:
    """How many rows have each value."""

    counts: list[tuple[Any, int]]
    """Each value with its number of rows, the most frequent first."""
    blanks: int
    errors: int


def facet(frame: object, column: str, expr: str | Program = "value") -> Facet:
    """Counts the values of `column`, or the results of an expression on it. Each item of an array counts."""
    job, table = _look(frame, column, expr.source if isinstance(expr, Program) else expr)
    found, report = _native.count_values(job, table)
    _report.publish(report, stacklevel=2)
    return Facet(*found)


def cluster(
    frame: object,
    column: str,
    method: str = "fingerprint",
    *,
    ngram: int | None = None,
    radius: int | None = None,
) -> list[list[tuple[str, int]]]:
    """Finds the values of `column` that may be spellings of one.

    Each cluster lists its values with their numbers of rows. The first is the most frequent.

    Args:
        frame: A Polars, pandas or PyArrow table.
        column: The column to search.
        method: "fingerprint", "ngram-fingerprint", "metaphone3", "cologne-phonetic", "daitch-mokotoff",
            "beider-morse", "levenshtein", or an expression on `value` that gives each value's key.
        ngram: For "ngram-fingerprint", how many characters make an n-gram. The default is 2.
        radius: For "levenshtein", how many characters may differ. The default is 1.
    """
    for name, number in [("ngram", ngram), ("radius", radius)]:
        if number is not None and not 0 <= number <= 100:
            raise ValueError(f"{name} must be from 0 to 100, not {number}")
    job, table = _look(frame, column, "value")
    found, report = _native.find_clusters(job, table, method, ngram, radius)
    _report.publish(report, stacklevel=2)
    return found


def _look(frame: object, column: str, source: str) -> tuple[_native.Job, object]:
    _report.forget()
    for name, text in [("expr", source), ("column", column)]:
        if not isinstance(text, str):
            raise TypeError(f"{name} must be a str, not a {type(text).__name__}")
    wrapped = _frames.wrap(frame)
    return _native.Job((source, column), wrapped.names, [], Settings()), wrapped.to_arrow()
