"""Which rows of an item table are items, and what each is called.

People put headings between their items and notes under them. Shops export a row for each variant
and each picture, and often give a product's title on its first row only.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from fuzzy_newsvendor.basics.errors import Remedy, listing, warn
from fuzzy_newsvendor.files.body import MOST_NOTES
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.grid import Grid
from fuzzy_newsvendor.files.headers import Match, column_setting, fold, report_choices
from fuzzy_newsvendor.files.layout import is_number, line_name, mentions_total, says_total
from fuzzy_newsvendor.files.reshaping import Page
from fuzzy_newsvendor.files.table import BLANKS, Heading

_HANDLE = re.compile("(?:url|reference)?handle|token")
_TITLE = re.compile("(?:product|item)?title")
_NAME = re.compile("(?:product|item)?(?:title|name)")
_VARIANTS = (
    re.compile("(?:variation|variant)(?:name|title)?"),
    re.compile("option[1-9]?value[1-9]?"),
    re.compile("size|colou?r|flavou?r"),
)
"""Columns that tell variants apart. The first kind that a table fills in is used."""
_PARENTS = {"variable", "grouped"}
"""WooCommerce's types of product that only hold others."""


def without_flags(page: Page, match: Match) -> Match:
    """WooCommerce's "In stock?" is a yes or a no, and its "Stock" is the count."""
    counts = [at for at in match.rivals.get("on_hand", []) if not page.header[at].endswith("?")]
    if len(counts) != 1:
        return match
    rivals = {name: places for name, places in match.rivals.items() if name != "on_hand"}
    return replace(match, fields=match.fields | {"on_hand": counts[0]}, rivals=rivals)


def products(page: Page, match: Match, dialect: Dialect) -> tuple[Grid, Heading]:
    """The grid with only items left in it, each with a name. Rows keep their numbers."""
    rows = _Rows(page, match)
    chosen = {name for name, header in dialect.columns if (name, header) in dialect.matched}
    if "price" not in chosen and (regular := rows.use_regular_prices()) is not None:
        match = replace(match, fields=match.fields | {"regular price": regular})
    rows.skip_others()
    if match.joined and (rows.exported or rows.are_variants(match.joined[1:])):
        rows.fill_titles(match.joined[0], match.joined[1:])
    match = _named(rows, match, "item" in chosen)
    report_choices(match, page.header, page.grid.source)
    rows.skip_unpriced(match.fields["item"])
    grid = replace(page.grid, rows=rows.rows)
    return grid, Heading(page.at, match.fields, match.joined)


def _named(rows: "_Rows", match: Match, chosen: bool) -> Match:
    """The usual column stands wherever it gives every item a name of its own."""
    if match.joined:
        return match
    usual = name = match.fields["item"]
    kinds = (
        [at for at in rows.headed(kind) if at != name and rows.fills(at)] for kind in _VARIANTS
    )
    variants = next(filter(None, kinds), [])
    if not variants and not rows.exported:
        return match
    titles = rows.headed(_TITLE) if match.exported and rows.handle is not None else []
    names = rows.names(name, variants)
    if titles and not chosen:
        name = titles[0]
    elif "" not in names and len(set(names)) == len(names):
        return match
    elif "" in names and not chosen and rows.exported:
        name = next(iter(rows.headed(_NAME)), name)
    if name == usual and not variants:
        return match
    rows.fill_titles(name, variants)
    parts = [rows.header[at] for at in (name, *variants)]
    warn(
        f"{rows.grid.source}: items are named by {' + '.join(map(repr, parts))}.",
        Remedy("To name them otherwise, give {}.", column_setting("item", "HEADER")),
    )
    joined = [name, *variants] if variants else []
    return replace(match, fields=match.fields | {"item": name}, joined=joined, beaten={})


