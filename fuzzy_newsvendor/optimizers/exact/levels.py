"""The highest credibility of a target: a search on the level around assured profit."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cache
from hashlib import blake2b

import numpy as np

from fuzzy_newsvendor.basics.numerics import Number, crossing, total
from fuzzy_newsvendor.fuzzy.forms.laws import TwoPoints
from fuzzy_newsvendor.model.constraints import Floor
from fuzzy_newsvendor.model.curves import Curve, Dented, PerItem, terms_of
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.methods import is_plain, maximise
from fuzzy_newsvendor.optimizers.exact.ties import after_score, break_ties, for_ties, with_floor

_LOWEST = 1e-12
# Credibility is not resolved beyond this. Insisting on 1 itself would make the order guard
# against the far end of an endless tail, for no gain that a float can show.
_HIGHEST = 1 - 2.5e-14
_JUST_OVER_HALF = 0.5 + 1e-11
# Just above its own level an order misses the target by less than a search can tell, and would
# hide another that meets it exactly. So the search looks this far above first.
_CLEAR = 1e-5


@dataclass(frozen=True)
class _Attempt:
    level: float
    curve: PerItem
    found: Optimum
    value: float


def highest_level(
    curve_at: Callable[[float], PerItem],
    target: float,
    model: Model,
    rules: Rules,
    effort: Effort,
    gap: float = 0.0,
) -> Solution:
    """The best value at a level falls as the level rises. Find where it passes the target.

    A level whose dual bound is under the target is out of every order's reach: that is the proof.
    The search ends once such a level is within a relative ``gap`` of one that is reached.
    """
    levels = _Levels(curve_at, target, model, rules, gap, effort)
    effort = effort.aside  # from here on, bounds are on profit at some level
    quick = replace(effort, gap=1.0, nodes=0)  # no search yet
    _turn(lambda level: levels.attempt(level, quick), gap=gap)
    in_packs = rules.quantities is not None and rules.quantities.step.all()
    if in_packs or is_plain(model.expected, rules):
        levels.climb(replace(effort, target=target))
    else:
        levels.close_in(effort)
    effort = after_score(effort, gap)
    if (reached := levels.reached) is None:
        bound = 0.0 if levels.bound <= _LOWEST else levels.bound
        effort = for_ties(len(rules.lower), effort)
        return Solution(maximise(model.expected, rules, effort).order, bound)
    if reached.value - target > 1e-8 * (abs(target) + abs(reached.value)):
        floor = Floor("score", reached.curve, target)
        order = with_floor(model.expected, rules, floor, reached.found.order, effort)
    else:
        order = break_ties(reached.curve, reached.found, rules, model.expected, effort)
    return Solution(order, levels.bound)


@dataclass
class _Levels:
    """The highest level ``reached``, the lowest out of reach, and an attempt that was neither.

    ``told`` hears of each new bound.
    """

    curve_at: Callable[[float], PerItem]
    target: float
    model: Model
    rules: Rules
    gap: float
    told: Effort
    reached: _Attempt | None = None
    bound: float = 1.0
    undecided: Optimum | None = None
    _solved: dict[Hashable, Optimum] = field(default_factory=dict)

    def attempt(self, level: float, effort: Effort) -> float:
        """By how much the target may be passed at a level: positive unless it is out of reach."""
        curve = self.curve_at(level)
        found = self._maximise(curve, effort)
        surplus, value, size = self._weigh(level, curve, found)
        # Where a gap is open, it is the bound that moves smoothly with the level.
        gap = found.bound - value
        hope = surplus + gap if gap > 3e-9 * size else surplus
        if hope < 0:
            self.bound = min(self.bound, level)
            self.told.tell(self.bound)
        elif surplus < 0:
            self.undecided = found
        return hope or 1e-300

    def climb(self, effort: Effort) -> None:
        """Settle the levels that a bound alone could not, from below.

        As in Dinkelbach's method, the best order just above the level reached is either better,
        or the proof that none is. Better may be barely so, and every other step goes halfway.
        """
        if self.undecided is None:
            return
        last, halfway = 0.0, False
        while True:
            if self.undecided is not None:
                self._raise(self.undecided)
            self.undecided = None
            level = _LOWEST if self.reached is None else self._raise(self.reached.found)
            if self._close_enough:
                return
            if (clear := level + max(_CLEAR, 0.9 * self.gap * level)) < self.bound:
                level = (
                    max((level + self.bound) / 2, clear if self.gap else 0) if halfway else clear
                )
            if level == last or level >= self.bound or effort.expired:
                return
            self.attempt(last := level, effort)
            halfway = not halfway and self.reached is not None and self.reached.level == level

    def close_in(self, effort: Effort) -> None:
        """The same in any amounts, where the best order moves with the level: a root search."""
        if self.undecided is not None and self.gap:
            self._raise(self.undecided)
        if self.undecided is not None and not (effort.expired or self._close_enough):
            lowest = _LOWEST if self.reached is None else self.reached.level
            surplus = cache(lambda level: -1.0 if effort.expired else self.attempt(level, effort))
            _turn(surplus, lowest, min(self.bound, _HIGHEST), gap=self.gap)

    @property
    def _close_enough(self) -> bool:
        return self.reached is not None and self.bound <= self.reached.level * (1 + self.gap)

    def _maximise(self, curve: PerItem, effort: Effort) -> Optimum:
        """Listed demands have the same cuts over a span of levels, which is solved only once."""
        if not self.model.uncertain.listed or (digest := _digest(curve)) is None:
            return maximise(curve, self.rules, effort)
        if (key := (digest, effort.gap, effort.nodes, effort.target)) not in self._solved:
            self._solved[key] = maximise(curve, self.rules, effort)
        return self._solved[key]

    def _raise(self, found: Optimum) -> float:
        """Take the highest level that an order reaches, and return one just past it."""
        return _turn(lambda level: self._weigh(level, self.curve_at(level), found)[0])

    def _weigh(self, level: float, curve: PerItem, found: Optimum) -> tuple[float, float, float]:
        """An order's surplus over the target, its value, and the size of the sums involved.

        If it reaches the target, the surplus is positive and ``reached`` is brought up to date.
        """
        value, model = float(total(curve.value(found.order))), self.model
        size = abs(self.target) + float(model.turnover(found.order))
        if (surplus := value - (self.target - 2e-13 * size)) < 0:
            return surplus, value, size
        if self.reached is None or level > self.reached.level:
            self.reached = _Attempt(level, curve, found, value)
        return max(surplus, 1e-300), value, size


def _digest(score: PerItem) -> bytes | None:
    """Of all that defines one end of a profit cut. None for any other score."""
    takings, paid, _ = terms_of(score)
    (weight, curve), *others = takings
    parts: list[Number] = [weight, paid]
    if isinstance(curve, Dented):
        bends = np.nan_to_num(curve.dent.bends(), posinf=0.0)
        parts += [bends, curve.dent.depth(bends)]
        curve = curve.hull
    if others or not (isinstance(curve, Curve) and isinstance(law := curve.law, TwoPoints)):
        return None
    parts += [curve.margin, curve.drop, curve.stock, curve.offset, law.low, law.high, law.weight]
    return blake2b(np.concatenate([np.ravel(part) for part in parts]).tobytes()).digest()


def _turn(
    surplus: Callable[[float], float],
    lowest: float = _LOWEST,
    highest: float = _HIGHEST,
    gap: float = 0.0,
) -> float:
    """A level just past the last at which a falling ``surplus`` is positive, or a ``gap`` past."""
    # The value can jump at one half, where the best case gives way to the worst.
    low = None
    for level in (min(max(_JUST_OVER_HALF, lowest), highest), highest):
        high = level, surplus(level)
        if high[1] <= 0:
            break
        low = high
    if low is None:
        for level in (min(max(0.5, lowest), highest), lowest):
            if (value := surplus(level)) > 0:
                low = level, value
                break
            high = level, value
    if high[1] > 0:
        return 1.0
    if low is None:
        return high[0]
    return crossing(surplus, low, high, relative=max(gap / 4, 1e-10), absolute=_LOWEST)[1]
