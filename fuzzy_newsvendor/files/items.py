"""The item table."""

import os

from fuzzy_newsvendor.errors import nearest, warn
from fuzzy_newsvendor.files.demand_columns import FIELDS, quantile_levels, read_demands
from fuzzy_newsvendor.files.table import read_table
from fuzzy_newsvendor.model.items import OPTIONAL, Items


def read_items(source: str | os.PathLike[str]) -> Items:
    """Read a CSV file with ``item``, ``price``, ``cost`` and a demand in each row."""
    table = read_table(source)
    names, price, cost = table.require("item"), table.numbers("price"), table.numbers("cost")
    optional = {
        name: table.numbers(name, blank)
        for name, blank in OPTIONAL.items()
        if name in table.columns
    }
    demand = read_demands(table)
    known = ["item", "price", "cost", *OPTIONAL, *FIELDS, *quantile_levels(table.columns)]
    for name in [name for name in table.columns if name not in known]:
        guess = nearest(name, known)
        hint = f" Did you mean {guess!r}?" if guess else ""
        warn(f"{table.place.source}: the column {name!r} was ignored.{hint}")
    return Items.from_arrays(
        names=names, price=price, cost=cost, demand=demand, uses={}, place=table.place, **optional
    )
