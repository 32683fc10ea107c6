"""DEAP individuals, and the bridge from DEAP's own operators to whole batches."""

import random
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar

import numpy as np
from deap import base

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats

F = TypeVar("F", bound=Callable[..., Any])

_GLOBAL_RANDOM = threading.RLock()  # an operator may run a search of its own


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


class Individual(list[float]):
    """A list, since DEAP's crossovers swap slices, which would be views of an array."""

    def __init__(self, genes: Iterable[float] = (), fitness: float | None = None) -> None:
        super().__init__(genes)
        self.fitness = Fitness() if fitness is None else Fitness((fitness,))


class Batched(Protocol):
    """What ``batched`` makes of an operator. DEAP's toolbox keeps the mark."""

    @property
    def batched(self) -> bool: ...


def batched(operator: F) -> F:
    """Mark an operator as taking arrays with one row per individual, not DEAP individuals."""
    operator.batched = True  # type: ignore[attr-defined]
    return operator


def _is_batched(operator: object) -> bool:
    return declares(operator, Batched) and operator.batched


class Operators:
    """Calls a toolbox's ``select``, ``mate`` and ``mutate``, whichever convention each follows."""

    def __init__(self, toolbox: base.Toolbox, rng: np.random.Generator) -> None:
        self._toolbox, self._rng = toolbox, rng

    def select(self, orders: Floats, fitness: Floats, count: int) -> Indices:
        select = self._toolbox.select
        if _is_batched(select):
            return np.asarray(select(fitness, count))
        people = [Individual(*pair) for pair in zip(orders.tolist(), fitness.tolist(), strict=True)]
        places = {id(person): place for place, person in enumerate(people)}
        with self._seeded():
            return np.resize([places[id(person)] for person in select(people, count)], count)

    def mate(self, mothers: Floats, fathers: Floats) -> tuple[Floats, Floats]:
        mate = self._toolbox.mate
        if _is_batched(mate):
            first, second = mate(mothers, fathers)
            return first, second
        with self._seeded():
            couples = zip(mothers.tolist(), fathers.tolist(), strict=True)
            children = floats([mate(Individual(one), Individual(other)) for one, other in couples])
        return children[:, 0], children[:, 1]

    def mutate(self, genes: Floats) -> Floats:
        mutate = self._toolbox.mutate
        if _is_batched(mutate):
            return floats(mutate(genes))
        with self._seeded():
            return floats([mutate(Individual(row))[0] for row in genes.tolist()])

    @contextmanager
    def _seeded(self) -> Iterator[None]:
        """DEAP's operators draw from the global ``random``: seed it from ours, then restore it."""
        with _GLOBAL_RANDOM:
            state = random.getstate()
            random.seed(int(self._rng.integers(2**63)))
            try:
                yield
            finally:
                random.setstate(state)
