import datetime

import numpy as np
import pytest
from dateutil.easter import easter

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.holidays import Place
from fuzzy_newsvendor.history.peaks import _easter
from tests.history.spy import items, shown, steady


def marks(place, year):
    first = datetime.date(year, 1, 1)
    found = Place.named(place).marks(first, datetime.date(year, 12, 31))
    return [(str(first + datetime.timedelta(row)), one) for row, one in found]


def dates(place, year, name, offset=0):
    return [day for day, one in marks(place, year) if (one.name, one.offset) == (name, offset)]


@pytest.mark.parametrize(
    ("place", "name", "expected"),
    [
        ("DE-BW", "Corpus Christi", ["05-30"]),
        ("DE-BE", "Corpus Christi", []),
        ("germany-bayern", "Epiphany", ["01-06"]),
        ("DE", "Easter Sunday", ["03-31"]),
        ("US", "Easter Sunday", ["03-31"]),
        ("SE", "Easter Sunday", ["03-31"]),
        ("GR", "Easter Sunday", ["05-05"]),
        ("CN", "Easter Sunday", []),
        ("US", "Mother's Day", ["05-12"]),
        ("uk", "Mother's Day", ["03-10"]),
        ("FR", "Mother's Day", ["05-26"]),
        ("ES", "Mother's Day", ["05-05"]),
        ("MX", "Mother's Day", ["05-10"]),
        ("United States", "Black Friday", ["11-29"]),
        ("US", "Halloween", ["10-31"]),
        ("CN", "Halloween", []),
        ("DE", "Valentine's Day", ["02-14"]),
        ("DE", "Christmas Eve", ["12-24"]),
        ("CZ", "Christmas Eve", ["12-24"]),
        ("DE", "Christmas week", [f"12-{day}" for day in range(18, 24)]),
    ],
)
def test_the_dates_of_2024(place, name, expected):
    assert dates(place, 2024, name) == [f"2024-{day}" for day in expected]


def test_easter_against_another_library():
    assert all(_easter(year) == easter(year) for year in range(1900, 2200))


def test_the_days_around_a_holiday():
    around = [dates("DE", 2024, "German Unity Day", offset) for offset in (-2, -1, 1)]
    assert [sorted(day[5:] for day in days) for days in around] == [
        ["09-29", "09-30", "10-01"],
        ["10-02"],
        ["10-04"],
    ]
    assert dates("DE", 2024, "New Year's Day", -1) == ["2024-12-31"]
    assert dates("DE", 2024, "Second Day of Christmas", -1) == []


@pytest.mark.parametrize("place", ["US", "DE-BW", "CN", "JP", "TR", "FR", "SE"])
def test_names_are_the_same_every_year(place):
    years = [{one.name for _, one in marks(place, year)} for year in range(2022, 2034)]
    only_in_some = {"Extra day off", "National Holiday", "Chinese New Year's Eve"}
    assert all(names ^ years[0] <= only_in_some for names in years)


def test_two_holidays_on_one_day_keep_their_names():
    assert dates("DE", 2008, "Ascension Day") == ["2008-05-01"]
    assert not any(";" in one.name for _, one in marks("DE", 2008))


def test_names_are_english_in_any_locale(monkeypatch):
    monkeypatch.setenv("LANGUAGE", "de")
    assert dates("AT", 1999, "Christmas Day") == ["1999-12-25"]


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("Germny", r"Did you mean DE \(Germany\)"),
        ("DE-Bayer", r"Did you mean DE-BY"),
        ("DE-XX", "one of: BB, BE, BW"),
        ("", "as in US"),
        (True, "not a place"),
    ],
)
def test_an_unknown_place(place, words):
    with pytest.raises(fn.InputError, match=words):
        fn.forecast(items("a", "b"), steady("2026-01-01", "2026-01-09"), holidays=place)


def test_the_calendar_does_not_depend_on_how_far_the_table_runs():
    short, long = (
        shown(steady("2025-03-01", last), day="2025-12-31", holidays="DE-BW")
        for last in ("2025-12-30", "2027-06-30")
    )
    assert short.history.calendar.occasions == long.history.calendar.occasions
    assert np.array_equal(short.history.calendar.shop, long.history.calendar.shop)
    assert ("New Year's Day", "holiday", -1) in short.on("2025-12-31")
    earlier = shown(steady("2025-03-01", "2025-04-16"), holidays="DE-BW")
    assert earlier.on("2025-04-17") == long.on("2025-04-17") != {}


def test_a_day_at_the_end_of_time():
    with pytest.raises(fn.InputError, match="Check the year"):
        shown(steady("2026-01-01", "2026-01-09"), day="9999-12-31", days=2, holidays="US")


def test_a_holiday_never_seen_is_named():
    spy = shown(steady("2025-09-01", "2025-10-02"), holidays="DE")
    assert "is not known: German Unity Day." in spy.notes
    assert "is not known" not in shown(steady("2024-09-01", "2025-10-02"), holidays="DE").notes
