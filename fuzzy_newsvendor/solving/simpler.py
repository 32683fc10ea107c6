"""Stand-ins that the exact methods can solve, for a tariff or a rule that declares no form.

A tariff is replaced by its chords between a few quantities. A rule is replaced by planes that
touch its excess at orders which break it, as in Kelley's cutting-plane method: if the excess is
convex no allowed order is cut off, and if it is linear one plane is the whole rule. Neither proves
anything. They only say where a search should begin.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, ratio
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.rule import Rule
from fuzzy_newsvendor.model.tariffs import Piece, Piecewise, Tariff
from fuzzy_newsvendor.optimizers.search import Search

_KNOTS = np.array([0, 0.02, 0.3, 0.55, 0.75, 0.9, 1.05, 1.25, 1.6, 2.5])
"""In multiples of expected demand."""
_NUDGE = 1e-3
_CELLS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Chords(Tariff):
    """Straight between the ``knots``, at which it costs ``goods``; both are (k, items)."""

    knots: Floats
    goods: Floats

    def pieces(self, items: Columns) -> list[Piece]:
        unit = np.maximum(np.diff(self.goods, axis=0) / np.diff(self.knots, axis=0), 0)
        base = np.maximum(self.goods[:-1], 0) - unit * self.knots[:-1]
        return list(map(Piece, self.knots[:-1], base, unit))


@dataclass(frozen=True, eq=False)
class Plane(Rule):
    """use · order <= amount."""

    use: Floats
    amount: float

    def linear(self, items: Columns) -> tuple[Floats, float]:
        return self.use, self.amount


def declared(search: Search) -> Problem:
    """The problem without its undeclared rules, and with chords for its undeclared tariffs."""
    model, problem = search.model, search.model.problem
    rules = {name: one for name, one in problem.rules.items() if name not in model.undeclared}
    if model.spending.pieces is not None:
        return replace(problem, rules=rules)
    breaks = problem.items.cost_breaks
    kept = {at: tariff for at, tariff in breaks.items() if isinstance(tariff, Piecewise)}
    rest = np.setdiff1d(np.arange(search.size), list(kept))
    knots = _KNOTS[:, None] * search.scale
    chords = Chords(knots[:, rest], model.spending.goods(knots)[:, rest])
    items = problem.items.with_columns(cost_breaks=kept)  # type: ignore[arg-type]
    return replace(problem, items=items, tariff=chords, rules=rules)


def planes(search: Search, order: Floats) -> list[Plane]:
    """One for each undeclared rule that the order breaks, unless its excess is flat there."""
    excess = search.objective.misses.excess
    here = excess(order[None])[0]
    if not (broken := np.flatnonzero(here > 0)).size:
        return []
    steps = np.maximum(_NUDGE * search.scale, search.step)
    steps = np.where(order >= steps, -steps, steps)
    slopes = []
    for part in np.array_split(np.arange(search.size), 1 + search.size**2 // _CELLS_AT_ONCE):
        nudged = order + steps * (np.arange(search.size) == part[:, None])
        slopes.append((excess(nudged) - here) / steps[part, None])
    found = []
    for use, over in zip(np.vstack(slopes).T[broken], here[broken], strict=True):
        if 0 < (size := float(np.abs(use) @ search.scale)) < 1e20:
            # The margin keeps rounding from leaving an order on the plane just outside the rule.
            amount = float(ratio(use @ order - over, size)) - 1e-9
            found.append(Plane(use / size, amount))
    return found


def with_planes(problem: Problem, added: Sequence[Plane]) -> Problem:
    """Each under a name of its own, which no rule of the user's is likely to have."""
    first = len(problem.rules)
    named = {f"(plane {at})": plane for at, plane in enumerate(added, first)}
    return replace(problem, rules={**problem.rules, **named})
