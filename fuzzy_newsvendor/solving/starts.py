"""Where an automatic search begins: at the best order of a simpler model."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.model.curves import is_closed_form
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.optimizers.exact.witness import good_order
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Separable
from fuzzy_newsvendor.solving.run import Run


def starts(run: Run, search: Search) -> Floats:
    """(k, n): good orders in the standard market, under what the tariffs and rules declare."""
    problem, policy = run.model.problem, run.chosen["policy"].value
    rules = {name: one for name, one in problem.rules.items() if name not in run.model.undeclared}
    simpler = replace(problem, market=None, rules=rules)
    if run.model.spending.pieces is None:
        simpler = replace(simpler, items=problem.items.with_columns(cost_breaks=()), tariff=None)
    orders = []
    with suppress(InputError):  # the simpler model may have no best order
        model = Model(simpler, run.model.mapping)
        own = policy.curve(model) if isinstance(policy, Separable) else None
        if (
            own is not None
            and own is not model.expected
            and (is_closed_form(own) or not model.dented)
        ):
            orders.append(good_order(own, model))
        orders.append(good_order(model.expected, model))
    return search.repair(orders) if orders else np.empty((0, search.size))
