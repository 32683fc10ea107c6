import datetime

import pandas
import polars
import pytest

import fuzzy_newsvendor as fn

BERLIN = pandas.date_range("2026-03-27", periods=4, tz="Europe/Berlin")
EVENINGS = pandas.date_range("2026-03-27 22:00", periods=4, tz="America/Los_Angeles")


@pytest.mark.parametrize(
    "days",
    [
        BERLIN,
        EVENINGS,
        pandas.Series(BERLIN),
        polars.Series(BERLIN.to_pydatetime().tolist()).dt.convert_time_zone("Europe/Berlin"),
        list(BERLIN.to_pydatetime()),
        [day.isoformat() for day in BERLIN],
        BERLIN.tz_localize(None).to_numpy(),
    ],
    ids=range(7),
)
def test_a_moment_counts_for_its_local_date(days):
    sales = fn.Sales.from_arrays(days, ["a"], [[1], [2], [3], [4]])
    assert sales.days.tolist() == [datetime.date(2026, 3, day) for day in range(27, 31)]


@pytest.mark.parametrize("day", [None, "soon", pandas.NaT])
def test_a_day_that_is_no_date_is_refused(day):
    with pytest.raises(fn.InputError, match="must all be dates"):
        fn.Sales.from_arrays([day], ["a"], [[1]])
