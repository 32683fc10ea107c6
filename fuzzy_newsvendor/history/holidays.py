"""A place's public holidays and retail peaks, with the days around them.

Each year's marks follow from the place and the year alone, so no table of sales has a say in them.
An occasion has the same name every year, or nothing could be learnt from the last one.
"""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

from fuzzy_newsvendor.basics.errors import InputError, listing, nearest
from fuzzy_newsvendor.history.calendar import Occasion
from fuzzy_newsvendor.history.peaks import CHRISTMAS_EVE, CHRISTMAS_WEEK, NEW_YEARS_EVE, peaks

_DAY = datetime.timedelta(1)
_LEAD_UP = (2, 3, 4)
_MOVED = re.compile(r"observed|substitut|in lieu|alternative holiday|day off|bridge", re.I)
_ESTIMATED = re.compile(r" *\((?:estimated|\*estimated)\)|\*")
_DAY_OFF = "Extra day off"
_EXAMPLE = "Give a country's code, with a region's if you like, as in US, GB-ENG or DE-BW."


@dataclass(frozen=True)
class Place:
    country: str
    region: str | None = None

    @classmethod
    def named(cls, text: str) -> Self:
        """From a country, or a country and its region, each by its code or its name."""
        if not isinstance(text, str):
            raise InputError(f"holidays is {text!r:.40}, not a place.", remedy=_EXAMPLE)
        import holidays
        from holidays.registry import COUNTRIES

        codes = {"UK": "GB"}
        for name, (_, code, long_code, *_) in COUNTRIES.items():
            codes |= dict.fromkeys((name.replace("_", " ").title(), code, long_code), code)
        if whole := _look_up(text, codes):
            return cls(whole)
        first, region = [*re.split(r"[-_/]", text.strip(), maxsplit=1), ""][:2]
        if not (country := _look_up(first, codes)):
            raise InputError(
                f"no holidays are known for the country {first!r:.40}.",
                remedy=_guess(first, codes, "") + _EXAMPLE,
            )
        known = holidays.country_holidays(country)
        regions = {**known.subdivisions_aliases, **{code: code for code in known.subdivisions}}
        if not (found := _look_up(region, regions)):
            choice = f", or one of: {listing(known.subdivisions, 60)}" * bool(regions)
            raise InputError(
                f"no holidays are known for the region {region!r:.40} of {country}.",
                remedy=f"{_guess(region, regions, f'{country}-')}Give {country} alone{choice}.",
            )
        return cls(country, found)

    def __str__(self) -> str:
        return f"{self.country}-{self.region}" if self.region else self.country

    def marks(self, first: datetime.date, last: datetime.date) -> list[tuple[int, Occasion]]:
        """Each occasion from ``first`` to ``last``, after the days from ``first`` to it."""
        years = range(max(first.year - 1, 2), min(last.year + 2, datetime.MAXYEAR))
        found = (mark for year in years for mark in _marks(self, year))
        return [((day - first).days, one) for day, one in found if first <= day <= last]


def _look_up(name: str, codes: dict[str, str]) -> str | None:
    return {key.casefold(): code for key, code in codes.items()}.get(name.strip().casefold())


def _guess(name: str, codes: dict[str, str], prefix: str) -> str:
    near = nearest(name, codes)
    if near is None:
        return ""
    spelt = next(key for key, code in codes.items() if code == codes[near])
    return f"Did you mean {prefix}{codes[near]} ({spelt})? "


@lru_cache(maxsize=1024)
def _public(place: Place, year: int) -> dict[datetime.date, list[str]]:
    """A day off that makes up for a holiday is not that holiday: nobody buys a second turkey."""
    import holidays

    found = holidays.country_holidays(place.country, place.region, year, language="en_US")
    named = {}
    for day in sorted(found):
        names = [_ESTIMATED.sub("", name) for name in found.get_list(day) if name != "Sunday"]
        if names:
            named[day] = sorted({name for name in names if not _MOVED.search(name)}) or [_DAY_OFF]
    return named


@lru_cache(maxsize=1024)
def _marks(place: Place, year: int) -> tuple[tuple[datetime.date, Occasion], ...]:
    public = _public(place, year)
    off = {day for near in (year - 1, year, year + 1) for day in _public(place, near)}
    occasions = [(day, Occasion(name, "holiday")) for day in public for name in public[day]]
    occasions += [(day, Occasion(name, "peak")) for day, name in peaks(place.country, year, public)]
    return tuple(mark for day, one in occasions for mark in _around(day, one, off))


def _around(
    day: datetime.date, occasion: Occasion, off: set[datetime.date]
) -> Iterator[tuple[datetime.date, Occasion]]:
    """Holidays in a row share one eve and one day after, and a holiday is neither."""
    yield day, occasion
    if occasion.kind == "peak" and occasion.name in (CHRISTMAS_WEEK, CHRISTMAS_EVE, NEW_YEARS_EVE):
        return  # these are themselves the days before a holiday
    if day - _DAY not in off:
        yield day - _DAY, occasion._replace(offset=-1)
        for earlier in (day - ahead * _DAY for ahead in _LEAD_UP):
            if earlier not in off:
                yield earlier, occasion._replace(offset=-2)
    if day + _DAY not in off:
        yield day + _DAY, occasion._replace(offset=1)
