"""A problem as an ordinary DEAP toolbox, for DEAP's own algorithms."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from deap import base, tools

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.genetic import chance
from fuzzy_newsvendor.optimizers.genetic.individual import bounds
from fuzzy_newsvendor.optimizers.genetic.mechanisms import Mechanisms
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.run import Run, prepare
from fuzzy_newsvendor.solving.settings import Settings

_OF_DEAPS_LOOP = (
    *("optimizer", "evaluations", "time_limit", "gap"),
    *("callback", "workers", "scheduler", "checkpoint"),
)


def deap_toolbox(
    problem: Problem,
    *,
    seed: int | None = None,
    resizing: bool = True,
    null_seeding: bool = True,
    normalisation: bool = True,
    **settings: Any,
) -> base.Toolbox:
    """A ``deap.base.Toolbox`` for the problem. An individual is a list of quantities, by item.

    Parameters
    ----------
    seed
        If given, ``random`` and ``numpy.random`` are seeded with it now, since DEAP's algorithms
        draw from the global state. It also seeds a sampling estimator. If not, they are left
        alone, and your own ``random.seed`` repeats a run.
    resizing, null_seeding, normalisation
        The paper's mechanisms. Without resizing, an order over a limit has the fitness -inf.
    settings
        As for ``solve``, less the optimizer, its stopping rules, workers and checkpoint.

    Returns
    -------
    A toolbox with ``individual()``, ``population(n)``, ``mate``, ``mutate``, ``select``,
    ``evaluate``, ``map`` and ``clone``, and also:

    plan(individual)
        The ``Plan`` of the order that ``evaluate`` scored: the individual, resized if need be.
    resized, normalised
        Decorators for any ``mate`` or ``mutate`` that you register.
    resize(individual), null_individuals(n)
        Resizing in place, and the null chromosomes.
    low, up
        Lists that bound the quantities, for DEAP's bounded operators.
    seeded(seed)
        A ``with`` block that seeds the global generators, and restores them afterwards.

    Raises ``InputError`` for bad input, and from ``plan`` for an order that breaks a rule.

    >>> from deap import algorithms, tools
    >>> from fuzzy_newsvendor import Item, Triangular
    >>> problem = Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))])
    >>> toolbox, best = deap_toolbox(problem, seed=1), tools.HallOfFame(1)
    >>> people = toolbox.population(n=20)
    >>> _ = algorithms.eaSimple(people, toolbox, 0.6, 0.3, 20, halloffame=best, verbose=False)
    >>> round(toolbox.plan(best[0]).objective)
    97
    """
    given = Settings.of(settings, without=_OF_DEAPS_LOOP).filled(seed=seed)
    run = prepare(problem, replace(given, optimizer=_Deap(), evaluations=None, time_limit=None))
    run = run.with_parts(optimizer=replace(run.chosen["optimizer"], name="deap"))
    judge = _Judge(run, resizing)
    search = judge.search
    paper = Mechanisms(search, resizing, null_seeding)

    toolbox = base.Toolbox()
    toolbox.low, toolbox.up = bounds(search.lower, search.upper)
    for name in ("individual", "population", "null_individuals", "resize", "resized", "normalised"):
        toolbox.register(name, getattr(paper, name))
    scale = search.scale if normalisation else np.full(search.size, search.scale.mean())
    mend = paper.resized if resizing else paper.bounded
    transfer = partial(paper.transfer, scale=scale)
    toolbox.register("mate", mend(partial(tools.cxBlend, alpha=0.5)))  # the same in any units
    toolbox.register("mutate", mend(partial(paper.in_units_of, scale, transfer)))
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("evaluate", judge)
    toolbox.register("map", _map)
    toolbox.register("plan", judge.plan)
    toolbox.register("seeded", _seeded)
    if seed is not None or given.seed:
        chance.seed_globals(run.settings.seed)
    return toolbox


class _Deap:
    """Stands for the user's own loop among a run's parts."""

    def optimize(self, search: Search) -> None:
        raise InputError(
            "a DEAP run cannot be repeated from its plan.", remedy="Name an optimizer."
        )


class _Judge:
    """An individual's fitness, as a tuple. It never changes the individual.

    A change would be lost in another process, and a pool's ``map`` must give the same run.
    """

    def __init__(self, run: Run, resizing: bool) -> None:
        self._run, self._resizing = run, resizing
        self.search, self._started = run.search(), time.perf_counter()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Judge, (self._run, self._resizing)  # a worker needs no history

    def __call__(self, individual: Sequence[float]) -> tuple[float]:
        return self.all([individual])[0]

    def all(self, people: Sequence[Sequence[float]]) -> list[tuple[float]]:
        if not people:
            return []
        return [(one,) for one in self.search.evaluate(self._orders(people)).tolist()]

    def plan(self, individual: Sequence[float]) -> Plan:
        """The plan of the order that ``evaluate`` scores for an individual."""
        order = self._orders([individual])[0]
        if faults := self.search.broken(order):
            raise InputError(
                f"the individual is not an allowed order, because {', and '.join(faults)}.",
                remedy="Run more generations, or loosen that rule.",
            )
        return Plan(self._run, Solution(order), self.search, self._started)

    def _orders(self, people: Sequence[Sequence[float]]) -> Floats:
        try:
            orders = floats([list(one) for one in people])
        except (TypeError, ValueError):
            orders = np.empty(0)
        if orders.shape != (len(people), self.search.size) or not np.isfinite(orders).all():
            raise InputError(
                f"an individual must be {self.search.size} finite quantities, one for each item.",
                remedy="Give one individual, such as hall_of_fame[0].",
            )
        return self.search.repair(orders) if self._resizing else orders


def _seeded(seed: int) -> AbstractContextManager[None]:
    """A block in which ``random`` and ``numpy.random`` are seeded, and after which restored."""
    return chance.seeded(count(seed, "seed", 0))


def _map(function: Callable[..., Any], *iterables: Iterable[Any]) -> list[Any]:
    """``map``, which scores all individuals in one batch unless ``evaluate`` was changed."""
    if isinstance(function, partial) and isinstance(function.func, _Judge):
        return function.func.all(list(*iterables))
    return list(map(function, *iterables))
