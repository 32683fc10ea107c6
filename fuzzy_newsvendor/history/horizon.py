"""The days that one order is for."""

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.history.sales import DAY, Days

WEEK = 7
_HABIT = 8 * WEEK * DAY  # opening hours change, so only the latest weeks say what they are


def period_of(trading: Days) -> int:
    """7 where the days with sales are whole weeks apart, and mostly one. Otherwise 1."""
    gaps = np.diff(trading).astype(int)
    weekly = gaps.size > 1 and not np.any(gaps % WEEK) and np.median(gaps) == WEEK
    return WEEK if weekly else 1


def open_days(first: np.datetime64, count: int, seen: Days, since: np.datetime64) -> Days:
    """``count`` days from ``first``, less the weekdays on which the shop is always shut.

    It was open on the ``seen`` days, of all those from ``since`` to the last of them.
    """
    days = first + np.arange(count) * DAY
    if count == 1 or not len(seen):
        return days
    watched = np.arange(max(since, seen[-1] - _HABIT + DAY), seen[-1] + DAY)
    shut = np.setdiff1d(_weekday(watched), _weekday(seen[seen >= watched[0]]))
    kept = days[~np.isin(_weekday(days), shut)]
    return kept if kept.size else days


def weeks(first: np.datetime64, count: int, dated: np.datetime64) -> Days:
    """The dates that ``count`` days of weekly sales would bear, as an earlier week was ``dated``."""
    if count != 1 and count % WEEK:
        raise InputError(
            f"the sales are weekly, so they say nothing of {count} days.",
            remedy=Remedy("Give whole weeks, as in {}.", Setting("days", -(-count // WEEK) * WEEK)),
        )
    start = first + int((dated - first).astype(int)) % WEEK * DAY
    return start + np.arange(0, count, WEEK) * DAY


def _weekday(days: Days) -> np.ndarray:
    return days.astype(np.intp) % WEEK
