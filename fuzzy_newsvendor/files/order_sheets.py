"""One sheet for each supplier, to be sent as the order. It shows no selling price or profit."""

import re
from collections.abc import Collection

from fuzzy_newsvendor.solving.evaluation import Evaluation

# "Units" alone would make each sheet an order table, and the whole plan one among several.
_HEADER = ["Item", "Packs", "Units a pack", "Units in all", "Unit cost", "Amount"]
_LONGEST_TITLE = 31
_RESERVED = ("sheet", "history")


def order_sheets(result: Evaluation) -> dict[str, list[list[object]]]:
    """By title, the lines for each supplier that is ordered from."""
    items, order = result.problem.items, result.quantities.tolist()
    goods = result.model.spending.goods(result.quantities).tolist()
    sheets: dict[str, list[list[object]]] = {}
    for part in result.by_supplier():
        if not (ordered := [at for at in part.positions if order[at] > 0]):
            continue
        title = part.name or "No supplier"
        lines: list[list[object]] = [[f"Order: {title}"], [], list(_HEADER)]
        for at in ordered:
            pack = float(items.pack_size[at])
            packs = [_count(order[at] / pack), _count(pack)] if pack else [None, None]
            units = _count(order[at])
            lines.append([items.name(at), *packs, units, goods[at] / order[at], goods[at]])
        sums = {"Goods": part.goods, "Fixed costs": part.fixed_costs, "Delivery": part.delivery}
        lines.append([])
        for label, value in (sums | {"Total": part.total}).items():
            if value or label != "Fixed costs":
                lines.append([label, None, None, None, None, value])
        sheets[_title(title, sheets)] = lines
    return sheets


def _count(value: float) -> float:
    return round(value) if abs(value - round(value)) < 1e-9 else value


def _title(name: str, taken: Collection[str]) -> str:
    """As a spreadsheet allows it: short, without certain marks, and unique whatever the case."""
    plain = "".join(one if one.isprintable() and ord(one) < 0x10000 else " " for one in name)
    plain = " ".join(re.sub(r"[\[\]:*?/\\']", " ", plain).split()) or "Supplier"
    used = {title.casefold() for title in (*taken, *_RESERVED)}
    ends = ("" if number == 1 else f" {number}" for number in range(1, len(used) + 2))
    titles = (plain[: _LONGEST_TITLE - len(end)].rstrip() + end for end in ends)
    return next(title for title in titles if title.casefold() not in used)
