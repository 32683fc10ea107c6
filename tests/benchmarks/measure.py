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


def race(*contenders, rounds=5):
    """Each contender's median seconds, and its last result.

    All run the same rounds and take turns, so that noise hits all alike. From three rounds up,
    the median leaves out a first round that imports.
    """
    # Until it has freed one large block, glibc hands memory back to the system at once. Each
    # contender would then pay for the pages that the one before it gave up.
    np.empty(2_000_000)
    seconds, results = np.empty((rounds, len(contenders))), [None] * len(contenders)
    for turn in range(rounds):
        for at, contender in enumerate(contenders):
            started = time.perf_counter()
            results[at] = contender()
            seconds[turn, at] = time.perf_counter() - started
    return np.median(seconds, axis=0).tolist(), results


def peak_bytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def speed_row(work, beside, ours, theirs, remark=""):
    ratio = max(theirs / ours, ours / theirs)
    measured = f"{ratio:.1f}" if ratio < 100 else f"{ratio:,.0f}"
    verdict = "faster" if ours <= theirs else "the time"
    return Row(
        f"{work} ({duration(ours)})",
        f"{beside} ({duration(theirs)})",
        f"{measured}× {verdict}{remark}",
    )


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

    def profits(self, x):
        """Each item's expected profit with no other costs, written out independently."""
        rise, fall = self.likely - self.low, self.high - self.likely
        left, right = np.clip(x - self.low, 0, rise), np.clip(x - self.likely, 0, fall)
        unsold = (
            left**2 / (4 * rise) + right**2 / (4 * fall) + right / 2 + np.maximum(x - self.high, 0)
        )
        return (self.price - self.cost) * x - self.price * unsold

    def slopes(self, x):
        left = np.clip((x - self.low) / (self.likely - self.low), 0, 1)
        right = np.clip((x - self.likely) / (self.high - self.likely), 0, 1)
        return self.price - self.cost - self.price * (left + right) / 2

    def problem(self, *, integer=False, demand=None, **columns):
        demand = demand or fn.Triangular(self.low, self.likely, self.high)
        items = fn.Items.from_arrays(price=self.price, cost=self.cost, demand=demand, **columns)
        return fn.Problem(items, self.budget, integer=integer)
