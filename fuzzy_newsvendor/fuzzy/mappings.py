"""Ways to turn a distribution into a membership function."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.fuzzy.distribution import MOST_LISTED, TAIL, Distribution
from fuzzy_newsvendor.fuzzy.distributions import Symmetric
from fuzzy_newsvendor.fuzzy.forms.laws import Law, combine
from fuzzy_newsvendor.fuzzy.forms.steps import central_steps
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.fuzzy.leaning import without_tables
from fuzzy_newsvendor.fuzzy.listed import Discrete, FuzzySet
from fuzzy_newsvendor.fuzzy.membership import NUDGE, Membership
from fuzzy_newsvendor.fuzzy.shapes import Crisp, ExponentialDecay, Trapezoidal
from fuzzy_newsvendor.fuzzy.symmetric import SymmetricLeaning

MOST_POINTS = 200_000
"""The most whole demands that the Dubois-Prade mapping lists for one item."""


class Mapping(Protocol):
    """Set ``columnar = True`` as well if it accepts a distribution whose fields are arrays."""

    def __call__(self, distribution: Distribution, /) -> Membership: ...


class Columnar(Protocol):
    @property
    def columnar(self) -> bool:
        """Whether the mapping takes many items at once."""


@dataclass(frozen=True)
class QuantileCuts(Membership):
    """The membership function whose cut is [Q(alpha / 2), Q(1 - alpha / 2)]."""

    distribution: Distribution

    def __repr__(self) -> str:
        return repr(self.distribution)

    @property
    def columnar(self) -> bool:  # type: ignore[override]
        return self.distribution.columnar

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._between(floats(alpha), -NUDGE)

    def grade(self, demand: Floats) -> Floats:
        demand = floats(demand)
        # P(D < x) is read just under x, so that a value with a probability of its own counts.
        under = np.where(demand > 0, self.distribution.cdf(np.abs(demand) * (1 - 1e-13)), 0)
        tail = np.minimum(self.distribution.cdf(np.abs(demand)), 1 - under)
        return np.where(demand < 0, 0.0, np.minimum(2 * tail, 1))

    def _open_cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        return self._between(alpha, NUDGE)

    def _between(self, alpha: Floats, nudge: float) -> tuple[Floats, Floats]:
        tail = np.minimum(alpha * (1 + nudge * self.distribution.discrete), 1) / 2
        return self.distribution.quantile(tail), self.distribution.quantile(1 - tail)

    def _credibility_law(self, size: int) -> Law:
        return self.distribution if self.columnar else super()._credibility_law(size)

    def _leaning_law(self, lean: Floats) -> Law:
        if isinstance(self.distribution, Symmetric):
            return SymmetricLeaning(self.distribution, lean)
        if (direct := without_tables(self.distribution, lean)) is None:
            return super()._leaning_law(lean)
        parts = [direct]
        if (rest := np.delete(np.arange(len(lean)), direct[0])).size:
            parts.append((rest, self._take(rest)._leaning_law(lean[rest])))
        return combine(parts, len(lean))

    def _pieces(self, size: int) -> tuple[Indices, Floats]:
        if not self.distribution.discrete:
            return super()._pieces(size)
        if self.columnar and (steps := self._steps_at_once(size)):
            return steps
        singles = [self._take(item) for item in range(size)] if self.columnar else [self]
        rungs = [single._discrete_rungs() for single in singles]
        return np.repeat(np.arange(size), [one.shape[1] for one in rungs]), np.hstack(rungs)

    def _steps_at_once(self, size: int) -> tuple[Indices, Floats] | None:
        """None if some item has too many values to list."""
        levels = np.repeat([[TAIL], [1 - TAIL]], size, axis=1)
        first, last = np.maximum(self.distribution.quantile(levels), 0)
        if not np.all(last - first < MOST_LISTED):
            return None
        counts = np.ceil(last - first + 0.5).astype(np.intp)
        owner = np.repeat(np.arange(size), counts)
        values = first[owner] + (np.arange(len(owner)) - (counts.cumsum() - counts)[owner])
        return central_steps(owner, values, self.distribution._take(owner).cdf(values))

    def _discrete_rungs(self) -> Floats:
        points = self.distribution._points()
        if points is None:
            return super()._pieces(1)[1]
        values, cdf = points
        tail = np.minimum(cdf, 1 - np.append(0.0, cdf[:-1]))
        return Ladder.from_points(values, np.minimum(2 * tail, 1)).rungs

    def _group(self) -> object:
        inner = self.distribution._group()
        return inner and (QuantileCuts, inner)


@dataclass(frozen=True)
class QuantileMapping:
    """Central intervals as cuts, so that credibility equals probability for one item."""

    columnar: ClassVar[bool] = True

    def __call__(self, distribution: Distribution) -> Membership:
        if isinstance(distribution, Discrete):
            values, chances = distribution._possible
            return _on_values(
                values, 2 * np.minimum(chances.cumsum(), chances[::-1].cumsum()[::-1])
            )
        return QuantileCuts(distribution)


@dataclass(frozen=True)
class DuboisPradeMapping:
    """Dubois and Prade's transform of the probabilities of whole demands."""

    def __call__(self, distribution: Distribution) -> Membership:
        if isinstance(distribution, Discrete):
            values, chances = distribution._possible
            return _on_values(values, _dubois_prade(chances))
        first, last = np.maximum(distribution.quantile(np.array([1e-10, 1 - 1e-10])), 0)
        if first == last:
            return Crisp(float(first))
        if not last - first < MOST_POINTS:
            raise InputError(
                f"{distribution!r} spans {last - first:.3g} whole demands, and the dubois-prade "
                f"mapping lists at most {MOST_POINTS:,}.",
                remedy="Count in larger units, or use the quantile mapping.",
            )
        values = np.arange(np.floor(first), np.ceil(last) + 1)
        # Eq. 25 starts at zero: what a continuous distribution puts below it is left out.
        edge = floats(max(values[0] - 0.5, 0))
        before = 0.0 if distribution.discrete else float(distribution.cdf(edge))
        chances = np.maximum(np.diff(distribution.cdf(values + 0.5), prepend=before), 0)
        return Ladder.from_points(values, _dubois_prade(chances))


