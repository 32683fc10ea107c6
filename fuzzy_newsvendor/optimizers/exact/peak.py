"""The textbook newsvendor: with nothing between the items, each orders to its critical fractile.

Expected profit is then a sum of concave curves, and each is at its own peak. That is the proof, and
it needs no number. So the score, which is also the bound, is worked out only if it is read.
"""

from functools import partial

from fuzzy_newsvendor.basics.deferred import Deferred
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.model.curves import Curve
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.exact.continuous.concave import each_alone
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.profit import ExpectedProfit


class _Peak(Solution):
    bound = Deferred[float | None](None)

    def __post_init__(self) -> None:
        """A check on the bound would read it."""


def peak(search: Search) -> Solution | None:
    """None unless the score is the curve by definition: a plugin's word for that is checked."""
    policy, estimator = search.objective.policy, search.objective.estimator
    if type(policy) is not ExpectedProfit or type(estimator) is not ExactEstimator:
        return None
    curve = policy.curve(search.model)
    if not isinstance(curve, Curve) or curve.generous or search.callback is not None:
        return None
    if (order := each_alone(curve, search.rules)) is None:
        return None
    order.flags.writeable = False
    return _Peak(order, partial(_score, curve, order))  # type: ignore[arg-type]


def is_peak(solution: Solution) -> bool:
    """Whether it is as ``peak`` gave it. A copy with another order has a number for its bound."""
    return isinstance(solution, _Peak) and callable(vars(solution)["bound"])


def _score(curve: Curve, order: Floats) -> float:
    return float(total(curve.value(order)))
