"""A history and its calendar on one regular grid: a row for every day, or every week."""

from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

import fuzzy_newsvendor as fn

Days: TypeAlias = NDArray[np.datetime64]
Indices: TypeAlias = NDArray[np.intp]

KINDS = [(kind, offset) for kind in ("holiday", "peak", "event") for offset in (0, -1, -2, 1)]


@dataclass(frozen=True)
class Table:
    """``sales`` and ``sold_out`` are (rows, items), with NaN sales on closed and coming days.

    ``days`` counts from 1970. ``occasions`` is (rows, occasions), ``kinds`` (rows, KINDS) is their
    sum by kind, and ``offers`` has a (rows, items) array for each name.
    """

    days: Indices
    period: int
    sales: fn.Floats
    sold_out: NDArray[np.bool_]
    occasions: fn.Floats
    kinds: fn.Floats
    offers: dict[str, fn.Floats]

    @classmethod
    def of(cls, history: "fn.History", until: np.datetime64) -> Self:
        """From the history's first day to the row that holds ``until``."""
        period, past = history.period, numbered(history.days)
        days = np.arange(past[0], max(int(numbered(until)), past[-1]) + 1, period)
        rows, shape = (past - past[0]) // period, (len(days), len(history.names))
        sales, sold_out = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
        sales[rows] = history.quantities
        sold_out[rows] = history.sold_out & ~np.isnan(history.quantities)
        calendar = history.calendar or fn.Calendar.empty(history.days, shape[1])
        places = (numbered(calendar.days) - past[0]) // period
        inside = (places >= 0) & (places < len(days))

        def by_row(daily: fn.Floats) -> fn.Floats:
            sums = np.zeros((len(days), daily.shape[1]))
            np.add.at(sums, places[inside], np.nan_to_num(daily[inside]))
            return sums

        named = sorted(range(len(calendar.occasions)), key=calendar.occasions.__getitem__)
        occasions = by_row(calendar.shop[:, named])
        members = [[calendar.occasions[at][1:] == kind for kind in KINDS] for at in named]
        kinds = occasions @ np.reshape(members, (len(named), len(KINDS)))
        offers = {name: by_row(calendar.own[..., at]) for at, name in enumerate(calendar.offers)}
        return cls(days, period, sales, sold_out, occasions, kinds, dict(sorted(offers.items())))

    @property
    def cycle(self) -> int:
        """The rows in a week."""
        return max(7 // self.period, 1)

    @property
    def opened(self) -> Indices:
        """The rows in which anything was recorded."""
        return np.flatnonzero(~np.isnan(self.sales).all(axis=1))

    def before(self, row: int) -> Self:
        """Without a trace of later rows, not even the name of a later occasion."""
        occasions = self.occasions[:row]
        return replace(
            self,
            days=self.days[:row],
            sales=self.sales[:row],
            sold_out=self.sold_out[:row],
            occasions=occasions[:, occasions.any(axis=0)],
            kinds=self.kinds[:row],
            offers={name: one[:row] for name, one in self.offers.items() if one[:row].any()},
        )

    def fingerprint(self) -> bytes:
        import hashlib

        digest = hashlib.sha256(repr((self.period, self.sales.shape, *self.offers)).encode())
        arrays = self.days, self.sales, self.sold_out, self.occasions, self.kinds
        for array in (*arrays, *self.offers.values()):
            digest.update(array.tobytes())
        return digest.digest()


def numbered(days: Days | np.datetime64) -> Indices:
    return np.asarray(days, dtype="datetime64[D]").astype(np.intp)
