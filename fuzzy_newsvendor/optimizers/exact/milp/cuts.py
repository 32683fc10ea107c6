"""A core with many quantities as a mixed-integer programme, with cuts in place of curves.

Each item has a *switch* z, which is 0 if it is not ordered, and a *count* k, so that its quantity
is least · z + unit · k. It also has a *value* t for each curve: the objective's, then each floor's.

A *cut* holds t under a line that touches the curve: a chord between neighbouring packs, or else a
tangent. The line's height is multiplied by z, which makes the cuts the convex hull of "nothing, or
at least the minimum".

Invariant: no cut is under its curve at an allowed quantity, so the optimum is always a bound. The
caller adds cuts where the optimum falls, until it is attained.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, ratio, total
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import curve_of
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort
from fuzzy_newsvendor.optimizers.exact.milp import attended, highs

_CUTS_IN_ALL = 2000
_LOOSE_UNITS = 1e3  # the range of an item that comes in any amount is counted in so many parts


class Cuts:
    """Values and uses are stated as changes from the order that has every core item at its lowest.

    ``_switch`` and ``_count`` (items,) and ``_value`` (curves, items) number the variables.
    """

    def __init__(self, curve: Concave, rules: Rules, core: Core) -> None:
        wholes = [curve, *map(curve_of, rules.floors)]
        self._core, self._curves = core, [whole.take(core.items) for whole in wholes]
        numbers = np.arange((2 + len(wholes)) * len(core.items)).reshape(-1, len(core.items))
        self._switch, self._count, self._value = numbers[0], numbers[1], numbers[2:]
        self._width = numbers.size

        step, span = core.quantities.step, core.most - core.least
        self._unit = np.where(step > 0, step, np.maximum(span, 1e-300) / _LOOSE_UNITS)
        self._most_count = np.where(step > 0, np.round(ratio(span, step)), _LOOSE_UNITS)
        self._lowest = core.order(np.where(core.optional, 0.0, core.least))
        self._at_lowest = [part.value(self._lowest[core.items]) for part in self._curves]
        self._offset = float(total(curve.value(self._lowest)))

        first = self._first_points()
        self._scales = [
            highs.scale_of(part.value(first) - lowest, np.abs(whole.value(self._lowest)).sum())
            for whole, part, lowest in zip(wholes, self._curves, self._at_lowest, strict=True)
        ]
        self._seen: set[tuple[int, float]] = set()
        self._rows: list[highs.Rows] = []
        # k <= most · z: an item that is switched off has no count.
        self._add_each((self._switch, -self._most_count), (self._count, np.ones(len(step))))
        self._add_shared(rules)
        self.cut_at(first)

    def cut_at(self, points: Floats) -> bool:
        """Add cuts at quantities (..., core items); false if all were there already."""
        core, rows_before = self._core, len(self._rows)
        last_chord = np.maximum(core.most - core.quantities.step, core.least)
        for point in clip(np.atleast_2d(points), core.least, last_chord):
            places = list(enumerate(point.tolist()))
            fresh = np.flatnonzero([place not in self._seen for place in places])
            self._seen.update(places)
            if fresh.size:
                for number in range(len(self._curves)):
                    self._add_cuts(number, point, fresh)
        return len(self._rows) > rows_before

    def solve(
        self, effort: Effort, between: tuple[float, float], known: Floats
    ) -> tuple[Floats | None, float]:
        """The core's quantities, if any were found, and a bound. It starts from ``known`` ones."""
        gains, lower = np.zeros(self._width), np.zeros(self._width)
        upper, whole = np.full(self._width, np.inf), np.zeros(self._width, dtype=bool)
        gains[self._value[0]] = 1
        lower[self._switch], lower[self._value] = ~self._core.optional, -2 * highs.RANGE
        upper[self._switch], upper[self._count] = 1, self._most_count
        whole[self._switch], whole[self._count] = True, self._core.quantities.step > 0
        answer = attended.solve(
            highs.Programme(gains, self._rows, lower, upper, whole),
            effort,
            self._variables(known),
            effort.relative(between, self._offset),
            between[1],
            self._score,
        )
        if (found := answer.solution) is None:
            return None, np.inf
        switch, count = np.round(found[self._switch]), found[self._count]
        chosen = clip(self._core.least + self._unit * count, self._core.least, self._core.most)
        return switch * self._core.quantities.nearest(chosen), self._score(answer.bound)

    def _score(self, objective: float) -> float:
        return self._offset + objective * self._scales[0]

    def _variables(self, quantities: Floats) -> Floats:
        """The switches, counts and values that stand for these quantities."""
        core = self._core
        switch = ~core.optional | (quantities > 0)
        count = switch * (quantities - core.least) / self._unit
        values = [
            (curve.value(quantities) - lowest) / scale
            for curve, lowest, scale in zip(
                self._curves, self._at_lowest, self._scales, strict=True
            )
        ]
        count = np.where(core.quantities.step > 0, np.round(count), count)
        return np.concatenate([switch, count, *values])

    def _first_points(self) -> Floats:
        """Evenly spread quantities (8 to 100, items): fewer with many items, or with few packs."""
        core = self._core
        useful = min(max(self._most_count.max() + 1, 8), 100)
        cuts = int(np.clip(_CUTS_IN_ALL // len(core.items), 8, useful))
        return core.quantities.nearest(np.linspace(core.least, core.most, cuts))

    def _add_cuts(self, number: int, point: Floats, items: Indices) -> None:
        """t <= height · z + slope · unit · k, for one curve of these items."""
        curve, scale, step = self._curves[number], self._scales[number], self._core.quantities.step
        value = curve.value(point)
        slope = ratio(curve.value(point + step) - value, step, curve.slope(point))
        height = value + slope * (self._core.least - point) - self._at_lowest[number]
        self._add_each(
            (self._switch[items], -height[items] / scale),
            (self._count[items], -(slope * self._unit)[items] / scale),
            (self._value[number, items], np.ones(len(items))),
        )

    def _add_shared(self, rules: Rules) -> None:
        core = self._core
        for limit in rules.limits:
            row, use = np.zeros(self._width), limit.use[core.items]
            row[self._switch], row[self._count] = use * core.least * core.optional, use * self._unit
            room = limit.amount - float(limit.used(self._lowest))
            scale = float(row.max()) / highs.RANGE or 1.0
            self._rows.append(highs.Rows.dense(row / scale, most=room / scale))
        for number, floor in enumerate(rules.floors, 1):
            row = np.zeros(self._width)
            row[self._value[number]] = -1
            surplus = float(floor.reached(self._lowest)) - floor.amount
            self._rows.append(highs.Rows.dense(row, most=surplus / self._scales[number]))

    def _add_each(self, *terms: tuple[Indices, Floats]) -> None:
        """A row Σ coefficient · variable <= 0 for each item. Terms: (variables, coefficients)."""
        count = len(terms[0][0])
        columns, entries = (np.concatenate(part) for part in zip(*terms, strict=True))
        rows = np.tile(np.arange(count), len(terms))
        self._rows.append(highs.Rows(count, rows, columns, entries, most=0.0))
