"""How many evaluations a search gets when the user sets no limit."""

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.optimizers.base import Allowing
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import ScoresExpectedProfit
from fuzzy_newsvendor.registry.parts import Choice

_USUAL = 10_000
_PER_ITEM = 400
_LEAST = 1_000
_MOST_WORK = 600_000_000
"""In takings of one item at one outcome. It is a count, so that a seed gives one order anywhere."""


def allowance(optimizer: Choice, search: Search) -> int | None:
    """The optimizer's own; None for no limit.

    An automatic search of a market whose items interact gets more for more items, and fewer where
    each evaluation is costly.
    """
    own = optimizer.value.default_evaluations if declares(optimizer.value, Allowing) else _USUAL
    if own is None or not optimizer.passed_over or search.model.concave:
        return own
    # Short rows are slow for their length.
    work = _outcomes(search) * (search.model.uncertain.size + 10)
    return min(max(own, _PER_ITEM * search.size), max(_MOST_WORK // work, _LEAST))


def _outcomes(search: Search) -> int:
    """Roughly at how many outcomes one evaluation asks the market, with default options."""
    if not search.sampled:
        return 100
    expected = isinstance(search.objective.policy, ScoresExpectedProfit)
    return 500 if expected and search.model.conjunction.levelwise else 12_000
