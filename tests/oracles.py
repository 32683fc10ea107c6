"""Slow, plain calculations from the definitions. They share no mathematics with the package."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def profit(item, x, demand):
    stock = x + item.on_hand
    return (
        item.price * np.minimum(stock, demand)
        - item.cost * x
        - (item.leftover_cost - item.salvage) * np.maximum(stock - demand, 0)
        - item.shortage_cost * np.maximum(demand - stock, 0)
    )


def cut_ends(item, x, low, high):
    """Profit has one kink, so its extremes lie at the ends of the cut or at the kink."""
    values = [profit(item, x, d) for d in (low, high, np.clip(x + item.on_hand, low, high))]
    return np.min(values, axis=0), np.max(values, axis=0)


def midpoints(count):
    return (np.arange(count) + 0.5) / count


def expected(item, x, cut, count=200_000):
    """Half the integral of worst + best, with levels that crowd toward 0, where tails lie."""
    u = midpoints(count)
    low, high = np.maximum(cut(u**3), 0)
    return np.sum(np.add(*cut_ends(item, x, low, high)) / 2 * 3 * u**2) / count


def trapezoid_cut(item, alpha):
    a, b, c, d = vars(item.demand).values()
    return a + alpha * (b - a), d - alpha * (d - c)


def terms(item, policy, level=None, count=400):
    """The score as weighted terms (weight, low, high, is_worst)."""
    if policy == "assured-profit":
        return [(1.0, *trapezoid_cut(item, 2 * min(level, 1 - level)), level > 0.5)]
    cuts = [trapezoid_cut(item, alpha) for alpha in midpoints(count)]
    if policy == "classical":
        return [(0.5 / count, end, end, True) for cut in cuts for end in cut]
    return [(0.5 / count, *cut, worst) for cut in cuts for worst in (True, False)]


def best_by_lp(problem, policy, level=None, floor=None, ranges=None):
    """Each term is a variable under both lines of the profit; a best case picks its demand.

    ``floor`` is (level, profit): that profit must be assured at that level.
    """
    items = list(problem.items)
    gains, bounds = [0.0] * len(items), list(ranges or [(0, item.max_order) for item in items])
    rows, limits, floor_row = [], [], {}
    for x, item in enumerate(items):
        wanted = terms(item, policy, level)
        extra = [(0.0, *terms(item, "assured-profit", floor[0])[0][1:])] if floor else []
        holding = item.leftover_cost - item.salvage
        sale = item.price + item.shortage_cost
        lines = [(-holding, item.price + holding), (sale, -item.shortage_cost)]
        for weight, low, high, worst in wanted + extra:
            term = len(gains)
            gains.append(weight)
            bounds.append((None, None))
            if weight == 0:
                floor_row[term] = -1
            for ends in [(low, low), (high, high)] if worst else [(low, high)]:
                gains.append(0.0)
                bounds.append(ends)
                for per_unit, per_demand in lines:
                    rows.append({term: 1, x: item.cost - per_unit, len(gains) - 1: -per_demand})
                    limits.append(per_unit * item.on_hand)
    if problem.budget is not None:
        rows.append({x: item.cost for x, item in enumerate(items)})
        limits.append(problem.budget)
    for name, amount in problem.limits.items():
        rows.append({x: item.uses[name] for x, item in enumerate(items)})
        limits.append(amount)
    if floor:
        rows.append(floor_row)
        limits.append(-floor[1])
    row, column, value = zip(
        *((r, c, v) for r, cells in enumerate(rows) for c, v in cells.items()), strict=True
    )
    matrix = sparse.coo_array((value, (row, column)), shape=(len(rows), len(gains)))
    result = linprog(-np.array(gains), A_ub=matrix, b_ub=limits, bounds=bounds)
    assert result.success or (ranges and result.status == 2), result.message
    return -result.fun if result.success else -np.inf


def best_credibility(problem, target):
    low, high = 0.0, 1.0
    for _ in range(26):
        level = (low + high) / 2
        if best_by_lp(problem, "assured-profit", level) >= target:
            low = level
        else:
            high = level
    return low


def grid_profit(items, order, combine, points=61):
    """The profit and the grade of every demand vector on a grid."""
    axes = []
    for item, x in zip(items, order, strict=True):
        ends = np.concatenate(trapezoid_cut(item, np.linspace(0, 1, points)))
        axes.append(np.unique(np.append(ends, np.clip(x, ends.min(), ends.max()))))
    profits = [profit(item, x, axis) for item, x, axis in zip(items, order, axes, strict=True)]
    grades = [
        np.interp(axis, list(vars(item.demand).values()), [0, 1, 1, 0]) if len(axis) > 1 else [1.0]
        for item, axis in zip(items, axes, strict=True)
    ]
    return (
        sum(np.meshgrid(*profits, indexing="ij")).ravel(),
        combine(np.array(np.meshgrid(*grades, indexing="ij")), axis=0).ravel(),
    )


def grid_credibility(grades, event):
    return (grades[event].max(initial=0) + 1 - grades[~event].max(initial=0)) / 2


def grid_expected(profits, grades):
    order = np.argsort(-grades)
    worst, best = np.minimum.accumulate(profits[order]), np.maximum.accumulate(profits[order])
    return np.sum((worst + best) / 2 * -np.diff(grades[order], append=0))
