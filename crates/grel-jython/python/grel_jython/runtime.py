"""Python 2's operators, methods and built-in names."""

from __future__ import annotations

import builtins
import datetime
import functools
import importlib
import itertools
import math
import numbers
import operator
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from . import numerals, text
from .modules import import_module


class Divisor(int):
    """The right side of `/=`. Python asks a subclass on the right first."""

    def __rtruediv__(self, dividend: Any) -> Any:
        return dividend // int(self) if isinstance(dividend, int) else NotImplemented


def divisor(value: Any) -> Any:
    return Divisor(value) if type(value) in (int, bool) else value


def divide(left: Any, right: Any) -> Any:
    is_whole = isinstance(left, (int, datetime.timedelta)) and isinstance(right, int)
    return left // right if is_whole else left / right


def add_up(items: Iterable[Any], start: Any = 0) -> Any:
    """From Python 3.12, `sum` makes up for the rounding of floats."""
    return functools.reduce(operator.add, items, start)


def character(code: int) -> str:
    if not 0 <= code < 256:
        raise ValueError("chr() takes a number from 0 to 255; unichr() takes any")
    return chr(code)


def modulo(left: Any, right: Any) -> Any:
    if not isinstance(left, str):
        return left % right
    if type(right) is dict:
        return left % {name: text.printable(value) for name, value in right.items()}
    return left % (tuple(map(text.printable, right)) if type(right) is tuple else text.printable(right))


def ordering(holds: Callable[[Any, Any], Any]) -> Callable[[Ordered, Ordered], Any]:
    def compare(left: Ordered, right: Ordered) -> Any:
        try:
            return holds(left.value, right.value)
        except TypeError:
            ranks = [rank(left.value), rank(right.value)]
            if ranks[0] == ranks[1] and isinstance(left.value, (list, tuple)):
                return holds([*map(Ordered, left.value)], [*map(Ordered, right.value)])
            if (ranks[0] == ranks[1] and left.value is not None) or (2, "datetime") in ranks:
                raise
            Ordered.met_text_and_number |= sorted(ranks) == [(1, ""), (2, "unicode")]
            return holds(*ranks)

    return compare


class Ordered:
    """Python 2 orders anything: None, then numbers, and then the rest by the names of their types."""

    __slots__ = ("value",)
    met_text_and_number = False

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: Any) -> Any:
        return self.value == other.value

    __lt__, __le__ = ordering(operator.lt), ordering(operator.le)
    __gt__, __ge__ = ordering(operator.gt), ordering(operator.ge)


def rank(value: Any) -> tuple[int, str]:
    if value is None or isinstance(value, numbers.Number):
        return (int(value is not None), "")
    return (2, "unicode" if isinstance(value, str) else type(value).__name__)


def compare(left: Any, right: Any) -> int:
    return 0 if left == right else -1 if Ordered(left) < Ordered(right) else 1


def sort_key(cmp: Any, key: Any) -> Callable[[Any], Any]:
    ordered: Any = functools.cmp_to_key(cmp) if cmp else Ordered
    return (lambda item: ordered(function(key)(item))) if key else ordered


def sort(items: list[Any], cmp: Any = None, key: Any = None, reverse: bool = False) -> None:
    items.sort(key=sort_key(cmp, key), reverse=reverse)


def in_order(items: Iterable[Any], cmp: Any = None, key: Any = None, reverse: bool = False) -> list[Any]:
    return sorted(items, key=sort_key(cmp, key), reverse=reverse)


