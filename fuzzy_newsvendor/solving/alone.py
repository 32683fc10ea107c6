"""What each item would earn on its own: the counterfactuals behind the notes on an order."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, bisect, clip, floats
from fuzzy_newsvendor.model.buying import needed
from fuzzy_newsvendor.model.curves import PerItem, dents_of, terms_of
from fuzzy_newsvendor.model.model import Model


class Alone:
    """A concave model's ``score`` item by item, without delivery or any rule that ties items.

    The tariffs must declare their pieces. ``paid`` is the weight of spend in the score; it is 0
    where flat costs are already within the takings.
    """

    def __init__(self, model: Model, score: PerItem) -> None:
        self.model, self.score = model, score
        self._takings, self.paid, _ = terms_of(score)
        self.pieces = model.spending.pieces or []
        self._none = np.zeros(len(model.items))
        self.least = self.up(self._none + 1e-6)

    def takings(self, order: Floats) -> Floats:
        return floats(sum(weight * one.value(order) for weight, one in self._takings))

    def gain(self, order: Floats) -> Floats:
        """What each quantity adds to ordering none."""
        return self.takings(order) - self._idle - self.paid * self.model.spending.own(order)

    @cached_property
    def best(self) -> Floats:
        """The best positive quantity of each item, whatever the budget."""
        model, rules = self.model, self.model.rules
        most = needed(model.demand, model.profit, model.spending, rules, 1e-4)
        most = np.where(np.isfinite(most), np.minimum(most, rules.upper), rules.affordable)
        return self.best_within(self.least, most)

    @cached_property
    def best_gain(self) -> Floats:
        return self.gain(self.best)

    @property
    def wished(self) -> Floats:
        """The best quantity of each item that pays, and none of the others."""
        return self.best * ((self.best_gain > 0) & (self.model.rules.upper > 0))

    def best_within(self, low: Floats, high: Floats) -> Floats:
        """On each piece of a tariff the gain is concave, so its peak is found by bisection."""
        low, high = self.up(low), np.maximum(self.down(np.minimum(high, 1e15)), self.up(low))
        tried, end = [low], high
        for start, _, unit in reversed(self.pieces):
            first = clip(start, low, end)
            peak = self._peak(self.paid * floats(unit), first, end)
            tried += [clip(near(peak), low, high) for near in (self.down, self.up)]
            end = first
        for _, dent in dents_of(self.score):  # it is concave only between a dent's bends
            edges = np.sort(np.vstack([low, clip(dent.bends(), low, high), high]), axis=0)
            for _, _, unit in self.pieces:
                peaks = self._peak(self.paid * floats(unit), edges[:-1], edges[1:])
                tried += [*clip(np.vstack([self.down(peaks), self.up(peaks)]), low, high)]
        gains = [self.gain(one) for one in tried]
        return floats(np.take_along_axis(floats(tried), np.argmax(gains, axis=0)[None], 0)[0])

    def down(self, order: Floats) -> Floats:
        quantities = self.model.rules.quantities
        return order if quantities is None else quantities.down(order)

    def up(self, order: Floats) -> Floats:
        quantities = self.model.rules.quantities
        return order if quantities is None else quantities.up(order)

    def less(self, order: Floats) -> Floats:
        """One pack less, or where any amount is allowed, a little less."""
        return floats(np.maximum(self.down(order - self._step(order)), self.model.rules.lower))

    def more(self, order: Floats) -> Floats:
        return self.up(order + self._step(order))

    def _step(self, order: Floats) -> Floats:
        quantities = self.model.rules.quantities
        step = 0 * order if quantities is None else quantities.step
        return np.where(step > 0, step, 1e-3 * order)

    @cached_property
    def _idle(self) -> Floats:
        return self.takings(self._none)

    def _peak(self, unit: Floats, low: Floats, high: Floats) -> Floats:
        def rising(order: Floats) -> Flags:
            step = 1e-6 * (1 + order)
            return self.takings(order + step) - self.takings(order) > unit * step

        return bisect(rising, low, high, steps=20)[0]
