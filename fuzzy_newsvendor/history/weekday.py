"""The built-in forecaster: demand = the item's level × the shop's day × the item's own twist."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.checks import amount, count
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats, ratio
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.distributions import Gamma
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.forecaster import Prediction
from fuzzy_newsvendor.history.sales import History
from fuzzy_newsvendor.history.smoothing import Fit, Smoother

_SHOP = Smoother(drift=0.4, memory=5, doubt=0.4, prior_days=6)
_ITEM = Smoother(drift=0.3, memory=14, doubt=0.7, prior_days=4)
_SHOP_NOISE, _ITEM_NOISE = 0.13, 0.15  # relative, on top of the Poisson noise of counting
_BIG_SELLER = 50.0  # past this, more sales tell little more about how busy a day was
_SELL_OUT_ROUNDS = 8


@dataclass(frozen=True)
class WeekdayForecaster:
    """A shared and an own weekday pattern, more weight on recent days, and an honest spread."""

    days: int = option(56, "how many of the latest days are used")
    expert_days: float = option(
        3.0, "how many days of sales an estimate in the item table is worth"
    )

    def __post_init__(self) -> None:
        count(self.days, "weekday.days", most=400)
        amount(self.expert_days, "weekday.expert_days")

    def predict(self, history: History, days: Days, priors: Sequence[Demand | None]) -> Prediction:
        each = [self.forecast(history, day, priors) for day in days[:: history.period]]
        totals: list[Demand | None] = []
        for demands in zip(*each, strict=True):
            parts = [(one.mean, one.sd) for one in demands if isinstance(one, Gamma)]
            mean, sd = sum(one[0] for one in parts), sum(one[1] ** 2 for one in parts) ** 0.5
            totals.append(Gamma(float(f"{mean:.6g}"), float(f"{sd:.6g}")) if parts else None)
        return Prediction(totals, [""] * len(totals), np.full(len(totals), 0.4))

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None]
    ) -> list[Demand | None]:
        recorded = ~np.isnan(history.quantities)
        rows, items = recorded.any(axis=1), np.flatnonzero(recorded.any(axis=0))
        answers: list[Demand | None] = [None] * len(priors)
        if items.size:
            sales, sold_out = history.quantities[rows][:, items], history.sold_out[rows][:, items]
            days = history.days[rows].astype(np.intp)
            expert = _Expert([priors[item] for item in items.tolist()], self.expert_days)
            mean, sd = _demand(
                sales, sold_out & ~np.isnan(sales), days, int(day.astype(int)), expert
            )
            for item, pair in zip(items, np.column_stack([mean, sd]).tolist(), strict=True):
                # Six digits are plenty, and a saved table then gives the very same order.
                answers[item] = Gamma(*(float(f"{value:.6g}") for value in pair))
        return answers


class _Expert:
    """The mean and spread of the estimates in the item table."""

    def __init__(self, priors: Sequence[Demand | None], worth: float) -> None:
        given = np.array([prior is not None for prior in priors])
        self._worth = worth * given
        self._mean, self._sd = np.zeros((2, len(priors)))
        if given.any():
            stated = Demands.of([prior for prior in priors if prior is not None], None)
            levels = np.tile((np.arange(100)[:, None] + 0.5) / 100, len(stated))
            values = DemandVector(stated, QuantileMapping()).law.quantile(levels)
            self._mean[given], self._sd[given] = values.mean(axis=0), values.std(axis=0)

    def blend(self, mean: Floats, sd: Floats, days: Floats) -> tuple[Floats, Floats]:
        """Weighted by days of evidence. Disagreement widens the spread while the weight lasts."""
        weight = ratio(self._worth, self._worth + days)
        apart = self._mean - mean
        variance = weight * self._sd**2 + (1 - weight) * (sd**2 + (weight * apart) ** 2)
        return mean + weight * apart, floats(np.sqrt(variance))


def _demand(
    sales: Floats, sold_out: Flags, days: Indices, day: int, expert: _Expert
) -> tuple[Floats, Floats]:
    recorded = floats((~np.isnan(sales)).sum(axis=0))
    fit = _fit(sales, days, day)
    hidden = np.zeros(sales.shape)
    for _ in range(_SELL_OUT_ROUNDS if sold_out.any() else 0):
        from scipy.special import erfcx

        # Replace each sell-out by the demand to expect, given that it was at least the sales.
        spread = np.maximum(fit.fitted * np.sqrt(fit.variance), 0.1)
        mean, sd = expert.blend(fit.fitted, spread, recorded - sold_out.sum(axis=0))
        sd = np.maximum(sd, 0.1)
        z = (sales - mean) / sd
        beyond = np.sqrt(2 / np.pi) / erfcx(z / np.sqrt(2))
        hidden = np.where(sold_out, np.clip(1 + z * beyond - beyond**2, 0, 1), 0)
        fit = _fit(np.where(sold_out, mean + sd * beyond, sales), days, day)
    # Expected values vary less than the demands that they stand for.
    variance = fit.variance / (1 - np.minimum(hidden.sum(axis=0) / recorded, 0.5))
    mean, sd = expert.blend(fit.mean, fit.mean * np.sqrt(variance), recorded)
    return mean, floats(np.minimum(sd, 3 * mean))


def _fit(sales: Floats, days: Indices, day: int) -> Fit:
    """Here ``variance`` is relative to the squared mean."""
    recorded = ~np.isnan(sales)
    sold = np.where(recorded, sales, 0.0)
    busy = np.ones(len(days))
    for _ in range(1 if recorded.all() else 4):  # an item's recorded days may be unusual ones
        level = sold.sum(axis=0) / (busy @ recorded)
        say = 1 / (1 + level / _BIG_SELLER)
        busy = (sold @ say + 0.5) / (recorded @ (say * level) + 0.5)
    usual = say @ level + 0.5
    shop = _SHOP.fit(np.log(busy)[:, None], days, day, _SHOP_NOISE**2 + (say**2 @ level) / usual**2)
    # The part of an item's noise that moved the shop's day is already counted there.
    noise = (_ITEM_NOISE**2 + 1 / (level + 0.5)) * (1 - say * level / usual) + 1e-6
    twists = ratio(sold, level * busy[:, None], 1.0)
    own = Fit(np.empty(len(level)), np.empty(len(level)), np.ones(sales.shape))
    alike: dict[bytes, list[int]] = {}
    for item, pattern in enumerate(recorded.T):
        alike.setdefault(pattern.tobytes(), []).append(item)
    for items in alike.values():
        cells = np.ix_(rows := np.flatnonzero(recorded[:, items[0]]), np.array(items))
        own.mean[items], own.variance[items], own.fitted[cells] = _ITEM.fit(
            twists[cells], days[rows], day, noise[items]
        )
    twist = np.maximum(own.mean, 0.05)
    return Fit(
        level * twist * np.exp(shop.mean + np.minimum(shop.variance, 1) / 2),
        np.minimum(shop.variance + own.variance / twist**2, 9),
        level * np.maximum(own.fitted, 0.05) * np.exp(shop.fitted),
    )
