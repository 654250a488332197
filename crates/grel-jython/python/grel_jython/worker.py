"""Answers requests, each a line of JSON. `script.rs` is the other side."""

from __future__ import annotations

import ast
import json
import os
import select
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from . import checks, runtime, tree, values
from .tokens import RUNTIME

FILE = "<script>"


def serve() -> None:
    # The script gets other streams, and so does whatever it starts. What it prints goes to standard error.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    warnings.simplefilter("ignore")
    encode = json.JSONEncoder(separators=(",", ":")).encode

    def reply(line: str) -> None:
        replies.write(line.encode() + b"\n")
        replies.flush()

    reply('\n"ready"')
    stop_watching = end_with_parent(requests.fileno())
    script = None
    for request in map(json.loads, requests):
        if "check" in request:
            reply(encode(check(request["check"])))
            continue
        script = script or Script(request["script"], request["columns"], request["longest"])
        for answer in script.run(request["calls"], request["records"], encode):
            reply(answer)
    stop_watching()


def end_with_parent(requests: int) -> Callable[[], object]:
    """If grel is killed, nobody else will end a script that hangs. A thread could not interrupt a search."""
    if sys.platform == "win32" or not hasattr(select, "poll"):
        return lambda: None
    pipe = select.poll()
    pipe.register(requests)

    def look(_signal: int, frame: Any) -> None:
        while frame and frame.f_code.co_filename != FILE:
            frame = frame.f_back
        if frame and any(events & select.POLLHUP for _, events in pipe.poll(0)):
            os.killpg(0, signal.SIGKILL)

    signal.signal(signal.SIGALRM, look)
    signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
    return lambda: signal.setitimer(signal.ITIMER_REAL, 0)


def check(source: str) -> list[tuple[bool, int, str]]:
    """For each finding, whether it is an error, its line from 0, and its message."""
    try:
        module = tree.parse(source)
        found = [(True, line - 2, message) for line, message in checks.missing_modules(module)][:1]
        found = found or sorted({(False, line - 2, message) for line, message in checks.doubts(module)})
        define(module)
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        message = getattr(error, "msg", None) or str(error) or "it is too deep"
        # Python's own numbers count the line that makes the script a function.
        message = message.partition(" on line ")[0].partition(" (detected at")[0]
        return [(True, max((getattr(error, "lineno", None) or 0) - 2, 0), message)]
    return found


def define(module: ast.Module) -> Any:
    return compile(tree.rewrite(module), FILE, "exec", dont_inherit=True)


class Script:
    def __init__(self, source: str, columns: list[tuple[str, int | None]], longest: int) -> None:
        names: dict[str, Any] = {
            "__builtins__": {**runtime.BUILTINS, RUNTIME: runtime},
            "__name__": "__main__",
        }
        exec(define(tree.parse(source)), names)
        self.function, self.table, self.longest = names.pop("script"), values.Table(columns), longest

    def run(self, calls: list[Any], records: list[Any], encode: Callable[[Any], str]) -> Iterator[str]:
        """Each answer is a result, and whether text was compared with a number."""
        records = [self.table.record(*record) for record in records]
        for sent, *place in calls:
            sent_cells: Any = None
            cells = row = index = None
            if place:
                sent_cells, index, is_starred, is_flagged, record = place
                cells = self.table.cells(sent_cells)
                row = self.table.row(
                    cells, index, is_starred, is_flagged, None if record is None else records[record]
                )
            runtime.Ordered.met_text_and_number = False
            try:
                returned = self.function(values.read(sent), values.Cell(sent), cells, row, index)
                result = encode(values.write_result(returned, sent_cells))
                if len(result) > self.longest:
                    raise MemoryError(f"the result needs more than the memory limit of {self.longest} bytes")
            except BaseException as error:
                result = encode({"error": values.write(describe(error))})
            yield f"[{result},{int(runtime.Ordered.met_text_and_number)}]"


def describe(error: BaseException) -> str:
    line, trace = 0, error.__traceback__
    while trace:
        line = trace.tb_lineno if trace.tb_frame.f_code.co_filename == FILE else line
        trace = trace.tb_next
    message = f"{type(error).__name__}: {str(error)[:1000]}".rstrip(": ")
    return f"{message} (line {line - 1})" if line > 1 else message
