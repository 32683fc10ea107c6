"""Data frames, and the dictionaries and lists that they turn into.

Frames are recognised by their methods, so neither pandas nor Polars is imported.
"""

import datetime
import numbers
import re
from collections.abc import Collection, Mapping, Sequence, Sized
from typing import Any, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.checks import widened
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.files.grid import Grid, cell_text, check_rows
from fuzzy_newsvendor.files.headers import NAMES, fold

_Columns: TypeAlias = list[tuple[object, Any]]

_SOURCE = "the table"
_SPLIT = {"index", "columns", "data", "index_names", "column_names"}
_NAMING = {fold(word) for word in ["item", *NAMES.split(",")]}
_FIELD = re.compile(r"\b(?:item|price|cost|demand|quantity|qty|date)\b", re.I)
_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def grid_of_frame(frame: Any, *, most_rows: int | None = None) -> Grid:
    if not isinstance(frame, Mapping) and isinstance(frame, Sized):
        check_rows(len(frame), most_rows, _SOURCE)
    try:
        columns = _columns(frame)
        for _, values in columns:
            check_rows(len(values) if isinstance(values, Sized) else 0, most_rows, _SOURCE)
        cells = [[cell_text(name), *map(cell_text, _values(values))] for name, values in columns]
        return Grid(_SOURCE, list(zip(*cells, strict=True)), first_row=0)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError("the table's columns must be sequences of one length.") from None


def _columns(frame: Any) -> _Columns:
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(allow_duplicates=True)
        return [(name, frame.iloc[:, at]) for at, name in enumerate(frame.columns)]
    if hasattr(frame, "get_columns"):
        return [(column.name, column) for column in frame.get_columns()]
    if isinstance(frame, np.ndarray) and frame.dtype.names:
        return [(name, frame[name]) for name in frame.dtype.names]
    if isinstance(frame, Mapping):
        return _of_mapping(frame)
    if isinstance(frame, Sequence) and all(isinstance(record, Mapping) for record in frame):
        return _of_records(frame)
    raise InputError(
        f"{frame!r:.60} is not a table.", remedy="Give a path, a file or a data frame."
    )


def _of_records(records: Collection[Mapping[Any, Any]]) -> _Columns:
    names = dict.fromkeys(name for record in records for name in record)
    return [(name, [record.get(name) for record in records]) for name in names]


def _of_mapping(table: Mapping[Any, Any]) -> _Columns:
    """Every ``orient`` of ``to_dict`` but "records"."""
    parts = list(table.values())
    if {"columns", "data"} <= table.keys() <= _SPLIT:
        columns = list(zip(table["columns"], zip(*table["data"], strict=True), strict=True))
        return _labelled(columns, table.get("index", ()), table.get("index_names", ()))
    if parts and all(isinstance(part, Mapping) for part in parts):
        inner = dict.fromkeys(key for part in parts for key in part)
        if _like_headers(inner) > _like_headers(table):
            return _labelled(_of_records(parts), list(table))
        aligned = [(name, [part.get(key) for key in inner]) for name, part in table.items()]
        return _labelled(aligned, list(inner))
    if parts and all(hasattr(part, "iloc") for part in parts):
        index = parts[0].index
        if all(part.index.equals(index) for part in parts):
            return _labelled(list(table.items()), index.tolist(), index.names)
    return list(table.items())


def _like_headers(keys: Collection[object]) -> tuple[float, float]:
    """Headers are words, some of them known. Rows are labelled with numbers, dates or names."""
    words = [key for key in keys if isinstance(key, str) and not _is_date(key)]
    known = sum(bool(_FIELD.search(word.replace("_", " "))) for word in words)
    return bool(words), min(known, 2) + known / max(len(keys), 1)


def _labelled(columns: Any, labels: Sequence[object], names: Sequence[object] = ()) -> _Columns:
    """The rows' labels go first, unless they only number the rows. ``to_dict`` drops their name."""
    if not any(names) and all(isinstance(label, numbers.Integral) for label in labels):
        return list(columns)
    levels = zip(*(one if isinstance(one, tuple) else (one,) for one in labels), strict=True)
    taken = {fold(str(name)) for name, _ in columns}
    index: _Columns = []
    for at, level in enumerate(levels):
        dated = all(map(_is_date, level))
        guess = "index" if taken & ({"date"} if dated else _NAMING) else "date" if dated else "item"
        index.append((names[at] if names and names[at] else guess, level))
        taken.add(fold(str(index[-1][0])))
    return [*index, *columns]


def _is_date(label: object) -> bool:
    return isinstance(label, datetime.date | np.datetime64) or bool(_ISO_DATE.match(str(label)))


def _values(column: Any) -> list[Any]:
    if isinstance(column, str | bytes | Mapping):
        raise TypeError("not a column")
    kind = str(getattr(column, "dtype", "")).lower()
    if kind in ("float32", "float16"):
        return list(widened(np.asarray(column).astype(kind)).tolist())
    values = list(column.to_list() if hasattr(column, "to_list") else column)
    return values if kind == "float64" else _restored(values)


def _restored(values: list[Any]) -> list[Any]:
    """``to_dict`` turns a float32 0.1 into 0.10000000149011612, which no float64 is by chance."""
    places = [at for at, value in enumerate(values) if type(value) is float and abs(value) < 1e30]
    given = np.array([values[at] for at in places])
    if not places or (given.astype(np.float32) != given).any():
        return values
    meant = widened(given.astype(np.float32)).tolist()
    pairs = zip(given.tolist(), meant, strict=True)
    if any(len(repr(long)) > len(repr(short)) + 5 for long, short in pairs if long != short):
        for at, value in zip(places, meant, strict=True):
            values[at] = value
    return values
