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


def with_terms(budget=None, suppliers=True, **rules):
    """Four made-up items from a mill and a dairy, with every kind of term."""
    mill, dairy = {"supplier": "mill"}, {"supplier": "dairy"}
    bread, roll = fn.AllUnits(80, 1.6, 150, 1.3), fn.Incremental(60, 0.5)
    cake = fn.Trapezoidal(5, 12, 18, 30)
    items = [
        fn.Item("bread", 5, 2, fn.Triangular(40, 70, 120), pack_size=5, cost_breaks=bread, **mill),
        fn.Item(
            "roll", 1.5, 0.7, fn.Triangular(50, 100, 180), pack_size=10, cost_breaks=roll, **mill
        ),
        fn.Item("cake", 18, 9, cake, salvage=3, pack_size=1, fixed_cost=25, **dairy),
        fn.Item("pie", 9, 4, fn.Triangular(10, 25, 60), shortage_cost=3, pack_size=2, **dairy),
    ]
    terms = [
        fn.Supplier("mill", delivery_cost=20, free_from=200),
        fn.Supplier("dairy", delivery_cost=15, min_spend=150),
    ]
    return fn.Problem(items, budget, suppliers=terms if suppliers else None, **rules)
