"""Order files: a table of items and quantities, or a saved plan."""

import json
from collections.abc import Collection
from typing import Unpack

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError, listing, unknown, warn
from fuzzy_newsvendor.files import sources
from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import NAMES, Schema, report_choices
from fuzzy_newsvendor.files.open_columns import require_settled
from fuzzy_newsvendor.files.reshaping import upright
from fuzzy_newsvendor.files.table import Heading, Table, grid_in, load_grid
from fuzzy_newsvendor.files.units import check_units
from fuzzy_newsvendor.solving.evaluation import FORMAT

_WRITTEN_BY_US = ("spend", "expected_profit", "fill_rate", "expected_waste", "note", "supplier")
SCHEMA = Schema(
    words={"item": NAMES, "quantity": "qty, order, order quantity, order qty, ordered, units"}
    | {name: name for name in _WRITTEN_BY_US},
    needed=("item", "quantity"),
    turns=True,
)


def read_order(source: Source, **hints: Unpack[Hints]) -> dict[str, float]:
    """Each item's quantity, from a table of ``item`` and ``quantity`` or a plan saved as JSON.

    ``source`` is a file or a frame, and ``hints`` say how to read it, as for ``read_items``. A name
    that appears twice, or a negative quantity, raises ``InputError`` with its row.
    """
    dialect = Dialect.of(hints)
    order = load_order(source, dialect)
    dialect.require_matched()
    return order


def load_order(
    source: Source, dialect: Dialect, known: Collection[str] | None = None
) -> dict[str, float]:
    if sources.is_file(source):
        data, name = sources.read_bytes(source)
        if data[:100].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            return _saved_order(data, name)
        grid = grid_in(data, name, SCHEMA, dialect)
    else:
        grid = load_grid(source, SCHEMA, dialect)
    table = _table(grid, dialect)
    check_units(table.source, table.place.headers, ["quantity"])
    order: dict[str, float] = {}
    headings = []
    quantities = table.numbers("quantity", 0.0, {""}).tolist()
    rows = zip(table.names("item"), quantities, table.cells("quantity"), strict=True)
    for index, (name, quantity, cell) in enumerate(rows):
        if known is not None and name not in known:
            if not cell.strip():  # a category's heading, or a note
                headings.append(repr(name))
                continue
            raise unknown("item", name, known).at(table.place(index, "item"))
        if name in order:
            raise table.error(index, "item", f"{name!r} appears twice.", "Merge the two rows.")
        if quantity < 0:
            raise table.error(index, "quantity", f"{quantity:g} is negative.", "Give zero or more.")
        order[name] = quantity
    if headings:
        warn(f"{table.source}: skipped, as no items and with no quantity: {listing(headings, 8)}.")
    table.report_ignored(table.spare())
    return order


def _table(grid: Grid, dialect: Dialect) -> Table:
    page = upright(grid, SCHEMA, dialect)
    match = SCHEMA.match(page.header, dialect, grid.source)
    require_settled(page, match, SCHEMA, dialect, SCHEMA.needed, require_demand=False)
    report_choices(match, page.header, grid.source)
    return Table(page.grid, SCHEMA, dialect, Heading(page.at, match.fields, match.joined))


def _saved_order(data: bytes, source: str) -> dict[str, float]:
    try:
        plan = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source}: this is not valid JSON ({error}).", remedy="Save the plan again."
        ) from None
    if plan.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{source}: the plan has format {plan['format']!r}, and this release reads format "
            f"{FORMAT}.",
            remedy="Upgrade fuzzy-newsvendor.",
        )
    if not isinstance(plan.get("order"), dict):
        raise InputError(
            f"{source}: there is no 'order' here.", remedy="Give a plan saved by solve."
        )
    return {
        name: amount(quantity, f"{source}: the quantity of {name!r}")
        for name, quantity in plan["order"].items()
    }
