"""The days on which shops are busy though they are no public holidays."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta

CHRISTMAS_WEEK, CHRISTMAS_EVE, NEW_YEARS_EVE = "Christmas week", "Christmas Eve", "New Year's Eve"

_DAY = timedelta(1)
_THURSDAY, _SUNDAY = 3, 6
_HALLOWEEN = "US CA GB IE AU NZ PR"
_BLACK_FRIDAY = "US CA GB IE AU NZ PR BR ZA DE AT CH NL BE FR ES PT IT DK SE NO FI PL"
# Mother's Day is the second Sunday of May, except in these countries.
_MOTHERS_DATE = {
    (3, 8): "AL AM AZ BA BG KZ MD ME MK RS RU UZ",
    (3, 21): "AE BH EG IQ JO KW LB OM QA SA",
    (3, 25): "SI",
    (5, 8): "KR",
    (5, 10): "MX GT SV",
    (5, 15): "PY",
    (5, 26): "PL",
    (5, 27): "BO",
    (5, 30): "NI",
    (8, 12): "TH",
    (8, 15): "CR",
    (12, 8): "PA",
    (12, 22): "ID",
}
_MOTHERS_SUNDAY_FROM = {
    (2, 8): "NO",
    (5, 1): "ES PT HU LT RO AO MZ",
    (5, 25): "FR SE DO DZ MA TN MC",
    (6, 8): "LU",
    (10, 15): "AR",
}
_MOTHERING_SUNDAY = "GB IE IM JE GG NG"


def peaks(
    country: str, year: int, public: Mapping[date, Sequence[str]]
) -> Iterator[tuple[date, str]]:
    """Those of a year whose ``public`` holidays do not already name them."""
    for day, name in _peaks(country, year, public):
        if name not in public.get(day, ()):
            yield day, name


def _peaks(
    country: str, year: int, public: Mapping[date, Sequence[str]]
) -> Iterator[tuple[date, str]]:
    yield date(year, 6, 12) if country == "BR" else date(year, 2, 14), "Valentine's Day"
    yield _mothers_day(country, year), "Mother's Day"
    yield date(year, 12, 31), NEW_YEARS_EVE
    christmas = any("Christmas" in name for name in public.get(date(year, 12, 25), ()))
    if christmas or country == "JP":
        yield from ((date(year, 12, day), CHRISTMAS_WEEK) for day in range(18, 24))
        yield date(year, 12, 24), CHRISTMAS_EVE
    # The holidays beside it also give the date of an Orthodox Easter.
    sundays = {
        _first(_SUNDAY, day - _DAY)
        for day, names in public.items()
        if any("Easter" in name or "Good Friday" in name for name in names) and day.weekday() != 1
    }
    for sunday in sorted(sundays) or [_easter(year)] * christmas:
        if not any("Easter" in name for name in public.get(sunday, ())):
            yield sunday, "Easter Sunday"
    if country in _HALLOWEEN.split():
        yield date(year, 10, 31), "Halloween"
    if country in _BLACK_FRIDAY.split():
        yield _first(_THURSDAY, date(year, 11, 22)) + _DAY, "Black Friday"


def _mothers_day(country: str, year: int) -> date:
    if country in _MOTHERING_SUNDAY.split():
        return _easter(year) - 21 * _DAY
    for (month, day), countries in _MOTHERS_DATE.items():
        if country in countries.split():
            return date(year, month, day)
    starts = (start for start, some in _MOTHERS_SUNDAY_FROM.items() if country in some.split())
    sunday = _first(_SUNDAY, date(year, *next(starts, (5, 8))))
    gives_way = country == "FR" and sunday == _easter(year) + 49 * _DAY  # to Pentecost
    return sunday + 7 * gives_way * _DAY


def _first(weekday: int, since: date) -> date:
    return since + (weekday - since.weekday()) % 7 * _DAY


def _easter(year: int) -> date:
    """The Western date: the Sunday after the church's full moon of spring."""
    cycle, century = year % 19, year // 100
    moon = (19 * cycle + 15 + century - century // 4 - (8 * century + 13) // 25) % 30
    moon -= moon == 29 or (moon == 28 and cycle > 10)
    return _first(_SUNDAY, date(year, 3, 22) + moon * _DAY)
