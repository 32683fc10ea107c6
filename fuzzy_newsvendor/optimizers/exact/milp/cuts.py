"""A core with many quantities as a mixed-integer programme, with cuts in place of curves."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, ratio, total
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.core import Core
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort
from fuzzy_newsvendor.optimizers.exact.milp import highs

_CUTS_IN_ALL = 2000


class Cuts:
    """Per item: a switch z, a count k with quantity least · z + unit · k, and a value t per curve.

    Each t lies under lines that touch its curve: chords between neighbouring packs, which are
    exact at every allowed quantity, or tangents. So the optimum is always a bound, and lines are
    added until it is attained. The lines are multiplied by z, which makes them the convex hull of
    "nothing, or at least the minimum".
    """

    def __init__(self, curve: Concave, rules: Rules, core: Core) -> None:
        self._core, self._size = core, len(core.items)
        step = core.quantities.step
        self._unit = np.where(step > 0, step, np.maximum(core.most - core.least, 1e-300) / 1e3)
        self._counts = np.where(step > 0, np.round(ratio(core.most - core.least, step)), 1e3)
        self._off = core.order(np.where(core.optional, 0.0, core.least))
        whole: list[Concave] = [curve, *(floor.curve for floor in rules.floors)]
        self._curves = [one.take(core.items) for one in whole]
        self._at_off = [one.value(self._off[core.items]) for one in self._curves]
        self._offset = float(total(curve.value(self._off)))
        cuts = int(np.clip(_CUTS_IN_ALL // self._size, 8, min(max(self._counts.max() + 1, 8), 100)))
        first = core.quantities.nearest(np.linspace(core.least, core.most, cuts))
        # A curve that is flat here must not have its rounding errors magnified.
        self._scales = [
            max(
                np.abs(part.value(first) - off).max() / highs.RANGE,
                1e-8 * np.abs(one.value(self._off)).sum(),
            )
            or 1.0
            for one, part, off in zip(whole, self._curves, self._at_off, strict=True)
        ]
        self._seen: set[tuple[int, float]] = set()
        self._rows: list[highs.Rows] = []
        each = np.arange(self._size)
        self._add(
            [(each, -self._counts), (self._size + each, np.ones(self._size))], np.zeros(self._size)
        )
        self._add_shared(rules)
        self.cut_at(first)

    def cut_at(self, points: Floats) -> bool:
        """Add lines at quantities (..., core items); false if all were there already."""
        core, step, added = self._core, self._core.quantities.step, False
        for row in np.atleast_2d(points):
            row = clip(row, core.least, np.maximum(core.most - step, core.least))
            fresh = np.flatnonzero([pair not in self._seen for pair in enumerate(row.tolist())])
            self._seen.update(enumerate(row.tolist()))
            added |= bool(fresh.size)
            for number, curve in enumerate(self._curves if fresh.size else []):
                value = curve.value(row)
                slope = ratio(curve.value(row + step) - value, step, curve.slope(row))
                start = value + slope * (core.least - row) - self._at_off[number]
                scale = self._scales[number]
                terms = [
                    (fresh, -start[fresh] / scale),
                    (self._size + fresh, -(slope * self._unit)[fresh] / scale),
                    ((2 + number) * self._size + fresh, np.ones(len(fresh))),
                ]
                self._add(terms, np.zeros(len(fresh)))
        return added

    def solve(
        self, effort: Effort, between: tuple[float, float], known: Floats
    ) -> tuple[Floats | None, float]:
        """The core's quantities, if any were found, and a bound. It starts from ``known`` ones."""
        size, values = self._size, len(self._curves) * self._size
        gains = np.zeros(2 * size + values)
        gains[2 * size : 3 * size] = 1
        lower = np.concatenate(
            [~self._core.optional, np.zeros(size), np.full(values, -2 * highs.RANGE)]
        )
        upper = np.concatenate([np.ones(size), self._counts, np.full(values, np.inf)])
        whole = np.concatenate([np.ones(size), self._core.quantities.step > 0, np.zeros(values)])
        answer = highs.maximise(
            highs.Programme(gains, self._rows, lower, upper, whole),
            start=self._variables(known),
            gap=effort.relative(between, self._offset),
            seconds=effort.seconds_left,
            nodes=effort.nodes,
            stop=lambda: effort.watch(None),
        )
        if (found := answer.solution) is None:
            return None, np.inf
        switch, count = np.round(found[:size]), found[size : 2 * size]
        chosen = clip(self._core.least + self._unit * count, self._core.least, self._core.most)
        bound = self._offset + answer.bound * self._scales[0]
        return switch * self._core.quantities.nearest(chosen), bound

    def _variables(self, quantities: Floats) -> Floats:
        """The switches, counts and values that stand for these quantities."""
        core = self._core
        switch = ~core.optional | (quantities > 0)
        count = switch * (quantities - core.least) / self._unit
        values = [
            (curve.value(quantities) - off) / scale
            for curve, off, scale in zip(self._curves, self._at_off, self._scales, strict=True)
        ]
        count = np.where(core.quantities.step > 0, np.round(count), count)
        return np.concatenate([switch, count, *values])

    def _add_shared(self, rules: Rules) -> None:
        core, size = self._core, self._size
        for limit in rules.limits:
            row, use = np.zeros((2 + len(self._curves)) * size), limit.use[core.items]
            row[: 2 * size] = np.concatenate([use * core.least * core.optional, use * self._unit])
            room = limit.amount - float(limit.used(self._off))
            scale = float(row.max()) / highs.RANGE or 1.0
            self._rows.append(highs.Rows.dense(row / scale, most=room / scale))
        for number, floor in enumerate(rules.floors, 1):
            row = np.zeros((2 + len(self._curves)) * size)
            row[(2 + number) * size : (3 + number) * size] = -1
            surplus = float(floor.reached(self._off)) - floor.amount
            self._rows.append(highs.Rows.dense(row, most=surplus / self._scales[number]))

    def _add(self, terms: list[tuple[Indices, Floats]], sides: Floats) -> None:
        """Rows of the form sum(coefficient · variable) <= side, one entry of each term a row."""
        columns, entries = (np.concatenate(part) for part in zip(*terms, strict=True))
        rows = np.tile(np.arange(len(sides)), len(terms))
        self._rows.append(highs.Rows(len(sides), rows, columns, entries, most=sides))
