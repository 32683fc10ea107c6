"""One refusal for all that a header leaves open, with the settings that would close it."""

from collections.abc import Iterable, Sequence

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing
from fuzzy_newsvendor.files import numbers
from fuzzy_newsvendor.files.demand_columns import WAYS, demand_ways
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.guessing import Column, agrees, guesses
from fuzzy_newsvendor.files.headers import Match, Schema, column_setting
from fuzzy_newsvendor.files.layout import HEADER_WITHIN, is_number, no_rows
from fuzzy_newsvendor.files.reshaping import Page

_SAMPLE = 200
_WIDEST = 500
_WAYS = [("low", "likely", "high"), ("mean", "sd"), ("demand",)]


def require_settled(
    page: Page,
    match: Match,
    schema: Schema,
    dialect: Dialect,
    needed: Sequence[str],
    require_demand: bool,
) -> None:
    """An unclear header over words, such as S over sizes, is not open: it can be no figure."""
    named = [*match.fields, *match.rivals]
    ways = demand_ways(named)
    missing = [name for name in [*needed, *(n for way in ways for n in way)] if name not in named]
    no_demand = require_demand and not ways
    unclear = {
        at: meanings
        for at, meanings in match.unclear.items()
        if not Column("", page.column(at, _SAMPLE)).is_words
    }
    if not (missing or no_demand or unclear or match.rivals):
        return
    if not any(cell.strip() for row in page.grid.rows[page.at + 1 :] for cell in row):
        raise no_rows(page.grid.source)
    advice = _Advice(page, match, schema)
    for name, places in match.rivals.items():
        advice.choose_column(name, places)
    advice.find(missing, no_demand, [at for at in unclear if "sd" in unclear[at]])
    for at, meanings in unclear.items():
        advice.choose_meaning(at, meanings)
    advice.check_decimal(dialect)
    raise advice.error()


class _Advice:
    """Collects the causes, the settings to be given together, and any other steps."""

    def __init__(self, page: Page, match: Match, schema: Schema) -> None:
        self._page, self._header = page, page.header
        self._columns = [
            Column(one, page.column(at, _SAMPLE)) for at, one in enumerate(page.header)
        ]
        self._known = {name: self._columns[at] for name, at in match.fields.items()}
        self._foreign = not match.fields.keys() - {"item"}
        taken = {*match.fields.values(), *match.joined, *match.unclear}
        self._free = [
            column
            for at, column in enumerate(self._columns[:_WIDEST])
            if at not in taken and self._can_be_named(at) and not schema.field_of(column.header)
        ]
        self._causes: list[str] = []
        self._settings: list[Setting] = []
        self._steps: list[Remedy] = []
        self._absent: list[str] = []
        self._no_demand = False

    def choose_column(self, name: str, places: list[int]) -> None:
        headers = listing(repr(self._header[at]) for at in places)
        self._causes.append(f"the columns {headers} could each be the {name}")
        if not (distinct := [self._columns[at] for at in places if self._can_be_named(at)]):
            self._steps.append(Remedy("Rename all but one of {}.", headers))
        elif fitting := [one for one in distinct if agrees(name, one, self._known)] or [
            one for one in distinct if not one.is_words
        ]:
            self._advise(name, fitting[0])
        else:
            self._steps.append(Remedy("Put the {} in one of them, and rename the rest.", name))

    def find(self, missing: list[str], no_demand: bool, spreads: list[int]) -> None:
        """Columns for the missing fields, and for a whole way of stating demand."""
        self._free += [self._columns[at] for at in spreads if self._can_be_named(at)]
        demand = self._demand(blind=False) if no_demand else {}
        rest = [one for one in self._free if one not in demand.values()]
        for name, column in (guesses(missing, rest, self._known, blind=True) | demand).items():
            self._advise(name, column)
        if no_demand and not demand and self._foreign:
            for name, column in (demand := self._demand(blind=True)).items():
                self._advise(name, column)
        self._absent = [name for name in missing if name not in self._known]
        self._no_demand = no_demand and not demand
        lacks = [f"there is no column {_either(map(repr, missing))}"] if missing else []
        self._causes[:0] = lacks + ["no column gives demand"] * no_demand

    def choose_meaning(self, at: int, meanings: list[str]) -> None:
        column = self._columns[at]
        self._causes.append(f"{column.header!r} could be the {_either(meanings)}")
        if column in self._known.values():
            return
        # A spread with no mean would only be refused next, and most short tables mean salvage.
        fitting = [
            name
            for name in sorted(meanings, key=lambda name: name != "salvage")
            if name not in self._known and name != "sd" and agrees(name, column, self._known)
        ]
        if fitting and self._can_be_named(at):
            self._advise(fitting[0], column)
        else:
            self._steps.append(Remedy("Rename the column {}.", repr(column.header)))

    def check_decimal(self, dialect: Dialect) -> None:
        places = [self._columns.index(one) for name, one in self._known.items() if name != "item"]
        columns = [list(filter(is_number, dict.fromkeys(self._page.column(at)))) for at in places]
        reader = numbers.Reader(dialect.decimal, self._page.grid.separator, lambda: columns)
        if doubt := reader.doubt():
            self._causes.append(doubt.cause.removesuffix("."))
            self._steps.append(Remedy("Also give {} or {}.", *numbers.MARKS))

    def error(self) -> InputError:
        page = self._page
        cause = f"{'; '.join(self._causes)}."
        if page.numbered:
            cause = f"the file seems to have no header row, so {cause}"
            steps = [Remedy("Add one, or name the columns by their numbers, counting from 1.")]
        else:
            cause += f" The headers are {listing(repr(one) for one in self._header if one)}."
            steps = []
        if self._settings:
            steps.append(Remedy("If this is what the columns hold, give {}", self._settings))
        steps += self._steps
        if self._absent:
            them = "it" if len(self._absent) == 1 else "them"
            text = f"No column seems to hold the {{}}: add {them}."
            steps.append(Remedy(text, _either(self._absent)))
        if self._no_demand:
            text = f"For demand, add {WAYS}; or forecast it from past sales, with {{}}."
            steps.append(Remedy(text, Setting("history")))
            if sum(column.can_hold("demand") for column in self._free) > 1:
                text = "If experts have a column each, name those with {}."
                steps.append(Remedy(text, Setting("experts")))
        if self._foreign and not page.numbered and len(page.grid.rows) > HEADER_WITHIN:
            steps.append(Remedy(f"The header must be in the first {HEADER_WITHIN} rows."))
        # The settings come last, with no full stop, so that the line's end can be pasted.
        steps.sort(key=lambda step: not step.text.endswith("."))
        parts = [part for step in steps for part in step.parts]
        remedy = Remedy(" ".join(step.text for step in steps), *parts)
        return InputError(f"{page.grid.source}: {cause}", remedy=remedy)

    def _demand(self, blind: bool) -> dict[str, Column]:
        free = [one for one in self._free if one not in self._known.values()]
        found = (guesses(way, free, self._known, blind) for way in _WAYS)
        return next(
            (one for way, one in zip(_WAYS, found, strict=True) if len(one) == len(way)), {}
        )

    def _advise(self, name: str, column: Column) -> None:
        self._known[name] = column
        self._settings.append(column_setting(name, column.header))

    def _can_be_named(self, at: int) -> bool:
        return bool(self._header[at]) and self._header.count(self._header[at]) == 1


def _either(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} or {last}" if others else last
