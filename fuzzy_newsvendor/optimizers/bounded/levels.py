"""The highest credibility of a target, from attempts at assured profit.

As in Dinkelbach's method, the best order at the credibility reached so far reaches a higher one, if
any does. Then the bound: a credibility at which no order can be assured of the target is out of
reach. Steps that grow look for one, and halving brings it down.
"""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.optimizers.bounded.attempt import MOST_POLISHED, Attempt, is_over
from fuzzy_newsvendor.optimizers.bounded.cuts import Aim
from fuzzy_newsvendor.optimizers.bounded.pricing import Tables
from fuzzy_newsvendor.optimizers.search import Search

_STEPS = 10
_CLIMBS, _POLISHES, _HALVINGS = 8, 3, 4
_JUST = 1e-9
_FIRST_STEP = 0.004
_TIE_HALVINGS = 12


def highest_level(
    search: Search, tables: Tables, target: float, error: Callable[[float], float]
) -> Floats:
    """The best order found. ``error`` is what to allow the estimator at a credibility."""

    def attempt(level: float) -> Attempt:
        made = Attempt(search, tables, Aim.assured(tables.grid, level))
        made.price(_STEPS)
        return made

    def is_beyond_reach(level: float) -> bool:
        most = attempt(level).bound()
        most += error(level) if most < target else 0.0
        if beyond := most < target - _JUST * (abs(target) + abs(most)):
            search.tighten(level)
        return beyond

    def climb(rounds: int, *, polished: bool) -> None:
        for _ in range(rounds):
            if (level := search.best_score) >= 1 or is_over(search):
                return
            made = attempt(min(level + _JUST, 1.0))
            if polished:
                made.polish()
            if search.best_score < level + 1e-6:
                return

    search.tighten(1.0)
    richest = Attempt(search, tables, Aim.expected(tables.grid)).price(_STEPS)
    climb(_CLIMBS, polished=False)
    if search.size <= MOST_POLISHED:
        climb(_POLISHES, polished=True)
    # Credibility rests at 0 and at one half, and there the very next level may be out of reach.
    low = search.best_score
    if low in (0, 0.5) and not search.stopped and is_beyond_reach(low + _JUST * (low > 0)):
        low = 1.0
    step = _FIRST_STEP
    while low + step < 1 and not is_over(search) and not is_beyond_reach(low + step):
        low, step = max(low + step, search.best_score), 3 * step
    for _ in range(_HALVINGS):
        high = search.bound or 0.0
        if low < high and not is_over(search) and not is_beyond_reach(middle := (low + high) / 2):
            low = middle
    return _toward(search, richest)


def _toward(search: Search, richest: Floats) -> Floats:
    """Among equally credible orders, one as near as may be to that of most expected profit."""
    objective, best = search.objective, search.best_order
    assert best is not None
    if search.best_score not in (0, 0.5, 1):
        return best
    start, share = best, 0.0
    for halving in range(_TIE_HALVINGS):
        tried = share + 0.5**halving
        orders = search.repair((start + tried * (richest - start))[None])
        if objective.score(objective.profit(orders))[0] >= search.best_score:
            best, share = np.ravel(orders), tried
        if share == 1:
            break
    return best
