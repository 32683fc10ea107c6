"""Writing results as CSV, XLSX or JSON. Users' text stays text."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from fuzzy_newsvendor.atomic import FilePath, write_atomically
from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files.cells import format_demand
from fuzzy_newsvendor.model.items import OPTIONAL, Items

_FORMULA = re.compile(r"'*[=+\-@]")
_MOST_SHEET_ROWS = 1_048_575


class Result(Protocol):
    def rows(self) -> list[dict[str, Any]]: ...

    def to_dict(self) -> dict[str, Any]: ...


def save(result: Result | Items, path: FilePath) -> None:
    """Write a plan, an item table or another result, in the format that the name ends in."""
    kind = output_format(path)
    if kind == "json":
        if isinstance(result, Items):
            raise InputError(f"{path}: an item table is saved as .csv, .tsv or .xlsx.")
        write_atomically(path, as_json(result.to_dict()) + "\n")
        return
    rows = _item_rows(result) if isinstance(result, Items) else result.rows()
    if kind == "xlsx":
        write_atomically(path, _workbook(rows, path))
    else:
        write_atomically(path, _delimited(rows, "," if kind == "csv" else "\t"))


def output_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("csv", "tsv", "xlsx", "json"):
        raise InputError(f"{path}: the name must end in .csv, .tsv, .xlsx or .json.")
    return kind


def as_json(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False)


def _item_rows(items: Items) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {"item": items.names, "price": items.price, "cost": items.cost}
    for name, blank in OPTIONAL.items():
        if np.any((values := getattr(items, name)) != blank):
            columns[name] = [None if value == blank else value for value in values.tolist()]
    columns |= items.uses
    columns["demand"] = [format_demand(items.demand.stated(at)) for at in range(len(items))]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _lines(rows: Sequence[Mapping[str, Any]]) -> list[list[Any]]:
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def _plain(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    return value


def _delimited(rows: Sequence[Mapping[str, Any]], separator: str) -> bytes:
    def cell(value: object) -> object:
        # The apostrophe stops a spreadsheet from running the text. Our reader takes it off again.
        return (
            f"'{value}"
            if isinstance(value, str) and _FORMULA.match(value.lstrip())
            else _plain(value)
        )

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(map(cell, line) for line in _lines(rows))
    text = buffer.getvalue()
    return text.encode(
        "ascii" if text.isascii() else "utf-8-sig", "replace"
    )  # Excel needs the mark


def _workbook(rows: Sequence[Mapping[str, Any]], path: FilePath) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    if len(rows) > _MOST_SHEET_ROWS:
        raise InputError(f"{path}: a sheet cannot hold {len(rows):,} rows. Save as .csv.")
    for value in (value for row in rows for value in row.values() if isinstance(value, str)):
        if ILLEGAL_CHARACTERS_RE.search(value):
            raise InputError(f"{path}: a sheet cannot hold the text {value!r:.60}. Save as .csv.")
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.freeze_panes = "A2"
    for number, name in enumerate(rows[0], 1):
        longest = max(
            len(str(row[name])) if isinstance(row[name], str) else 10 for row in rows[:500]
        )
        sheet.column_dimensions[get_column_letter(number)].width = (
            min(max(longest, len(name)), 50) + 2
        )

    def cell(value: Any) -> Any:
        written = WriteOnlyCell(sheet, value if isinstance(value, str) else _plain(value))  # type: ignore[arg-type]
        if isinstance(value, str):
            written.data_type, written.number_format = "s", "@"
        elif isinstance(written.value, float):
            written.number_format = "#,##0.00"
        return written

    for line in _lines(rows):
        sheet.append([cell(value) for value in line])
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
