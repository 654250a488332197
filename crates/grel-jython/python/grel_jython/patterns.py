"""Python 2's `re`."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Iterator
from typing import Any

PARTS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?([iLmsux]+)\)", re.DOTALL)
REFERENCE = re.compile(r"\\(?:[0-7]{3}|([1-9]\d?)|g<(\w+)>|.)", re.DOTALL)
FLAGS = {"i": re.I, "L": 0, "m": re.M, "s": re.S, "u": re.U, "x": re.X}


class Pattern:
    def __init__(self, pattern: str, flags: int) -> None:
        def modernise(part: re.Match[str]) -> str:
            # Flags may stand anywhere, and a letter that means nothing after `\` is itself.
            nonlocal flags
            for letter in part[1] or "":
                flags |= FLAGS[letter]
            known = "abdDfnrsStvwWx" + ("" if part[0].startswith("[") else "ABZ")
            return "" if part[1] else escapes(part[0], known, lambda letter: letter)

        modern = PARTS.sub(modernise, pattern)
        self.pattern = pattern
        self.compiled = re.compile(modern, flags & ~re.L | (0 if flags & re.U else re.A))

    def __getattr__(self, name: str) -> Any:
        return getattr(self.compiled, name)

    def finditer(self, string: str, pos: int = 0, endpos: int = sys.maxsize) -> Iterator[re.Match[str]]:
        """After an empty match the search moves on, where Python 3 tries for a longer one there."""
        while pos <= len(string) and (match := self.compiled.search(string, pos, endpos)):
            yield match
            pos = match.end() if match[0] else match.end() + 1

    def findall(self, string: str, pos: int = 0, endpos: int = sys.maxsize) -> list[Any]:
        matches = self.finditer(string, pos, endpos)
        if self.compiled.groups > 1:
            return [match.groups("") for match in matches]
        return [match[self.compiled.groups] or "" for match in matches]

    def sub(self, repl: Any, string: str, count: int = 0) -> str:
        return self.subn(repl, string, count)[0]

    def subn(self, repl: Any, string: str, count: int = 0) -> tuple[str, int]:
        """An empty match straight after another match is not replaced."""
        replace = repl if callable(repl) else expander(repl)
        parts = []
        end = 0
        done = 0
        for match in self.finditer(string):
            if 0 < count <= done:
                break
            if done and match.end() == end:
                continue
            parts += [string[end : match.start()], replace(match) or ""]
            end = match.end()
            done += 1
        return "".join([*parts, string[end:]]), done

    def split(self, string: str, maxsplit: int = 0) -> list[Any]:
        """An empty match does not split."""
        matches = [match for match in self.finditer(string) if match[0]]
        parts: list[Any] = []
        start = 0
        for match in matches[: maxsplit or None]:
            parts += [string[start : match.start()], *match.groups()]
            start = match.end()
        return [*parts, string[start:]]


@functools.lru_cache(maxsize=512)
def expander(replacement: str) -> Callable[[re.Match[str]], str]:
    """Fills in the groups of a replacement. One that took no part in the match is an error, and not empty."""
    if "\\" not in replacement:
        return lambda _: replacement
    template = escapes(replacement, "abfgnrtv", lambda letter: "\\\\" + letter)
    names = [reference[1] or reference[2] for reference in REFERENCE.finditer(template)]
    groups = [int(name) if name.isdecimal() else name for name in names if name]

    def expand(match: re.Match[str]) -> str:
        expanded = match.expand(template)
        if any(match[group] is None for group in groups):
            raise re.error("the replacement names a group that did not match")
        return expanded

    return expand


def escapes(text: str, known: str, replace: Callable[[str], str]) -> str:
    """Replaces each backslash and letter, unless the letter is known."""

    def each(escape: re.Match[str]) -> str:
        return replace(escape[1]) if escape[1] and escape[1] not in known else escape[0]

    return re.sub(r"\\(?:([a-zA-Z])|.)", each, text) if "\\" in text else text


@functools.lru_cache(maxsize=512)
def compiled(pattern: str | Pattern, flags: int = 0) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern, int(flags))


def searching(name: str) -> Callable[..., Any]:
    return lambda pattern, string, flags=0: getattr(compiled(pattern, flags), name)(string)


def replacing(method: Callable[..., Any]) -> Callable[..., Any]:
    return lambda pattern, repl, string, count=0, flags=0: method(
        compiled(pattern, flags), repl, string, count
    )


FUNCTIONS: dict[str, Any] = {
    **{name: searching(name) for name in ("match", "fullmatch", "search", "findall", "finditer")},
    "compile": compiled,
    "escape": lambda pattern: re.sub(r"[^a-zA-Z0-9]", r"\\\g<0>", pattern),
    "split": lambda pattern, string, maxsplit=0, flags=0: compiled(pattern, flags).split(string, maxsplit),
    "sub": replacing(Pattern.sub),
    "subn": replacing(Pattern.subn),
}
