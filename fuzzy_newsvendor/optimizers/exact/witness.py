"""What any search needs to know and only a solver can show: that rules and targets can be met."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.curves import Curve, PerItem
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.continuous import concave
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.packs.discrete import maximise
from fuzzy_newsvendor.policies.base import Levelled


def within_reach(policy: Levelled, model: Model) -> bool:
    """Whether the best case of some order may reach the policy's target."""
    curve = policy.curve_at(model, 0.0)
    if curve is None:
        return False
    if not isinstance(curve, Curve):
        most = np.maximum(model.useful(1e-3), model.rules.lower)
        orders = model.rules.fit(np.linspace(model.rules.lower, most, 33))
        return bool(total(curve.value(orders)).max() >= policy.target)
    found = concave.maximise(curve, model.rules.relaxed(), Effort.within(None))
    return found.bound >= policy.target


def good_order(curve: PerItem, model: Model) -> Floats:
    """An order near the best, found with a fixed effort so that a run can be repeated."""
    return maximise(curve, all_rules(model), replace(Effort.within(None), gap=1e-4, nodes=0)).order


def all_rules(model: Model) -> Rules:
    """With the floor on the fill rate, and an order that meets it."""
    if (floor := model.fill_floor) is None:
        return model.rules

    def build() -> Rules:
        effort = Effort.within(None)
        found = maximise(floor.curve, model.rules, replace(effort, gap=1e-2))
        if not floor.holds(found.order):
            found = maximise(floor.curve, model.rules, effort)
        if not floor.holds(found.order):
            names = [f"the {limit.name}" for limit in model.rules.limits]
            names += ["the items' max_order"] * bool((model.rules.upper < float("inf")).any())
            verdict = "cannot be met" if found.bound < floor.amount else "was not reached in time"
            raise InputError(
                f"the fill rate {floor.amount:g} {verdict} within {' and '.join(names)}: the "
                f"most found is {int(10000.0 * floor.reached(found.order)) / 10000.0}.",
                remedy="Lower the fill rate, or loosen that limit.",
            )
        return model.rules.with_floor(floor, found.order)

    return model.remember(all_rules, build)
