"""Items that take several rows: one for each expert, or for each value of the demand.

A table with one row an item may have a ``grade`` or an ``expert`` column that means something else.
So such a column is read only where items do take several rows, or where the user names it.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from fuzzy_newsvendor.basics.errors import Remedy, warn
from fuzzy_newsvendor.files import numbers
from fuzzy_newsvendor.files.demand_columns import demand_ways
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import Match, column_setting, fold
from fuzzy_newsvendor.files.layout import header_cells, is_number, says_total
from fuzzy_newsvendor.files.table import BLANKS, Heading, Table

HEADERS = {
    "expert": ("expert", "expertname", "expertid"),
    "expert_weight": ("expertweight", "expertsweight"),
    "probability": ("probability", "prob", "chance", "demandprobability", "likelihood"),
    "grade": ("grade", "membership", "membershipgrade", "possibility"),
}
"""The folded headers of each field, best first."""
WEIGHINGS = ("probability", "grade")
_VALUES = ("value", "demandvalue")
_WHOLE = re.compile(r"(?:1|100)(?:[.,]0*)? ?%?")


def candidates(
    header: Sequence[str], taken: Collection[int], shut: Collection[str]
) -> dict[str, int]:
    """The free column for each field that is not ``shut`` by a choice or by another use."""
    free = {fold(cell): at for at, cell in reversed(list(enumerate(header))) if at not in taken}
    return {
        name: found[0]
        for name, keys in HEADERS.items()
        if name not in shut and (found := [free[key] for key in keys if key in free])
    }


def with_values(header: Sequence[str], match: Match, shut: Collection[str]) -> Match:
    """Beside probabilities or grades, a column "value" is the demand that the table lacks."""
    taken = [*match.fields.values(), *match.joined]
    values = [at for at, cell in enumerate(header) if fold(cell) in _VALUES and at not in taken]
    weighed = not candidates(header, taken, shut).keys().isdisjoint(WEIGHINGS)
    if len(values) != 1 or not weighed or demand_ways([*match.fields, *match.rivals]):
        return match
    return replace(match, fields=match.fields | {"demand": values[0]})


def with_names(grid: Grid, heading: Heading, shut: Collection[str]) -> Grid:
    """A row that goes on from the item above gets its name, or it could be taken for totals."""
    fields, naming = heading.fields, heading.joined or [heading.fields["item"]]
    found = candidates(header_cells(grid.rows[heading.at]), [*fields.values(), *naming], shut)
    marks = [at for name, at in {**found, **fields}.items() if name in ("expert", *WEIGHINGS)]
    if not marks:
        return grid
    stating = [fields[name] for way in demand_ways(fields) for name in way if name in fields]
    rows, above, named, further = list(grid.rows), None, [], []
    for at, row in enumerate(rows[heading.at + 1 :], heading.at + 1):
        if _fills(row, naming):
            named.append(above := row)
        elif above and _fills(row, marks) and not says_total(row):
            if not _fills(row, stating) and not _has_words(row, marks):
                if _WHOLE.fullmatch("".join(row).strip()):
                    rows[at] = []  # the sum of the chances
                continue
            whole = [*row, *[""] * (max(naming) + 1 - len(row))]
            for one in naming:
                whole[one] = _cell(above, one)
            rows[at] = whole
            further.append(row)
    if len(further) == 1 < len(named) and _adds_up(further[0], named, stating + marks):
        return grid
    return replace(grid, rows=rows)


def bind(table: Table, shut: Collection[str]) -> bool:
    """Gives the table the fields that its repeated rows call for. Says whether it has any."""
    found = candidates(table.header, set(range(len(table.header))) - set(table.spare()), shut)
    if found:
        keys: Sequence[object] = table.names("item")
        if "expert" in found and len(set(keys)) < len(keys):
            table.bind("expert", found["expert"])
        if "expert" in table.fields:
            keys = list(zip(keys, expert_names(table), strict=True))
            if "expert_weight" in found:
                table.bind("expert_weight", found["expert_weight"])
            elif "expert_weight" not in table.fields:
                _point_out_weight(table)
        if len(set(keys)) < len(keys) and table.fields.keys().isdisjoint(WEIGHINGS):
            for name in WEIGHINGS:
                if name in found and any(map(_is_share, table.column(found[name]))):
                    table.bind(name, found[name])
    return not table.fields.keys().isdisjoint(("expert", *WEIGHINGS))


def expert_names(table: Table) -> list[str]:
    """An empty cell goes on from the row above, if that is the same item's."""
    if "expert" not in table.fields:
        return [""] * len(table)
    items, names = table.names("item"), table.names("expert")
    for at in range(1, len(names)):
        if not names[at] and items[at] == items[at - 1]:
            names[at] = names[at - 1]
    return names


def rows_of_items(table: Table) -> list[list[int]]:
    """In the order of their first rows. Rows with no name stay apart, to be refused."""
    groups: dict[object, list[int]] = {}
    for at, name in enumerate(table.names("item")):
        groups.setdefault(name or at, []).append(at)
    return list(groups.values())


def require_agreement(table: Table, groups: Iterable[Sequence[int]], at: int) -> None:
    """The rows of each group that fill in the column ``at`` must say the same."""
    cells = table.column(at)
    for rows in groups:
        filled = [row for row in rows if cells[row].strip() not in BLANKS]
        for row in filled[1:]:
            first, other = cells[filled[0]].strip(), cells[row].strip()
            if first != other and _values(first).isdisjoint(_values(other)):
                raise table.error(
                    row,
                    table.header[at],
                    f"{table.names('item')[row]!r} has {other!r:.40} here, but {first!r:.40} in "
                    f"{table.place(filled[0], None).removeprefix(f'{table.source}, ')}.",
                    "Make them the same, or leave it empty on all rows but one.",
                )


def _point_out_weight(table: Table) -> None:
    for at in (at for at in table.spare() if fold(table.header[at]) == "weight"):
        warn(
            f"{table.source}: the experts count equally.",
            Remedy(
                "If {} weighs them, give {}.",
                repr(table.header[at]),
                column_setting("expert_weight", table.header[at]),
            ),
        )


def _is_share(cell: str) -> bool:
    return is_number(cell.partition("/")[0])


def _values(cell: str) -> set[float | None]:
    return set(numbers.readings(cell)[:2]) - {None}


def _adds_up(row: Sequence[str], rows: Sequence[Sequence[str]], columns: Sequence[int]) -> bool:
    def value(one: Sequence[str], at: int) -> float:
        point, comma, _ = numbers.readings(_cell(one, at).strip().removesuffix("%"))
        return point or comma or 0.0

    return all(
        abs(sum(value(one, at) for one in rows) - value(row, at)) < 1e-3 * value(row, at)
        for at in columns
        if _fills(row, [at])
    )


def _has_words(row: Sequence[str], columns: Sequence[int]) -> bool:
    return any(_fills(row, [at]) and not is_number(row[at]) for at in columns)


def _fills(row: Sequence[str], columns: Sequence[int]) -> bool:
    return any(_cell(row, at).strip() for at in columns)


def _cell(row: Sequence[str], at: int) -> str:
    return row[at] if at < len(row) else ""
