"""The problem at given prices for its rules, where terms make it fall apart by supplier."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, Number, clip, total
from fuzzy_newsvendor.model.suppliers import reaches
from fuzzy_newsvendor.optimizers.exact.pieces.deals import FREE, NONE, PAID, Deals
from fuzzy_newsvendor.optimizers.exact.pieces.multipliers import priced_at, respond
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum


class BySupplier:
    """As ``Priced``, where each supplier takes its best ``state`` and has its own bound (``best``).

    An order falls short of ``bound`` by at least what each supplier's state gives up against its
    best, and what the items give up under that state's multipliers. The ``order`` usually meets
    the terms, but need not. Each supplier's bound is within a relative ``gap`` of its lowest.
    """

    def __init__(self, lagrangian: Sum, offers: Offers, gap: float) -> None:
        assert offers.deals is not None
        self.lagrangian, self.offers, self.deals = lagrangian, offers, offers.deals
        deals = self.deals
        idle, is_open = _possible(offers, deals)
        self._in_state = [idle, offers, offers]
        self._responses = {
            state: respond(lagrangian, self._in_state[state], state, is_open[state], gap)
            for state in (NONE, PAID, FREE)
            if is_open[state].any() or state == PAID
        }
        self.bounds = np.full(is_open.shape, -np.inf)
        for state, one in self._responses.items():
            delivery = lagrangian.per_spend * deals.charge[state]
            self.bounds[state] = np.where(is_open[state], one.bound + delivery, -np.inf)
        self.state: Indices = self.bounds.argmax(axis=0)
        self.best: Floats = self.bounds.max(axis=0)
        mix = self._responses[PAID]
        for state, one in self._responses.items():
            mix = one.where(self.state == state, mix, deals.owner)
        self._mix = mix
        self.choice: Indices = mix.choices[0]
        self.order = self._blended()

    @property
    def bound(self) -> float:
        return float(total(self.best)) + self.lagrangian.constant

    @cached_property
    def quantities(self) -> Floats:
        return self._priced.quantities

    def order_in(self, state: int) -> Floats:
        """The order in a state, for the suppliers that can be in it."""
        return np.asarray(self._responses[state].orders[0])

    def on_goods(self, supplier: int) -> Floats:
        """A supplier's multiplier on goods in each state that has one."""
        return np.array([one.prices[0, supplier] for one in self._responses.values()])

    def improve(self, order: Floats, best: Floats) -> None:
        """Take a better order and lower bounds (s,), from solving suppliers one by one."""
        self.order, self.choice, self.best = order, self.offers.holding(order), best

    def column(self, sums: Sequence[Sum]) -> list[float]:
        """Each sum at the mix of orders that attains the bound."""
        mix, row = self._mix, np.zeros(len(sums))
        size = row.copy()
        for share, choice, order in zip(mix.shares, mix.choices, mix.orders, strict=True):
            if share.any():
                chosen = self.offers.chosen(choice)
                parts = (
                    np.array([one.each(chosen, order) for one in sums]) * share[self.deals.owner]
                )
                row, size = row + total(parts), size + total(np.abs(parts))
        delivery = np.choose(self.state, self.deals.charge).sum()
        row += [one.constant + one.per_spend * delivery for one in sums]
        return list((row * (np.abs(row) > 5e-14 * size)).tolist())

    def within(self, gap: Number) -> Offers:
        """The states and quantities whose reduced cost is at most ``gap``, which may be (s,)."""
        offers, owner = self.offers, self.deals.owner
        spare = self.bounds - self.best + 1e-11 * (np.abs(self.best) + self.deals.least.max(axis=0))
        possible = np.isfinite(self.bounds)
        spare = np.where(possible, np.where(possible, spare, 0) + gap, -1.0)
        is_open = np.zeros(offers.open.shape, dtype=bool)
        least, most = offers.most, offers.least
        for state, one in self._responses.items():
            priced = priced_at(self.lagrangian, self._in_state[state], one.prices)
            core = priced.within(np.maximum(spare[state], 0)[owner])
            kept = core.open & (spare[state] >= 0)[owner]
            least = np.where(kept, np.minimum(least, core.least), least)
            most = np.where(kept, np.maximum(most, core.most), most)
            is_open |= kept
        least, deals = np.minimum(least, most), replace(self.deals, open=spare >= 0)
        return replace(offers, open=is_open, least=least, most=most, deals=deals)

    def part(self, size: int, gap: float) -> Offers:
        """The same for the ``size`` items that are cheapest to move. The rest keep their best."""
        core = self.within(gap)
        fixed = ~self._priced.cheapest(size) & core.open[self.choice, np.arange(len(self.choice))]
        return core.only(self.choice, fixed).pinned(self.order, fixed)

    @cached_property
    def _priced(self) -> Priced:
        idle, off = self._in_state[NONE], (self.state == NONE)[self.deals.owner]
        is_open = np.where(off, idle.open, self.offers.open)
        offers = replace(self.offers, open=is_open, most=np.where(off, idle.most, self.offers.most))
        return priced_at(self.lagrangian, offers, self._mix.prices)

    def _blended(self) -> Floats:
        """A supplier's mix is itself an order if it differs only in amounts that can be any."""
        mix, owner = self._mix, self.deals.owner
        shares = mix.shares[:, owner]
        moved = (mix.orders != mix.orders[0]) & (self.offers.step > 0)
        torn = ((moved | (mix.choices != self.choice)) & (shares > 0)).any(axis=0)
        blend = mix.orders[0] + (shares * (mix.orders - mix.orders[0])).sum(axis=0)
        chosen = self.offers.chosen(self.choice)
        whole = (self.deals.sums(1.0 * torn) == 0)[owner]
        return np.where(whole, clip(blend, chosen.least, chosen.most), mix.orders[0])


def _possible(offers: Offers, deals: Deals) -> tuple[Offers, Flags]:
    """The offers that come to no goods, and the states that the offers do not rule out."""
    cheapest, dearest = offers.goods(offers.least), offers.goods(offers.most)
    idle = offers.open & (cheapest <= 0)
    needed = ~idle.any(axis=0)
    lowest = deals.sums(np.where(offers.open, cheapest, np.inf).min(axis=0))
    highest, units = (deals.sums((one * offers.open).max(axis=0)) for one in (dearest, offers.most))
    is_open = deals.open & reaches(highest, deals.least) & reaches(units, deals.units)
    is_open &= reaches(deals.most, lowest)
    is_open[NONE] &= lowest <= 0
    most = np.where(offers.unit > 0, offers.least, offers.most)
    return replace(offers, open=idle | (offers.open & needed), most=most), is_open