def _dubois_prade(chances: Floats) -> Floats:
    """Eqs. 27-29 are grade(x) = sum over all w of min(p(x), p(w))."""
    rising = np.sort(chances)
    smaller = np.searchsorted(rising, chances * (1 - 1e-9))
    grades = np.append(0.0, rising.cumsum())[smaller] + rising[smaller] * (len(rising) - smaller)
    return floats(grades / grades.max())


def _on_values(values: Floats, grades: Floats) -> FuzzySet:
    """A sum of chances that misses a grade of 1 only by rounding has it."""
    return FuzzySet(values.tolist(), np.where(grades > 1 - 1e-12, 1.0, grades).tolist())


@dataclass(frozen=True)
class ExponentialMapping:
    """Exponential decay on both sides of the mean."""

    decay: float = option(4.0, "how fast the grade falls, per multiple of the mean")
    columnar: ClassVar[bool] = True

    def __post_init__(self) -> None:
        ExponentialDecay(1.0, self.decay)

    def __call__(self, distribution: Distribution) -> Membership:
        return ExponentialDecay(distribution.centre(), self.decay)


@dataclass(frozen=True)
class TrapezoidalMapping:
    """A trapezoid with its corners at four quantiles."""

    corners: tuple[float, ...] = option((0.05, 0.4, 0.6, 0.95), "the four quantile levels")
    columnar: ClassVar[bool] = True

    def __post_init__(self) -> None:
        levels = list(self.corners)
        if len(levels) != 4 or levels != sorted(levels) or not all(0 < q < 1 for q in levels):
            raise InputError(
                "corners must be four rising levels above 0 and below 1, such as 0.05,0.4,0.6,0.95."
            )

    def __call__(self, distribution: Distribution) -> Membership:
        return Trapezoidal(*(np.maximum(distribution.quantile(floats(q)), 0) for q in self.corners))
