"""Stands an item table or an order upright, under one header row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest

from fuzzy_newsvendor.basics.errors import warn
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid, check_rows
from fuzzy_newsvendor.files.headers import Schema, fold
from fuzzy_newsvendor.files.layout import (
    HEADER_WITHIN,
    Turned,
    header_cells,
    header_row,
    is_figure,
    line_name,
)
from fuzzy_newsvendor.files.units import is_unit, without_unit

_LABELS_WITHIN = 3
_DASHES = frozenset("-–—")


@dataclass(frozen=True)
class Page:
    """A grid with its header in ``rows[at]``. If it had none, its columns are ``numbered``."""

    grid: Grid
    at: int
    numbered: bool = False

    @cached_property
    def header(self) -> list[str]:
        return header_cells(self.grid.rows[self.at])

    def column(self, at: int, most: int | None = None) -> list[str]:
        """The cells under a header, before any row is left out."""
        rows = islice(self.grid.rows, self.at + 1, most and self.at + 1 + most)
        return [row[at] if at < len(row) else "" for row in rows]


def upright(grid: Grid, schema: Schema, dialect: Dialect) -> Page:
    at = header_row(grid, schema, dialect)
    if (fitness := schema.fitness(grid.rows[at], dialect)) < 100:
        down, labels = side_labels(grid.rows[:HEADER_WITHIN], schema, dialect)
        if down > fitness and (turned := _turned(grid, labels, schema, dialect)):
            grid, at = turned, labels
    if any(map(is_figure, grid.rows[at])) and (page := _above_the_data(grid, at, schema, dialect)):
        return page
    page = Page(grid, at)
    if at and not _is_whole(page, schema, dialect):
        page = _with_groups(page, schema, dialect)
    while lower := _with_next_row(page, schema, dialect):
        page = lower
    return page


def side_labels(rows: Sequence[Sequence[str]], schema: Schema, dialect: Dialect) -> tuple[int, int]:
    """The fitness and the place of the column that is most like a header.

    The items' names have no label as a rule, so one is supposed.
    """
    found = []
    for at in range(_LABELS_WITHIN):
        labels = [row[at] for row in rows if any(map(str.strip, row[at + 1 :]))]
        named = schema.fitness(labels, replace(dialect, columns=())) or _chosen(labels, dialect)
        found.append((schema.fitness(["item", *labels], dialect) if named else 0, -at))
    fitness, at = max(found)
    return fitness, -at


def _chosen(labels: list[str], dialect: Dialect) -> bool:
    """Whether the user named one of these. A bare number may be a column's, so it is no sign."""
    wanted = {fold(header) for _, header in dialect.columns if not header.isdigit()} - {""}
    return bool(wanted) and not wanted.isdisjoint(map(fold, labels))


def _turned(grid: Grid, labels: int, schema: Schema, dialect: Dialect) -> Grid | None:
    """Rows with no value beside their label are titles or notes, and are left out."""
    rows = [list(row) for row in grid.rows if any(map(str.strip, row[labels + 1 :]))]
    check_rows(width := max(map(len, rows)), schema.most_rows, grid.source)
    match = schema.match(header_cells([row[labels] for row in rows]), dialect, grid.source)
    figures = [at for name, at in match.fields.items() if name != "item"]
    if sum(any(map(is_figure, rows[at][labels + 1 :])) for at in figures) < len(schema.needed) - 1:
        return None
    if "item" not in match.fields and "item" not in match.rivals:
        above = [row for row in rows[: min(figures)] if not schema.field_of(row[labels])]
        if above:  # the fullest; of those, one of words; of those, the nearest
            max(reversed(above), key=lambda row: _as_names(row[labels + 1 :]))[labels] = "item"
        else:
            rows.insert(0, _numbers_as_names(rows[figures[0]], labels, width))
    columns: list[Sequence[str]] = [[] for _ in range(labels)]
    columns += islice(zip_longest(*rows, fillvalue=""), labels, None)
    turned = Turned(grid.source, columns, grid.separator)
    if remarks := [at for at in range(labels + 1, len(columns)) if _is_remarks(columns[at])]:
        warn(
            f"{grid.source}: skipped as remarks: {line_name(turned, *(at + 1 for at in remarks))}."
        )
        for at in remarks:
            columns[at] = []
    return turned


def _is_remarks(cells: Sequence[str]) -> bool:
    """Words with no figure among them, and not a column of units."""
    words = [cell for cell in cells if cell.strip()]
    if any(cell.startswith(("=", "#")) for cell in words):  # a formula with no result
        return False
    return bool(words) and not any(map(is_figure, words)) and not all(map(is_unit, words))


def _as_names(cells: Sequence[str]) -> tuple[int, bool]:
    return len(set(map(str.strip, cells)) - {""}), not any(map(is_figure, cells))


