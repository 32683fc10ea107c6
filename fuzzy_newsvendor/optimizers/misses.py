"""The rules that declare no form: how far orders miss them, and what they can repair."""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.rule import Repairing

_FORGIVEN = 1e-12


class Misses:
    """Orders are (m, n). ``profit`` is the run's estimate of their fuzzy profit."""

    def __init__(self, model: Model, profit: Callable[[Floats], FuzzyProfit]) -> None:
        self._rules = model.undeclared
        self._contexts = {name: model.context(name, profit) for name in self._rules}
        self.names = tuple(self._rules)

    def excess(self, orders: Floats) -> Floats:
        """(m, rules): how far each order breaks each rule; 0 or less where it obeys."""
        table = np.zeros((len(orders), len(self.names)))
        for at, name in enumerate(self.names if len(orders) else ()):
            table[:, at] = self._ask(name, orders)
        return table

    def total(self, orders: Floats) -> Floats:
        """(m,): exactly 0 for an order that obeys them all."""
        return floats(np.maximum(self.excess(orders), 0).sum(axis=1))

    def broken(self, order: Floats) -> list[str]:
        """One sentence for each rule that an order breaks."""
        pairs = zip(self.names, self.excess(order[None])[0], strict=True)
        return [f"it misses the rule {name!r} by {by:,.4g}" for name, by in pairs if by > 0]

    def repair(self, orders: Floats, then: Callable[[Floats], Floats]) -> Floats:
        """Each rule's own repair of the orders that break it, followed by ``then``."""
        for name, rule in self._rules.items():
            if isinstance(rule, Repairing) and (wrong := self._ask(name, orders) > 0).any():
                mended = floats(rule.repair(orders[wrong], self._contexts[name]))
                if mended.shape != orders[wrong].shape or not np.isfinite(mended).all():
                    raise PluginError(f"the repair of the rule {name!r} must give finite orders.")
                orders = orders.copy()
                orders[wrong] = then(mended)
        return orders

    def _ask(self, name: str, orders: Floats) -> Floats:
        given = np.asarray(self._rules[name].excess(orders.copy(), self._contexts[name]))
        if given.dtype == bool:
            fault = "true or false"
        elif given.shape != (len(orders),):
            fault = f"shape {given.shape}"
        elif np.isnan(excess := floats(given)).any():
            fault = "NaN"
        else:
            return np.where((excess > 0) & (excess <= _FORGIVEN), 0.0, np.minimum(excess, 1e30))
        raise PluginError(
            f"the rule {name!r} gave {fault}. For each order, give a number that says how far it "
            "breaks the rule: 0 or less if it does not."
        )
