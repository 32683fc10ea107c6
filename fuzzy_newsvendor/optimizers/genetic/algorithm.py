"""The generational loop."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from fuzzy_newsvendor.basics.checks import count, share
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.optimizers.genetic.leaps import Leaps
from fuzzy_newsvendor.optimizers.search import Search

if TYPE_CHECKING:
    from deap.base import Toolbox

    from fuzzy_newsvendor.optimizers.genetic.individual import Operators

_LEAPING = 0.4
_REAL_GAIN = 1e-6


@dataclass
class Population:
    """The orders (m, n) of one generation, fittest first.

    ``stalled`` counts the generations since the search last gained anything, and ``idle`` those
    since this population last gained enough to matter.
    """

    orders: Floats
    fitness: Floats
    generation: int = 0
    stalled: int = 0
    idle: int = 0


@dataclass(frozen=True)
class GeneticAlgorithm:
    """A genetic algorithm with resizing, null seeding and normalisation.

    Where the market's items affect each other, the tuned operators also make long moves, and a
    population that has settled gives way to a new one.

    ``configure(toolbox, search)`` may re-register any operator; see ``toolbox``.

    It is ``resumable`` from a checkpoint. An option out of range raises ``InputError``, and
    ``fuzzy-newsvendor plugins`` explains each.

    >>> import fuzzy_newsvendor as fn
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))], integer=True)
    >>> fn.solve(problem, optimizer=GeneticAlgorithm(population=20, generations=30)).order
    {'bread': 24}
    """

    population: int | None = option(
        None, "individuals in a generation; none: 24, or 72 if sampling a concave market"
    )
    tournament: int = option(6, "individuals in a tournament")
    elite: int | None = option(None, "best individuals that live on unchanged; none: a third")
    crossover: float = option(0.9, "the chance that two parents mate")
    mutation: float = option(0.9, "the chance that a child mutates")
    operators: Literal["tuned", "classic"] = option(
        "tuned", "classic: textbook crossover and mutation"
    )
    resizing: bool = option(True, "shrink orders that are over a limit, in place of rejecting them")
    null_seeding: bool = option(True, "start with orders of a single item among the random ones")
    normalisation: bool = option(True, "breed on multiples of expected demand")
    generations: int | None = option(None, "stop after this many generations")
    stall: int | None = option(None, "stop after this many generations without a gain")
    configure: Callable[[Any, Search], object] | None = option(None, "changes the DEAP toolbox")

    resumable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.population is not None:
            count(self.population, "ga.population", 2, most=1_000_000)
        count(self.tournament, "ga.tournament", most=10_000)
        count(self.elite or 0, "ga.elite", 0)
        share(self.crossover, "ga.crossover")
        share(self.mutation, "ga.mutation")
        if self.crossover == self.mutation == 0:
            raise InputError(
                "ga.crossover and ga.mutation are both 0.", remedy="Raise one of them."
            )
        for name in ("generations", "stall"):
            if (value := getattr(self, name)) is not None:
                count(value, f"ga.{name}")

    @property
    def default_evaluations(self) -> int | None:
        """The allowance if none is set: 10,000, or None with ``generations`` or ``stall``."""
        return None if self.generations or self.stall else 10_000

    def toolbox(self, search: Search) -> "Toolbox":
        """The operators, as a ``deap.base.Toolbox``.

        ``select``, ``mate`` and ``mutate`` may be DEAP's own, on individuals, or ``batched`` ones.
        ``population(count)``, ``seed(count)``, ``normalise``, ``restore``, ``repair`` and
        ``evaluate`` work on arrays with one row per order. So does ``leap``, which is None unless
        items affect each other.
        """
        from deap.base import Toolbox

        from fuzzy_newsvendor.optimizers.genetic import operators as ops

        rng = search.rng
        scale = search.scale if self.normalisation else np.full(search.size, search.scale.mean())
        toolbox = Toolbox()
        toolbox.register(
            "seed", search.null_orders if self.null_seeding else lambda _: search.random_orders(0)
        )
        if self.resizing:
            toolbox.register("population", search.random_orders)
            toolbox.register("repair", search.repair)
        else:
            toolbox.register("population", ops.feasible_orders, search=search)
            toolbox.register("repair", ops.within_bounds, search=search)
        toolbox.register("normalise", ops.normalise, scale=scale)
        toolbox.register("restore", ops.restore, scale=scale)
        toolbox.register("select", ops.tournament, size=self.tournament, rng=rng)
        if self.operators == "classic":
            toolbox.register("mate", ops.arithmetic_crossover, rng=rng)
            toolbox.register("mutate", ops.gaussian_mutation, rng=rng)
        else:
            toolbox.register("mate", ops.guided_crossover, rng=rng)
            toolbox.register(
                "mutate",
                ops.transfer_mutation,
                cost=search.cost * scale,
                pack=search.step / scale,
                rng=rng,
            )
        many_peaks = self.operators == "tuned" and not search.model.concave
        toolbox.leap = Leaps.of(search) if many_peaks else None
        toolbox.register("evaluate", search.evaluate)
        if self.configure is not None:
            self.configure(toolbox, search)
        return toolbox

    def optimize(self, search: Search) -> None:
        """Breed until the search stops. The best order is left in ``search``."""
        from fuzzy_newsvendor.optimizers.genetic.individual import Operators

        toolbox = self.toolbox(search)
        operators = Operators(toolbox, search.rng)
        # Small generations need fewer evaluations; large ones keep workers busy on costly ones.
        size = self.population or (72 if search.sampled and toolbox.leap is None else 24)
        now = (
            self._first(toolbox, size, search.starts)
            if search.resumed is None
            else _resumed(search.resumed, search)
        )
        elite = size // 3 if self.elite is None else min(self.elite, size // 2)
        while not self._finished(now, search):
            search.save(vars(now))
            record = max(search.best_fitness, now.fitness[0])
            settled = toolbox.leap is not None and now.idle > 8 + 2 * search.size
            if settled:
                kept, children = 0, self._afresh(now, toolbox, search)
            else:
                kept, children = elite, self._breed(now, size - elite, toolbox, operators, search)
            orders = np.vstack([now.orders[:kept], children])
            fitness = np.append(now.fitness[:kept], toolbox.evaluate(children))
            best = max(search.best_fitness, fitness.max())
            gained = best > -np.inf and best - 1e-12 * abs(best) > record
            moving = settled or _really_above(fitness.max(), now.fitness[0])
            stalled, idle = 0 if gained else now.stalled + 1, 0 if moving else now.idle + 1
            now = _ranked(orders, fitness, now.generation + 1, stalled, idle)
        search.save(vars(now))

    def _first(self, toolbox: "Toolbox", size: int, starts: Floats) -> Population:
        seeds = [*starts, *toolbox.seed(size // 2)][: size - 1]
        orders = toolbox.repair(np.vstack([*seeds, toolbox.population(size - len(seeds))]))
        return _ranked(orders, toolbox.evaluate(orders), 0, 0, 0)

    def _afresh(self, now: Population, toolbox: "Toolbox", search: Search) -> Floats:
        """A population around one new place, a few leaps from the best order so far.

        That order stays out of it, or it would draw the rest straight back.
        """
        start = (now.orders[0] if search.best_order is None else search.best_order)[None]
        for _ in range(search.rng.integers(2, 9)):
            start = toolbox.leap(start)
        around = start + search.scale * search.rng.normal(0, 0.1, now.orders.shape) * (
            search.rng.random(now.orders.shape) < 3 / search.size
        )
        orders: Floats = toolbox.repair(np.maximum(around, 0))
        return orders

    def _breed(
        self,
        now: Population,
        count: int,
        toolbox: "Toolbox",
        operators: "Operators",
        search: Search,
    ) -> Floats:
        pairs = (count + 1) // 2
        chosen = operators.select(now.orders, now.fitness, 2 * pairs)
        # The population is ranked, so sorting a couple puts the fitter parent first.
        genes = toolbox.normalise(now.orders[np.sort(chosen.reshape(2, pairs), axis=0).ravel()])
        if (mating := np.flatnonzero(search.rng.random(pairs) < self.crossover)).size:
            mates = mating + pairs
            genes[mating], genes[mates] = operators.mate(genes[mating], genes[mates])
        genes = np.maximum(genes[:count], 0)
        chance = search.rng.random(count)
        leaping = chance < self.mutation * _LEAPING * (toolbox.leap is not None)
        if (mutating := (chance < self.mutation) & ~leaping).any():
            genes[mutating] = operators.mutate(genes[mutating])
        orders = toolbox.restore(genes)
        if leaping.any():
            orders[leaping] = toolbox.leap(orders[leaping])
        children: Floats = toolbox.repair(orders)
        return children

    def _finished(self, now: Population, search: Search) -> bool:
        if self.generations is not None and now.generation >= self.generations:
            search.stop("generations")
        if self.stall is not None and now.stalled >= self.stall:
            search.stop("stall")
        return search.stopped


def _resumed(saved: dict[str, Any], search: Search) -> Population:
    try:
        fitness = floats(saved["fitness"])
        orders = floats(saved["orders"]).reshape(len(fitness), search.size)
        counts = saved["generation"], saved["stalled"], saved.get("idle", 0)
        return Population(orders, fitness, *map(int, counts))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "the checkpoint's population is damaged.", remedy="Delete the file."
        ) from None


def _really_above(new: float, old: float) -> bool:
    return bool(new > old and (np.isinf(old) or new - old > _REAL_GAIN * abs(old)))


def _ranked(
    orders: Floats, fitness: Floats, generation: int, stalled: int, idle: int
) -> Population:
    rank = np.argsort(-fitness, kind="stable")
    return Population(orders[rank], fitness[rank], generation, stalled, idle)