def _numbers_as_names(figures: Sequence[str], labels: int, width: int) -> list[str]:
    names = [""] * width
    names[labels] = "item"
    places = [at for at in range(labels + 1, len(figures)) if is_figure(figures[at])]
    for number, at in enumerate(places, 1):
        names[at] = str(number)
    return names


def _above_the_data(grid: Grid, at: int, schema: Schema, dialect: Dialect) -> Page | None:
    """The best row has figures in it. If it is data, the header is further up or is missing."""
    rows, header = grid.rows, header_cells(grid.rows[at])
    known = set(map(schema.field_of, header)) - {None}
    if "item" in known or len(known) > 1 or _chosen(header, dialect):
        return None
    below = list(islice((row for row in rows[at + 1 : at + 50] if any(map(is_figure, row))), 5))
    for cell, *others in zip_longest(rows[at], *below, fillvalue=""):
        if others and cell.strip() and not is_figure(cell) and all(map(is_figure, others)):
            return None
    width = sum(map(bool, header))
    first = at
    for up in reversed(range(at)):
        filled = sum(map(bool, header_cells(rows[up])))
        if filled > 1 and any(map(is_figure, rows[up])):
            first = up
        elif filled >= max(width - 1, 2):
            return Page(grid, up)
    header = [str(number + 1) for number in range(max(map(len, rows[first:][:HEADER_WITHIN])))]
    numbered = replace(grid, rows=[header, *rows[first:]], first_row=grid.first_row + first - 1)
    return Page(numbered, 0, numbered=True)


def _is_whole(page: Page, schema: Schema, dialect: Dialect) -> bool:
    """Whether the header needs no help from the row above it."""
    match = schema.match(page.header, dialect, page.grid.source)
    return match.fields.keys() >= set(schema.needed) and not match.rivals


def _with_groups(page: Page, schema: Schema, dialect: Dialect) -> Page:
    above = header_cells(page.grid.rows[page.at - 1])
    merged = _merged(above, page.header, schema)
    if schema.fitness(merged, dialect) <= schema.fitness(page.header, dialect):
        return page
    return _headed(page.grid, page.at, merged)


def _with_next_row(page: Page, schema: Schema, dialect: Dialect) -> Page | None:
    """The next row belongs to the header if it has neither figures nor an item's name."""
    if page.at + 1 >= min(len(page.grid.rows), HEADER_WITHIN):
        return None
    below = header_cells(page.grid.rows[page.at + 1])
    if _DASHES.issuperset(filled := set(below) - {""}) and filled:  # a rule, or no units at all
        return _headed(page.grid, page.at + 1, page.header)
    below = ["" if cell in _DASHES else cell for cell in below]
    cells = set(below) - {""}
    if not cells or below == page.header or any(is_figure(cell) for cell in cells):
        return None
    merged = _merged(page.header, below, schema)
    key = schema.match(page.header, dialect, page.grid.source).fields.get("item", 0)
    name = below[key] if key < len(below) else ""
    nameless = not name or name == page.header[key] or schema.field_of(name) == "item"
    better = len(cells) > 1 and schema.fitness(merged, dialect) > schema.fitness(
        page.header, dialect
    )
    units = any(map(is_unit, below[:key] + below[key + 1 :])) and all(map(is_unit, cells))
    if better or units or (nameless and len(cells - {name}) > 1):
        return _headed(page.grid, page.at + 1, merged)
    return None


def _headed(grid: Grid, at: int, header: list[str]) -> Page:
    return Page(replace(grid, rows=[*grid.rows[:at], header, *grid.rows[at + 1 :]]), at)


def _merged(upper: Sequence[str], lower: Sequence[str], schema: Schema) -> list[str]:
    """A merged cell has its text in its first column only, so a group runs on to the right."""
    pairs = list(zip_longest(upper, lower, fillvalue=""))
    header, group = [], ""
    for at, (top, sub) in enumerate(pairs):
        group = top or (group if sub else "")
        runs_on = at + 1 < len(pairs) and not pairs[at + 1][0] and bool(pairs[at + 1][1])
        header.append(_one_header(group, sub, bool(top) and not runs_on, schema))
    return header


def _one_header(group: str, sub: str, alone: bool, schema: Schema) -> str:
    """``alone`` says that the group has only this column."""
    if not group or not sub or fold(group) == fold(sub) != "":
        return group or sub
    words, unit = without_unit(group)
    if is_unit(sub) and not (words and schema.field_of(f"{words} {sub}") == "pack_size"):
        return f"{words} ({sub.strip('()[]')})"
    sub, own_unit = without_unit(sub)
    known = filter(schema.field_of, [f"{words} {sub}", f"{sub} {words}", sub])
    other = f"{words} ({sub})" if alone and schema.field_of(words) else f"{words} {sub}"
    return f"{next(known, other)} {own_unit or unit}".strip()
