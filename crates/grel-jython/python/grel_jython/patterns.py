"""Python 2's `re`."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator
from typing import Any

PARTS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?([iLmsux]+)\)", re.DOTALL)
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

    def sub(self, repl: Any, string: str, count: int = 0) -> str:
        return self.subn(repl, string, count)[0]

    def subn(self, repl: Any, string: str, count: int = 0) -> tuple[str, int]:
        """An empty match straight after another match is not replaced."""
        template = "" if callable(repl) else escapes(repl, "abfgnrtv", lambda letter: "\\\\" + letter)
        end, done = -1, 0

        def replace(match: re.Match[str]) -> Any:
            nonlocal end, done
            if match.end() == end or 0 < count <= done:
                return match[0]
            end, done = match.end(), done + 1
            return repl(match) if callable(repl) else match.expand(template) if "\\" in template else template

        return self.compiled.sub(replace, string), done

    def split(self, string: str, maxsplit: int = 0) -> list[Any]:
        """An empty match does not split."""
        matches: Iterator[re.Match[str]] = (match for match in self.compiled.finditer(string) if match[0])
        parts: list[Any] = []
        start = 0
        for match in list(matches)[: maxsplit or None]:
            parts += [string[start : match.start()], *match.groups()]
            start = match.end()
        return [*parts, string[start:]]


def escapes(text: str, known: str, replace: Callable[[str], str]) -> str:
    """Replaces each backslash and letter, unless the letter is known."""

    def each(escape: re.Match[str]) -> str:
        return replace(escape[1]) if escape[1] and escape[1] not in known else escape[0]

    return re.sub(r"\\(?:([a-zA-Z])|.)", each, text) if "\\" in text else text


@functools.lru_cache(maxsize=512)
def compiled(pattern: str | Pattern, flags: int = 0) -> Pattern:
    return pattern if isinstance(pattern, Pattern) else Pattern(pattern, int(flags))


def searching(name: str) -> Callable[..., Any]:
    return lambda pattern, string, flags=0: getattr(compiled(pattern, flags).compiled, name)(string)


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
