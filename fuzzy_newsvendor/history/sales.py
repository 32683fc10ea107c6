"""Daily sales, and what their zeros and gaps mean."""

import datetime
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy_newsvendor.basics.checks import amounts
from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, ratio
from fuzzy_newsvendor.history.calendar import Calendar
from fuzzy_newsvendor.history.calendar import Days as Days

ZeroDays: TypeAlias = Literal["auto", "closed", "open"]

DAY = np.timedelta64(1, "D")

UNLIKELY = 5.0
"""Where this many sales were to be expected, none is no accident: its Poisson chance is 0.7%."""

_FREAK = 20


@dataclass(frozen=True)
class History:
    """What a forecaster sees: only open days, in rising order.

    ``quantities`` is (days, items), with NaN where nothing was recorded. Where ``sold_out`` is
    true, demand was at least the quantity. ``calendar`` has the holidays, events and promotions,
    past and coming, if any are known. Each row holds the sales of ``period`` days: 1, or 7.

    ``days`` holds the rows' dates, and ``names`` the columns' items.
    """

    days: Days
    names: tuple[str, ...]
    quantities: Floats
    sold_out: Flags
    calendar: Calendar | None = None
    period: int = 1


@dataclass(frozen=True)
class Detail:
    """The same sales in the finest parts that their table tells apart, such as sizes.

    Each of ``namings`` gives every part a name that an item table might use, such as its code.
    """

    sales: "Sales"
    namings: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, repr=False)
class Sales:
    """Sales as they were recorded, for every calendar day from the first to the last.

    ``totals`` is each day's sales of all items, also those not selected. ``unlisted`` marks the
    days before an item's first line in a long table. Which zeros mean "closed" or "not yet on
    sale" is decided anew for each window, so no later day has a say. ``returns`` counts each
    item's negative entries. A ``wide`` table may have columns that are not sales at all.
    ``promotions`` has a (days, items) table for each such column: the share off the price, or 1
    for a flag, and NaN where there is no line. The ``asides`` among the names, such as the
    weather, are no sales unless an item table names them.

    ``quantities`` and ``sold_out`` are (days, items), in the order of ``days`` and ``names``, with
    NaN where nothing was recorded. ``zero_days`` says whether a day of no sales was "closed" or
    "open", or leaves it to "auto". ``notes`` say how the table was read, and ``detail`` keeps any
    finer parts, such as sizes.

    >>> Sales.from_arrays(["2026-03-02", "2026-03-04"], ["scone"], [[40], [44]]).quantities.shape
    (3, 1)
    """

    days: Days
    names: tuple[str, ...]
    quantities: Floats
    sold_out: Flags
    unlisted: Flags
    totals: Floats
    zero_days: ZeroDays = "auto"
    notes: tuple[str, ...] = ()
    returns: tuple[int, ...] = ()
    wide: bool = False
    detail: Detail | None = None
    promotions: Mapping[str, Floats] = field(default_factory=dict)
    asides: frozenset[str] = frozenset()

    @classmethod
    def from_arrays(
        cls,
        days: ArrayLike | Sequence[datetime.date],
        names: Sequence[str],
        quantities: ArrayLike,
        sold_out: ArrayLike = False,
        zero_days: ZeroDays = "auto",
    ) -> Self:
        """``quantities`` is (days, items), with NaN where nothing was recorded.

        A moment with a time zone counts for its date in that zone.
        """
        given, values = _local_days(days), floats(quantities)
        if not given.size or values.shape != (len(np.unique(given)), len(set(names))):
            raise InputError("quantities need one row for each day and one column for each name.")
        if zero_days not in ("auto", "closed", "open"):
            raise InputError(f"zero_days is {zero_days!r}.", remedy="Give auto, closed or open.")
        amounts(values[~np.isnan(values)], "a quantity")
        calendar = np.arange(given.min(), given.max() + DAY, DAY)
        rows, shape = (given - calendar[0]).astype(int), (len(calendar), len(names))
        table, out = np.full(shape, np.nan), np.zeros(shape, dtype=bool)
        table[rows], out[rows] = values, sold_out
        totals = _totals(table)
        return cls(calendar, tuple(names), table, out, np.zeros(shape, bool), totals, zero_days)

    def __repr__(self) -> str:
        return f"<sales of {len(self.names):,} items, {self.days[0]} to {self.days[-1]}>"

    def select(self, names: Sequence[str], columns: Sequence[Sequence[int]]) -> Self:
        """One item for each group of columns, summed; an empty group has nothing recorded."""
        firsts = [some[0] if some else 0 for some in columns]
        odd = [(item, some) for item, some in enumerate(columns) if len(some) != 1]

        def merged(table: NDArray[Any], join: np.ufunc, empty: float) -> NDArray[Any]:
            result = table.take(firsts, axis=1)
            for item, some in odd:
                result[:, item] = join.reduce(table[:, some], axis=1) if some else empty
            return result

        returns = [sum(self.returns[at] for at in some) for some in columns if self.returns]
        return replace(
            self,
            names=tuple(names),
            quantities=merged(self.quantities, np.add, np.nan),
            sold_out=merged(self.sold_out, np.logical_or, False),
            unlisted=merged(self.unlisted, np.logical_and, False),
            returns=tuple(returns),
            detail=None,
            promotions={key: merged(one, np.fmax, np.nan) for key, one in self.promotions.items()},
        )

    def without_totals_of(self, columns: Sequence[int]) -> Self:
        """With some columns having no say in whether the shop was open."""
        return replace(self, totals=_totals(np.delete(self.quantities, list(columns), axis=1)))

    def closed(self, rows: slice) -> Flags:
        """The days among ``rows`` on which no sales at all mean that the shop was shut."""
        totals, so_far = self.totals[rows], self.totals[: rows.stop]
        trading = so_far[so_far > 0][-60:]  # from before the window too: a holiday may fill it
        busy = trading.size > 0 and bool(trading.mean() >= UNLIKELY)
        shut = self.zero_days == "closed" or (self.zero_days == "auto" and busy)
        return np.asarray((totals == 0) & shut & ~self.sold_out[rows].any(axis=1))

    def history(self, rows: slice) -> History:
        """Weekly sales are every seventh row."""
        kept = ~self.closed(rows) & ~np.isnan(self.totals[rows])
        quantities, unlisted = self.quantities[rows][kept], self.unlisted[rows][kept]
        if unlisted.any():
            listed = (~unlisted).sum(axis=0)
            rate = ratio(np.nansum(quantities, axis=0), floats(listed), UNLIKELY)
            quantities = np.where(
                unlisted & (rate * unlisted.sum(axis=0) >= UNLIKELY), np.nan, quantities
            )
        quantities = np.where(_freaks(quantities), np.nan, quantities)
        days, sold_out = self.days[rows][kept], self.sold_out[rows][kept]
        return History(days, self.names, quantities, sold_out, period=rows.step or 1)

    def treatment(self, rows: slice) -> list[str]:
        """How each kind of zero and gap among ``rows`` was treated, in sentences."""
        history, days = self.history(rows), self.days[rows]
        recorded = ~np.isnan(history.quantities)
        raw = self.quantities[np.searchsorted(self.days, history.days)]
        freaks = [
            f"{raw[day, item]:,.0f} of {self.names[item]!r} on {history.days[day]}"
            for day, item in np.argwhere(~recorded & (raw > 0)).tolist()
        ]
        odd = [f"Over {_FREAK} times the usual sales, so left out: {listing(freaks, 5)}."] * bool(
            freaks
        )
        returns = "Returns (negative quantities), taken off their day's sales, down to zero"
        unit = "days" if history.period == 1 else "weeks"
        counts = {
            returns: sum(self.returns),
            f"Closed {unit} (nothing sold at all), left out": self.closed(rows).sum(),
            f"Earlier {unit} with sales, not used": (self.totals[: rows.start or 0] > 0).sum(),
            f"{unit.title()} with nothing recorded, left out": np.isnan(self.totals[rows]).sum(),
            "Unrecorded cells (empty, or before an item's first sale), left out": (
                ~recorded & recorded.any(axis=0) & ~(raw > 0)
            ).sum(),
            "True zeros (open, but none sold), counted as no demand": (
                (history.quantities == 0) & ~history.sold_out
            ).sum(),
            "Sell-outs, counted as demand of at least the sales": history.sold_out.sum(),
        }
        span = (
            f"Sales from {days[0]} to {days[-1]}: open on {len(history.days):,} of "
            f"{len(days):,} {unit}."
        )
        return [
            span,
            *self.notes,
            *odd,
            *(f"{what}: {count:,}." for what, count in counts.items() if count),
        ]


