"""Python 2's two kinds of string as one. As in Jython, bytes are the characters up to U+00FF."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable
from typing import Any


class Bytes(str):
    """What is known to be bytes. Slicing or joining forgets that."""


class Float(float):
    """Prints with Python 2's twelve digits."""

    def __str__(self) -> str:
        return float.__format__(self, ".12")

    def __format__(self, spec: str) -> str:
        has_precision_or_type = re.search(r"\.\d|[a-zA-Z%]$", spec)
        return float.__format__(self, spec if has_precision_or_type else spec + ".12")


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


def formattable(value: Any) -> Any:
    """Jython's `format` prints a boolean as a number."""
    return int(value) if type(value) is bool else printable(value)


def fill_in(template: str, /, *values: Any, **named: Any) -> str:
    return template.format(*map(formattable, values), **{name: formattable(named[name]) for name in named})


def split_lines(text: str, keepends: bool = False) -> list[str]:
    """Python 3 also ends a line at a form feed, a vertical tab, U+0085 and others."""
    lines = re.finditer("(?!\\Z)([^\r\n\u2028]*)(?:\r\n|[\r\n\u2028]|\\Z)", text)
    return [line[0] if keepends else line[1] for line in lines]


def recase(letter: str, change: Callable[[str], str]) -> str:
    """One letter for one, so that `ß` does not become `Ss`."""
    changed = change(letter)
    if len(changed) == 1:
        return changed
    return "i" if changed == "i\u0307" else letter


def title(text: str) -> str:
    if text.isascii():
        return text.title()
    letters = []
    is_in_word = False
    for letter in text:
        letters.append(recase(letter, str.lower if is_in_word else str.title))
        is_in_word = letter.islower() or letter.istitle()
    return "".join(letters)


def capitalize(text: str) -> str:
    if text.isascii():
        return text.capitalize()
    return recase(text[0], str.upper) + "".join(recase(letter, str.lower) for letter in text[1:])


def swap_case(text: str) -> str:
    return "".join(recase(letter, str.swapcase) for letter in text)


def is_alphanumeric(text: str) -> bool:
    """`²` and `½` are neither letters nor digits in Jython."""
    return text.isalnum() and (text.isascii() or all(one.isalpha() or one.isdecimal() for one in text))


def signed(number: int) -> int:
    """The last 32 bits of a number, as Java's `int`."""
    return (number + 2**31) % 2**32 - 2**31


def hash_code(value: Any) -> int:
    """Java's hash of a text, which unlike Python 3's is the same in every run."""
    if not isinstance(value, str):
        return hash(value)
    units = value.encode("utf-16-be", "surrogatepass")
    code = 0
    for at in range(0, len(units), 2):
        code = signed(31 * code + int.from_bytes(units[at : at + 2], "big"))
    return code


# The methods of text that Python 3 lacks, or answers otherwise.
METHODS: dict[str, Callable[..., Any]] = {
    "capitalize": capitalize,
    "decode": decode,
    "encode": encode,
    "format": fill_in,
    "isalnum": is_alphanumeric,
    "isdigit": str.isdecimal,
    "splitlines": split_lines,
    "swapcase": swap_case,
    "title": title,
    "translate": translate,
}
