"""A first look at a file, for a program that asks its user what the file leaves open."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Unpack

from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.files import archives, dates, events, items, sources, suppliers
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.layout import HEADER_WITHIN, header_cells, header_row
from fuzzy_newsvendor.files.reshaping import upright
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.heading import heading_of
from fuzzy_newsvendor.files.table import grid_in, no_collection

_SCHEMAS = {
    "items": items.SCHEMA,
    "sales": words.SCHEMA,
    "suppliers": suppliers.SCHEMA,
    "events": events.SCHEMA,
}
_MOST_VALUES = 100


@dataclass(frozen=True)
class Preview:
    """What ``preview`` saw. ``kind`` is "items", "sales", "suppliers" or "events".

    ``rows`` are the first that are not blank, as they stand. ``columns`` has what each column is
    called in the hint ``columns``, with up to 100 of its different cells. ``sheets`` are those of
    a workbook, or the files of a ZIP.
    """

    kind: str
    rows: list[list[str]]
    columns: dict[str, list[str]]
    sheets: list[str]


def preview(
    source: Source, kind: str | None = None, *, rows: int = 8, **hints: Unpack[Hints]
) -> Preview:
    """Look at a file of any format that the readers take, even if they would refuse its headers.

    Raises ``InputError`` only if it holds no table. Of several fitting sheets, it shows the first.

    Parameters
    ----------
    source
        A path or an open file.
    kind
        "items", "sales", "suppliers" or "events". By default it is guessed from headers and dates.
    rows
        How many rows to give.
    hints
        As for ``read_items``.

    >>> import io
    >>> seen = preview(io.StringIO("Datum;Artikel;Menge\\n02.03.2026;Brot;12\\n"))
    >>> seen.kind, seen.columns["Artikel"]
    ('sales', ['Brot'])
    """
    if kind is not None and kind not in _SCHEMAS:
        raise unknown("kind of table", kind, _SCHEMAS)
    dialect, (data, name) = Dialect.of(hints), sources.read_bytes(source)
    with hushed(), no_collection():
        grid = _grid(data, name, kind, dialect)
        kind = kind or _kind(grid, dialect)
        filled = (list(map(str, row)) for row in grid.rows if any(map(str.strip, row)))
        first = [row for _, row in zip(range(rows), filled, strict=False)]
        return Preview(kind, first, _columns(grid, kind, dialect), _sheets(data, name))


def _grid(data: bytes, name: str, kind: str | None, dialect: Dialect) -> Grid:
    def fitness(rows: Sequence[Sequence[str]]) -> int:
        """A workbook that holds an item table among others is taken for that."""
        fits = {kind: _fit(kind, rows, dialect) for kind in _SCHEMAS}
        return 100 + fits["items"] if fits["items"] >= 50 else min(max(fits.values()), 99)

    def read(dialect: Dialect) -> Grid:
        if kind is None:
            return sources.grid_of(data, name, dialect, fitness)
        return grid_in(data, name, _SCHEMAS[kind], dialect)

    try:
        return read(dialect)
    except InputError as error:
        asked = error.remedy.settings if error.remedy else []
        if [one.name for one in asked] != ["sheet"]:
            raise
        return read(replace(dialect, sheet=str(asked[0].value)))


def _fit(kind: str, rows: Sequence[Sequence[str]], dialect: Dialect) -> int:
    return max((_SCHEMAS[kind].fitness(row, dialect) for row in rows), default=0)


def _kind(grid: Grid, dialect: Dialect) -> str:
    top = [row for row in grid.rows[:HEADER_WITHIN] if any(row)]
    counts = [sum(dates.looks_like_date(cell.strip()) for cell in row[:50]) for row in top]
    dated = 2 * sum(map(bool, counts)) >= len(top) > 0 or max(counts, default=0) > 3
    of_sales = {words.SCHEMA.field_of(cell) for row in top for cell in row[:500]}
    if _fit("items", top, dialect) >= 50:  # some tills give prices and costs too
        return "sales" if dated and of_sales >= {"date", "quantity"} else "items"
    if "quantity" not in of_sales and any(map(_heads_events, top)):
        return "events"
    if dated or ("date" in of_sales and len(top) > 1):
        return "sales"
    priced = any(items.SCHEMA.field_of(cell) == "price" for row in top for cell in row[:500])
    return "suppliers" if _fit("suppliers", top, dialect) >= 100 and not priced else "items"


def _heads_events(row: Sequence[str]) -> bool:
    """Sales may have a "Name" or a "Promotion" too, but among other columns."""
    fields = [events.SCHEMA.field_of(cell) for cell in row[:500] if cell and fold(cell) != "name"]
    return {"date", "event"} <= set(fields) and fields.count(None) <= 1


def _columns(grid: Grid, kind: str, dialect: Dialect) -> dict[str, list[str]]:
    if kind == "sales":
        heading = heading_of(grid, dialect)
        labels, body = list(map(heading.label, heading.columns)), heading.grid.rows[1:]
    elif kind == "events":
        at = header_row(grid, events.SCHEMA, dialect)
        labels, body = header_cells(grid.rows[at]), grid.rows[at + 1 :]
    else:
        page = upright(grid, _SCHEMAS[kind], dialect)
        labels, body = page.header, page.grid.rows[page.at + 1 :]
    return {label: _values(body, at) for at, label in enumerate(labels) if label}


def _values(rows: Sequence[Sequence[str]], at: int) -> list[str]:
    found: dict[str, None] = {}
    for row in rows:
        if at < len(row) and (cell := row[at].strip()):
            found[str(cell)] = None
            if len(found) == _MOST_VALUES:
                break
    return list(found)


def _sheets(data: bytes, name: str) -> list[str]:
    if found := archives.files_in(data, name):
        return [member.filename for member in found[1]]
    if sources.is_workbook(data):
        from fuzzy_newsvendor.files.workbook import sheet_titles

        with suppress(InputError):
            return sheet_titles(data, name)
    return []
