"""Concave curves under several constraints: Dantzig-Wolfe column generation.

A *column* is an order, with its value and its excess over each constraint. Two steps alternate:

1. Pricing. At the current prices each item takes its best quantity. That order is a new column,
   and its value less its priced excesses bounds every allowed order.
2. The master, a small LP, finds the best blend of the columns that has no excess (``mixing``). Its
   duals are the next prices.

Invariant: the master's value <= the optimum <= the least bound. The first holds since, by
concavity, a blended order is at least as good as the LP says, in value and in every floor.
"""

from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, total
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import lagrangian, respond
from fuzzy_newsvendor.optimizers.exact.duality.mixing import best_mix
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave, Effort, Optimum

_MOST_ROUNDS = 600
_WORTH_WATCHING = 20_000  # items


def generate(curve: Concave, rules: Rules, upper: Floats, effort: Effort) -> Optimum:
    """The best blend of columns. With packs it is not an allowed order, but the bound holds."""
    anchor = _column(curve, rules, rules.anchor)
    columns = [anchor._replace(excess=np.minimum(anchor.excess, 0))]  # allowed, up to rounding
    master = _Master(np.ones(1), anchor.value, np.zeros(len(anchor.excess)), 0.0)
    bound, proof = np.inf, master.prices
    watched = effort.listener and rules.quantities is None and len(upper) >= _WORTH_WATCHING
    for turn in range(1, _MOST_ROUNDS + 1):
        prices = master.prices
        blend, charge, _ = lagrangian(curve, rules, prices.tolist())
        columns.append(new := _column(curve, rules, respond(blend, charge, rules, upper)[0]))
        if (priced := new.value - float(prices @ new.excess)) < bound:
            bound, proof = priced, prices
            effort.tell(bound)
        if (solved := _solve_master(columns, master)) is None:
            break
        master = solved
        closed = bound - master.value <= effort.precision * abs(master.value) + master.rounding
        if closed or np.array_equal(prices, master.prices) or effort.expired:
            break
        if watched and turn % 8 == 0:
            effort.watch(rules.settle(_blend(master, columns)))
    return Optimum(_blend(master, columns), bound, tuple(proof.tolist()))


class _Column(NamedTuple):
    order: Floats
    value: float
    excess: Floats


class _Master(NamedTuple):
    """The columns' ``weights``, the blend's ``value`` up to ``rounding``, and the duals."""

    weights: Floats
    value: float
    prices: Floats
    rounding: float
    basis: Indices | None = None


def _blend(master: _Master, columns: list[_Column]) -> Floats:
    shares = zip(master.weights, columns, strict=False)
    return floats(sum(weight * column.order for weight, column in shares if weight > 0))


def _column(curve: Concave, rules: Rules, order: Floats) -> _Column:
    excess = [float(limit.used(order)) - limit.amount for limit in rules.limits]
    excess += [floor.amount - float(floor.reached(order)) for floor in rules.floors]
    return _Column(order, float(total(curve.value(order))), floats(excess))


def _solve_master(columns: list[_Column], last: _Master) -> _Master | None:
    """Values count from the ``last`` master's, so that a small gain is not lost."""
    gains = floats([column.value for column in columns]) - last.value
    excesses = floats([column.excess for column in columns])
    if (mix := best_mix(gains, excesses, last.basis)) is None:
        return _by_highs(gains, excesses, last.value)
    value = last.value + float(mix.shares @ gains)
    return _Master(mix.shares, value, mix.prices, 1e-9 * float(_unit(gains)), mix.basis)


def _by_highs(gains: Floats, excesses: Floats, last_value: float) -> _Master | None:
    """For a master that is too degenerate for plain pivots. None if HiGHS fails too."""
    from fuzzy_newsvendor.optimizers.exact.milp import highs  # most solves never need it

    gain_unit, excess_units = _unit(gains), _unit(excesses)
    no_excess = highs.Rows.dense((excesses / excess_units).T, most=0.0)
    whole_blend = highs.Rows.dense(np.ones(len(gains)), 1.0, 1.0)
    programme = highs.Programme(gains / gain_unit, [no_excess, whole_blend])
    answer = highs.maximise(programme, tolerance=1e-10)
    if answer.solution is None or answer.duals is None:
        return None
    prices = np.maximum(answer.duals[:-1], 0) * gain_unit / excess_units
    value = last_value + answer.bound * float(gain_unit)
    return _Master(answer.solution, value, prices, 1e-9 * float(gain_unit))


def _unit(figures: Floats) -> Floats:
    """Scales each row of the LP so that its absolute tolerances stand for about 1e-13 of it."""
    return floats(np.abs(figures).max(axis=0) / 1e3 + 1e-300)
