"""Concave curves under several constraints: Dantzig-Wolfe column generation on HiGHS."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.constraints import Floor
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import lagrangian, respond
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.milp import highs

_MOST_ROUNDS = 600


def generate(curve: Concave, rules: Rules, upper: Floats, effort: Effort) -> Optimum:
    """The best blend of orders, each of which is best at some prices for the constraints.

    A small LP blends the orders so far, and its duals are the next prices. Concavity makes the
    blended order at least as good as the LP says, in the objective and in every floor. With packs
    the blend is not an allowed order, but the bound holds.
    """
    orders: list[Floats] = []
    rows: list[list[float]] = []

    def add(order: Floats) -> None:
        excess = [float(limit.used(order)) - limit.amount for limit in rules.limits]
        excess += [_shortfall(floor, order) for floor in rules.floors]
        orders.append(order)
        rows.append([float(total(curve.value(order))), *excess])

    add(rules.anchor)
    rows[0][1:] = np.minimum(rows[0][1:], 0).tolist()  # it is allowed, up to rounding
    prices = proof = np.zeros(len(rows[0]) - 1)
    bound, weights, reached = np.inf, np.ones(1), rows[0][0]
    for _ in range(_MOST_ROUNDS):
        blend, charge, _ = lagrangian(curve, rules, prices.tolist())
        add(respond(blend, charge, rules, upper)[0])
        if (dual := rows[-1][0] - float(prices @ rows[-1][1:])) < bound:
            bound, proof = dual, prices
        table = np.array(rows)
        table[:, 0] -= reached
        # Scaled so that the LP's absolute tolerances stand for about 1e-13 of each row.
        size = np.abs(table).max(axis=0) / 1e3 + 1e-300
        table /= size
        shared = highs.Rows.dense(table[:, 1:].T, most=0.0)
        whole_blend = highs.Rows.dense(np.ones(len(rows)), 1.0, 1.0)
        master = highs.maximise(
            highs.Programme(table[:, 0], [shared, whole_blend]), tolerance=1e-10
        )
        if master.solution is None or master.duals is None:
            break
        weights, reached = master.solution, reached + master.bound * size[0]
        last, prices = prices, np.maximum(master.duals[:-1], 0) * size[0] / size[1:]
        if bound - reached <= 1e-11 * abs(reached) + 1e-9 * size[0] or np.array_equal(last, prices):
            break
        if effort.expired:
            break
    order = sum(weight * one for weight, one in zip(weights, orders, strict=False) if weight > 0)
    return Optimum(floats(order), bound, tuple(proof.tolist()))


def _shortfall(floor: Floor, order: Floats) -> float:
    return floor.amount - float(floor.reached(order))
