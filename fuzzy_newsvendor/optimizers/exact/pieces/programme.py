"""The undecided items as a mixed-integer programme, with lines in place of curves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats, ratio, total
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.milp import attended, highs
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.states import States
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_LINES_IN_ALL = 1500
_STEPS_IN_ANY_AMOUNT = 1e3
_BESIDE = 3e-5


class Programme:
    """Each open offer has a switch z, a count k and, for each sum with a curve, a value t.

    An item's switches add up to 1, and its quantity is least · z + stride · k. The value is what
    the k strides add to the sum. It lies under lines that touch the curve: chords between
    neighbouring packs, which are exact at both, or tangents. So the programme's optimum is always
    a bound, and lines are added until an order attains it. The lines are multiplied by z, which
    makes the LP relaxation as tight as the Lagrangian bound.

    The variables come in blocks, one entry for each offer: z, k, and each t. Any suppliers'
    ``States`` come after them.
    """

    def __init__(self, sums: Sequence[Sum], offers: Offers) -> None:
        self._items, self._first = offers.undecided, offers.open.argmax(axis=0)
        self._offers = core = offers.take(self._items)
        self._sums = [one.take(self._items) for one in sums]
        self._size = int(core.open.sum())
        self._place = core.open.cumsum().reshape(core.open.shape) - 1
        self._curved = [at for at, one in enumerate(sums) if one.curves]
        self._width = (2 + len(self._curved)) * self._size
        span = core.most - core.least
        self._stride = np.where(core.step > 0, core.step, span / _STEPS_IN_ANY_AMOUNT)
        self._counts = np.round(ratio(span, self._stride))
        self._states = States(offers, self._stride, self._counts, self._width)
        # Each sum is measured from the order that takes the least of every item's first offer.
        origin = replace(offers.chosen(self._first), deals=None)
        self._origin = origin.least
        self._at_origin = [one.at(origin, origin.least) for one in sums]
        self._at_least = [one.each(core, core.least) for one in self._sums]

        lines = int(np.clip(_LINES_IN_ALL // self._size, 3, min(self._counts.max() + 3, 40)))
        spread = core.quantities.nearest(np.linspace(core.least, core.most, lines))
        self._scales = [self._scale(at, spread) for at in range(len(sums))]
        self._touched: set[tuple[int, float]] = set()
        self._rows = [*self._choices(), *map(self._rule, range(1, len(sums)))]
        self._rows += self._states.rows
        self._touch(spread)

    def add_lines(self, order: Floats) -> bool:
        """Touch the curves at an order and on both sides of it; false if they all were."""
        quantity, step = order[self._items], self._offers.step
        beside = np.where(step > 0, step, _BESIDE * quantity)
        points = quantity + np.array([-1, 0, 1])[:, None, None] * beside
        return self._touch(np.where(step > 0, self._offers.quantities.nearest(points), points))

    def solve(
        self, known: Floats | None, bound: float, gap: float, effort: Effort
    ) -> tuple[tuple[Indices, Floats] | None, float]:
        """The offers and quantities that HiGHS chose, if any, and a bound on these offers.

        It starts from a ``known`` order, and stops within an absolute ``gap``. ``bound`` is one
        that is known already.
        """
        core, scale, values = self._offers, self._scales[0], self._width - 2 * self._size
        # HiGHS takes a relative gap. A last variable, fixed at 1, puts the bound at a known height.
        height = 10 * highs.RANGE
        shift = height - (bound - self._at_origin[0]) / scale
        ones, endless = np.ones(self._size), np.full(values, np.inf)
        states, packed = self._states.upper, (core.open & (core.step > 0))[core.open]
        programme = highs.Programme(
            np.append(self._coefficients(0), shift),
            self._rows,
            np.concatenate([0 * ones, 0 * ones, -endless, 0 * states, [1]]),
            np.concatenate([ones, self._counts[core.open], endless, states, [1]]),
            np.concatenate([ones, packed, np.zeros(values), states, [0]]),
        )

        def score(objective: float) -> float:
            return float(self._at_origin[0] + (objective - shift) * scale)

        start = None if known is None else np.append(self._variables(known), 1)
        answer = attended.solve(programme, effort, start, gap / scale / height, bound, score)
        if answer.solution is None:
            return None, -np.inf if answer.status == "infeasible" else np.inf
        return self._taken(answer.solution), score(answer.bound)

    def _choices(self) -> list[highs.Rows]:
        """One offer an item, and no strides on an offer that is not taken."""
        core, each = self._offers, np.arange(self._size)
        item = np.nonzero(core.open)[1]
        one_offer = highs.Rows(len(self._items), item, each, np.ones(self._size), 1.0, 1.0)
        return [one_offer, self._under(each, [(0, -self._counts[core.open]), (1, 1 + 0.0 * each)])]

    def _rule(self, at: int) -> highs.Rows:
        return highs.Rows.dense(self._coefficients(at), -self._at_origin[at] / self._scales[at])

    def _coefficients(self, at: int) -> Floats:
        """A sum's change from the origin, in its own scale, as a row over the variables."""
        core, blocks = self._offers, np.zeros((2 + len(self._curved), self._size))
        blocks[0] = self._from_origin(at, self._at_least[at])[core.open] / self._scales[at]
        if at in self._curved:
            blocks[2 + self._curved.index(at)] = 1
        else:
            per_stride = self._sums[at].rate(core) * self._stride * (self._counts > 0)
            blocks[1] = per_stride[core.open] / self._scales[at]
        delivery = self._sums[at].per_spend * self._states.charges / self._scales[at]
        return np.append(blocks, delivery)

    def _touch(self, points: Floats) -> bool:
        """Add lines at quantities (k, offers, items), each moved into its offer's range."""
        core, before = self._offers, len(self._touched)
        for point in clip(points, core.least, np.maximum(core.most - core.step, core.least)):
            pairs = list(enumerate(point[core.open].tolist()))
            fresh = np.flatnonzero([pair not in self._touched for pair in pairs])
            self._touched.update(pairs)
            for block, at in enumerate(self._curved if fresh.size else [], 2):
                one = self._sums[at]
                assert one.curve is not None
                value, tangent = one.each(core, point), one.curve.slope(point) + one.rate(core)
                slope = ratio(one.each(core, point + core.step) - value, core.step, tangent)
                slope *= self._counts > 0
                start = value + slope * (core.least - point) - self._at_least[at]
                per_z, per_k = (
                    -line[core.open][fresh] / self._scales[at]
                    for line in (start, slope * self._stride)
                )
                self._rows.append(
                    self._under(fresh, [(0, per_z), (1, per_k), (block, np.ones(len(fresh)))])
                )
        return len(self._touched) > before

    def _under(self, offers: Indices, terms: list[tuple[int, Floats]]) -> highs.Rows:
        """A row for each of these offers: Σ coefficient · its variable in a block <= 0."""
        rows = np.tile(np.arange(len(offers)), len(terms))
        columns = np.concatenate([block * self._size + offers for block, _ in terms])
        entries = np.concatenate([coefficients for _, coefficients in terms])
        return highs.Rows(len(offers), rows, columns, entries, most=0.0)

    def _variables(self, order: Floats) -> Floats:
        core, quantity = self._offers, order[self._items]
        switch = core.only(core.holding(quantity)).open
        quantity = clip(quantity, core.least, core.most)
        count = ratio(quantity - core.least, self._stride)
        values = [
            (self._sums[at].each(core, quantity) - self._at_least[at]) / self._scales[at]
            for at in self._curved
        ]
        blocks = [floats(1), np.where(core.step > 0, np.round(count), count), *values]
        own = [(switch * block)[core.open] for block in blocks]
        return np.concatenate([*own, self._states.variables(order)])

    def _taken(self, solution: Floats) -> tuple[Indices, Floats]:
        core, choice, order = self._offers, self._first.copy(), self._origin.copy()
        switch, count = solution[self._place], solution[self._size + self._place]
        choice[self._items] = best = np.where(core.open, switch, -1).argmax(axis=0)
        quantity = clip(core.least + self._stride * count, core.least, core.most)
        order[self._items] = core.quantities.nearest(quantity[best, np.arange(len(best))])
        return choice, order

    def _from_origin(self, at: int, values: Floats) -> Floats:
        first = self._first[self._items], np.arange(len(self._items))
        return floats((values - self._at_least[at][first]) * self._offers.open)

    def _scale(self, at: int, points: Floats) -> float:
        """A sum that is flat here must not have its rounding errors magnified."""
        values = self._sums[at].each(self._offers, points)
        size = float(total(np.abs(self._at_least[at]).max(axis=0))) + abs(self._at_origin[at])
        change = float(np.abs(self._from_origin(at, values)).max())
        change = max(change, abs(self._sums[at].per_spend) * self._states.charges.max(initial=0))
        return max(change / highs.RANGE, 1e-8 * size) or 1.0
