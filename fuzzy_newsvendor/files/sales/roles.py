"""Which column of a sales table holds what."""

import re
from dataclasses import dataclass
from itertools import pairwise

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing, warn
from fuzzy_newsvendor.files import dates
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.headers import joined_columns
from fuzzy_newsvendor.files.layout import HEADER_WITHIN, no_rows
from fuzzy_newsvendor.files.sales import candidates, words
from fuzzy_newsvendor.files.sales.content import Column
from fuzzy_newsvendor.files.sales.heading import Heading
from fuzzy_newsvendor.files.sales.questions import Questions

_BASKET = re.compile(r"(?:^|, )[0-9]+ [x×] \w")
_MOST_OTHER_NAMES = 3
_MOST_IN_A_RUN = 100


@dataclass(frozen=True)
class Roles:
    """A wide table has no ``item``, and one whose dates run across has no ``date``.

    ``item`` may be several columns, joined. ``other_names`` could name the item as well.
    """

    date: Column | None
    item: tuple[Column, ...]
    other_names: tuple[Column, ...]
    quantity: Column | None
    sold_out: Column | None


def roles_of(heading: Heading, dialect: Dialect) -> Roles:
    return _Chooser(heading, dialect).roles()


class _Chooser:
    """The user's word comes first, then a header that the content bears out, then content."""

    def __init__(self, heading: Heading, dialect: Dialect) -> None:
        self.heading, self.source = heading, heading.grid.source
        self.questions = Questions(heading, dialect)
        self.given = _given(heading, dialect)
        taken = {column.at for some in self.given.values() for column in some} | {*heading.across}
        self.free = [column for column in heading.columns if column.at not in taken]

    def roles(self) -> Roles:
        if not self.heading.columns[0].sample:
            raise no_rows(self.source)
        date = None if self.heading.across else self._one("date") or self._date()
        days = dates.without_time(date.cells) if date else [""] * len(self.heading.columns[0].cells)
        named = candidates.for_item(self.free, days)
        item = self.given["item"] if "item" in self.given else self._item(named, days)
        quantity = self._one("quantity")
        if item and date and "quantity" not in self.given:
            quantity = self._quantity(item[0], days)
        if not item and (self.heading.missing or not date):
            lacking = "column of item names" if self.heading.across else "header row"
            raise InputError(
                f"{self.source}: the file seems to have no {lacking}.",
                remedy="Add one that names the items.",
            )
        self.questions.ask_date_order(date)
        if quantity:
            self.questions.ask_decimal(quantity)
        self.questions.settle()
        marks = [one for one in self.free if candidates.is_known("sold_out", one)]
        sold_out = self.given.get("sold_out", marks)
        others = [one for one in named if one not in item and one.filled and one.recurs(days)]
        return Roles(
            date, item, tuple(others[:_MOST_OTHER_NAMES]), quantity, next(iter(sold_out), None)
        )

    def _one(self, field: str) -> Column | None:
        return next(iter(self.given.get(field, ())), None)

    def _take(self, field: str, likely: list[Column]) -> Column:
        """The first, which is pointed out if it has rivals or an unknown header."""
        best = likely[0]
        self.free.remove(best)
        rivals = [one for one in likely if one.filled and one.holds_numbers == best.holds_numbers]
        if self.heading.missing:
            self.questions.ask_column(field, likely, "")
        elif len(rivals) > 1 and words.rank(field, best.header) != 0:
            other = Setting("columns", self.heading.label(rivals[1]), key=field)
            warn(
                f"{self.source}: of the columns {listing(repr(one.header) for one in rivals)}, "
                f"{best.header!r} is read as the {field}.",
                Remedy("To use another, name it, as in {}.", other),
            )
        return best

    def _date(self) -> Column:
        if likely := candidates.for_date(self.free):
            return self._take("date", likely)
        found = listing(repr(one.header) for one in self.heading.columns if one.header)
        long = len(self.heading.grid.rows) > HEADER_WITHIN
        raise InputError(
            f"{self.source}: there is no column 'date' among {found}, and none holds dates.",
            remedy="Add one, with dates such as 2026-03-14."
            + f" The header must be within the first {HEADER_WITHIN} rows." * long,
        )

    def _item(self, named: list[Column], days: list[str]) -> tuple[Column, ...]:
        counts = candidates.for_quantity(self.free)
        daily = len(set(days)) == len(days) and not self.heading.across
        best = named[0] if named else None
        doubtful = best is None or (
            candidates.is_vague(best)
            and (
                not best.recurs(days)
                or not best.filled
                or (daily and not (counts and best.holds_names))
            )
        )
        named = named[:1] + [one for one in named[1:] if one.recurs(days)]
        if not doubtful:
            return (self._take("item", named),)
        likely = [one for one in candidates.for_item_by_content(self.free, days) if one is not best]
        if self.heading.across:
            return (self._take("item", likely or self.free[:1]),) if self.free else ()
        figures = candidates.for_quantity_by_content(self.free)
        named_lines = best and best.holds_names and (not daily or len(figures) < 2)
        if not likely and best and best.filled and (counts or named_lines):
            return (self._take("item", named),)
        if daily and not (likely and (counts or self.heading.missing)):
            return ()
        if not likely and (counts or self.heading.missing):
            likely = [one for one in candidates.for_item_code(self.free, days) if one not in counts]
        if not likely:
            return ()
        self.free.remove(likely[0])
        rivals = [one for one in likely if one.says(words.NAMING)] or likely
        sole = rivals == likely[:1] and likely[0].holds_names and not self.heading.missing
        if sole and (counts or not figures):
            others = [Setting("columns", self.heading.label(one), "item") for one in likely[1:2]]
            warn(
                f"{self.source}: the column {likely[0].header!r} is read as the item.",
                Remedy("To use another, name it, as in {}.", others) if others else None,
            )
        else:
            wide = "if each column of numbers is an item" * (not self.heading.missing)
            self.questions.ask_column("item", likely, "no column is known as the item", wide)
        return (likely[0],)

    def _quantity(self, item: Column, days: list[str]) -> Column | None:
        known = candidates.for_quantity(self.free)
        likely = candidates.for_quantity_by_content(self.free)
        counts = [one for one in likely if one.whole]
        # Beside pandas' "sum", its "count" is the number of lines that were summed.
        if sums := [one for one in counts if one.header == "sum"]:
            known = [one for one in known if one.header != "count"]
            likely = sums + [one for one in likely if one not in sums]
        # "Sales" in cents, beside a column of counts, is money.
        if known and not (candidates.is_vague(known[0]) and not known[0].whole and counts):
            if _runs(known[0]):
                warn(
                    f"{self.source}: {known[0].header!r} is read as the quantity, but looks like a "
                    "running number.",
                    Remedy(
                        "If each line is one unit, give {}.", Setting("columns", "", "quantity")
                    ),
                )
            return self._take("quantity", known)
        # A word of another language is trusted where the item's header is of one too.
        abroad = [one for one in likely if one.says(words.COUNTED_ABROAD)]
        if abroad and words.is_item_abroad(item.header):
            return self._take("quantity", abroad)
        if not likely and len(set(zip(days, item.cells, strict=True))) == len(days):
            # One line for each item and day is a table of totals, so an "Amount" may be a weight.
            likely = candidates.for_quantity_by_content(self.free, in_cents=True)
        if likely:
            cause = "no column is known as the quantity"
            self.questions.ask_column("quantity", likely, cause, "if each line is one unit")
            return likely[0]
        for one in self.free:
            if one.holds_money and candidates.is_known("quantity", one):
                raise InputError(
                    f"{self.source}: the column {one.header!r} holds money, not a number of units.",
                    remedy=Remedy(
                        "Add the units sold, or if each line is one unit, give {}.",
                        Setting("columns", "", key="quantity"),
                    ),
                )
        if 10 * len(baskets := list(filter(_BASKET.search, item.filled))) > len(item.filled):
            raise InputError(
                f"{self.source}: the column {item.header!r} lists whole receipts, as in "
                f"{baskets[0]!r:.50}.",
                remedy="Export the report that has a line for each item sold.",
            )
        return None


def _runs(column: Column) -> bool:
    steps = [after - before for before, after in pairwise(column.values)]
    return len(steps) > _MOST_IN_A_RUN and steps.count(1) > 0.9 * len(steps)


def _given(heading: Heading, dialect: Dialect) -> dict[str, tuple[Column, ...]]:
    """The columns that the user named; none for a field that is to be left unread."""
    given: dict[str, tuple[Column, ...]] = {}
    joined = joined_columns([column.header for column in heading.columns], dialect)
    for field, wanted in (pair for pair in dialect.columns if words.SCHEMA.has(pair[0])):
        if not wanted:
            given.setdefault(field, ())
        elif column := heading.find(wanted):
            given[field] = (column,)
        elif field == "item" and joined:
            given[field] = tuple(heading.columns[at] for at in joined)
        elif field == "item" and all(parts := list(map(heading.find, wanted.split("+")))):
            given[field] = tuple(filter(None, parts))
        else:
            continue
        dialect.matched.add((field, wanted))
    return given
