"""What every benchmark needs: timers, made-up instances and a row of results."""

import time
import tracemalloc
from typing import NamedTuple

import numpy as np

import fuzzy_newsvendor as fn


class Row(NamedTuple):
    work: str
    beside: str
    measured: str
    target: str
    met: bool


def race(*contenders, rounds=5):
    """The least seconds and the result of each. They take turns, so that noise hits all alike."""
    seconds, results = [np.inf] * len(contenders), [None] * len(contenders)
    for _ in range(rounds):
        for at, contender in enumerate(contenders):
            started = time.perf_counter()
            results[at] = contender()
            seconds[at] = min(seconds[at], time.perf_counter() - started)
    return seconds, results


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


class Shop(NamedTuple):
    """Triangular demands, and a budget for about 60% of the likely demand."""

    price: np.ndarray
    cost: np.ndarray
    low: np.ndarray
    likely: np.ndarray
    high: np.ndarray
    budget: float

    @classmethod
    def make(cls, size, seed=0):
        rng = np.random.default_rng(seed)
        cost, likely = rng.uniform(1, 20, size).round(2), rng.uniform(20, 200, size)
        price = (cost * rng.uniform(1.2, 3, size)).round(2)
        low, high = likely * rng.uniform(0.2, 0.9, size), likely * rng.uniform(1.1, 2, size)
        return cls(price, cost, low, likely, high, round(0.6 * float(cost @ likely), 2))

    def problem(self, *, integer=False, demand=None, **columns):
        demand = demand or fn.Triangular(self.low, self.likely, self.high)
        items = fn.Items.from_arrays(price=self.price, cost=self.cost, demand=demand, **columns)
        return fn.Problem(items, self.budget, **({"integer": True} if integer else {}))
