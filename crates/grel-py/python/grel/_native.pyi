from collections.abc import Callable, Sequence
from typing import Any, TypedDict, final, type_check_only

from ._recipe import FilePath, Settings, Steps
from ._report import Told

__all__ = [
    "VERSION",
    "Batches",
    "Job",
    "Pass",
    "Program",
    "apply_file",
    "check_recipe",
    "column_types",
    "command",
    "count_values",
    "decode_text",
    "find_clusters",
    "moves",
    "run",
    "typed_columns",
]

VERSION: str

@final
class Batches:
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...

@final
class Program:
    def __new__(cls, source: str, columns: Sequence[str]) -> Program: ...
    @property
    def warnings(self) -> list[str]: ...
    def run(self, cells: Sequence[object]) -> Any: ...

@final
class Job:
    def __new__(
        cls, steps: Steps, header: Sequence[str], tables: Sequence[tuple[str, object]], settings: Settings
    ) -> Job: ...

@final
class Pass:
    def __new__(
        cls,
        job: Job,
        history: Sequence[Sequence[tuple[int, bytes]]],
        is_ordered: bool,
        part: int = 0,
        is_last_part: bool = False,
        notes: Sequence[tuple[bytes, int]] = ...,
    ) -> Pass: ...
    def describe(self) -> tuple[str | None, list[int | None], list[str]]: ...
    def report(self, accounts: Sequence[bytes]) -> Told: ...
    def run(self, rows: object, emit: Callable[[Batches], None]) -> None: ...

@type_check_only
class Outcome(TypedDict):
    names: list[str]
    origins: list[int | None]
    changed: Batches
    rows: Batches | None
    metadata: dict[str, str]
    report: Told

def run(job: Job, table: object, wants_views: bool) -> Outcome: ...
def apply_file(
    json: str, source: FilePath, target: FilePath, tables: Sequence[tuple[str, object]], settings: Settings
) -> Told: ...
def count_values(job: Job, table: object) -> tuple[tuple[list[tuple[Any, int]], int, int], Told]: ...
def find_clusters(
    job: Job, table: object, method: str, ngram: int | None, radius: int | None
) -> tuple[list[list[tuple[str, int]]], Told]: ...
def command(line: Sequence[str]) -> int: ...
def check_recipe(json: str) -> None: ...
def decode_text(bytes: bytes) -> str: ...
def moves(parts: Sequence[tuple[int, bytes]]) -> list[tuple[int, int]]: ...
def column_types(kinds: bytes) -> list[tuple[str, bool]]: ...
def typed_columns(rows: object, kinds: bytes) -> Batches: ...
