"""The rows that every step works on: the recorded ones, then those asked about.

Rows keep their dates, so closed days and long gaps need no filling in. A sum that fades with age
is a running sum of values scaled up by 2^(time / half-life), then scaled down again.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.sales import History

_OLDEST = 3660  # days; what is older has no weight left
_MOST_DOUBLINGS = 600  # well inside a float's range


@dataclass(frozen=True)
class Timeline:
    """``days`` count from 1970. The first ``past`` rows are history; a row spans ``period`` days.

    Half-lives are in days for daily rows. Weekly rows stretch them, as each row is one sighting.
    """

    days: Indices
    past: int
    period: int

    @cached_property
    def weekdays(self) -> Indices:
        """Monday is 0. Weekly rows all count as one weekday."""
        return (self.days + 3) % 7 * (self.period == 1)

    @cached_property
    def by_weekday(self) -> Floats:
        """(7, rows): its product with a table sums each weekday's rows."""
        return floats(self.weekdays == np.arange(7)[:, None])

    def fading(self, half_life: float) -> float:
        """The weight that is left after one period."""
        return float(0.5 ** (self.period / self._stretched(half_life)))

    def recency(self, half_life: float) -> Floats:
        """(rows,): 1 for the last recorded row, less before it, and 0 after."""
        age = self.days[self.past - 1] - self.days
        return floats((age >= 0) * np.exp2(-np.abs(age) / self._stretched(half_life)))

    def before(self, values: Floats, half_life: float) -> Floats:
        """For each row, the fading sum of earlier rows. The period just before counts fully."""
        span = self._stretched(half_life)
        return _fading_sums(values, self.days / span, self.period / span)

    def around(self, values: Floats, half_life: float) -> Floats:
        """For each row, the sum of all rows, fading with distance either way."""
        clock = self.days / self._stretched(half_life)
        sums = _fading_sums(values, clock, 0.0)
        sums += _fading_sums(values[::-1], -clock[::-1], 0.0)[::-1]
        sums += values
        return sums

    def back(self, values: Floats, lag: int) -> Floats:
        """For each row, the values of ``lag`` days earlier, or 0 if there is no such row."""
        at = np.searchsorted(self.days, self.days - lag)
        found = values[at]
        found[self.days[at] != self.days - lag] = 0
        return found

    def _stretched(self, half_life: float) -> float:
        return half_life * (1 + self.period) / 2


def _fading_sums(values: Floats, clock: Floats, grace: float) -> Floats:
    """Σ over s < t of values[s] · 2^(clock[s] - clock[t] + grace), for (rows, k) values."""
    sums = np.empty(values.shape)
    start, carried = 0, np.zeros(values.shape[1])
    while start < len(clock):
        stop = int(np.searchsorted(clock, clock[start] + _MOST_DOUBLINGS))
        growth = np.exp2(clock[start:stop] - clock[start])[:, None]
        block = sums[start:stop]
        block[0] = carried
        np.multiply(values[start : stop - 1], growth[:-1], out=block[1:])
        np.cumsum(block, axis=0, out=block)
        if stop < len(clock):
            fade = np.exp2(clock[stop - 1] - clock[stop])
            carried = (block[-1] / growth[-1] + values[stop - 1]) * fade
        block *= 2**grace / growth
        start = stop
    return sums


@dataclass(frozen=True)
class Panel:
    """Tables are (rows, items). ``sales`` is 0 wherever ``known`` is: in blanks and the future.

    ``items`` are the history's columns that have any record.
    """

    time: Timeline
    items: Indices
    sales: Floats
    known: Floats
    sold_out: Flags

    @classmethod
    def of(cls, history: History, days: Days, window: int) -> Self | None:
        """From the last ``window`` days of the history; None if nothing is recorded in them."""
        wanted, dates = (
            np.asarray(some, "datetime64[D]").astype(np.intp) for some in (days, history.days)
        )
        recorded = ~np.isnan(history.quantities) & (dates < wanted[0])[:, None]
        rows = np.flatnonzero(recorded.any(axis=1))
        if not rows.size:
            return None
        rows = rows[dates[rows] > dates[rows[-1]] - min(window, _OLDEST)]
        items = np.flatnonzero(recorded[rows].any(axis=0))

        def padded(table: Floats | Flags) -> Floats:
            whole = np.zeros((len(rows) + len(wanted), len(items)))
            whole[: len(rows)] = table[rows].take(items, axis=1)
            return whole

        time = Timeline(np.append(dates[rows], wanted), len(rows), history.period)
        sales, known = padded(np.where(recorded, history.quantities, 0.0)), padded(recorded)
        sold_out = padded(recorded & history.sold_out) > 0
        return cls(time, items, sales, known, sold_out)
