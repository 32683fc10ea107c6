"""The policy that serves the most demand."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fuzzy_newsvendor.basics.checks import require
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.model.curves import PerItem
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.policies.base import ScoresShare


@dataclass(frozen=True)
class FillRate(ScoresShare):
    """The highest share of all demand that is served."""

    label: ClassVar[str] = "Fill rate"

    def score(self, profit: FuzzyProfit) -> Floats:
        return total(profit.model.filled.value(profit.orders))

    def curve(self, model: Model) -> PerItem | None:
        return model.filled if model.sells_own_demand else None

    def check(self, model: Model) -> None:
        message = (
            "its demand has no upper end, so more stock always serves more. Give a budget or a "
            "max_order, or set a floor on the fill rate."
        )
        require(np.isfinite(model.rules.affordable) | ~model.demand.endless, "demand", message)
