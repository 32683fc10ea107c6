"""Fuzzy simulation: sections 3.2 and 3.3 of the paper."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.checks import count, require
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, total
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.draws import LOWEST, Draws
from fuzzy_newsvendor.credibility.targets import expected_value, stepped_search
from fuzzy_newsvendor.model import scenarios
from fuzzy_newsvendor.model.model import Model

_CELLS_AT_ONCE = 40_000
_FEW_UNCERTAIN = 12


@dataclass(frozen=True)
class Simulation(Estimator):
    """Fuzzy simulation, for any conjunction. Its values are estimates."""

    draws: int = option(50, "demand vectors per level (the paper's NQM)")
    levels: int = option(10, "steps of the α-cut from 0 to 1")
    samples: int = option(50, "targets whose credibility makes up an expected profit")
    step: float | None = option(None, "the profit step of assured-profit; none: 1/500 of the range")
    early_rejection: bool = option(True, "drop orders that break a rule before estimating them")
    reject_inexplicable: bool = option(True, "credibility is 0 where necessity exceeds possibility")
    level_update: bool = option(True, "raise the α-cut one level after each round of draws")
    minimum_update: bool = option(True, "raise the α-cut to the lower of the two best grades found")
    skip_settled: bool = option(True, "skip targets between two of equal credibility")
    coarse_to_fine: bool = option(True, "take long profit steps before short ones")
    corners: int = option(400, "random boxes of demand whose worst and best corner are also tried")

    faithful = True

    def __post_init__(self) -> None:
        for name in ("draws", "levels", "samples"):
            count(getattr(self, name), f"simulation.{name}", most=1_000_000)
        count(self.corners, "simulation.corners", 0)
        require(self.step is None or self.step > 0, "step", "simulation.step must be above 0.")

    def __call__(self, model: Model, orders: Floats, seed: int) -> FuzzyProfit:
        def draw() -> Draws:
            levels = np.linspace(0, 1, self.levels + 1) * self.level_update
            return Draws(model, seed, levels, self.draws, self.corners)

        by_level = self.corners and model.conjunction.levelwise and not model.cuts_known
        kind = _ByLevel if by_level else SimulatedProfit
        return kind(model, orders, self, model.remember((self, seed), draw))


class SimulatedProfit(FuzzyProfit):
    sampled = True

    def __init__(self, model: Model, orders: Floats, settings: Simulation, draws: Draws) -> None:
        super().__init__(model, orders)
        self._settings, self._draws = settings, draws
        self._rows = np.arange(len(orders))

    def possibility(self, target: float) -> Floats:
        return floats(self._best_grades(self._rows, self._reached_at(target))[0])

    def necessity(self, target: float) -> Floats:
        return floats(1 - self._best_grades(self._rows, self._reached_at(target))[1])

    def credibility(self, target: float) -> Floats:
        return self._credibility(self._rows, self._reached_at(target))

    def expected(self) -> Floats:
        settings = self._settings
        return expected_value(
            self._credibility, *self._span, settings.samples, settings.skip_settled
        )

    def assured(self, credibility: float) -> Floats:
        settings, (low, high) = self._settings, self._span
        step = (high - low) / 500 if settings.step is None else np.full(len(low), settings.step)
        rounding = self._reached_at(0.0)

        def enough(rows: Indices, targets: Floats) -> Floats:
            return self._credibility(rows, targets + rounding[rows]) - credibility

        return stepped_search(enough, low, high, step, settings.coarse_to_fine)

    def range(self) -> tuple[Floats, Floats]:
        """Where the market does not say where its extremes are, the draws may find further ones."""
        low, high = super().range()
        if self.model.cuts_known:
            return low, high
        found = np.hstack([self._profits.reshape(len(low), -1), *self._corner_profits])
        return np.minimum(low, found.min(axis=1)), np.maximum(high, found.max(axis=1))

    @cached_property
    def _span(self) -> tuple[Floats, Floats]:
        """The true range of profit, in place of eqs. 20 and 21, which leave out two costs."""
        low, high = self.range()
        if np.isinf(low).any():
            low = total(self.model.worst(LOWEST).value(self.orders))
        if np.isinf(high).any():
            high = total(self.model.best(LOWEST).value(self.orders))
        return low, high

    def _credibility(self, rows: Indices, targets: Floats) -> Floats:
        """Eq. 16, for pairs of an order's row and a target."""
        possibility, against = self._best_grades(rows, targets)
        necessity = 1 - against
        inexplicable = self._settings.reject_inexplicable & (necessity > possibility)
        return np.where(inexplicable, 0.0, (possibility + necessity) / 2)

    def _best_grades(self, rows: Indices, targets: Floats) -> Floats:
        """(2, pairs): the highest grade that earns the target, and that does not (eqs. 14, 15)."""
        found = np.zeros((2, len(rows)))
        cells = max(self._draws.demands[0].size, self._settings.corners)
        for part in _chunks(len(rows), cells):
            self._raise_grades(found[:, part], rows[part], targets[part, None])
        return found

    def _raise_grades(self, found: Floats, rows: Indices, targets: Floats) -> None:
        draws, settings = self._draws, self._settings

        def record(pairs: Indices, profits: Floats, grades: Floats) -> None:
            earns = profits >= targets[pairs]
            best = [(grades * side).max(axis=1, initial=0) for side in (earns, ~earns)]
            found[:, pairs] = np.maximum(found[:, pairs], best)

        for profits in self._corner_profits:
            record(np.arange(len(rows)), profits[rows], draws.corner_grades)
        for stage, level in enumerate(draws.levels):
            # A vector whose grade is under both records can change neither.
            threshold = found.min(axis=0) * settings.minimum_update
            if (fixed := np.flatnonzero(threshold <= level)).size:
                record(fixed, self._profits[rows[fixed], stage], draws.grades[stage])
            passed_at = level + 1 / settings.levels if settings.level_update else 1.0
            if (raised := np.flatnonzero((threshold > level) & (threshold < passed_at))).size:
                demands, grades = draws.within(stage, threshold[raised])
                profits = total(self.model.profit.at(self.orders[rows[raised], None], demands))
                record(raised, profits, grades)

    @cached_property
    def _profits(self) -> Floats:
        """(m, levels, draws), at the fixed levels. Every target shares them."""
        demands, profit = self._draws.demands, self.model.profit
        parts = _chunks(len(self.orders), demands.size)
        return np.vstack(
            [total(profit.at(self.orders[part, None, None], demands)) for part in parts]
        )

    @cached_property
    def _corner_profits(self) -> list[Floats]:
        parts = _chunks(len(self.orders), self._settings.corners * self.model.uncertain.size)
        return [
            floats(np.vstack([total(curve.value(self.orders[part, None])) for part in parts]))
            for curve in self._draws.corner_profits
        ]


