"""What happened in a run."""

from __future__ import annotations

import json
import threading
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from ._errors import GrelWarning

# The engine's report as JSON, and its warnings and troubles as they print.
Told = tuple[str, list[str], list[str]]

_latest = threading.local()


@dataclass(frozen=True, kw_only=True)
class Sample:
    """One cell that had trouble. `row` counts the input's rows from 1, and is `None` on Spark."""

    __module__ = "grel"

    row: int | None
    value: str | None
    message: str


@dataclass(frozen=True, kw_only=True)
class Trouble:
    """One `kind` of trouble in one `step`: in `count` cells, of which `blank` were blank.

    `stayed_blank` of those only stayed blank, which is no failure.
    """

    __module__ = "grel"

    step: int | None
    op: str | None
    kind: str
    count: int
    blank: int
    samples: list[Sample]
    stayed_blank: int = 0
    _text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self._text


@dataclass(frozen=True, kw_only=True)
class Report:
    """The summary of a run. `warnings` are about the recipe, and `troubles` about the rows."""

    __module__ = "grel"

    rows_in: int
    rows_out: int
    notes: list[str]
    warnings: list[str]
    troubles: list[Trouble]

    def __str__(self) -> str:
        rows = f"{self.rows_in} rows in, {self.rows_out} rows out"
        return "\n".join([rows, *self.notes, *self.warnings, *map(str, self.troubles)])


def last_report() -> Report | None:
    """The report of this thread's latest run on a table. `None` if that one failed."""
    return getattr(_latest, "report", None)


def forget() -> None:
    _latest.report = None


def publish(told: Told, stacklevel: int, notes: Iterable[str] = ()) -> Report:
    """Makes it the last report, and warns of all that is amiss. `stacklevel` is the caller's own."""
    text, problems, troubles = told
    data = json.loads(text)
    report = _latest.report = Report(
        rows_in=data["rows_in"],
        rows_out=data["rows_out"],
        notes=[*data["notes"], *notes],
        warnings=problems,
        troubles=[
            Trouble(
                **{name: trouble[name] for name in ("step", "op", "kind", "count", "blank", "stayed_blank")},
                samples=[
                    Sample(row=sample["row"] or None, value=sample["value"], message=sample["message"])
                    for sample in trouble["samples"]
                ],
                _text=printed,
            )
            for trouble, printed in zip(data["troubles"], troubles, strict=True)
        ],
    )
    failures = [trouble for trouble in report.troubles if trouble.count > trouble.stayed_blank]
    for message in [*report.warnings, *map(str, failures)]:
        warnings.warn(message, GrelWarning, stacklevel=stacklevel + 1)
    return report
