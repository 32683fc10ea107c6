"""The generational loop."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from fuzzy_newsvendor.basics.checks import count, share
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.basics.options import option
from fuzzy_newsvendor.optimizers.genetic.leaps import Leaps
from fuzzy_newsvendor.optimizers.search import Search

if TYPE_CHECKING:
    from fuzzy_newsvendor.optimizers.genetic.bridge import Operators
    from fuzzy_newsvendor.optimizers.genetic.individual import Individual
    from fuzzy_newsvendor.optimizers.genetic.toolbox import Toolbox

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

    def individuals(self) -> "list[Individual]":
        from fuzzy_newsvendor.optimizers.genetic.individual import individuals

        return individuals(self.orders, self.fitness)


@dataclass(frozen=True)
class GeneticAlgorithm:
    """A genetic algorithm with resizing, null seeding and normalisation.

    Where the market's items affect each other, the tuned operators also make long moves, and a
    population that has settled gives way to a new one.

    ``configure(toolbox, search)`` may re-register or decorate any operator; see ``toolbox``.
    The plan has a DEAP ``logbook``, and a callback's ``Progress`` has the ``population``.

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

        ``select``, ``mate``, ``mutate`` and ``evaluate`` may be in DEAP's form, on individuals, or
        ``batched``. ``population(count)``, ``seed(count)``, ``normalise``, ``restore`` and
        ``repair`` work on arrays with one row per order. So does ``leap``, which is None unless
        items affect each other. ``low`` and ``up`` bound the genes of ``mate`` and ``mutate``.
        """
        return self._configured(search)[0]

    def _configured(self, search: Search) -> "tuple[Toolbox, set[str]]":
        """The toolbox, and the names of the operators that ``configure`` changed."""
        from fuzzy_newsvendor.optimizers.genetic.chance import seeded

        toolbox = self._standard(search)
        if self.configure is None:
            return toolbox, set()
        before = dict(vars(toolbox))
        with seeded(search.objective.seed):
            self.configure(toolbox, search)
        return toolbox, toolbox.changed_since(before)

    def _standard(self, search: Search) -> "Toolbox":
        from fuzzy_newsvendor.optimizers.genetic import operators as ops
        from fuzzy_newsvendor.optimizers.genetic.individual import bounds
        from fuzzy_newsvendor.optimizers.genetic.toolbox import EitherWay, Toolbox

        rng = search.rng
        scale = search.scale if self.normalisation else np.full(search.size, search.scale.mean())
        toolbox = Toolbox()
        toolbox.low, toolbox.up = bounds(search.lower / scale, search.upper / scale)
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
            cost, pack = search.cost * scale, search.step / scale
            transfer = partial(ops.transfer_mutation, cost=cost, pack=pack, rng=rng)
            toolbox.register("mutate", EitherWay("mutate", transfer, spread=ops.SPREAD))
        many_peaks = self.operators == "tuned" and not search.model.concave
        toolbox.leap = Leaps.of(search) if many_peaks else None
        toolbox.register("evaluate", EitherWay("evaluate", search.evaluate))
        return toolbox

    def optimize(self, search: Search) -> Floats | None:
        """Breed until the search stops. ``solve`` calls this, and makes the plan."""
        from fuzzy_newsvendor.optimizers.genetic.bridge import Operators

        toolbox, foreign = self._configured(search)
        operators = Operators(toolbox, search, foreign)
        with search._by_generation():
            self._evolve(operators, search)
        return None if operators.champion is None else operators.champion[0]

    def _evolve(self, operators: "Operators", search: Search) -> None:
        # Small generations need fewer evaluations; large ones keep workers busy on costly ones.
        size = self.population or (72 if search.sampled and not operators.leaps else 24)
        if search.resumed is None:
            now = self._first(operators, size, search)
        else:
            now, operators.champion = _resumed(search.resumed, search)
        elite = size // 3 if self.elite is None else min(self.elite, size // 2)
        while True:
            search.save(vars(now) | {"champion": operators.champion})
            if self._finished(now, search):
                return
            operators.begin(now.generation + 1)
            record = max(operators.best_fitness, now.fitness[0])
            settled = operators.leaps and now.idle > 8 + 2 * search.size
            if settled:
                kept, children = 0, self._afresh(now, operators, search)
            else:
                with operators.breeding():
                    kept, children = elite, self._breed(now, size - elite, operators, search)
            orders = np.vstack([now.orders[:kept], children])
            fitness = np.append(now.fitness[:kept], operators.evaluate(children))
            best = max(operators.best_fitness, fitness.max())
            gained = best > -np.inf and best - 1e-12 * abs(best) > record
            moving = settled or _really_above(fitness.max(), now.fitness[0])
            stalled, idle = 0 if gained else now.stalled + 1, 0 if moving else now.idle + 1
            now = _ranked(orders, fitness, now.generation + 1, stalled, idle)
            search._end_generation(now.generation, now.fitness, now.individuals)

    def _first(self, operators: "Operators", size: int, search: Search) -> Population:
        seeds = [*search.starts, *operators.orders("seed", size // 2)][: size - 1]
        rest = operators.orders("population", size - len(seeds))
        orders = operators.orders("repair", np.vstack([*seeds, rest]))
        first = _ranked(orders, operators.evaluate(orders), 0, 0, 0)
        search._end_generation(0, first.fitness, first.individuals)
        return first

    def _afresh(self, now: Population, operators: "Operators", search: Search) -> Floats:
        """A population around one new place, a few leaps from the best order so far.

        That order stays out of it, or it would draw the rest straight back.
        """
        start = (now.orders[0] if search.best_order is None else search.best_order)[None]
        for _ in range(search.rng.integers(2, 9)):
            start = operators.orders("leap", start)
        around = start + search.scale * search.rng.normal(0, 0.1, now.orders.shape) * (
            search.rng.random(now.orders.shape) < 3 / search.size
        )
        return operators.orders("repair", np.maximum(around, 0))

    def _breed(self, now: Population, count: int, operators: "Operators", search: Search) -> Floats:
        pairs = (count + 1) // 2
        chosen = operators.select(now.orders, now.fitness, 2 * pairs)
        # The population is ranked, so sorting a couple puts the fitter parent first.
        parents = now.orders[np.sort(chosen.reshape(2, pairs), axis=0).ravel()]
        genes = operators.orders("normalise", parents)
        if (mating := np.flatnonzero(search.rng.random(pairs) < self.crossover)).size:
            mates = mating + pairs
            genes[mating], genes[mates] = operators.mate(genes[mating], genes[mates])
        genes = np.maximum(genes[:count], 0)
        chance = search.rng.random(count)
        leaping = chance < self.mutation * _LEAPING * operators.leaps
        if (mutating := (chance < self.mutation) & ~leaping).any():
            genes[mutating] = operators.mutate(genes[mutating])
        orders = operators.orders("restore", genes)
        if leaping.any():
            orders[leaping] = operators.orders("leap", orders[leaping])
        return operators.orders("repair", orders)

    def _finished(self, now: Population, search: Search) -> bool:
        if self.generations is not None and now.generation >= self.generations:
            search.stop("generations")
        if self.stall is not None and now.stalled >= self.stall:
            search.stop("stall")
        return search.stopped


def _resumed(
    saved: dict[str, Any], search: Search
) -> tuple[Population, tuple[Floats, float] | None]:
    try:
        fitness = floats(saved["fitness"])
        orders = floats(saved["orders"]).reshape(len(fitness), search.size)
        counts = saved["generation"], saved["stalled"], saved.get("idle", 0)
        if (champion := saved.get("champion")) is not None:
            champion = floats(champion[0]).reshape(search.size), float(champion[1])
        return Population(orders, fitness, *map(int, counts)), champion
    except (LookupError, TypeError, ValueError):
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
