"""A recipe, in any of the forms in which a caller has one."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from . import _native

RecipeLike: TypeAlias = "Recipe | str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any]"

# A recipe's JSON; an expression and its column; or those, a new column, and what an error does.
Steps: TypeAlias = "str | tuple[str, str] | tuple[str, str, str | None, str]"

FilePath: TypeAlias = "str | os.PathLike[str]"

Matched: TypeAlias = Literal["name", "id", "text"]
AskAgain: TypeAlias = Literal["failed", "empty"]

_JSON_START = re.compile(r"\ufeff?\s*([\[{]|/\*|//.*\n|$)")


class Recipe:
    """OpenRefine's operations, from a path, JSON text or a list. It pickles, and holds no path."""

    __module__ = "grel"

    def __init__(self, source: RecipeLike) -> None:
        self._json: str = json_of(source)
        _native.check_recipe(self._json)

    def __reduce__(self) -> tuple[type[Recipe], tuple[str]]:
        return Recipe, (self._json,)


class Settings(NamedTuple):
    rename: Sequence[tuple[str, str]] = ()
    skip_unsupported: bool = False
    exact_duplicates: bool = False
    threads: int | None = None
    allow_hosts: Sequence[str] = ()
    services: Sequence[tuple[str, str]] = ()
    cache: FilePath | None = None
    offline: bool = False
    python: FilePath | None = None
    matched: Matched = "name"
    remember_failures: bool = False
    ask_again: Sequence[AskAgain] = ()
    contact: str | None = None
    request_headers: Sequence[tuple[str, str, str]] = ()
    requests_at_once: int = 3


def python_of(allow_python: bool | FilePath, default: str = sys.executable) -> FilePath | None:
    return default if allow_python is True else allow_python or None


def json_of(recipe: RecipeLike) -> str:
    if isinstance(recipe, Recipe):
        return recipe._json
    if isinstance(recipe, str) and _JSON_START.match(recipe) and not os.path.isfile(recipe):
        return recipe
    if isinstance(recipe, str | os.PathLike):
        return _native.decode_text(Path(recipe).read_bytes())
    if isinstance(recipe, list | tuple | dict):
        return json.dumps(recipe, ensure_ascii=False)
    raise TypeError(f"a recipe is a path, JSON text or a list, not a {type(recipe).__name__}")
