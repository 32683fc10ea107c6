"""The built-in forecaster: demand = level × weekday × calendar, with a spread from past errors.

zeros      tells absences from slow sales
means      fits the weekdays (rhythm), fills in sell-outs, and regresses on signals and occasions
spread     learns the errors' size, and how they move together
shapes     blends in the expert's estimates and picks each distribution
reasons    says why
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.checks import amount, count
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.forecaster import Prediction
from fuzzy_newsvendor.history.sales import History
from fuzzy_newsvendor.history.weekday.expert import Expert
from fuzzy_newsvendor.history.weekday.means import fit_means
from fuzzy_newsvendor.history.weekday.occasions import Occasions
from fuzzy_newsvendor.history.weekday.panel import Panel
from fuzzy_newsvendor.history.weekday.reasons import explain
from fuzzy_newsvendor.history.weekday.shapes import shape
from fuzzy_newsvendor.history.weekday.spread import fit_spread
from fuzzy_newsvendor.history.weekday.zeros import read_zeros


@dataclass(frozen=True)
class WeekdayForecaster:
    """Weekdays, the calendar, the season and a level that moves, with an honest spread."""

    days: int = option(100_000, "how many of the latest days are used; by default, all")
    expert_days: float = option(
        3.0, "how many days of sales an estimate in the item table is worth"
    )

    def __post_init__(self) -> None:
        count(self.days, "weekday.days")
        amount(self.expert_days, "weekday.expert_days")

    def predict(self, history: History, days: Days, priors: Sequence[Demand | None]) -> Prediction:
        """Each item's total over ``days``, or None for an item with nothing recorded."""
        demands: list[Demand | None] = [None] * len(priors)
        reasons, loadings = [""] * len(priors), np.zeros(len(priors))
        if panel := Panel.of(history, days, self.days):
            items = panel.items.tolist()
            expert = Expert([priors[item] for item in items], self.expert_days)
            zeros, occasions = read_zeros(panel), Occasions.of(history.calendar, panel)
            means = fit_means(panel, zeros, occasions, expert)
            spread = fit_spread(panel, zeros, means)
            loadings[panel.items] = spread.loadings.round(6)
            shapes = shape(panel, zeros, means, spread, expert)
            words = explain(panel, zeros, occasions, means)
            for item, demand, reason in zip(items, shapes, words, strict=True):
                demands[item], reasons[item] = demand, reason
        return Prediction(demands, reasons, loadings)

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None]
    ) -> Sequence[object]:
        """Each item's demand in the period that starts on ``day``."""
        return self.predict(history, np.array([day]), priors).demands
