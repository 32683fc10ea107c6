"""The days that one order is for."""

import datetime
from collections.abc import Iterator

import numpy as np

from fuzzy_newsvendor.basics.errors import Explained, InputError, Remedy, Setting
from fuzzy_newsvendor.basics.numerics import Flags, Indices
from fuzzy_newsvendor.history.holidays import Place
from fuzzy_newsvendor.history.sales import DAY, Days

WEEK = 7
HABIT = 8 * WEEK * DAY  # opening hours change, so only the latest weeks say what they are
_SAME_HOLIDAY = 2  # so many of a holiday's latest years say whether the shop opens on it
_ANY_HOLIDAY = 3  # so many others speak for one that has not come round yet


def period_of(trading: Days) -> int:
    """7 where the days with sales are whole weeks apart, and mostly one. Otherwise 1."""
    gaps = np.diff(trading).astype(int)
    weekly = gaps.size > 1 and not np.any(gaps % WEEK) and np.median(gaps) == WEEK
    return WEEK if weekly else 1


def far_apart(days: Days) -> Iterator[Explained]:
    """Totals by the fortnight or the month look just like a stall that opens that seldom."""
    gaps = np.diff(days).astype(int)
    if gaps.size > 1 and gaps.min() >= 2 * WEEK:
        apart = int(np.median(gaps))
        yield Explained(
            f"the sales are about {apart} days apart, and each date is read as one day's sales. "
            f"If they are totals, an order is for about {apart} days, not for one.",
            "For a day's or a week's order, give daily or weekly sales.",
        )


def open_days(first: np.datetime64, count: int, past: Days, was_open: Flags) -> Days:
    """``count`` days from ``first``, less the weekdays on which the shop is always shut.

    If that leaves none, the user knows better.
    """
    days = first + np.arange(count) * DAY
    if count == 1 or not was_open.any():
        return days
    kept = days[~np.isin(_weekday(days), _shut_weekdays(past, was_open))]
    return kept if kept.size else days


def holidays_off(place: Place, days: Days, past: Days, was_open: Flags) -> dict[datetime.date, str]:
    """The public holidays among ``days`` on which the shop has been shut before, with their names.

    One that fell on a weekday when the shop is shut anyway says nothing.
    """
    if not (coming := _public(place, days)) or not was_open.any():
        return {}
    opened = past[was_open]
    telling = (past >= opened[0]) & (past <= opened[-1])
    telling &= ~np.isin(_weekday(past), _shut_weekdays(past, was_open))
    traded = set(opened.tolist())
    before = [(name, day in traded) for day, name in _public(place, past[telling])]
    always = len(before) >= _ANY_HOLIDAY and not any(was for _, was in before)

    def shut(name: str) -> bool:
        same = [was for other, was in before if other == name][-_SAME_HOLIDAY:]
        return not any(same) if same else always

    return {day: name for day, name in coming if shut(name)}


def _public(place: Place, days: Days) -> list[tuple[datetime.date, str]]:
    first, among = days[0].item(), set(days.tolist())
    found = [
        (first + datetime.timedelta(row), one.name)
        for row, one in place.marks(first, days[-1].item())
        if one.kind == "holiday" and not one.offset
    ]
    return sorted((day, name) for day, name in found if day in among)


def _shut_weekdays(past: Days, was_open: Flags) -> Indices:
    last = past[was_open][-1]
    lately = past > last - HABIT
    return np.setdiff1d(_weekday(past[lately & (past <= last)]), _weekday(past[lately & was_open]))


def weeks(first: np.datetime64, count: int, dated: np.datetime64) -> Days:
    """The dates of the weeks in ``count`` days, on the weekday on which one was ``dated``."""
    if count != 1 and count % WEEK:
        raise InputError(
            f"the sales are weekly, so they say nothing of {count} days.",
            remedy=Remedy("Give whole weeks, as in {}.", Setting("days", -(-count // WEEK) * WEEK)),
        )
    start = first + int((dated - first).astype(int)) % WEEK * DAY
    return start + np.arange(0, count, WEEK) * DAY


def _weekday(days: Days) -> Indices:
    return days.astype(np.intp) % WEEK
