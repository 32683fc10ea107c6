"""The bounded optimizer under product and mean, beside the genetic algorithm and beside itself."""

from functools import partial
from itertools import product

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration, peak_bytes, race, speed_row

GOALS = {
    "expected profit": {},
    "profit assured at 0.9": {"policy": "assured-profit", "credibility": 0.9},
}
CASES = list(product(["product", "mean"], GOALS))


def planned(problem, conjunction, goal, **settings):
    """With the figures that the plan prints, and their errors."""
    plan = fn.solve(problem, conjunction=conjunction, **GOALS[goal], **settings)
    plan.facts()
    return plan


def beside_the_search():
    for size, (conjunction, goal) in product([20, 500], CASES):
        solve = partial(planned, Shop.make(size).problem(), conjunction, goal)
        seconds, (ours, theirs) = race(solve, partial(solve, optimizer="ga"), rounds=3)
        assert theirs.objective <= ours.bound
        gain, gap = ours.objective / theirs.objective - 1, ours.bound / ours.objective - 1
        yield speed_row(
            f"`{conjunction}`, {goal}, {size} items",
            "`ga`, 10,000 evaluations",
            *seconds,
            f"; score {gain:+.3%}; proven gap {gap:.2%}",
        )


def growth():
    problems = [Shop.make(size).problem() for size in (500, 5000)]
    for conjunction, goal in CASES:
        solves = [partial(planned, problem, conjunction, goal) for problem in problems]
        (few, many), _ = race(*solves, rounds=3)
        less, more = map(peak_bytes, solves)
        yield Row(
            f"`{conjunction}`, {goal}, 5,000 items ({duration(many)})",
            f"500 items ({duration(few)})",
            f"{many / few:.1f}× the time, {more / less:.1f}× the memory",
        )


BENCHMARKS = [beside_the_search, growth]
