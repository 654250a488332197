"""Values to and from JSON, and `cell`, `cells` and `row` as Jython has them."""

from __future__ import annotations

import datetime
import json
import math
from collections.abc import Callable
from typing import Any

EPOCH = datetime.datetime(1970, 1, 1)


class Error:
    """What a cell holds after `store-error`."""

    def __init__(self, message: str) -> None:
        self.message = message

    def __str__(self) -> str:
        return self.message


class Fields:
    """Has each field as an attribute and as an item. One that is null is missing, so reading it fails."""

    def __init__(self, name: str, field: Callable[[str], Any]) -> None:
        self._name, self._field = name, field

    def __getattr__(self, name: str) -> Any:
        found = self._field(name)
        if found is None:
            raise AttributeError(f"{self._name} has no {name!r}, or it is blank")
        return found

    def __getitem__(self, name: str) -> Any:
        found = self._field(name)
        if found is None:
            raise KeyError(name)
        return found

    def __contains__(self, name: str) -> bool:
        return self._field(name) is not None

    def __repr__(self) -> str:
        return f"<{self._name}>"


def read(sent: Any) -> Any:
    if type(sent) is not dict:
        return sent
    if "date" in sent:
        return EPOCH + datetime.timedelta(seconds=sent["date"][0], microseconds=sent["date"][1] // 1000)
    if "recon" in sent:
        return read(sent["value"])
    return float(sent["float"]) if "float" in sent else Error(sent["error"])


def write(result: Any) -> Any:
    if isinstance(result, str):
        # Jython's strings are UTF-16, so a script may spell a character as two halves.
        return (
            result
            if result.isascii()
            else result.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        )
    if result is None or isinstance(result, bool):
        return result
    if isinstance(result, int):
        if not -(2**63) <= result < 2**63:
            raise OverflowError("the result has more than 64 bits; return it as text")
        return result
    if isinstance(result, Error):
        return {"error": write(result.message)}
    if isinstance(result, Fields):
        return write(result._field("value")) if isinstance(result, Cell) else refuse(result._name)
    if isinstance(result, datetime.datetime):
        # OpenRefine takes the time of day as UTC, whatever its zone.
        time = result.replace(tzinfo=None) - EPOCH
        return {"date": [time.days * 86400 + time.seconds, time.microseconds * 1000]}
    if isinstance(result, (bytes, bytearray)):
        return result.decode("latin-1")
    if isinstance(result, (list, tuple, range)):
        return [write(item) for item in result]
    if hasattr(result, "__float__"):
        return float(result) if math.isfinite(result) else {"float": str(float(result))}
    return refuse(f"a {type(result).__name__}")


def refuse(what: str) -> dict[str, str]:
    return {"error": f"the script returned {what}, and not text, a number, a datetime or a list"}


class Cell(Fields):
    """`cell` has no row. Any other has its row's cells, and its place among them."""

    _name = "the cell"

    def __init__(self, sent: Any, row: list[Any] | None = None, place: int | None = None) -> None:
        self._sent, self._row, self._place = sent, row, place

    def _field(self, name: str) -> Any:
        if name == "value":
            return read(self._sent)
        if name == "recon" and type(self._sent) is dict and "recon" in self._sent:
            return fields_of("the reconciliation", json.loads(self._sent["recon"]))
        return getattr(read(self._sent), "message", None) if name == "errorMessage" else None


def write_result(result: Any, row: list[Any] | None) -> Any:
    is_own_cell = isinstance(result, Cell) and (result._row is None or result._row is row)
    return {"cell": result._place} if is_own_cell else write(result)


def fields_of(name: str, sent: Any) -> Any:
    if isinstance(sent, list):
        return [fields_of(name, item) for item in sent]
    return Fields(name, lambda key: fields_of(key, sent.get(key))) if isinstance(sent, dict) else sent


def column(cells: list[Any]) -> Fields:
    """A field of several cells is a list of that field of each."""

    def field(name: str) -> Any:
        found = [one and one._field(name) for one in cells]
        return column(found) if any(isinstance(one, Fields) for one in found) else found

    return Fields("the record's column", field)


class Table:
    def __init__(self, columns: list[tuple[str, int | None]]) -> None:
        """Each column has its place among the cells that are sent, if the script may read it."""
        self.names = [name for name, _ in columns]
        self.places = {name: place for name, place in reversed(columns) if place is not None}

    def cells(self, sent: list[Any]) -> Fields:
        def field(name: str) -> Fields | None:
            place = self.places.get(name)
            return None if place is None or sent[place] is None else Cell(sent[place], sent, place)

        return Fields("the row", field)

    def row(self, cells: Fields, index: int, is_starred: bool, is_flagged: bool, record: Any) -> Fields:
        fields = {
            "cells": cells,
            "index": index,
            "starred": is_starred,
            "flagged": is_flagged,
            "record": record,
        }
        return Fields("the row", lambda name: list(self.names) if name == "columnNames" else fields.get(name))

    def record(self, index: int, first: int, rows: list[list[Any]]) -> Fields:
        def filled(name: str) -> Fields | None:
            if name not in self.places:
                return None
            cells = [Cell(row[self.places[name]], row) for row in rows]
            values = [(cell, cell._field("value")) for cell in cells]
            return column(
                [cell for cell, value in values if value not in (None, "") and type(value) is not Error]
            )

        fields = {
            "index": index,
            "fromRowIndex": first,
            "toRowIndex": first + len(rows),
            "rowCount": len(rows),
        }
        return Fields("the record", {**fields, "cells": Fields("the record", filled)}.get)
