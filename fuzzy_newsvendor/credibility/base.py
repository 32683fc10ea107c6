"""What an estimator returns, and what it must provide."""

from abc import ABC, abstractmethod
from typing import ClassVar

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.model import Model


class FuzzyProfit(ABC):
    """The fuzzy profit F of each of m ``orders`` (m, n). Every method returns (m,).

    A policy's ``score`` gets one. Targets and results are money; a credibility is from 0 to 1.
    """

    exact: ClassVar[bool] = False
    """True if the values are exactly the model's own, so that an optimum can be proven."""

    sampled: ClassVar[bool] = False
    """True if the values come from random draws."""

    def __init__(self, model: Model, orders: Floats) -> None:
        self.model, self.orders = model, orders

    @abstractmethod
    def possibility(self, target: float) -> Floats:
        """Pos{F >= target}: the highest grade of a demand that earns the target."""

    @abstractmethod
    def necessity(self, target: float) -> Floats:
        """Nec{F >= target}: one minus the highest grade of a demand that earns less."""

    @abstractmethod
    def expected(self) -> Floats:
        """E[F], the integral of credibility over all targets."""

    @abstractmethod
    def assured(self, credibility: float) -> Floats:
        """The largest r with Cr{F >= r} >= credibility."""

    def credibility(self, target: float) -> Floats:
        """Cr{F >= target}, the mean of possibility and necessity."""
        return (self.possibility(target) + self.necessity(target)) / 2

    def range(self) -> tuple[Floats, Floats]:
        """The least and the most profit that any possible demand gives."""
        worst, best = self.model.worst(0.0), self.model.best(0.0)
        return total(worst.value(self.orders)), total(best.value(self.orders))

    def bounds(self) -> "tuple[FuzzyProfit, FuzzyProfit] | None":
        """Two fuzzy profits that the true one lies between, if such are known."""
        return (self, self) if self.exact else None

    def refined(self) -> "FuzzyProfit":
        """The same with all the precision that a report needs, and a search could not afford."""
        return self

    def _reached_at(self, target: float) -> Floats:
        """The target less rounding error. Profit is flat after a sell-out, so equality matters."""
        return floats(target - 1e-12 * (abs(target) + self.model.turnover(self.orders)))


class Estimator:
    """Write ``__call__``. Its result for an order must not depend on the rest of the batch.

    ``estimator(model, orders, seed)`` takes orders (m, items), and returns their ``FuzzyProfit``.
    Give it, or its registered name, as ``estimator``. ``testing.check_estimator`` tests it.
    """

    early_rejection: bool = True
    """Whether orders that break a rule are dropped before they are estimated."""

    faithful: ClassVar[bool] = False
    """True if what it estimates is the model's own profit. Without this, nothing is proven."""

    def __init_subclass__(cls) -> None:
        """A parent's word does not cover another ``__call__``."""
        if "__call__" in vars(cls) and "faithful" not in vars(cls):
            cls.faithful = False

    def __call__(self, model: Model, orders: Floats, seed: int) -> FuzzyProfit:
        raise PluginError(f"{type(self).__name__} must define __call__(model, orders, seed).")

    def unsupported(self, model: Model) -> str | None:
        """Why this estimator cannot serve the model, or None if it can."""
        return None
