"""Python 2's modules, made of Python 3's. Only the script sees them, and not the libraries that it uses."""

from __future__ import annotations

import functools
import importlib
import itertools
import math
import re
import string
from collections.abc import Callable, Sequence
from typing import Any

from . import numerals, patterns
from .text import METHODS, Bytes, capitalize, from_bytes, signed, to_bytes, translate


class Module:
    """Some names of its own, in front of those of other modules."""

    def __init__(self, *originals: str, **names: Any) -> None:
        self._originals = [importlib.import_module(name) for name in originals]
        vars(self).update(names)

    def __getattr__(self, name: str) -> Any:
        owner = next((module for module in self._originals if hasattr(module, name)), self._originals[0])
        return getattr(owner, name)

    def __dir__(self) -> list[str]:
        return [*vars(self), *(name for module in self._originals for name in dir(module))]


class OfBytes:
    """A module, a function or an object that takes and gives bytes, for a script that has them as text."""

    def __init__(self, original: Any, takes_bytes: bool = True) -> None:
        self._original, self._takes_bytes = original, takes_bytes

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._original, name)
        is_function = callable(found) and not isinstance(found, type)
        return OfBytes(found, self._takes_bytes) if is_function else from_bytes(found)

    def __dir__(self) -> list[str]:
        return dir(self._original)

    def __call__(self, *values: Any, **named: Any) -> Any:
        result = self._original(*(map(to_bytes, values) if self._takes_bytes else values), **named)
        return OfBytes(result) if hasattr(result, "hexdigest") else from_bytes(result)

    def __iter__(self) -> Any:
        return map(from_bytes, self._original)

    def __enter__(self) -> OfBytes:
        return self

    def __exit__(self, *_: object) -> None:
        self._original.close()


def unquote(text: str) -> str:
    from urllib import parse

    return Bytes(parse.unquote(text, "latin-1")) if text.isascii() else parse.unquote(text, "latin-1")


def urlparse() -> Module:
    """A semicolon parts a query too, and an escape stands for one byte."""
    from urllib import parse

    def parsing(read: Callable[..., Any]) -> Callable[..., Any]:
        return lambda qs, *others, **named: read(qs.replace(";", "&"), *others, encoding="latin-1", **named)

    return Module(
        "urllib.parse", parse_qs=parsing(parse.parse_qs), parse_qsl=parsing(parse.parse_qsl), unquote=unquote
    )


def urllib() -> Module:
    from urllib import parse

    def quoting(quote: Callable[..., str], usual: str) -> Callable[..., str]:
        return lambda s, safe=usual: quote(to_bytes(s), safe).replace("~", "~" if "~" in safe else "%7E")

    def urlencode(query: Any, doseq: bool = False) -> str:
        plus = quoting(parse.quote_plus, "")
        return parse.urlencode(query, doseq, quote_via=lambda text, *_: plus(text))

    def urlopen(url: Any, data: Any = None, *others: Any, **named: Any) -> OfBytes:
        from urllib import request

        if isinstance(url, request.Request):
            url.data = to_bytes(url.data)
        return OfBytes(request.urlopen(url, to_bytes(data), *others, **named), takes_bytes=False)

    return Module(
        "urllib",
        "urllib.request",
        "urllib.error",
        "urllib.parse",
        quote=quoting(parse.quote, "/"),
        quote_plus=quoting(parse.quote_plus, ""),
        unquote=unquote,
        unquote_plus=lambda text: unquote(text.replace("+", " ")),
        urlencode=urlencode,
        urlopen=urlopen,
    )


def strings() -> Module:
    def method(name: str) -> Callable[..., Any]:
        return METHODS.get(name) or (lambda text, *values: getattr(text, name)(*values))

    return Module(
        "string",
        **{
            name: method(name)
            for name in dir(str)
            if name[0] != "_" and name not in ("join", "translate", "maketrans")
        },
        **{name: getattr(string, "ascii_" + name) for name in ("letters", "lowercase", "uppercase")},
        atof=numerals.to_float,
        atoi=numerals.to_int,
        atol=numerals.to_long,
        capwords=lambda s, sep=None: (sep or " ").join(map(capitalize, s.split(sep))),
        join=lambda words, sep=" ": sep.join(words),
        maketrans=str.maketrans,
        translate=translate,
    )


