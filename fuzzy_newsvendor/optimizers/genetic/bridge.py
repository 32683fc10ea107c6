"""Calls a toolbox's operators on whole batches, whichever convention each follows."""

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats
from fuzzy_newsvendor.optimizers.genetic.chance import borrowed, seed_globals, seeded
from fuzzy_newsvendor.optimizers.genetic.individual import batched, individuals, is_batched
from fuzzy_newsvendor.optimizers.genetic.toolbox import EITHER_WAY, Toolbox, on_arrays
from fuzzy_newsvendor.optimizers.objective import MISSED
from fuzzy_newsvendor.optimizers.search import Search

T = TypeVar("T")

_FORMS = {
    "select": "select(individuals, k) returns k of them",
    "mate": "mate(one, other) returns both individuals",
    "mutate": "mutate(individual) returns a tuple, (individual,)",
    "evaluate": "evaluate(individual) gets quantities and returns a tuple, (fitness,)",
}
_SLIPS = (TypeError, ValueError, LookupError, AttributeError)


class Operators:
    """The ``foreign`` operators, which the user registered, run with the global generators seeded.

    ``champion`` is the fittest allowed order, with its fitness, once the user's ``evaluate`` has
    taken the policy's place.
    """

    def __init__(self, toolbox: Toolbox, search: Search, foreign: Collection[str]) -> None:
        self._toolbox, self._search, self._foreign = toolbox, search, foreign
        self.leaps = toolbox.leap is not None
        self.champion: tuple[Floats, float] | None = None
        self._untried = {
            name
            for name, wrapper in toolbox.wrappers.items()
            if wrapper is getattr(toolbox, name, None) and not is_batched(wrapper)
        }
        known = is_batched(toolbox.evaluate) or "evaluate" in self._untried
        self._evaluates_batches = is_batched(toolbox.evaluate) if known else None
        self._ours = {
            name: on_arrays(getattr(toolbox, name)) for name in EITHER_WAY if name not in foreign
        }
        self._holding = False
        self.begin(0)

    def begin(self, generation: int) -> None:
        """Seeds count from here, so that a resumed run draws as an unbroken one."""
        self._generation, self._calls = generation, 0

    def breeding(self) -> AbstractContextManager[None]:
        """Saving the global generators is slow, so it is done once for a block of calls."""
        return self._hold() if self._foreign else nullcontext()

    @contextmanager
    def _hold(self) -> Iterator[None]:
        with borrowed():
            self._holding = True
            try:
                yield
            finally:
                self._holding = False

    @property
    def best_fitness(self) -> float:
        return self._search.best_fitness if self.champion is None else self.champion[1]

    def call(self, name: str, *args: Any) -> Any:
        """A user's operator, on arrays."""
        with self._seeded():
            return getattr(self._toolbox, name)(*args)

    def orders(self, name: str, argument: Floats | int) -> Floats:
        """An operator that gives orders or genes, (m, n)."""
        if name not in self._foreign:
            ours: Floats = getattr(self._toolbox, name)(argument)
            return ours
        rows, size = floats(self.call(name, argument)), self._search.size
        counted = isinstance(argument, int)
        if counted and not rows.size:
            return rows.reshape(0, size)
        if rows.shape[1:] != (size,) or not (counted or len(rows) == np.shape(argument)[0]):
            raise PluginError(f"{name!r} gave shape {rows.shape}, not (orders, {size}).")
        return rows

    def select(self, orders: Floats, fitness: Floats, count: int) -> Indices:
        if ours := self._ours.get("select"):
            return np.asarray(ours(fitness, count))
        if "select" in self._untried:
            return self._first_call("select", lambda: self.select(orders, fitness, count))
        if is_batched(select := self._toolbox.select):
            return np.asarray(self.call("select", fitness, count))
        people = individuals(orders, fitness)
        by_id = {id(one): place for place, one in enumerate(people)}

        def place(one: Any) -> int:  # a selection may hand back clones
            return by_id[id(one)] if id(one) in by_id else people.index(one)

        chosen = self._as_deap("select", lambda: [place(one) for one in select(people, count)])
        return np.resize(chosen, count).astype(np.intp)

    def mate(self, mothers: Floats, fathers: Floats) -> tuple[Floats, Floats]:
        if ours := self._ours.get("mate"):
            first, second = ours(mothers, fathers)
            return first, second
        if "mate" in self._untried:
            return self._first_call("mate", lambda: self.mate(mothers, fathers))
        if is_batched(mate := self._toolbox.mate):
            first, second = self.call("mate", mothers, fathers)
            return first, second
        couples = (individuals(_within(mate, genes)) for genes in (mothers, fathers))
        shape = (len(mothers), 2, self._search.size)
        children = self._as_deap("mate", lambda: list(map(mate, *couples)), shape)
        return children[:, 0], children[:, 1]

    def mutate(self, genes: Floats) -> Floats:
        if ours := self._ours.get("mutate"):
            return floats(ours(genes))
        if "mutate" in self._untried:
            return self._first_call("mutate", lambda: self.mutate(genes))
        if is_batched(mutate := self._toolbox.mutate):
            return self.orders("mutate", genes)
        people, shape = individuals(_within(mutate, genes)), (len(genes), 1, self._search.size)
        return self._as_deap("mutate", lambda: list(map(mutate, people)), shape)[:, 0]

    def evaluate(self, orders: Floats) -> Floats:
        if ours := self._ours.get("evaluate"):
            return floats(ours(orders))
        search = self._search
        if "evaluate" in self._untried:
            return self._first_call("evaluate", lambda: self.evaluate(orders))
        before, room = search.evaluations, int(min(search.remaining, len(orders)))
        fitness = self._own_fitness(orders)
        if np.isnan(fitness).any():
            raise PluginError("'evaluate' gave NaN.")
        if search.evaluations == before:  # the allowance and the rules hold all the same
            scored = search.evaluate(orders)
            fitness = np.where(scored > MISSED, fitness, scored)
        elif self._evaluates_batches:
            return fitness
        ranked = np.where(search.allows(orders), fitness, -np.inf)[:room]
        if ranked.max(initial=-np.inf) > (MISSED if self.champion is None else self.champion[1]):
            self.champion = orders[ranked.argmax()].copy(), float(ranked.max())
        return fitness

    def _first_call(self, name: str, work: Callable[[], T]) -> T:
        """A decorator around one of our operators may have been written for arrays, unmarked."""
        self._untried.remove(name)
        rng, calls = self._search.rng.bit_generator.state, self._calls
        try:
            return work()
        except PluginError:
            self._search.rng.bit_generator.state, self._calls = rng, calls
            batched(getattr(self._toolbox, name))
            if name == "evaluate":
                self._evaluates_batches = True
            with suppress(*_SLIPS, PluginError):
                return work()
            raise

    def _own_fitness(self, orders: Floats) -> Floats:
        """An unmarked ``evaluate`` may follow either convention. Its first answer shows which."""
        toolbox, failure = self._toolbox, None
        if self._evaluates_batches is None:
            before = self._search.evaluations
            try:
                answer = self.call("evaluate", orders.copy())
                if not isinstance(answer, tuple) and np.shape(answer) == (len(orders),):
                    self._evaluates_batches = True
                    return floats(answer)
            except (*_SLIPS, PluginError) as error:
                failure = error
            if failure is not None and self._search.evaluations > before:
                raise failure
            self._calls -= 1
        if self._evaluates_batches:
            if (fitness := floats(self.call("evaluate", orders))).shape != (len(orders),):
                raise PluginError(f"'evaluate' gave shape {fitness.shape}, not one per order.")
            return fitness
        self._evaluates_batches, people = False, individuals(orders)
        return self._as_deap(
            "evaluate", lambda: list(toolbox.map(toolbox.evaluate, people)), (len(orders), 1)
        )[:, 0]

    def _as_deap(
        self, name: str, work: Callable[[], list[Any]], shape: tuple[int, ...] | None = None
    ) -> Floats:
        form = f"In DEAP's form {_FORMS[name]}. Mark one that takes arrays with fn.batched."
        varies = name != "evaluate"
        try:
            with self._seeded(int(self._search.rng.integers(2**63)) if varies else None):
                answers = work()
        except InputError:
            raise
        except _SLIPS as error:
            raise PluginError(f"{name!r} failed with {error!r}. {form}") from error
        with suppress(TypeError, ValueError):
            if (result := floats(answers)).size and shape in (None, result.shape):
                return result
        raise PluginError(f"{name!r} gave {answers[0] if answers else answers!r:.60}. {form}")

    def _seeded(self, seed: int | None = None) -> AbstractContextManager[None]:
        if seed is None:  # no draw from the search, so that a wrapper leaves a run as it was
            self._calls += 1
            place = [self._search.objective.seed, self._generation, self._calls]
            seed = int(np.random.SeedSequence(place).generate_state(1)[0])
        if not self._holding:
            return seeded(seed)
        seed_globals(seed)
        return nullcontext()


def _within(operator: object, genes: Floats) -> Floats:
    """DEAP's bounded operators give complex numbers for a gene outside their bounds."""
    given = getattr(operator, "keywords", {})
    if "low" in given and "up" in given:
        with suppress(TypeError, ValueError):
            return floats(np.clip(genes, given["low"], given["up"]))
    return genes
