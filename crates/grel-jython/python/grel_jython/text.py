"""Python 2's two kinds of string as one. As in Jython, bytes are the characters up to U+00FF."""

from __future__ import annotations

import codecs
from typing import Any


class Bytes(str):
    """What is known to be bytes. Slicing or joining forgets that."""


class Float(float):
    """Prints with Python 2's twelve digits."""

    def __str__(self) -> str:
        return float.__format__(self, ".12")

    def __format__(self, spec: str) -> str:
        return float.__format__(self, spec or ".12")


def printable(value: Any) -> Any:
    return Float(value) if type(value) is float else value


def to_text(value: Any = "", encoding: str | None = None, errors: str | None = None) -> Any:
    """`str(…)` and `unicode(…)`."""
    if encoding or errors or isinstance(value, (bytes, bytearray)):
        return decode(from_bytes(value), encoding or "utf-8", errors or "strict")
    return value if isinstance(value, str) else str(printable(value))


def from_bytes(value: Any) -> Any:
    return Bytes(value.decode("latin-1")) if isinstance(value, (bytes, bytearray)) else value


def to_bytes(value: Any) -> Any:
    """Text with accents becomes UTF-8, unless it is that already."""
    if not isinstance(value, str):
        return value
    try:
        data = value.encode("latin-1")
        if not isinstance(value, Bytes):
            data.decode("utf-8")
    except UnicodeError:
        return value.encode("utf-8")
    return data


def encode(text: str, encoding: str = "utf-8", errors: str = "strict") -> Any:
    name = codec_name(encoding)
    if name == "string-escape":
        return text.encode("unicode-escape").decode("ascii").replace("'", "\\'")
    is_of_bytes = name in ("hex", "base64", "zlib", "quopri")
    return from_bytes(codecs.encode(to_bytes(text) if is_of_bytes else text, name, errors))


def decode(text: str, encoding: str = "utf-8", errors: str = "strict") -> Any:
    name = codec_name(encoding)
    if name == "rot-13":
        return codecs.decode(text, "rot13")
    try:
        return from_bytes(codecs.decode(text.encode("latin-1"), name.replace("string-", "unicode-"), errors))
    except UnicodeError:
        # A script may decode whatever is a `str`, and here all text is.
        if name == "utf-8" and not isinstance(text, Bytes):
            return text
        raise


def codec_name(encoding: str) -> str:
    return "string-escape" if encoding in ("string_escape", "string-escape") else codecs.lookup(encoding).name


def translate(text: str, table: Any, deleted: str = "") -> str:
    return text.translate(dict.fromkeys(map(ord, deleted))).translate(table or {})


def fill_in(template: str, /, *values: Any, **named: Any) -> str:
    return template.format(*map(printable, values), **{name: printable(named[name]) for name in named})
