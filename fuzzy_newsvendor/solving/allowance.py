"""How many evaluations a search gets when the user sets no limit.

An automatic search gets a number in proportion to its items, as far as a fixed amount of work pays
for them. Work is counted, never timed, so that a seed gives one order on any machine. Its unit is
the takings of one item at one outcome.
"""

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.model.traced import TracedProfit
from fuzzy_newsvendor.optimizers.base import Allowing
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Levelled, ScoresExpectedProfit, Separable
from fuzzy_newsvendor.registry.parts import Choice

_USUAL = 10_000
_PER_ITEM = 400
_WORK = 600_000_000
_FEW = 1_000
"""Up to five times the work is spent to give a search this many."""
_FEWEST = 200


def allowance(optimizer: Choice, search: Search) -> int | None:
    """The optimizer's own, unless ``auto`` chose it for want of a proof; None for no limit."""
    own = optimizer.value.default_evaluations if declares(optimizer.value, Allowing) else _USUAL
    if own is None or not optimizer.passed_over:
        return own
    return min(max(own, _PER_ITEM * search.size), affordable(search))


def affordable(search: Search) -> int:
    """The most evaluations that a default run waits for."""
    # Short rows are slow for their length.
    paid = _WORK // (_outcomes(search) * (search.model.uncertain.size + 10))
    return max(paid, min(5 * paid, _FEW), _FEWEST)


def _outcomes(search: Search) -> int:
    """Roughly at how many outcomes one evaluation asks the market, with default options."""
    from fuzzy_newsvendor.credibility.additive import MOST_ON_GRID

    model, policy = search.model, search.objective.policy
    expected = isinstance(policy, ScoresExpectedProfit)
    if search.sampled:
        if not model.concave:
            return 500 if expected and model.conjunction.levelwise else 12_000
        if declares(policy, Levelled):
            return 1_500
        return 4_000 if declares(policy, Separable) and not expected else 12_000
    if isinstance(model.profit, TracedProfit) and model.concave:
        # It is traced on fine levels, and unless it is monotone, each best case is a search.
        return 3_000 if model.profit.monotone else 20_000
    if not model.conjunction.levelwise:
        return 3_000 if search.size <= MOST_ON_GRID else 1_000
    if declares(policy, Levelled):  # each score is a search for a level
        return 200
    return 50 if model.concave and model.spending.flat else 100
