"""One demand from what several experts say of an item."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.basics.errors import InputError, PluginError, Remedy, Setting, warn
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.fuzzy.demands import Demand, as_demand
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.distributions import Normal
from fuzzy_newsvendor.fuzzy.forms import staircase
from fuzzy_newsvendor.fuzzy.mappings import Mapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear

_MOST_WRITTEN = 400
"""A pool with more corners than this would not fit in a spreadsheet's cell."""


@dataclass(frozen=True, init=False)
class Expert:
    """What one expert says of one item's demand. ``pool`` joins several.

    Args:
        name: Who says it. The report labels the curve with this.
        demand: A number, a membership function or a distribution, in the item's units.
        weight: How much it counts beside the others' weights. With 0 it is only shown.

    Raises:
        InputError: If ``demand`` is not one item's demand, or ``weight`` is negative.

    >>> Expert("sales", 120, weight=2)
    Expert(name='sales', demand=Crisp(value=120.0), weight=2.0)
    """

    name: str
    demand: Demand
    weight: float

    def __init__(self, name: str, demand: object, weight: float = 1) -> None:
        try:
            stated, counted = as_demand(demand), amount(weight, "weight")
            if stated._length() is not None:
                raise InputError("one item's demand must have numbers, not arrays.")
        except InputError as error:
            cause = f"for the expert {name!r:.60}, {error.cause}"
            raise InputError(cause, remedy=error.remedy) from None
        for field, value in (("name", str(name)), ("demand", stated), ("weight", counted)):
            object.__setattr__(self, field, value)


class Pooling(Protocol):
    """A way to join several experts' demands for one item. Write ``pool``.

    >>> class Loudest:
    ...     def pool(self, demands, weights):
    ...         return demands[weights.argmax()]
    """

    def pool(self, demands: Sequence[Membership], weights: Floats, /) -> Demand | float:
        """One demand, from k of them and their weights (k,), which are above 0 and sum to 1.

        A distribution has been through the mapping, and a plain number is ``Crisp``.
        """


@dataclass(frozen=True)
class Mixture:
    """The mean of the experts' credibility distributions: disagreement widens the demand."""

    def pool(self, demands: Sequence[Membership], weights: Floats) -> Demand:
        if _agree(demands):
            return demands[0]
        return _shape(staircase.averaged([_line(one) for one in demands], weights))


@dataclass(frozen=True)
class Average:
    """The mean of the experts' cuts: a compromise that is as wide as they are on average."""

    def pool(self, demands: Sequence[Membership], weights: Floats) -> Demand:
        if _agree(demands):
            return demands[0]
        return _shape(staircase.averaged([_line(one)[::-1] for one in demands], weights)[::-1])


@dataclass(frozen=True)
class Committee:
    """For single guesses: a normal around their mean, the wider the more they disagree."""

    multiple: float = option(2.0, "the demand's standard deviation over that of the guesses")

    def __post_init__(self) -> None:
        amount(self.multiple, "committee.multiple")

    def pool(self, demands: Sequence[Membership], weights: Floats) -> Demand:
        guesses, highest = floats([one.demand_cut(np.zeros(())) for one in demands]).T
        if (ranged := highest > guesses).any():
            if len(demands) == 1:
                return demands[0]
            raise InputError(
                f"a committee pools single guesses, and {demands[ranged.argmax()]!r:.80} is not "
                "one.",
                remedy=Remedy("Give one number an expert, or {}.", Setting("pooling", "mixture")),
            )
        if np.ptp(guesses) == 0:
            warn(
                f"a committee's only guess is {guesses[0]:g}, so that demand counts as certain.",
                "State a range for it, or ask more experts.",
            )
            return demands[0]
        mean = float(weights @ guesses)
        # The sample variance, as half the mean square gap between two different experts. With
        # equal weights that is the usual one, with k - 1 below the line.
        pairs = np.triu(np.outer(weights, weights), 1)
        variance = (pairs * (guesses[:, None] - guesses) ** 2).sum() / (2 * pairs.sum())
        return Normal(mean, self.multiple * float(variance) ** 0.5)


def pool(experts: Sequence[Expert], pooling: Pooling, mapping: Mapping | None = None) -> Demand:
    """The experts' joint demand, which keeps them as ``experts``.

    ``mapping`` reads those who give a distribution; by default it is the quantile mapping.
    """
    heard = [expert for expert in experts if expert.weight > 0]
    if not heard:
        cause = "every expert has a weight of 0." if experts else "there is no expert to pool."
        raise InputError(cause, remedy="Give at least one, with a weight above 0.")
    read = mapping or QuantileMapping()
    stated = [expert.demand for expert in heard]
    shapes = [read(one) if isinstance(one, Distribution) else one for one in stated]
    weights = floats([expert.weight for expert in heard])
    found = pooling.pool(shapes, weights / weights.sum())
    # One expert's word that comes back whole stays as it was stated, a distribution too.
    found = next((one for one, shape in zip(stated, shapes, strict=True) if shape is found), found)
    try:
        pooled = copy.copy(as_demand(found))
    except InputError as error:
        raise PluginError(f"the pooling {pooling!r:.60} failed: {error.cause}") from None
    object.__setattr__(pooled, "experts", tuple(experts))
    return pooled


def _agree(demands: Sequence[Membership]) -> bool:
    return all(one == demands[0] for one in demands[1:])


def _line(shape: Membership) -> staircase.Line:
    return staircase.from_rungs(shape._working_form()._pieces(1)[1])


def _shape(line: staircase.Line) -> Membership:
    demands, grades = staircase.graded(line)
    shape = PiecewiseLinear(demands.tolist(), grades.tolist())
    return shape if len(demands) <= _MOST_WRITTEN else shape._working_form()
