"""Order files: a table of items and quantities, or a saved plan."""

import json
import os

from fuzzy_newsvendor.checks import amount
from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.files.table import read_table
from fuzzy_newsvendor.results.evaluation import FORMAT


def read_order(source: str | os.PathLike[str]) -> dict[str, float]:
    """Each item's quantity, from a CSV file of ``item,quantity`` or a plan saved as JSON."""
    try:
        with open(source, "rb") as file:
            data = file.read()
    except OSError as error:
        raise InputError(f"{os.fspath(source)}: {error.strerror}. Check the path.") from None
    if data.lstrip().startswith(b"{"):
        return _saved_order(data, os.fspath(source))
    table = read_table(source)
    order: dict[str, float] = {}
    rows = zip(table.require("item"), table.numbers("quantity").tolist(), strict=True)
    for index, (name, quantity) in enumerate(rows):
        if name in order:
            raise table.error(index, "item", f"{name!r} appears twice. Merge the two rows.")
        if quantity < 0:
            raise table.error(index, "quantity", f"{quantity:g} is negative. Give zero or more.")
        order[name] = quantity
    return order


def _saved_order(data: bytes | str, source: str) -> dict[str, float]:
    try:
        plan = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source}: this is not valid JSON ({error}). Save the plan again."
        ) from None
    if not isinstance(plan.get("order"), dict):
        raise InputError(f"{source}: there is no 'order' here. Give a plan saved by solve.")
    if plan.get("format", FORMAT) != FORMAT:
        raise InputError(
            f"{source}: the plan has format {plan['format']!r}, and this release reads format "
            f"{FORMAT}. Upgrade fuzzy-newsvendor."
        )
    return {
        name: amount(quantity, f"{source}: the quantity of {name!r}")
        for name, quantity in plan["order"].items()
    }
