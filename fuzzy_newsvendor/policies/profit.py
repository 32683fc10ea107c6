"""The policies that maximise a measure of profit."""

from dataclasses import dataclass, field
from typing import ClassVar

from fuzzy_newsvendor.basics.checks import finite, share
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.fuzzy.conjunctions import boundless_level
from fuzzy_newsvendor.model.curves import PerItem
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.policies.base import ScoresExpectedProfit
from fuzzy_newsvendor.policies.endless import require_an_end


@dataclass(frozen=True)
class ExpectedProfit(ScoresExpectedProfit):
    """The highest fuzzy expected profit."""

    label: ClassVar[str] = "Expected profit"

    def score(self, profit: FuzzyProfit) -> Floats:
        return profit.expected()

    def curve(self, model: Model) -> PerItem | None:
        return model.expected if model.conjunction.levelwise else None

    def check(self, model: Model) -> None:
        require_an_end(model, boundless_level(model.conjunction, model.uncertain.size) / 2)


@dataclass(frozen=True)
class Credibility:
    """The highest credibility of earning a target."""

    target: float = field(metadata={"help": "the profit to reach"})

    def __post_init__(self) -> None:
        finite(self.target, "target")

    @property
    def label(self) -> str:
        return f"Credibility of earning {self.target:,.2f}"

    def score(self, profit: FuzzyProfit) -> Floats:
        return profit.credibility(self.target)

    def curve_at(self, model: Model, level: float) -> PerItem | None:
        # The supports, and so the cut at level 0, are the same under every conjunction.
        return model.assured(level) if model.conjunction.levelwise or level == 0 else None


@dataclass(frozen=True)
class AssuredProfit:
    """The highest profit that has a given credibility."""

    credibility: float = field(metadata={"help": "how sure the profit must be, up to 1"})

    def __post_init__(self) -> None:
        share(self.credibility, "credibility", zero=False)

    @property
    def label(self) -> str:
        return f"Profit assured at credibility {self.credibility:g}"

    def score(self, profit: FuzzyProfit) -> Floats:
        return profit.assured(self.credibility)

    def curve(self, model: Model) -> PerItem | None:
        return model.assured(self.credibility) if model.conjunction.levelwise else None

    def check(self, model: Model) -> None:
        level = boundless_level(model.conjunction, model.uncertain.size)
        require_an_end(model, float(2 * self.credibility <= level))
        if self.credibility == 1:
            message = (
                "it has a shortage_cost and its demand has no upper end, so no profit is certain. "
                "Ask for a credibility below 1."
            )
            model.require_finite_worst(message)


@dataclass(frozen=True)
class Classical:
    """The highest ordinary mean profit, under each item's distribution."""

    label: ClassVar[str] = "Mean profit by probability"

    def score(self, profit: FuzzyProfit) -> Floats:
        return total(profit.model.classical.value(profit.orders))

    def curve(self, model: Model) -> PerItem | None:
        return model.classical if model.separable else None
