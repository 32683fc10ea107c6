"""DEAP individuals, and the mark of an operator that takes whole batches in their place."""

from collections.abc import Callable, Iterable
from copy import deepcopy
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from deap import base

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.numerics import Floats

F = TypeVar("F", bound=Callable[..., Any])


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


class Individual(list[float]):
    """A list, since DEAP's crossovers swap slices, which would be views of an array."""

    def __init__(self, genes: Iterable[float] = (), fitness: float | None = None) -> None:
        super().__init__(genes)
        self.fitness = Fitness() if fitness is None else Fitness((fitness,))

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Genes are numbers, so they need not be copied one by one."""
        twin = type(self)(self)
        vars(twin).update({name: deepcopy(one, memo) for name, one in vars(self).items()})
        return twin


def individuals(orders: Floats, fitness: Floats | None = None) -> list[Individual]:
    if fitness is None:
        return [Individual(row) for row in orders.tolist()]
    return [Individual(*pair) for pair in zip(orders.tolist(), fitness.tolist(), strict=True)]


def bounds(lower: Floats, upper: Floats) -> tuple[list[float], list[float]]:
    """As DEAP's bounded operators need them: lists, and never equal, since they divide by both."""
    return lower.tolist(), np.maximum(upper, lower + 1e-9 * np.maximum(lower, 1)).tolist()


class Batched(Protocol):
    """What ``batched`` makes of an operator. DEAP's toolbox keeps the mark."""

    @property
    def batched(self) -> bool: ...


def batched(operator: F) -> F:
    """Mark an operator for the GA's ``configure`` as taking arrays, not DEAP individuals.

    With m individuals of n items the forms are ``select(fitness (m,), count)``, which gives
    indices; ``mate(mothers, fathers)``, two arrays (m, n); ``mutate(genes)``, one; and
    ``evaluate(orders)``, fitness (m,). The wrapper that a decorator returns may be marked too.

    >>> @batched
    ... def shrink(genes):
    ...     return 0.99 * genes
    """
    operator.batched = True  # type: ignore[attr-defined]
    return operator


def is_batched(operator: object) -> bool:
    return declares(operator, Batched) and operator.batched
