"""Recipes and expressions, on a table in memory."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, TypeVar, cast

from . import _frames, _native, _report
from ._program import Program
from ._recipe import AskAgain, FilePath, Matched, RecipeLike, Settings, Steps, json_of, python_of

Frame = TypeVar("Frame")


def apply(
    recipe: RecipeLike,
    frame: Frame,
    tables: Mapping[str, object] | None = None,
    *,
    rename: Mapping[str, str] | None = None,
    skip_unsupported: bool = False,
    exact_duplicates: bool = False,
    threads: int | None = None,
    allow_hosts: Iterable[str] = (),
    services: Mapping[str, str] | None = None,
    cache: FilePath | None = None,
    offline: bool = False,
    remember_failures: bool = False,
    ask_again: AskAgain | Iterable[AskAgain] = (),
    contact: str | None = None,
    request_headers: Mapping[str, Mapping[str, str]] | None = None,
    requests_at_once: int = 3,
    allow_python: bool | FilePath = False,
    matched: Matched = "name",
) -> Frame:
    """Replays an OpenRefine recipe on a Polars, pandas or PyArrow table, and gives a new one of that kind.

    Cells that fail raise a `GrelWarning`, and `last_report()` has the details.

    Args:
        recipe: A path, JSON text, a list of operations or a `Recipe`.
        frame: The table, which is left as it is.
        tables: The tables that `cross` may search, by name.
        rename: For a column that the recipe knows by another name, that name and the frame's.
        skip_unsupported: Leaves out the steps that cannot be run, rather than raising `CompileError`.
        exact_duplicates: Removes only true duplicates. OpenRefine also removes rows whose hash it has seen.
        threads: How many work. By default, one for each core.
        allow_hosts: The hosts that the recipe may send cells to, each as `HOST` or `HOST:PORT`.
        services: For a service that has moved, the start of its old address and of its new one.
        cache: A file that keeps each answer from the network, so that a run can be resumed or repeated.
        offline: Uses only the cache and the recipe's own judgments.
        remember_failures: Keeps failed requests in the cache too, so that a repeated run sends nothing.
        ask_again: The outcomes in the cache to ask for again: "failed", "empty", or a list of both.
        contact: Your email or web address, which is added to the User-Agent.
        request_headers: For a host, the headers that go to it alone, such as an API key.
        requests_at_once: How many requests a host may have in flight, from 1 to 3.
        allow_python: Lets `jython:` scripts run, with all your rights, in this Python or the one named.
        matched: What a matched cell becomes: its entity's name or id, or its own text.
    """
    _report.forget()
    if cache is None and (remember_failures or ask_again):
        raise ValueError("remember_failures and ask_again need a cache")
    if requests_at_once not in (1, 2, 3):
        raise ValueError(f"requests_at_once must be from 1 to 3, not {requests_at_once}")
    settings = Settings(
        [*(rename or {}).items()],
        skip_unsupported,
        exact_duplicates,
        threads,
        [allow_hosts] if isinstance(allow_hosts, str) else [*allow_hosts],
        [*(services or {}).items()],
        cache,
        offline,
        python_of(allow_python),
        matched,
        remember_failures,
        [ask_again] if isinstance(ask_again, str) else [*ask_again],
        contact,
        _header_list(request_headers or {}),
        requests_at_once,
    )
    return _run(json_of(recipe), frame, tables, settings)


def _header_list(request_headers: Mapping[str, Mapping[str, str]]) -> list[tuple[str, str, str]]:
    found = []
    for host, headers in request_headers.items():
        if not isinstance(headers, Mapping):
            raise TypeError('request_headers names the host first, as in {"example.org": {"X-Api-Key": key}}')
        for name, value in headers.items():
            found.append((host, name, value))
    return found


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
    return _run(steps, frame, tables, Settings(threads=threads, python=python_of(allow_python)))


def _run(steps: Steps, frame: Frame, tables: Mapping[str, object] | None, settings: Settings) -> Frame:
    if settings.threads is not None and settings.threads < 1:
        raise ValueError(f"threads must be 1 or more, not {settings.threads}")
    source = _frames.wrap(frame)
    others = [(name, _frames.wrap(table).to_arrow()) for name, table in (tables or {}).items()]
    job = _native.Job(steps, source.names, others, settings)
    outcome = _native.run(job, source.to_arrow(), source.wants_views)
    result = source.rebuild(outcome)
    _report.publish(outcome["report"], stacklevel=3)
    return cast(Frame, result)
