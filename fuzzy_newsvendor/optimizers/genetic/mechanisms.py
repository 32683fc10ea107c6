"""The paper's three mechanisms, as DEAP operators and decorators on individuals of quantities.

They are classes and methods, not closures, so that a toolbox pickles. Chance comes from the global
``random``, as in DEAP's own operators.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.numerics import Floats, clip, floats
from fuzzy_newsvendor.optimizers.genetic import operators
from fuzzy_newsvendor.optimizers.genetic.chance import generator
from fuzzy_newsvendor.optimizers.genetic.individual import Individual, individuals
from fuzzy_newsvendor.optimizers.search import Search

Variation = Callable[..., Sequence[Any]]


@dataclass(frozen=True)
class _Wrapped:
    """Not a ``partial``, which DEAP would unpack and show to the next decorator as arguments."""

    _around: Variation
    _operator: Variation

    def __call__(self, *args: Any, **keywords: Any) -> Sequence[Any]:
        return self._around(self._operator, *args, **keywords)


@dataclass(frozen=True)
class Mechanisms:
    search: Search
    resizing: bool
    null_seeding: bool

    def individual(self) -> Individual:
        """A random order."""
        return self._random(1)[0]

    def null_individuals(self, n: int) -> list[Individual]:
        """Null chromosomes: up to ``n`` orders, each of a different single item, resized."""
        return individuals(self.search.null_orders(count(n, "n", 0), generator()))

    def population(self, n: int) -> list[Individual]:
        """``n`` orders: up to half of them null chromosomes, and the rest random."""
        nulls = self.null_individuals(count(n, "n") // 2) if self.null_seeding and n > 1 else []
        return nulls + self._random(count(n, "n") - len(nulls))

    def resize(self, individual: Any) -> tuple[Any]:
        """Eq. 30, for every rule: bring an individual within its bounds and limits, in place."""
        return (self._resized([individual])[0],)

    def resized(self, operator: Variation) -> Variation:
        """A decorator for ``mate`` and ``mutate``: their children are resized."""
        return _Wrapped(self._call_resized, operator)

    def normalised(self, operator: Variation) -> Variation:
        """A decorator for ``mate`` and ``mutate``: they see multiples of expected demand, Eq. 31.

        Keywords ``low`` and ``up`` are given as quantities, and converted too.
        """
        return _Wrapped(self._call_normalised, operator)

    def transfer(self, individual: Any, *, scale: Floats) -> tuple[Any]:
        """Move money from one item to another, or change just one. A gene of 1 is ``scale``."""
        cost, pack = self.search.cost * scale, self.search.step / scale
        genes = operators.transfer_mutation(
            floats([individual]), cost=cost, pack=pack, rng=generator(), spread=operators.SPREAD
        )
        individual[:] = genes[0].tolist()
        return (individual,)

    def in_units_of(self, scale: Floats, operator: Variation, *args: Any, **keywords: Any) -> Any:
        for name in keywords.keys() & {"low", "up"}:
            keywords[name] = (floats(keywords[name]) / scale).tolist()
        parents = [one for one in args if hasattr(one, "fitness")]
        for one in parents:
            one[:] = (floats(one) / scale).tolist()
        children = operator(*args, **keywords)
        # An operator may change its parents in place, or leave them and make new individuals.
        for one in {id(one): one for one in (*parents, *children)}.values():
            one[:] = (floats(one) * scale).tolist()
        return children

    def _call_normalised(self, operator: Variation, *args: Any, **keywords: Any) -> Any:
        return self.in_units_of(self.search.scale, operator, *args, **keywords)

    def _call_resized(self, operator: Variation, *args: Any, **keywords: Any) -> tuple[Any, ...]:
        return tuple(self._resized(operator(*args, **keywords)))

    def _resized(self, people: Sequence[Any]) -> Sequence[Any]:
        search = self.search
        orders = search.repair(clip(floats(people), search.lower, search.upper))
        for one, order in zip(people, orders.tolist(), strict=True):
            one[:] = order
        return people

    def _random(self, n: int) -> list[Individual]:
        if self.resizing:
            return individuals(self.search.repair(self.search.random_orders(n, generator())))
        return individuals(operators.feasible_orders(n, search=self.search, rng=generator()))

    def bounded(self, operator: Variation) -> Variation:
        """What stands in for ``resized`` when resizing is off: children stay within the bounds."""
        return _Wrapped(self._call_bounded, operator)

    def _call_bounded(self, operator: Variation, *args: Any, **keywords: Any) -> Sequence[Any]:
        children = operator(*args, **keywords)
        for one in children:
            one[:] = np.clip(one, self.search.lower, self.search.upper).tolist()
        return children