def extreme(choose: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *items, key=None, **others: choose(*items, key=sort_key(None, key), **others)


def round_half_away(number: Any, ndigits: int = 0) -> float:
    import decimal

    if not math.isfinite(number) or ndigits > 323:
        return float(number)
    context = decimal.Context(prec=700, rounding=decimal.ROUND_HALF_UP)
    return float(context.quantize(decimal.Decimal(float(number)), decimal.Decimal(1).scaleb(-ndigits)))


def function(callee: Any) -> Any:
    """What is called in place of a type such as `str` or `int`, which must stay the type of its values."""
    if callee is str:
        return text.to_text
    return numerals.reader(callee) if isinstance(callee, type) else callee


def long_function(callee: Any) -> Any:
    return numerals.to_long if callee is int else function(callee)


def map_to_list(callee: Any, *lists: Iterable[Any]) -> list[Any]:
    rows = itertools.zip_longest(*lists)
    if callee is None:
        return list(lists[0] if len(lists) == 1 else rows)
    return list(itertools.starmap(function(callee), rows))


def filter_alike(test: Any, items: Iterable[Any]) -> Any:
    kept = filter(test, items)
    return (
        "".join(kept) if isinstance(items, str) else tuple(kept) if isinstance(items, tuple) else list(kept)
    )


def listing(callee: Callable[..., Iterable[Any]]) -> Callable[..., list[Any]]:
    return lambda *arguments: list(callee(*arguments))


def unpacking(callee: Callable[..., Any]) -> Callable[[Iterable[Any]], Any]:
    return lambda items: callee(*items)


def print_to(file: Any, *values: Any) -> None:
    print(*map(text.printable, values), file=file)


def import_all(name: str) -> None:
    module = import_module(name, fromlist=["*"])
    names = [name for name in dir(module) if not name.startswith("_")]
    sys._getframe(1).f_globals.update({name: getattr(module, name) for name in names})


def open_file(path: Any, mode: str = "r", *others: Any, **named: Any) -> Any:
    """Python 2 reads and writes `str` in any mode."""
    if len(others) < 2:
        named.setdefault("encoding", "latin-1" if "b" in mode else "utf-8")
        named.setdefault("newline", None if "U" in mode else "")
    return open(path, mode.replace("b", "").replace("U", "") or "r", *others, **named)


# For each name, the type whose method it is.
METHODS: dict[str, tuple[type, Callable[..., Any]]] = {
    **{name: (str, method) for name, method in text.METHODS.items()},
    "sort": (list, sort),
    "next": (Iterator, next),
    "has_key": (object, operator.contains),
    **{name: (dict, listing(operator.methodcaller(name))) for name in ("keys", "values", "items")},
    "iterkeys": (dict, iter),
    "itervalues": (dict, lambda entries: iter(entries.values())),
    "iteritems": (dict, lambda entries: iter(entries.items())),
}


def attribute(owner: Any, name: str) -> Any:
    if name == "message":
        is_missing = isinstance(owner, BaseException) and not hasattr(owner, name)
        return (owner.args[0] if len(owner.args) == 1 else "") if is_missing else owner.message
    kind, method = METHODS[name]
    if owner is kind:
        return method
    return functools.partial(method, owner) if isinstance(owner, kind) else getattr(owner, name)


BUILTINS: dict[str, Any] = {
    **vars(builtins),
    **dict.fromkeys(["unicode", "basestring", "bytes"], str),
    "__import__": import_module,
    "StandardError": Exception,
    "apply": lambda callee, values=(), named=None: callee(*values, **named or {}),
    "chr": character,
    "cmp": compare,
    "file": open_file,
    "filter": filter_alike,
    "format": lambda value, spec="": format(text.formattable(value), spec),
    "hash": text.hash_code,
    "intern": sys.intern,
    "long": int,
    "map": map_to_list,
    "max": extreme(max),
    "min": extreme(min),
    "oct": lambda number: oct(number).replace("0o", "0") if number else "0",
    "open": open_file,
    "range": listing(range),
    "raw_input": input,
    "reduce": functools.reduce,
    "reload": lambda module: module if hasattr(module, "_originals") else importlib.reload(module),
    "round": round_half_away,
    "sorted": in_order,
    "sum": add_up,
    "unichr": chr,
    "xrange": range,
    "zip": listing(zip),
}
