"""The likely range of an order's profit: its 10th and 90th percentile, with bounded work.

It estimates what ``simulate`` would find, under the copula of ``model/together.py``.

1. Each law's quantile is tabulated once on an even grid of normal scores. Draws are read from that
   table by interpolation, so a costly quantile is paid per grid point and not per draw.
2. The draws are a fixed Latin hypercube: each column visits every stratum once. So the range needs
   no seed, and for one item, or items in step, it has no sampling error.
3. With many items that each earn on their own demand, only those whose profit varies most are
   drawn. Given the factor the others are independent, so their sum is taken as normal, with the
   mean and variance that the table gives. The work is then linear in the items.
"""

import math
from functools import cache

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats, total
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.together import Together, mixed

_LEVELS = (0.1, 0.9)
_REACH = 4.0
_GRID_CELLS, _FEWEST_POINTS, _MOST_POINTS = 100_000, 17, 257
_DRAWN_CELLS, _CELLS_AT_ONCE = 1_000_000, 200_000
_DRAWS = (8191, 4093, 2039, 1021, 509, 251)  # primes, so that every stride visits every stratum
_MOST_DRAWN = 32
_FACTORS = np.linspace(-_REACH, _REACH, 65)
_OWN_STRATA = 128
_LOADING_STEP = 0.05


def likely_range(model: Model, order: Floats, together: Together) -> tuple[float, float]:
    size = model.uncertain.size
    points = min(max(_GRID_CELLS // size, _FEWEST_POINTS), _MOST_POINTS) | 1
    shares = _normal_cdf(np.linspace(-_REACH, _REACH, points))
    way = _summed if model.separable and size > _MOST_DRAWN else _drawn
    profits = np.sort(way(model, order, together.loadings, shares))
    low, high = (float(profits[int(level * len(profits))]) for level in _LEVELS)
    return low, high


def _drawn(model: Model, order: Floats, loadings: Floats, shares: Floats) -> Floats:
    """Profits in any market, which is asked about whole outcomes."""
    size = len(loadings)
    table = model.uncertain.law.quantile(shares[:, None] + np.zeros(size))
    draws = next((one for one in _DRAWS if one * size <= _DRAWN_CELLS), _DRAWS[-1])
    cube, profits = _Cube(draws, size), []
    for rows in _batches(draws, size):
        outcomes = _read(table, mixed(loadings, cube.factor[rows, None], cube.own(rows)))
        profits.append(total(model.profit.at(order, outcomes)))
    return np.concatenate(profits)


def _summed(model: Model, order: Floats, loadings: Floats, shares: Floats) -> Floats:
    """Profits where each item earns on its own demand."""
    size, draws = len(loadings), _DRAWS[0]
    table = np.empty((len(shares), size))
    for rows in _batches(len(shares), size):
        demands = model.uncertain.law.quantile(shares[rows, None] + np.zeros(size))
        table[rows] = model.profit.at(order, demands)
    table -= table[len(table) // 2].copy()  # sums of squares would drown a small spread
    weights = np.exp(-(np.linspace(-_REACH, _REACH, len(table)) ** 2) / 2)
    swing = np.einsum("k,ki,ki->i", weights, table, table)
    heavy = np.flatnonzero(swing >= np.partition(swing, -_MOST_DRAWN)[-_MOST_DRAWN])
    heavy = heavy[np.argsort(-swing[heavy], kind="stable")[:_MOST_DRAWN]]

    cube = _Cube(draws, _MOST_DRAWN + 1)
    own = cube.own(np.arange(draws))
    scores = mixed(loadings[heavy], cube.factor[:, None], own[:, 1:])
    profits = total(_read(table[:, heavy], scores))
    table[:, heavy] = 0
    mean, variance = (np.interp(cube.factor, _FACTORS, one) for one in _moments(table, loadings))
    profits += mean + np.sqrt(variance) * own[:, 0]
    # The grid's error in the mean grows with the items, and the spread only with their root.
    return floats(profits - profits.mean() + total(model.classical.value(order)))


def _moments(table: Floats, loadings: Floats) -> tuple[Floats, Floats]:
    """The mean and the variance of the sum of the table's items, at each of ``_FACTORS``.

    Items of about the same loading share the chances of each grid point.
    """
    mean, variance = np.zeros((2, len(_FACTORS)))
    groups = np.round((loadings + 1) / _LOADING_STEP).astype(int)
    for group in np.flatnonzero(np.bincount(groups)):
        members = groups == group
        some = table if members.all() else table[:, members]
        chances = _chances(float(loadings[members].mean()), len(table))
        products = some @ some.T
        mean += chances @ some.sum(axis=1)
        variance += chances @ products.diagonal() - ((chances @ products) * chances).sum(axis=1)
    return mean, np.maximum(variance, 0)


def _chances(loading: float, points: int) -> Floats:
    """(factors, points): how a score spreads over the grid, given the factor."""
    own = _strata(_OWN_STRATA)
    below, past = _place(mixed(loading, _FACTORS[:, None], own / own.std()), points)
    cells, size = (below + points * np.arange(len(below))[:, None]).ravel(), len(below) * points
    sums = np.bincount(cells, 1 - past.ravel(), size) + np.bincount(cells + 1, past.ravel(), size)
    return floats(sums.reshape(-1, points) / _OWN_STRATA)


def _place(scores: Floats, points: int) -> tuple[Indices, Floats]:
    """The grid point under each score, and the part of a step by which the score is past it."""
    steps = clip((scores + _REACH) * ((points - 1) / (2 * _REACH)), 0.0, points - 1 - 1e-9)
    below = steps.astype(np.intp)
    return below, steps - below


def _read(table: Floats, scores: Floats) -> Floats:
    """Each column of the table at its own scores, which are (draws, columns)."""
    below, past = _place(scores, len(table))
    columns = table.shape[1]
    cells = below * columns + np.arange(columns)
    start = table.take(cells)
    return floats(start + past * (table.take(cells + columns) - start))


class _Cube:
    """Normal scores. Each column walks one shuffled list of strata, by its own start and stride."""

    def __init__(self, draws: int, columns: int) -> None:
        rng = np.random.RandomState(0)  # its stream is the same in every release of NumPy
        self.factor = _strata(draws)
        self._shuffled = rng.permutation(self.factor)
        self._starts = rng.randint(0, draws, columns, dtype=np.int64)
        self._strides = rng.randint(1, draws, columns, dtype=np.int64)

    def own(self, rows: Indices) -> Floats:
        places = (self._starts + rows[:, None] * self._strides) % len(self._shuffled)
        return self._shuffled.take(places)


def _batches(rows: int, columns: int) -> list[Indices]:
    return np.array_split(np.arange(rows), min(-(-rows * columns // _CELLS_AT_ONCE), rows))


@cache
def _strata(count: int) -> Floats:
    """The normal scores in the middle of ``count`` equally likely strata."""
    scores = np.linspace(-_REACH, _REACH, 801)
    return floats(np.interp((np.arange(count) + 0.5) / count, _normal_cdf(scores), scores))


def _normal_cdf(scores: Floats) -> Floats:
    """For a short array, without waiting for SciPy to load."""
    return floats([math.erfc(-score / math.sqrt(2)) / 2 for score in scores.tolist()])
