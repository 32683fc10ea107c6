"""The genetic operators. Each works on a batch (m, n) and draws from the generator it is given."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, clip, floats, ratio
from fuzzy_newsvendor.optimizers.genetic.individual import batched
from fuzzy_newsvendor.optimizers.search import Search

SPREAD = 0.1
"""Stands for a population's spread where an individual mutates alone."""


@batched
def tournament(fitness: Floats, count: int, *, size: int, rng: np.random.Generator) -> Indices:
    """The winners of ``count`` contests among ``size`` individuals each."""
    entrants = rng.integers(len(fitness), size=(count, size))
    return np.asarray(entrants[np.arange(count), fitness[entrants].argmax(axis=1)])


def normalise(orders: Floats, *, scale: Floats) -> Floats:
    """Eq. 31: quantities as multiples of expected demand."""
    return orders / scale


def restore(genes: Floats, *, scale: Floats) -> Floats:
    return genes * scale


def within_bounds(orders: Floats, *, search: Search) -> Floats:
    """What stands in for resizing when it is off: orders over a limit stay so, and are rejected."""
    return clip(orders, search.lower, search.upper)


def feasible_orders(
    count: int, *, search: Search, rng: np.random.Generator | None = None
) -> Floats:
    """Random orders, halved until they fit, for a start that does without resizing."""
    orders = search.random_orders(count, rng)
    for _ in range(60):
        if (allowed := search.rules.allows(within_bounds(orders, search=search))).all():
            break
        orders[~allowed] = (orders[~allowed] + search.lower) / 2
    return orders


@batched
def guided_crossover(
    mothers: Floats, fathers: Floats, *, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """A child swaps items between its parents, or goes on past the mother, who is the fitter.

    Swaps combine gains made on different items. Going on gathers speed along a ridge.
    """
    chance = rng.random((2, 2, len(mothers), 1))
    onward = mothers + (2 * chance[0] - 0.4) * (mothers - fathers)
    swapped = (rng.random(mothers.shape) < 0.5) * (fathers - mothers)
    first, second = np.where(chance[1] < 0.6, onward, [mothers + swapped, fathers - swapped])
    return first, second


@batched
def transfer_mutation(
    genes: Floats,
    *,
    cost: Floats,
    pack: Floats,
    rng: np.random.Generator,
    spread: float | None = None,
) -> Floats:
    """Move money from one item to another; less often, raise or lower just one.

    Steps come in all sizes, or in the size of the batch's own spread, and are at least a ``pack``.
    They are the same for every gene, so they suit all items only once those are normalised. Some
    children also grow as a whole, since resizing can only shrink.
    """
    count, size = genes.shape
    rows, (depth, adaptive, kind, growing) = np.arange(count), rng.random((4, count))
    giver = np.argmax((genes > 0) * rng.random(genes.shape), axis=1)
    taker = rng.integers(size, size=count)
    if spread is None:
        spread = np.abs(genes - genes[::-1]).max(axis=1).mean() / 2
    step = np.where(adaptive < 0.4, spread * 10 ** (0.7 - 1.7 * depth), 10 ** (-3 * depth))
    step = np.maximum(step, np.maximum(pack[giver], pack[taker]))
    given = np.minimum(step, genes[rows, giver])
    moving, raising = kind < 0.65, kind > 0.85
    genes = genes.copy()
    genes[rows, giver] -= given * ~raising
    genes[rows, taker] += np.where(
        moving, ratio(given * cost[giver], cost[taker], step), step * raising
    )
    return floats(genes * (1 + np.minimum(step, 1) * (growing < 0.2))[:, None])


@batched
def arithmetic_crossover(
    mothers: Floats, fathers: Floats, *, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Two weighted averages of the parents."""
    shift = rng.random((len(mothers), 1)) * (fathers - mothers)
    return mothers + shift, fathers - shift


@batched
def gaussian_mutation(genes: Floats, *, rng: np.random.Generator) -> Floats:
    """Noise of one size, 0.2, on about two genes."""
    chosen = rng.random(genes.shape) < 2 / genes.shape[1]
    return floats(genes + chosen * rng.normal(0, 0.2, genes.shape))
