"""An item table in any layout, as plain columns of text that can be edited and read again."""

import re
from dataclasses import replace
from functools import partial
from typing import Unpack

from fuzzy_newsvendor.files.dialect import Dialect, Hints, Source
from fuzzy_newsvendor.files.grid import Typed
from fuzzy_newsvendor.files.headers import BREAK, fold
from fuzzy_newsvendor.files.hearing import Hearing
from fuzzy_newsvendor.files.items import SCHEMA, item_table
from fuzzy_newsvendor.files.table import Table, no_collection
from fuzzy_newsvendor.files.terms import suppliers_of
from fuzzy_newsvendor.files.units import check_units

# Such as 1,234: either mark can group thousands or be the decimal mark.
_DOUBTFUL = re.compile(r"(?<![\d.,])[1-9]\d{0,2}[.,]\d{3}(?!\d|[.,]\d)")


def read_item_cells(
    source: Source, *, require_demand: bool = True, **hints: Unpack[Hints]
) -> dict[str, list[str]]:
    """The columns of an item table as text, upright and without titles, totals or notes.

    ``read_items`` reads the result as it would the source, and needs no hints for it. Known
    columns get their own names, such as ``price``, and the others keep their headers. Cells stay
    as typed, bad ones too, but for numbers such as 1,234, which are written so that they have one
    meaning. The arguments, the warnings and the errors about headers are those of ``read_items``,
    but that a price or a cost may be lacking if ``columns`` leaves it unread: ``{"cost": ""}``.

    >>> read_item_cells({"SKU": ["007"], "Retail": ["2,50"], "Cost": ["?"], "Demand": ["about 70"]})
    {'item': ['007'], 'price': ['2,50'], 'cost': ['?'], 'demand': ['about 70']}
    """
    dialect = Dialect.of(hints)
    chosen = {name for name, _ in dialect.columns if not SCHEMA.has(name)}
    schema = replace(SCHEMA, words={**SCHEMA.words, **{name: name for name in chosen}})
    needed = [name for name in schema.needed if name == "item" or (name, "") not in dialect.columns]
    with no_collection():
        table, _ = item_table(source, schema, dialect, needed, require_demand, Hearing(), chosen)
    dialect.require_matched()
    check_units(table.source, table.place.headers, SCHEMA.words)
    suppliers_of(table)
    fields = {at: name for name, at in table.fields.items()}
    vying = {"item", *chosen, *SCHEMA.unclear}
    columns = {"item": table.names("item")}
    for at, header in enumerate(table.header):
        cells, name = table.column(at), fields.get(at, "")
        if name == "item" or not (header or any(map(str.strip, cells))):
            continue
        texts = [str(table.text(cell)) for cell in cells]
        if name not in ("", "supplier") or BREAK.fullmatch(header[:200]):
            texts = _with_one_meaning(table, name or header, cells, texts)
        if name == "supplier" or schema.has(name):
            header = name + " (%)" * ("%" in header)
        elif SCHEMA.field_of(header) not in (None, "item") or fold(header) in vying:
            header = f"unused {header}"  # or it would vie with the column that was chosen
        header = header or f"column {at + 1}"
        while header in columns:
            header += " again"
        columns[header] = texts
    return columns


def _with_one_meaning(table: Table, name: str, cells: list[str], texts: list[str]) -> list[str]:
    """Thousands lose their mark, and three decimals get a fourth."""

    def settled(index: int, found: re.Match[str]) -> str:
        number = Typed(found[0]) if isinstance(cells[index], Typed) else found[0]
        with table.located(name, index):
            value = table.figure(number)
        return f"{value:.0f}" if value >= 1000 else f"{number}0"

    return [
        # In a call, commas part the numbers.
        text if "(" in text else _DOUBTFUL.sub(partial(settled, index), text)
        for index, text in enumerate(texts)
    ]