def json() -> Module:
    from json import dumps, loads

    def read(text: Any, encoding: Any = None, **named: Any) -> Any:
        return loads(to_bytes(text) if isinstance(text, Bytes) else text, **named)

    def write(value: Any, encoding: Any = None, **named: Any) -> str:
        return dumps(value, **{"separators": (", ", ": "), **named})

    return Module("json", loads=read, load=lambda file, **named: read(file.read(), **named), dumps=write)


def hashlib() -> OfBytes:
    from hashlib import new

    return OfBytes(Module("hashlib", new=lambda name, data=b"": new(name.decode(), data)))


def base64() -> OfBytes:
    from base64 import decodebytes, encodebytes

    return OfBytes(Module("base64", encodestring=encodebytes, decodestring=decodebytes))


def html_parser() -> Module:
    import html.entities
    import html.parser

    codes = {**html.entities.name2codepoint, "apos": ord("'")}

    def character(reference: re.Match[str]) -> str:
        decimal, hexadecimal, name = reference.groups()
        code = codes.get(name) if name else int(decimal) if decimal else int(hexadecimal, 16)
        return reference[0] if code is None or code > 0x10FFFF else chr(code)

    class HTMLParser(html.parser.HTMLParser):
        def unescape(self, text: str) -> str:
            """Only HTML 4's names, and only with their semicolon, so `?a=1&copy=2` stays as it is."""
            return re.sub(r"&(?:#([0-9]+)|#[xX]([0-9a-fA-F]+)|(\w+));", character, text)

    return Module("html.parser", HTMLParser=HTMLParser)


def cgi() -> Module:
    def escape(text: str, quote: bool = False) -> str:
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return text.replace('"', "&quot;") if quote else text

    return Module("urllib.parse", escape=escape)


def with_signed_checksums(name: str, *checksums: str) -> OfBytes:
    def signing(checksum: Callable[..., int]) -> Callable[..., int]:
        return lambda *values: signed(checksum(*values))

    module = importlib.import_module(name)
    return OfBytes(Module(name, **{checksum: signing(getattr(module, checksum)) for checksum in checksums}))


def giving_float(callee: Callable[[float], int]) -> Callable[[float], float]:
    return lambda number: float(callee(number) if math.isfinite(number) else number)


RENAMED = {
    "ConfigParser": "configparser",
    "StringIO": "io",
    "cPickle": "pickle",
    "cStringIO": "io",
    "htmlentitydefs": "html.entities",
    "httplib": "http.client",
}

MODULES: dict[str, Callable[[], Any]] = {
    **{old: functools.partial(importlib.import_module, new) for old, new in RENAMED.items()},
    "HTMLParser": html_parser,
    "base64": base64,
    "binascii": lambda: with_signed_checksums("binascii", "crc32"),
    "cgi": cgi,
    "collections": lambda: Module("collections", "collections.abc"),
    "hashlib": hashlib,
    "itertools": lambda: Module(
        "itertools",
        imap=map,
        izip=zip,
        ifilter=filter,
        ifilterfalse=itertools.filterfalse,
        izip_longest=itertools.zip_longest,
    ),
    "json": json,
    "math": lambda: Module("math", floor=giving_float(math.floor), ceil=giving_float(math.ceil)),
    "md5": lambda: Module("hashlib", **dict.fromkeys(["new", "md5"], hashlib().md5)),
    "re": lambda: Module("re", **patterns.FUNCTIONS),
    "sets": lambda: Module("collections", Set=set),
    "string": strings,
    "sys": lambda: Module("sys", maxint=2**31 - 1, setdefaultencoding=lambda _: None),
    "urllib": urllib,
    "urllib2": urllib,
    "urlparse": urlparse,
    "zlib": lambda: with_signed_checksums("zlib", "adler32", "crc32"),
}


@functools.lru_cache(maxsize=512)
def made(name: str) -> Any:
    return MODULES[name]()


def import_module(
    name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
) -> Any:
    if name in MODULES and not level:
        return made(name)
    return __import__(name, globals, locals, fromlist, level)