class _ByLevel(SimulatedProfit):
    """Under min, E[F] = ½ ∫ (worst + best) dα, so each level's extremes are looked for directly.

    That takes fewer outcomes than a ladder of targets does, and has no rungs to mislead a search.
    """

    def expected(self) -> Floats:
        # Among many quantities a random draw is hardly ever extreme, so only a report tries them.
        return self._integral(12, drawn=self.model.uncertain.size <= _FEW_UNCERTAIN)

    def refined(self) -> FuzzyProfit:
        return _FinelyByLevel(self.model, self.orders, self._settings, self._draws)

    def _integral(self, panels: int, *, drawn: bool) -> Floats:
        model = self.model
        alpha, weights = scenarios.levels(panels, endless=bool(model.uncertain.endless.any()))
        sides = model.remember(
            (_ByLevel, panels), lambda: (model.worst(alpha[:, None]), model.best(alpha[:, None]))
        )
        parts = _chunks(len(self.orders), len(alpha) * model.uncertain.size)
        middle = np.zeros((len(self.orders), len(alpha)))
        for sign, side in zip((-1, 1), sides, strict=True):
            found = sign * np.vstack([total(side.value(self.orders[at, None])) for at in parts])
            if drawn:
                found = np.maximum(found, self._most_drawn(sign, alpha))
            # What is possible at one level is possible at every lower one.
            middle += sign * np.maximum.accumulate(found[:, ::-1], axis=1)[:, ::-1] / 2
        return total(middle * weights)

    def _most_drawn(self, sign: int, alpha: Floats) -> Floats:
        """(m, levels): the highest signed profit of the draws in each level's cut."""
        grades = self._draws.grades.ravel()
        falling = np.argsort(-grades, kind="stable")
        profits = sign * self._profits.reshape(len(self.orders), -1)[:, falling]
        within = np.searchsorted(-grades[falling], -alpha, side="right")
        return np.where(within > 0, np.maximum.accumulate(profits, axis=1)[:, within - 1], -np.inf)


class _FinelyByLevel(_ByLevel):
    def expected(self) -> Floats:
        return self._integral(128, drawn=True)


def _chunks(count: int, cells_each: int) -> list[slice]:
    length = max(_CELLS_AT_ONCE // max(cells_each, 1), 1)
    return [slice(start, start + length) for start in range(0, count, length)]
