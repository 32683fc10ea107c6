"""The problems that many tests share."""

from pathlib import Path

import numpy as np

import fuzzy_newsvendor as fn

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
PAPER = ROOT / "examples" / "paper"
THREE = DATA / "three_items.csv"
THREE_ORDER = {"bread": 65, "cake": 14, "pie": 30}
BUDGETS = {"exponential": 3500, "normal": 2500}
OPTIMA = {"exponential": 2403.798, "normal": 3768.690}


def paper(case):
    return fn.Problem(fn.read_items(PAPER / f"{case}.csv"), BUDGETS[case])


def three(budget=300, **rules):
    return fn.Problem(fn.read_items(THREE), budget, **rules)


def one(demand, price=10, cost=4, budget=None, **more):
    return fn.Problem([fn.Item("only", price, cost, demand, **more)], budget)


def random_items(rng, size):
    """Trapezoids with every kind of cost; some sell below cost, and some have no spread."""
    items = []
    for number in range(size):
        cost = rng.uniform(1, 10)
        price = cost * rng.uniform(0.7, 3)
        corners = np.sort(rng.uniform(0, 100, 4)) if rng.random() < 0.85 else [40.0] * 4
        leftover, shortage, salvage = rng.uniform(0, [3, 6, 0.7 * cost]) * (rng.random(3) < 0.6)
        costs = {"leftover_cost": leftover, "shortage_cost": shortage, "salvage": salvage}
        items.append(fn.Item(f"item {number}", price, cost, fn.Trapezoidal(*corners), **costs))
    return items
