"""Membership functions given by a few numbers. Each field may also be an array, one per item."""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.checks import require, require_rising, set_amounts
from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, floats, ramp, ratio, times
from fuzzy_newsvendor.fuzzy.distributions import Laplace
from fuzzy_newsvendor.fuzzy.forms.laws import Law, TwoSlopes
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.symmetric import SymmetricLeaning


class _FourCorners(Membership):
    columnar = True

    def _corners(self) -> tuple[Number, Number, Number, Number]:
        raise NotImplementedError

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        a, b, c, d = self._corners()
        return floats(np.minimum(a + alpha * (b - a), b)), floats(c + (1 - alpha) * (d - c))

    def grade(self, demand: Floats) -> Floats:
        a, b, c, d = self._corners()
        demand = floats(demand)
        return floats(np.minimum(ramp(demand, a, b), ramp(-demand, -d, -c)))

    def demand_cut(self, alpha: Floats, *, strict: bool = False) -> tuple[Floats, Floats]:
        return self.cut(alpha)  # checked when made, and with no jump in level

    def _credibility_law(self, size: int) -> Law:
        return TwoSlopes(*self._corners())

    def _pieces(self, size: int) -> tuple[Indices, Floats]:
        a, b, c, d = self._corners()
        return np.arange(size), np.array(np.broadcast_arrays(np.zeros(size), 1.0, a, b, d, c))


@dataclass(frozen=True)
class Triangular(_FourCorners):
    """At least ``low``, most likely ``likely``, at most ``high``.

    The three are in units of demand: numbers, or arrays with one for each item. Any that is
    negative or out of order raises ``InputError``.

    >>> float(Triangular(40, 70, 120).grade(55))
    0.5
    """

    low: Number
    likely: Number
    high: Number

    def __post_init__(self) -> None:
        set_amounts(self, "low", "likely", "high")
        require_rising(self, "low", "likely", "high")

    def _corners(self) -> tuple[Number, Number, Number, Number]:
        return self.low, self.likely, self.likely, self.high


@dataclass(frozen=True)
class Trapezoidal(_FourCorners):
    """From ``low`` to ``high``, and fully possible from ``likely_low`` to ``likely_high``.

    The four are in units of demand. Any that is negative or out of order raises ``InputError``.

    >>> float(Trapezoidal(40, 60, 80, 120).grade(100))
    0.5
    """

    low: Number
    likely_low: Number
    likely_high: Number
    high: Number

    def __post_init__(self) -> None:
        set_amounts(self, "low", "likely_low", "likely_high", "high")
        require_rising(self, "low", "likely_low", "likely_high", "high")

    def _corners(self) -> tuple[Number, Number, Number, Number]:
        return self.low, self.likely_low, self.likely_high, self.high


@dataclass(frozen=True)
class Crisp(_FourCorners):
    """A demand that is known to be exactly ``value`` units. A plain number means the same."""

    value: Number

    def __post_init__(self) -> None:
        set_amounts(self, "value")

    def _corners(self) -> tuple[Number, Number, Number, Number]:
        return self.value, self.value, self.value, self.value


@dataclass(frozen=True)
class ExponentialDecay(Membership):
    """The grade exp(-decay · |demand - mean| / mean).

    ``mean`` is the fully possible demand, in units. The larger ``decay``, which must be above 0,
    the narrower the shape. It has no upper end.

    >>> round(float(ExponentialDecay(100, 4).grade(125)), 4)
    0.3679
    """

    mean: Number
    decay: Number
    columnar = True

    def __post_init__(self) -> None:
        set_amounts(self, "mean", "decay")
        message = "decay is {:g}. Give a number above 0, such as 4."
        require(self.decay >= 1e-9, "decay", message, self.decay)

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore"):
            reach = times(self.mean / self.decay, -np.log(alpha))
        return floats(np.maximum(self.mean - reach, 0)), self.mean + reach

    def grade(self, demand: Floats) -> Floats:
        away = np.abs(demand - self.mean)
        widths = ratio(away, self.mean / self.decay, np.where(away > 0, np.inf, 0))
        return np.where(floats(demand) < 0, 0.0, np.exp(-widths))

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self.cut(alpha)

    def _credibility_law(self, size: int) -> Law:
        return Laplace(self.mean, self.mean / self.decay)

    def _leaning_law(self, lean: Floats) -> Law:
        return SymmetricLeaning(Laplace(self.mean, self.mean / self.decay), lean)
