"""From a path, a stream or a frame to a grid of cells."""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files import delimited
from fuzzy_newsvendor.files.dialect import Dialect, Source
from fuzzy_newsvendor.files.encoding import decode
from fuzzy_newsvendor.files.grid import MOST_BYTES, Fitness, Grid, cell_text, check_rows

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_file(source: Source) -> bool:
    if hasattr(source, "columns"):  # a frame, which may have a column named "read"
        return False
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def read_bytes(source: Any) -> tuple[bytes, str]:
    """The content of a file, and its name for messages."""
    piped = isinstance(source, str) and source == "-"
    if piped:
        source = getattr(sys.stdin, "buffer", sys.stdin)
    opened = hasattr(source, "read")
    name = (
        "standard input"
        if piped
        else str(getattr(source, "name", "the file") if opened else source)
    )
    try:
        if opened:
            data = source.read(MOST_BYTES + 1)
        elif os.path.getsize(source) > MOST_BYTES:
            data = None
        else:
            with open(source, "rb") as file:
                data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: {reason}. Check the path.") from None
    if data is None or len(data) > MOST_BYTES:
        raise InputError(
            f"{name}: the file is over the limit of {MOST_BYTES // 10**6} MB. Split it."
        )
    return data.encode("utf-8-sig", "replace") if isinstance(data, str) else data, name


def grid_of(
    data: bytes, name: str, dialect: Dialect, fitness: Fitness, *, most_rows: int | None = None
) -> Grid:
    """The content decides what kind of file it is, whatever its name says."""
    if data.startswith(b"PK\x03\x04"):
        from fuzzy_newsvendor.files.workbook import read_workbook

        return read_workbook(data, name, dialect, fitness)
    if data.startswith(_OLD_EXCEL):
        raise InputError(f"{name}: this is an old or a locked Excel file. Save it as XLSX or CSV.")
    return delimited.parse(decode(data, name, dialect.encoding), name, fitness, most_rows)


def grid_of_frame(frame: Any, *, most_rows: int | None = None) -> Grid:
    """Frames are recognised by their methods, so neither library is imported."""
    columns: list[tuple[object, Any]]
    if hasattr(frame, "iloc") and hasattr(frame, "columns"):
        check_rows(len(frame), most_rows, "the table")
        if any(frame.index.names) or frame.index.dtype.kind not in "iu":
            frame = frame.reset_index(allow_duplicates=True)
        columns = [(name, frame.iloc[:, at].tolist()) for at, name in enumerate(frame.columns)]
    elif hasattr(frame, "get_columns"):
        check_rows(len(frame), most_rows, "the table")
        columns = [(column.name, column.to_list()) for column in frame.get_columns()]
    elif isinstance(frame, Mapping):
        columns = list(frame.items())
    elif isinstance(frame, Sequence) and all(isinstance(record, Mapping) for record in frame):
        names = dict.fromkeys(name for record in frame for name in record)
        columns = [(name, [record.get(name) for record in frame]) for name in names]
    else:
        raise InputError(f"{frame!r:.60} is not a table. Give a path, a file or a data frame.")
    try:
        cells = [[cell_text(name), *map(cell_text, values)] for name, values in columns]
        return Grid("the table", list(zip(*cells, strict=True)), first_row=0)
    except (TypeError, ValueError):
        raise InputError("the table's columns must be sequences of one length.") from None
