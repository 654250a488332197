"""Reading a number from text, as Python 2 does. Python 3 would take `2020_01` for 202001."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from typing import Any


def refuse_underscore(name: str, value: Any) -> None:
    if isinstance(value, str) and "_" in value:
        raise ValueError(f"invalid literal for {name}(): {value!r}")


def to_int(value: Any = 0, base: int | None = None) -> int:
    if not isinstance(value, str):
        return int(value) if base is None else int(value, base)
    refuse_underscore("int", value)
    if not value.isdecimal():
        value = re.sub(r"^\s*([-+])\s+", r"\1", value)
    if base == 0 and re.fullmatch(r"\s*[-+]?0\d+\s*", value):
        base = 8
    return int(value, 10 if base is None else base)


def to_long(value: Any = 0, base: int | None = None) -> int:
    """`long` also takes the `L` that it prints, unless that is a digit of the base."""
    if isinstance(value, str) and (base or 10) < 22:
        value = re.sub(r"(?<=\w)[lL]\s*$", "", value)
    return to_int(value, base)


def to_float(value: Any = 0.0) -> float:
    refuse_underscore("float", value)
    return float(value)


def to_decimal(value: Any = "0", context: Any = None) -> Any:
    import decimal

    if isinstance(value, str) and "_" in value:
        raise decimal.InvalidOperation(f"invalid literal for Decimal(): {value!r}")
    return decimal.Decimal(value, context)


def to_other(kind: type, *values: Any, **named: Any) -> Any:
    for value in values:
        refuse_underscore(kind.__name__, value)
    return kind(*values, **named)


def reader(kind: type) -> Callable[..., Any]:
    """What a script calls in place of a type. Some are known by name, to spare loading their modules."""
    if kind is int:
        return to_int
    if kind is float:
        return to_float
    name = (kind.__module__, kind.__name__)
    if name == ("decimal", "Decimal"):
        return to_decimal
    if name in (("builtins", "complex"), ("fractions", "Fraction")):
        return functools.partial(to_other, kind)
    return kind
