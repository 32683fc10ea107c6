"""The usual rules of thumb, as forecasters."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.history.sales import History

_FEWEST_ALIKE = 2


@dataclass(frozen=True)
class Baseline:
    """The sample's own quantiles or a fitted normal, on all days or on the same weekday."""

    shape: Literal["quantile", "normal"]
    same_weekday: bool

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None]
    ) -> list[Demand | None]:
        alike = (day - history.days).astype(int) % 7 == 0
        answers: list[Demand | None] = []
        for sales in history.quantities.T:
            days = ~np.isnan(sales)
            if self.same_weekday and (days & alike).sum() >= _FEWEST_ALIKE:
                days &= alike
            answers.append(self._fit(sales[days]) if days.any() else None)
        return answers

    def _fit(self, sample: Floats) -> Demand:
        if self.shape == "normal":
            return Normal(float(sample.mean()), float(sample.std(ddof=len(sample) > 1)))
        # The membership function whose credibility distribution is the sample's distribution.
        rank = np.arange(1, len(sample) + 1)
        grades = np.minimum(2 * np.minimum(rank, rank[::-1]) / len(sample), 1)
        return Ladder.from_points(np.sort(sample), grades)


BASELINES = {
    "sample quantile": Baseline("quantile", False),
    "sample quantile, same weekday": Baseline("quantile", True),
    "fitted normal": Baseline("normal", False),
    "fitted normal, same weekday": Baseline("normal", True),
}
