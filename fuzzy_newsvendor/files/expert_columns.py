"""Finds the columns of a table that gives each expert one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, listing
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files.demand_columns import demand_ways
from fuzzy_newsvendor.files.headers import Match, Schema, fold
from fuzzy_newsvendor.files.reshaping import Page

_HEADER = regex(
    r"demand ?: ?(?P<name>(?![0-9]{4}).+)|expert(?: ?[:\-–] ?|_| )(?P<who>.+)|expert[0-9]+", re.I
)
_OF_AN_EXPERT = regex(r"(?<![a-z])(?:weights?|name|id|notes?|comments?)(?![a-z])", re.I)


@dataclass(frozen=True)
class ExpertColumn:
    at: int
    name: str
    weight: float = 1.0

    @property
    def field(self) -> str:
        return f"view {self.at}"


def named_columns(page: Page, weights: Mapping[str, float]) -> list[ExpertColumn]:
    """Those that the user named, each by its header or by the expert's name in that."""
    columns: dict[int, ExpertColumn] = {}
    for wanted, weight in weights.items():
        places = [at for at, one in enumerate(page.header) if one == wanted] or [
            at
            for at, one in enumerate(page.header)
            if wanted.casefold() in (one.casefold(), _name(one).casefold())
        ]
        if len(places) != 1 or places[0] in columns:
            raise InputError(
                f"{page.grid.source}: the expert {wanted!r} has not just one column among "
                f"{listing(repr(one) for one in page.header if one)}.",
                remedy=Remedy("Check the spelling in {}.", Setting("experts")),
            )
        columns[places[0]] = ExpertColumn(places[0], _name(page.header[places[0]]), weight)
    return list(columns.values())


def found_columns(page: Page, match: Match, schema: Schema) -> list[ExpertColumn]:
    """Two or more headed like "demand: Sales" or "expert 1", where nothing else gives demand."""
    named = {*match.fields, *match.rivals}
    if any(named >= set(way) for way in demand_ways(named)):
        return []
    columns = [
        ExpertColumn(at, _name(header))
        for at, header in enumerate(page.header)
        if _HEADER.fullmatch(header)
        and at not in match.fields.values()
        and not _OF_AN_EXPERT.search(header)
        and not (len(fold(_name(header))) > 2 and schema.field_of(_name(header)))
    ]
    # With no figure at all, they hold people's names.
    figures = any(re.search("[0-9]", "".join(page.column(one.at))) for one in columns)
    return columns if figures and len(columns) > 1 else []


def _name(header: str) -> str:
    found = _HEADER.fullmatch(header)
    name = (found["name"] or found["who"] or "") if found else ""
    return name if len(name) > 1 and not name.isdigit() else header
