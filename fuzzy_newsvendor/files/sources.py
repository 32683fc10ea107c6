"""From a path, a stream or a frame to a grid of cells."""

import os
import re
import sys
from dataclasses import replace
from typing import Any
from zipfile import ZipInfo

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.files import archives, choosing, delimited
from fuzzy_newsvendor.files.dialect import Dialect, Source
from fuzzy_newsvendor.files.encoding import decode
from fuzzy_newsvendor.files.frames import grid_of_frame
from fuzzy_newsvendor.files.grid import MOST_BYTES, Fitness, Grid

__all__ = ["grid_of", "grid_of_frame", "is_file", "is_workbook", "read_bytes"]

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table)\b", re.I)
_GLANCE, _MOST_GLANCES = 200_000, 200


def is_file(source: Source) -> bool:
    if hasattr(source, "columns"):  # a frame, which may have a column named "read"
        return False
    return isinstance(source, str | os.PathLike) or hasattr(source, "read")


def read_bytes(source: Any) -> tuple[bytes, str]:
    """The content of a file, out of its gzip or its ZIP of one, and its name for messages."""
    piped = isinstance(source, str) and source == "-"
    if piped and sys.stdin is None:
        raise InputError("standard input is closed.", remedy="Give the name of a file.")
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
        raise InputError(f"{name}: {reason}.", remedy="Check the path.") from None
    if data is None or len(data) > MOST_BYTES:
        raise InputError(
            f"{name}: the file is over the limit of {MOST_BYTES // 10**6} MB.", remedy="Split it."
        )
    if isinstance(data, str):
        return data.encode("utf-8-sig", "replace"), name
    return archives.unpacked(data, name, MOST_BYTES)


def grid_of(
    data: bytes, name: str, dialect: Dialect, fitness: Fitness, *, most_rows: int | None = None
) -> Grid:
    """The content decides what kind of file it is, whatever its name says."""
    if found := archives.files_in(data, name):
        archive, members = found
        names = [member.filename for member in members]
        # The setting for a sheet chooses a file too, unless it is meant for a sheet in one.
        wanted = None if dialect.sheet is None else str(dialect.sheet)
        if wanted is None or (_has_workbooks(names) and wanted not in names):
            member = _fittest(archive, members, name, dialect, fitness)
        else:
            member = members[choosing.named(names, wanted, "file", name)]
            dialect = replace(dialect, sheet=None)
        data, name = archives.extract(archive, member, name, MOST_BYTES)
    if is_workbook(data):
        from fuzzy_newsvendor.files.workbook import read_workbook

        return read_workbook(data, name, dialect, fitness, most_rows)
    if _MARKUP.match(data):  # some shops export these under the name .xls
        raise InputError(
            f"{name}: this is a web page or XML, not a table.",
            remedy="Open it in a spreadsheet, and save it as XLSX or CSV.",
        )
    return delimited.parse(decode(data, name, dialect.encoding), name, fitness, most_rows)


def is_workbook(data: bytes) -> bool:
    return archives.is_zip(data) or data.startswith(_OLD_EXCEL)


def _has_workbooks(names: list[str]) -> bool:
    return any(name.lower().endswith((".xlsx", ".xlsm", ".xls", ".ods")) for name in names)


def _fittest(
    archive: archives.Archive, members: list[ZipInfo], name: str, dialect: Dialect, fitness: Fitness
) -> ZipInfo:
    """An archive's files are chosen among as a workbook's sheets are."""
    names = [member.filename for member in members]
    scores = dict.fromkeys(names, choosing.FITS)
    for member in members[:_MOST_GLANCES]:
        start = archives.start_of(archive, member, name, _GLANCE)
        if not is_workbook(start) and not start.startswith(b"\x1f\x8b"):
            scores[member.filename] = _fitness_of_text(start, dialect, fitness)
    return members[names.index(choosing.fittest(scores, "file", name, dialect))]


def _fitness_of_text(start: bytes, dialect: Dialect, fitness: Fitness) -> int:
    """``start`` may end within a character, which is at most four bytes long."""
    for cut in range(4):
        try:
            with hushed():
                text = decode(start[: len(start) - cut], "", dialect.encoding)
        except InputError:
            continue
        return delimited.best_fitness(text, fitness)
    return -1