class _Rows:
    """A grid's rows, to be mended. One that is skipped is emptied."""

    def __init__(self, page: Page, match: Match) -> None:
        self.grid, self.header, self._fields = page.grid, page.header, match.fields
        self.rows = list(page.grid.rows)
        self._body = range(page.at + 1, len(self.rows))
        # Cells that are read for editing may have neither, and then a name makes a row an item.
        money = [match.fields[name] for name in ("price", "cost") if name in match.fields]
        self._money = money or [match.fields["item"]]
        self.handle = next(iter(self.headed(_HANDLE)), None)
        self._type = next(iter(self.headed(re.compile("type"))), None)
        self._regular = next(iter(self.headed(re.compile("regularprice"))), None)
        self.exported = self.handle is not None or None not in (self._type, self._regular)

    def headed(self, form: re.Pattern[str]) -> list[int]:
        return [at for at, header in enumerate(self.header) if form.fullmatch(fold(header))]

    def are_variants(self, columns: Sequence[int]) -> bool:
        return set(columns) <= {at for kind in _VARIANTS for at in self.headed(kind)}

    def fills(self, at: int) -> bool:
        return any(_cell(self.rows[row], at) for row in self._body)

    def names(self, name: int, variants: Sequence[int]) -> list[str]:
        """Of the rows that are items: no totals, repeated headers or notes."""
        marks = [name, *variants, *self.headed(_NAME)]
        return [
            _cell(row, name)
            for row in self.rows[self._body.start :]
            if is_number(_cell(row, self._money[0]))
            and any(_cell(row, at) for at in marks)
            and not mentions_total([_cell(row, name) or " ".join(row)])
        ]

    def use_regular_prices(self) -> int | None:
        """WooCommerce fills in "Sale price" only during an offer. Gives the column, if used."""
        price, regular = self._money[0], self._regular
        if regular is None or fold(self.header[price]) != "saleprice":
            return None
        usual = [at for at in self._lacking([price]) if is_number(_cell(self.rows[at], regular))]
        if not usual:
            return None
        for at in usual:
            self._put(at, price, self.rows[at][regular])
        warn(
            f"{self.grid.source}: the price is {self.header[price]!r}, or "
            f"{self.header[regular]!r} where that is empty."
        )
        return regular

    def skip_others(self) -> None:
        self._skip(self._notes(), "notes under the totals")
        priced = (at for at in reversed(self._body) if _cell(self.rows[at], self._money[0]))
        last = next(priced, 0)
        pictures, parents, headings = [], [], []
        for at in self._lacking(self._money[:1]):
            row = self.rows[at]
            words = set(map(str.strip, row)) - {""}
            if says_total(row):
                continue
            if self.exported and _cell(row, self._type) in _PARENTS:
                parents.append(at)
            elif len(words) == 1 and at < last and not is_number(min(words)):
                headings.append(at)
            elif (self.exported or at < last) and self._is_extra(at):
                pictures.append(at)
        self._skip(headings, "headings")
        self._skip(pictures, "pictures or other rows with no item")
        self._skip(parents, "products that only hold variants")

    def skip_unpriced(self, name: int) -> None:
        """An export lists all that a shop has, down to gift cards and goods priced at the till."""
        if not self.exported:
            return
        price = self._money[0]
        open_priced = (at for at in self._body if _cell(self.rows[at], price).lower() == "variable")
        lacking = {*self._lacking(self._money), *open_priced}
        named = [at for at in sorted(lacking) if _cell(self.rows[at], name)]
        if len(lacking) < sum(any(self.rows[at]) for at in self._body):
            named = [at for at in named if not says_total(self.rows[at])]
            self._skip(named, "products with no price or no cost, which are not ordered", name)

    def fill_titles(self, name: int, variants: Sequence[int]) -> None:
        """A variant with no title has that of the row above with its handle, or else the handle."""
        titles: dict[str, str] = {}
        for at in self._body:
            row = self.rows[at]
            handle = _cell(row, self.handle)
            if _cell(row, name):
                titles[handle] = row[name]
            elif any(_cell(row, one) for one in variants) and not says_total(row):
                self._put(at, name, titles.get(handle, handle))

    def _notes(self) -> list[int]:
        """Under the last totals, rows that have not both a price and a cost."""
        notes: list[int] = []
        for at in self._body[: -MOST_NOTES - 1 : -1]:
            row = self.rows[at]
            if says_total(row):
                return notes[::-1]
            if all(is_number(_cell(row, one)) for one in self._money):
                break
            if any(map(str.strip, row)):
                notes.append(at)
        return []

    def _is_extra(self, at: int) -> bool:
        """No figure of an item, and no name but perhaps that of the product above."""
        row, above = self.rows[at], self.rows[at - 1]
        if any(_cell(row, one) for name, one in self._fields.items() if name != "item"):
            return False
        if handle := _cell(row, self.handle):
            return handle == _cell(above, self.handle)
        return not _cell(row, self._fields["item"]) and not mentions_total(row)

    def _lacking(self, columns: Sequence[int]) -> list[int]:
        rows = self.rows
        empty = {
            at
            for one in columns
            for at in self._body
            if one >= len(rows[at]) or rows[at][one].strip() in BLANKS
        }
        return [at for at in sorted(empty) if any(map(str.strip, rows[at]))]

    def _put(self, at: int, column: int, cell: str) -> None:
        row = [*self.rows[at], *[""] * (column + 1 - len(self.rows[at]))]
        row[column] = cell
        self.rows[at] = row

    def _skip(self, places: Sequence[int], kind: str, name: int | None = None) -> None:
        if not places:
            return
        lines = line_name(self.grid, *(at + self.grid.first_row for at in places))
        labels = (
            _cell(self.rows[at], name) or next(filter(None, map(str.strip, self.rows[at])))
            for at in places
        )
        shown = listing((f"{label[:40]!r}" for label in dict.fromkeys(labels)), 8)
        warn(f"{self.grid.source}: skipped as {kind}: {lines} ({shown}).")
        for at in places:
            self.rows[at] = []


def _cell(row: Sequence[str], at: int | None) -> str:
    return row[at].strip() if at is not None and at < len(row) else ""
