"""The forecaster: which trees answer a question, and how their quantiles become a demand."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_lightgbm.features import Examples, Features
from fuzzy_newsvendor_lightgbm.table import KINDS, Days, Indices, Table, numbered
from fuzzy_newsvendor_lightgbm.trees import FEWEST_EXAMPLES, LEVELS, Recipe, Trees, train

_KEPT = 4  # fitted models: a backtest moves on, and needs few kinds at a time
_FEWEST_ROWS = 3  # with fewer recorded rows, an item has no level to scale by
_RECENT_ROWS = 28
_NO_TREES = "too little history for LightGBM, so the mean and spread of recent sales"


@dataclass(frozen=True)
class LightGBMForecaster:
    """Gradient-boosted quantiles of demand, learnt from all of the shop's items together.

    Give it, or its name, as ``forecaster`` to ``forecast`` or ``backtest``. An option out of range
    raises ``InputError``. With too little history for trees, an item keeps its estimate in the item
    table, or else gets the mean and spread of its latest sales, and its reason says so.

    >>> LightGBMForecaster(refit=1).rounds
    80
    """

    rounds: int = fn.option(80, "trees for each quantile")
    rate: float | None = fn.option(
        None, "the learning rate; none: 0.04 to 0.12, by the data's size"
    )
    leaves: int | None = fn.option(None, "leaves of a tree; none: 6 to 31, by the data's size")
    refit: int = fn.option(14, "the most days between refits; features are always up to date")
    examples: int = fn.option(200_000, "the most item-days to train on; more are sampled")
    seed: int = fn.option(0, "for the samples of features, item-days and sell-outs")
    _fitted: dict[tuple[bytes, Recipe], Trees | None] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        for name, least, most in [
            ("rounds", 1, 100_000),
            ("leaves", 2, 100_000),
            ("refit", 1, 10_000),
            ("examples", FEWEST_EXAMPLES, 10**9),
            ("seed", 0, 10**9),
        ]:
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                raise fn.InputError(f"lightgbm.{name} must be from {least:,} to {most:,}.")
        if self.rate is not None and not 0 < self.rate <= 1:
            raise fn.InputError("lightgbm.rate must be above 0, and at most 1.")

    def forecast(
        self, history: "fn.History", day: np.datetime64, priors: Sequence[object]
    ) -> Sequence[object]:
        """Each item's demand in the one day, or week, from ``day``."""
        return self.predict(history, np.array([day]), priors).demands

    def predict(
        self, history: "fn.History", days: Days, priors: Sequence[object]
    ) -> "fn.Prediction":
        """Each item's total demand over ``days``, which has one date for each day or week."""
        size, periods = len(history.names), len(days)
        counts = (~np.isnan(history.quantities)).sum(axis=0)
        if not counts.any():
            return fn.Prediction([None] * size)
        table = Table.of(history, days[-1])
        rows = (numbered(days) - table.days[0]) // table.period
        trees = self._trees(table, rows)
        demands: list[object] = [None] * size
        reasons = [""] * size
        learnt = (counts >= _FEWEST_ROWS) & (trees is not None)
        if trees and learnt.any():
            items = np.flatnonzero(learnt)
            seen = np.full(len(items), table.opened[-1])
            asked = Examples(items, np.tile(rows, (len(items), 1)), seen)
            quantiles = trees.quantiles(Features(table), asked)
            for item, some in zip(items.tolist(), quantiles.tolist(), strict=True):
                demands[item] = _through(some)
        for item in np.flatnonzero(~learnt & (counts > 0)).tolist():
            if priors[item] is None or counts[item] >= _FEWEST_ROWS:
                demands[item] = _plain(history.quantities[:, item], periods)
                reasons[item] = _NO_TREES
        return fn.Prediction(demands, reasons, trees.loadings if trees else None)

    def _trees(self, table: Table, rows: Indices) -> Trees | None:
        """They are a function of the rows they are trained on, so keeping them changes nothing."""
        past = table.before(self._cut(table))
        settings = self.rounds, self.rate, self.leaves, self.examples, self.seed
        recipe = Recipe(len(rows), _lead(table, int(rows[0])), *settings)
        key = past.fingerprint(), recipe
        with suppress(KeyError):
            return self._fitted[key]
        trees = self._fitted[key] = train(past, recipe)
        for old in list(self._fitted)[:-_KEPT]:
            self._fitted.pop(old, None)
        return trees

    def _cut(self, table: Table) -> int:
        """How many rows to train on: those before the latest date on a fixed grid.

        The grid is made finer until it leaves out at most a tenth of the history.
        """
        opened, step = table.opened, self.refit
        end = int(table.days[opened[-1]]) + 1
        while step > 1 and step > (end - table.days[opened[0]]) / 10:
            step //= 2
        return int(np.searchsorted(table.days, end - end % step))


def _lead(table: Table, first: int) -> int:
    """The rows between the history and ``first`` on which the shop is likely to be open."""
    opened = table.opened
    between = np.arange(opened[-1] + 1, first)
    usual = np.isin(between % table.cycle, opened[-_RECENT_ROWS:] % table.cycle)
    holiday = (table.kinds[between, KINDS.index(("holiday", 0))] > 0) & (table.period == 1)
    return int((usual & ~holiday).sum())


def _through(quantiles: list[float]) -> fn.PiecewiseLinear:
    """Straight lines through the quantiles at LEVELS, and on along exponential tails."""
    points = dict(zip(LEVELS, quantiles, strict=True))
    fall = (quantiles[1] - quantiles[0]) / np.log(LEVELS[1] / LEVELS[0])
    rise = (quantiles[-1] - quantiles[-2]) / np.log((1 - LEVELS[-2]) / (1 - LEVELS[-1]))
    points[0.02] = max(quantiles[0] - fall * np.log(LEVELS[0] / 0.02), 0.0)
    points[0.99] = quantiles[-1] + rise * np.log((1 - LEVELS[-1]) / 0.01)
    return fn.PiecewiseLinear.from_quantiles({q: _short(x) for q, x in points.items()})


def _plain(sales: fn.Floats, periods: int) -> fn.Gamma:
    """The total of independent days like the latest, widened by the doubt in their mean."""
    sales = sales[~np.isnan(sales)][-_RECENT_ROWS:]
    mean = float(sales.mean())
    variance = (sales.var() * len(sales) + mean + (0.3 * mean) ** 2) / len(sales)
    spread = np.sqrt(variance * periods * (1 + periods / len(sales)))
    return fn.Gamma(_short(mean * periods), _short(min(spread, 10 * mean * periods)))


def _short(value: float) -> float:
    """Six digits are plenty, and a saved table then gives the very same order."""
    return float(f"{value:.6g}")
