"""Writing results as CSV, XLSX or JSON. Users' text stays text."""

import csv
import io
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from fuzzy_newsvendor.basics.atomic import FilePath, write_atomically
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.basics.summary import Printable
from fuzzy_newsvendor.files.cells import format_demand, format_tariff
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.order_sheets import order_sheets
from fuzzy_newsvendor.files.typesetting import TYPESETTERS
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.model.columns import key_of
from fuzzy_newsvendor.model.extra import Extra
from fuzzy_newsvendor.model.items import OPTIONAL, Items
from fuzzy_newsvendor.solving.evaluation import Evaluation
from fuzzy_newsvendor.solving.plan import Plan

_FORMULA = re.compile(r"'*[=+\-@]")
_NOT_TEXT = re.compile(r"[\x00\ud800-\udfff]")
_AS_JSON = "Rename the item, or save a plan as .json."


class Result(Protocol):
    def rows(self) -> list[dict[str, Any]]: ...

    def to_dict(self) -> dict[str, Any]: ...


def save(result: Result | Items | list[Plan], path: FilePath) -> None:
    """Write a plan, an item table or another result, in the format that the name ends in.

    A workbook of a plan also gets one sheet for each supplier, to be sent as the order.

    ``path`` ends in .csv, .tsv, .xlsx or .json, or in .md or .tex for the printed table. Any other
    raises ``InputError``, as do the last three for an item table. A list of plans, as from
    ``repeat``, gets a row each. A file that is there is replaced whole, or not at all.
    """
    kind = output_format(path)
    if isinstance(result, list):
        from fuzzy_newsvendor.analysis.repeat import Repeats

        result = Repeats(result)
    if kind in TYPESETTERS and isinstance(result, Printable):
        write_atomically(path, TYPESETTERS[kind](result.summary()).encode(errors="replace"))
        return
    if kind in ("json", *TYPESETTERS):
        if isinstance(result, Items) or kind != "json":
            raise InputError(f"{path}: an item table is saved as .csv, .tsv or .xlsx.")
        write_atomically(path, as_json(result.to_dict()) + "\n")
        return
    rows = _item_rows(result) if isinstance(result, Items) else result.rows()
    header = list(rows[0])
    lines: list[Sequence[object]] = [
        header,
        *([_plain(value) for value in row.values()] for row in rows),
    ]
    names = [row["item"] for row in rows] if "item" in header else []
    try:
        _check_names(names)
        if kind == "xlsx":
            from fuzzy_newsvendor.files.xlsx_writing import workbook

            sheets = order_sheets(result) if isinstance(result, Evaluation) else {}
            content = workbook(lines, sheets)
        else:
            content = _delimited(lines, "," if kind == "csv" else "\t")
        _check_totals(content, header, names)
    except InputError as error:
        raise error.at(str(path)) from None
    write_atomically(path, content)


def output_format(path: FilePath) -> str:
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("csv", "tsv", "xlsx", "json", *TYPESETTERS):
        raise InputError(
            f"{path}: the name must end in .csv, .tsv, .xlsx or .json, or .md or .tex."
        )
    return kind


def as_json(record: Mapping[str, Any]) -> str:
    return json.dumps(record, indent=2, allow_nan=False)


def _item_rows(items: Items) -> list[dict[str, Any]]:
    columns: dict[str, Any] = {"item": items.names, "price": items.price, "cost": items.cost}
    for name, blank in OPTIONAL.items():
        if np.any((values := getattr(items, name)) != blank):
            columns[name] = [None if value == blank else value for value in values.tolist()]
    columns |= items.uses
    if items.supplier:
        columns["supplier"] = items.supplier
    if items.cost_breaks:
        columns["cost_breaks"] = [
            format_tariff(items.cost_breaks.get(at)) for at in range(len(items))
        ]
    for key, extra in items.extra.items():
        if extra.wanted:
            columns[extra.header if key_of(extra.header) == key else key] = _extra_cells(extra)
    columns["demand"] = [format_demand(items.demand.stated(at)) for at in range(len(items))]
    if items.loadings is not None:
        learnt = items.loadings.tolist()
        columns["forecast_loading"] = [None if np.isnan(one) else round(one, 6) for one in learnt]
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _extra_cells(extra: Extra) -> list[object]:
    """Figures become numbers, since their table may have had another decimal mark; codes stay."""
    if extra.reader is None:
        return [format_demand(one) if isinstance(one, Demand) else one for one in extra.values]
    texts = extra.reader.texts(list(extra.values))
    if any(re.fullmatch(r"[+-]?\d*[.,]\d+", text) for text in texts):
        with suppress(InputError):
            figures = extra.reader.figures("", list(extra.values), shares=False).tolist()
            return [None if np.isnan(one) else one for one in figures]
    return list(texts)


def _check_names(names: Sequence[str]) -> None:
    """A name that would read back as another is refused."""
    longest = csv.field_size_limit() - 1
    for name in names:
        if name != name.strip():
            raise InputError(f"a table loses the spaces around {name!r:.60}.", remedy=_AS_JSON)
        if _NOT_TEXT.search(name) or len(name) > longest:
            raise InputError(f"a table cannot hold the name {name!r:.60}.", remedy=_AS_JSON)


def _check_totals(content: bytes, header: Sequence[str], names: Sequence[str]) -> None:
    """An item called Total is skipped by the reader, if its figures happen to be sums."""
    from fuzzy_newsvendor.files import items, layout, orders, table

    schema = items.SCHEMA if "price" in header else orders.SCHEMA
    doubtful = [name for name in names if layout.TOTAL_WORD.search(name)]
    doubtful += [name for name in names[-1:] if name.casefold() in layout.LAST_ROWS]
    if doubtful and set(schema.needed) <= set(header):
        with hushed():
            read = set(table.read_table(io.BytesIO(content), schema, Dialect()).names("item"))
        for name in (name for name in doubtful if name not in read):
            raise InputError(f"{name!r:.60} would read back as a row of totals.", remedy=_AS_JSON)


def _plain(value: object) -> object:
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(value)
    return value


def _delimited(lines: Sequence[Sequence[object]], separator: str) -> bytes:
    def cell(value: object) -> object:
        # The apostrophe stops a spreadsheet from running the text. Our reader takes it off again.
        return f"'{value}" if isinstance(value, str) and _FORMULA.match(value.lstrip()) else value

    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(map(cell, line) for line in lines)
    text = buffer.getvalue()
    return text.encode(
        "ascii" if text.isascii() else "utf-8-sig", "replace"
    )  # Excel needs the mark
