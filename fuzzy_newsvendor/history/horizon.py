"""The days that one order is for."""

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting
from fuzzy_newsvendor.basics.numerics import Flags, Indices
from fuzzy_newsvendor.history.sales import DAY, Days

WEEK = 7
HABIT = 8 * WEEK * DAY  # opening hours change, so only the latest weeks say what they are


def period_of(trading: Days) -> int:
    """7 where the days with sales are whole weeks apart, and mostly one. Otherwise 1."""
    gaps = np.diff(trading).astype(int)
    weekly = gaps.size > 1 and not np.any(gaps % WEEK) and np.median(gaps) == WEEK
    return WEEK if weekly else 1


def open_days(first: np.datetime64, count: int, past: Days, was_open: Flags) -> Days:
    """``count`` days from ``first``, less the weekdays on which the shop is always shut.

    If that leaves none, the user knows better.
    """
    days = first + np.arange(count) * DAY
    if count == 1 or not was_open.any():
        return days
    last = past[was_open][-1]
    lately = past > last - HABIT
    shut = np.setdiff1d(_weekday(past[lately & (past <= last)]), _weekday(past[lately & was_open]))
    kept = days[~np.isin(_weekday(days), shut)]
    return kept if kept.size else days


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
