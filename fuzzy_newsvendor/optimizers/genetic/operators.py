"""The genetic operators. Each works on a batch (m, n) and draws from the generator it is given."""

import numpy as np

from fuzzy_newsvendor.numerics import Floats, Indices, clip, floats, ratio
from fuzzy_newsvendor.optimizers.genetic.individual import batched
from fuzzy_newsvendor.optimizers.search import Search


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


def feasible_orders(count: int, *, search: Search) -> Floats:
    """Random orders, halved until they fit, for a start that does without resizing."""
    orders = search.random_orders(count)
    for _ in range(60):
        if (allowed := search.rules.allows(within_bounds(orders, search=search))).all():
            break
        orders[~allowed] = (orders[~allowed] + search.lower) / 2
    return orders


@batched
def line_crossover(
    mothers: Floats, fathers: Floats, *, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Children on the line through their parents, also beyond them, which follows ridges."""
    along = rng.uniform(-0.75, 0.75, size=(2, len(mothers), 1))
    apart = fathers - mothers
    return mothers + along[0] * apart, fathers - along[1] * apart


@batched
def transfer_mutation(genes: Floats, *, cost: Floats, rng: np.random.Generator) -> Floats:
    """Change one item by a step of any size; mostly, move the money to or from another item.

    The step is the same for every gene, so it suits all items only once they are normalised.
    """
    count, size = genes.shape
    rows = np.arange(count)
    giver = np.argmax((genes > 0) * rng.random((count, size)), axis=1)
    taker = rng.integers(size, size=count)
    step = 10 ** rng.uniform(-2.5, 0, size=count)
    given = np.minimum(step, genes[rows, giver])
    kind = rng.random(count)
    genes = genes.copy()
    genes[rows, giver] -= given * (kind < 0.85)
    bought = np.where(kind < 0.7, ratio(given * cost[giver], cost[taker], step), step)
    genes[rows, taker] += bought * ((kind < 0.7) | (kind >= 0.85))
    return floats(genes)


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
