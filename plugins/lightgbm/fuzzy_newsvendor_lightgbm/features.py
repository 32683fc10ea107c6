"""What the trees see.

Trees cannot extrapolate, and items differ in size. So they predict demand ÷ *scale*, where

    scale = the item's recent level × its weekday factor × what the day's occasions did before,

and most features are ratios too. Every running figure in row t is made of rows up to t alone, and
an example reads them at ``seen``, the last row whose sales it may know.
"""

from dataclasses import dataclass

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_lightgbm.table import KINDS, Indices, Table

_LEVEL = 5.0  # the half-life, in rows, of the level in the scale
_OTHER_LEVELS = (1.0, 3.0, 14.0, 90.0)
_WEEKS = 26.0  # the half-life of the weekday factors
_DOUBT = 2.0  # the days of "no effect" that a weekday factor starts from
_OCCASION_DOUBT = 1.0
_FLOOR = 0.1  # the long-run level's share of the scale, which keeps it above zero after a lull


@dataclass(frozen=True)
class Examples:
    """Each asks for one of ``items`` over its ``rows`` (examples, days), knowing up to ``seen``."""

    items: Indices
    rows: Indices
    seen: Indices


class Features:
    """The running figures of a table, each (rows, items)."""

    def __init__(self, table: Table) -> None:
        self.table, sales = table, table.sales
        self.recorded = ~np.isnan(sales)
        self.factors = self._weekday_factors()
        factors = np.where(self.recorded, _earlier(self.factors, table.cycle, 1.0), np.nan)
        self.levels = {
            life: _ratio(_fading_sum(sales, life), _fading_sum(factors, life))
            for life in (_LEVEL, *_OTHER_LEVELS)
        }
        self.level = (1 - _FLOOR) * self.levels[_LEVEL] + _FLOOR * self.levels[_OTHER_LEVELS[-1]]
        self.expected = _earlier(self.level, 1, np.nan) * factors
        # Capped, or an item's return after months would sway the whole shop's day.
        self.surprise = np.minimum(_ratio(sales, self.expected), 10.0)
        say = np.sqrt(np.where(np.isnan(self.surprise), 0.0, self.expected))
        self.busy = _ratio(np.nansum(say * self.surprise, axis=1), say.sum(axis=1))[:, None]
        self.sell_outs = self._recent(table.sold_out, 7)

    def of(self, examples: Examples, offers: list[str]) -> tuple[fn.Floats, fn.Floats]:
        """The features (examples, features), the item first, and the scale of total demand."""
        table, items, rows, seen = self.table, examples.items, examples.rows, examples.seen
        cycle, year, each = table.cycle, 364 // table.period, items[:, None]
        alike = rows + (seen[:, None] - rows) // cycle * cycle  # the latest such weekday
        level, factor = self.level[seen, items], _at(self.factors, alike, each, 1.0)
        lift = self._lifts(examples)
        scale = level * (factor * lift).sum(axis=1)
        weeks = np.stack([_at(table.sales, alike - cycle * back, each) for back in range(4)])
        weeks = _ratio(weeks, level[:, None] * factor)
        first, latest = table.days[rows[:, 0]], self._latest()[seen, items]
        dates = first.astype("datetime64[D]")
        columns = [
            items,
            level,
            _mean(factor),
            _mean(lift),
            *(_ratio(self.levels[life][seen, items], level) for life in _OTHER_LEVELS),
            self.surprise[latest, items],
            _at(self.surprise, latest - 1, items),
            rows[:, 0] - latest,
            _mean(weeks[0]),
            _mean(weeks[1]),
            _mean(_mean(weeks, axis=0)),
            *(self._recent(np.abs(self.surprise - 1), life)[seen, items] for life in (5, 30)),
            self._recent(table.sales == 0, 14)[seen, items],
            self.sell_outs[seen, items],
            table.sold_out[latest, items],
            self.busy[seen, 0],
            *(_fading_mean(self.busy, life)[seen, 0] for life in (2, 7)),
            _mean(_at(self.busy, alike, 0)),
            *self._last_year(examples, year),
            (first + 3) % 7,
            (dates - dates.astype("datetime64[M]")).astype(int),
            (dates - dates.astype("datetime64[Y]")).astype(int),
            *(_mean(table.kinds[rows, at]) for at in range(len(KINDS))),
        ]
        for name in offers:
            offer = table.offers.get(name, np.zeros(table.sales.shape))
            coming = _mean(offer[rows, each])
            usual = self._recent(offer, _LEVEL)[seen, items]
            columns += [coming, coming - usual, coming - offer[latest, items]]
        return np.column_stack(columns).astype(float), scale

    def _recent(self, values: np.typing.ArrayLike, life: float) -> fn.Floats:
        return _fading_mean(np.where(self.recorded, values, np.nan), life)

    def _latest(self) -> Indices:
        """The last row so far in which the item was recorded."""
        rows = np.arange(len(self.recorded))[:, None]
        return np.maximum.accumulate(rows * self.recorded, axis=0)

    def _weekday_factors(self) -> fn.Floats:
        """Sales on a row's weekday ÷ the level then. An item leans on the shop, the shop on 1."""
        sales, cycle = self.table.sales, self.table.cycle
        if cycle == 1:
            return np.ones(sales.shape)
        usual = _fading_mean(sales, 10)
        usual = np.where(self.recorded & (usual > 0), usual, np.nan)
        say = np.minimum(usual / 5, 1)  # a day of a slow seller tells little
        sums, counts = np.empty((2, *sales.shape))
        for day in range(min(cycle, len(sales))):
            sums[day::cycle] = _fading_sum((say * sales / usual)[day::cycle], _WEEKS)
            counts[day::cycle] = _fading_sum(say[day::cycle], _WEEKS)
        shop = (sums.sum(axis=1) + _DOUBT) / (counts.sum(axis=1) + _DOUBT)
        return np.asarray((sums + _DOUBT * shop[:, None]) / (counts + _DOUBT))

    def _lifts(self, examples: Examples) -> fn.Floats:
        """(examples, days): the surprise on earlier days with the same occasion, shrunk.

        Occasions that fall together have each been credited with the whole effect, so the
        strongest stands for all. A tree could not learn it: a holiday has too few rows for a leaf.
        """
        present = self.table.occasions != 0
        logs = np.zeros(examples.rows.shape)
        for on in present[:, present[np.unique(examples.rows)].any(axis=0)].T:
            asked, day = np.nonzero(on[examples.rows])
            times, items = np.flatnonzero(on), examples.items[asked]
            past = np.searchsorted(times, examples.seen[asked], side="right")
            shop = (_so_far(self.busy[times]) + _OCCASION_DOUBT)[past, 0]
            shop /= (_so_far(~np.isnan(self.busy[times])) + _OCCASION_DOUBT)[past, 0]
            own = _so_far(self.surprise[times])[past, items] + _DOUBT * shop
            own /= _so_far(~np.isnan(self.surprise[times]))[past, items] + _DOUBT
            stronger = np.abs(np.log(own)) > np.abs(logs[asked, day])
            logs[asked[stronger], day[stronger]] = np.log(own[stronger])
        return np.exp(logs)

    def _last_year(self, examples: Examples, year: int) -> list[fn.Floats]:
        """The surprise on these days a year ago, and where sales went from there."""
        items, rows, seen = examples.items, examples.rows, examples.seen
        each = items[:, None]

        def then(values: fn.Floats, at: Indices, column: Indices | int) -> fn.Floats:
            return _mean(_at(values, np.where(at <= seen[:, None], at, -1), column))

        ahead = then(self.levels[3.0], rows - year + self.table.cycle - 1, each)
        return [
            then(self.surprise, rows - year, each),
            then(self.busy, rows - year, 0),
            then(self.busy, rows - 365 // self.table.period, 0),
            _ratio(ahead, _at(self.level, seen - year, items)),
            _ratio(ahead, self.level[seen, items]),
        ]


def _ratio(top: fn.Floats, bottom: fn.Floats) -> fn.Floats:
    return top / np.where(bottom > 1e-200, bottom, np.nan)


def _mean(values: fn.Floats, axis: int = -1) -> fn.Floats:
    return _ratio(np.nansum(values, axis=axis), (~np.isnan(values)).sum(axis=axis))


def _at(
    values: fn.Floats, rows: Indices, items: Indices | int, missing: float = np.nan
) -> fn.Floats:
    return np.where(rows >= 0, values[np.maximum(rows, 0), items], missing)


def _earlier(values: fn.Floats, rows: int, missing: float) -> fn.Floats:
    return np.vstack([np.full((rows, values.shape[1]), missing), values])[: len(values)]


def _so_far(values: np.typing.ArrayLike) -> fn.Floats:
    """Row k is the sum of the first k rows."""
    sums = np.nancumsum(values, axis=0, dtype=float)
    return np.vstack([np.zeros((1, sums.shape[1])), sums])


def _fading_sum(values: fn.Floats, life: float) -> fn.Floats:
    from scipy.signal import lfilter

    known = np.where(np.isnan(values), 0.0, values)
    return np.asarray(lfilter([1.0], [1.0, -(0.5 ** (1 / life))], known, axis=0), dtype=float)


def _fading_mean(values: fn.Floats, life: float) -> fn.Floats:
    return _ratio(_fading_sum(values, life), _fading_sum(1.0 - np.isnan(values), life))