def _totals(quantities: Floats) -> Floats:
    return np.where(np.isnan(quantities).all(axis=1), np.nan, np.nansum(quantities, axis=1))


def _local(day: object) -> object:
    """NumPy would move a moment to UTC first, and so midnight in Berlin to the day before."""
    if isinstance(day, datetime.datetime):
        return day.date()
    return re.split("[T ]", day.strip())[0] if isinstance(day, str) else day


def _local_days(days: Any) -> Days:
    try:
        local = (
            days
            if isinstance(days, np.ndarray) and days.dtype.kind == "M"
            else [*map(_local, days)]
        )
        given = np.asarray(local, dtype="datetime64[D]")
    except (TypeError, ValueError):
        given = np.array(["NaT"], dtype="datetime64[D]")
    if np.isnat(given).any():
        raise InputError("days must all be dates.", remedy="Give dates, or text as in 2026-03-14.")
    return given


def _freaks(quantities: Floats) -> Flags:
    """Cells such as a barcode typed as a quantity, judged against at least three other days.

    The peak of a season is far above the median too, but other days come near it.
    """
    sold = np.where(quantities > 0, quantities, np.inf)
    days = np.isfinite(sold).sum(axis=0)
    if not days.any():
        return np.zeros(quantities.shape, dtype=bool)
    ranks = np.array([days // 2, np.maximum(days // 2, days - 4 - days // 100)])
    usual, high = np.take_along_axis(np.sort(sold, axis=0), ranks, axis=0)
    limit = np.maximum(_FREAK * np.maximum(usual, 5), np.minimum(5 * high, _FREAK**2 * usual))
    return np.asarray((days > 3) & (quantities > limit))
