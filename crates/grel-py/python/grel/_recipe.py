"""A recipe, in any of the forms in which a caller has one."""

from __future__ import annotations

import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _native

RecipeLike: TypeAlias = "Recipe | str | os.PathLike[str] | Sequence[Mapping[str, Any]] | Mapping[str, Any]"

# A recipe's JSON; an expression and its column; or those, a new column, and what an error does.
Steps: TypeAlias = "str | tuple[str, str] | tuple[str, str, str | None, str]"

FilePath: TypeAlias = "str | os.PathLike[str]"

Matched: TypeAlias = Literal["name", "id", "text"]

# Options by their keywords, as the engine takes them. `_options.py` lists them.
Settings: TypeAlias = dict[str, object]

_JSON_START = re.compile(r"\ufeff?\s*([\[{]|/\*|//.*\n|$)")


class Recipe:
    """A recipe or a project file, from a path, JSON text or a list. It pickles, and holds no path."""

    __module__ = "grel"

    def __init__(self, source: RecipeLike) -> None:
        self._json: str = json_of(source)
        _native.check_recipe(self._json)

    def __reduce__(self) -> tuple[type[Recipe], tuple[str]]:
        return Recipe, (self._json,)


def settings_of(keywords: Mapping[str, object], python: str = sys.executable) -> Settings:
    """Spells out the two keywords that have a shape of their own. `allow_python=True` means `python`."""
    settings = dict(keywords)
    allow_python = settings.get("allow_python")
    settings["allow_python"] = python if allow_python is True else allow_python or None
    settings["request_headers"] = _header_list(settings.get("request_headers") or {})
    return settings


def _header_list(request_headers: object) -> list[str]:
    wanted = 'request_headers names the host first, as in {"example.org": {"X-Api-Key": key}}'
    if not isinstance(request_headers, Mapping):
        raise TypeError(wanted)
    found = []
    for host, headers in request_headers.items():
        if not isinstance(headers, Mapping):
            raise TypeError(wanted)
        for name, value in headers.items():
            # Formatting would send the word "None" for a key that is missing.
            if not isinstance(value, str):
                raise TypeError(f"the header {name} must be a str, not a {type(value).__name__}")
            found.append(f"{host}={name}:{value}")
    return found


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
