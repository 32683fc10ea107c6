"""The figures of one order's fuzzy profit, each with what is known of its error."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.solving.run import Run

Measure: TypeAlias = Callable[[FuzzyProfit], Floats]


class Figures:
    def __init__(self, run: Run, order: Floats) -> None:
        self._model, self._estimator = run.model, run.chosen["estimator"]
        self._orders, self._seed = order[None], run.settings.seed

    @cached_property
    def profit(self) -> FuzzyProfit:
        profit: FuzzyProfit = self._estimator.value(self._model, self._orders, self._seed)
        return profit.refined()

    @cached_property
    def unsampled(self) -> FuzzyProfit | None:
        """The same order's profit without sampling, if this one is sampled and that can be had."""
        if not (self.profit.sampled and self._estimator.value.faithful):
            return None
        if ExactEstimator().unsupported(self._model):
            return None
        return ExactEstimator()(self._model, self._orders, self._seed).refined()

    @property
    def exact(self) -> bool:
        return self.profit.exact and not self._model.hulled.any()

    def read(self, measure: Measure) -> float:
        if math.isnan(value := float(measure(self.profit)[0])):
            raise PluginError(f"the estimator {self._estimator.name!r} gave NaN.")
        return value

    def error(self, measure: Measure) -> float | None:
        """How far a figure that rises with profit can be from its true value, if that is known."""
        if self.exact:
            return 0.0
        if self._model.hulled.any() or self._bounds is None:
            return None
        return max(abs(float(measure(end)[0] - measure(self.profit)[0])) for end in self._bounds)

    def record(self, key: str, measure: Measure) -> dict[str, float | None]:
        """A figure, its error, and if it was sampled, its value without sampling."""
        record = {key: or_none(self.read(measure)), f"{key}_error": self.error(measure)}
        if self.unsampled is not None:
            record[f"exact_{key}"] = or_none(float(measure(self.unsampled)[0]))
        return record

    def words(self, measure: Measure, show: Callable[[float], str]) -> str:
        text = show(self.read(measure))
        if self.unsampled is not None:
            how = "exactly" if self.unsampled.exact else "without sampling"
            return f"{text} (estimate); {how} {show(measure(self.unsampled)[0])}"
        if (error := self.error(measure)) is None:
            return f"{text} (estimate)"
        return f"{text} (estimate, off by at most {_rounded_up(error)})" if error else text

    @cached_property
    def _bounds(self) -> tuple[FuzzyProfit, FuzzyProfit] | None:
        return self.profit.bounds()


def _rounded_up(error: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return f"{math.ceil(error / unit) * unit:,.10g}"


def or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None
