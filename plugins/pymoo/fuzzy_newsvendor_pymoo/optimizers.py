"""pymoo's single-objective algorithms as optimizers. pymoo is imported only when one runs."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

import fuzzy_newsvendor as fn

if TYPE_CHECKING:
    from fuzzy_newsvendor_pymoo.problem import NewsvendorProblem
    from fuzzy_newsvendor_pymoo.replay import RecordedProblem


@dataclass(frozen=True)
class _Algorithm:
    population: int = fn.option(40, "orders in a generation")

    resumable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not 6 <= self.population <= 100_000:
            raise fn.InputError("a pymoo population must be from 6 to 100,000.")

    def _build(self, problem: "NewsvendorProblem") -> tuple[Any, Any]:
        """The algorithm, and the problem that it is to run on."""
        raise NotImplementedError

    def _shared(self, problem: "NewsvendorProblem") -> dict[str, Any]:
        return {"pop_size": self.population, "sampling": problem.sampling, "repair": problem.repair}

    def optimize(self, search: fn.Search) -> None:
        from pymoo.config import Config

        from fuzzy_newsvendor_pymoo.replay import Diverged, RecordedProblem

        Config.warnings["not_compiled"] = False  # it would be printed among the results
        saved, rng = search.resumed, search.rng.bit_generator.state
        while not search.stopped:  # an algorithm that ends by itself is restarted
            try:
                self._run(RecordedProblem(search, saved), search)
            except Diverged:
                search.rng.bit_generator.state = rng
                cause = (
                    "pymoo does not repeat the checkpoint's steps, as with another version or "
                    "machine. The best order is kept, and the algorithm starts afresh."
                )
                warnings.warn(fn.NewsvendorWarning(cause), stacklevel=2)
            saved = None

    def _run(self, recorded: "RecordedProblem", search: fn.Search) -> None:
        from pymoo.core.termination import NoTermination

        from fuzzy_newsvendor_pymoo.replay import Diverged

        algorithm, problem = self._build(recorded)
        seed = int(search.rng.integers(1, 2**31))
        algorithm.setup(problem, seed=seed, termination=NoTermination())
        while recorded.replaying and algorithm.has_next():
            began = search.seconds
            algorithm.next()
            if search.time_limit is not None:  # or a long replay would leave no time to go on
                search.time_limit += search.seconds - began
        if recorded.replaying:
            raise Diverged
        while algorithm.has_next() and not search.stopped:
            algorithm.next()
            search.save(recorded.state())
        if not search.stopped and recorded.scored < self.population:
            search.stop("stall")  # there are hardly any distinct orders to try


class Ga(_Algorithm):
    """pymoo's genetic algorithm, with resizing and null seeding."""

    def _build(self, problem: "NewsvendorProblem") -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.ga import GA

        return GA(**self._shared(problem)), problem


class De(_Algorithm):
    """pymoo's differential evolution, with resizing and null seeding."""

    def _build(self, problem: "NewsvendorProblem") -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.de import DE

        return DE(**self._shared(problem)), problem


@dataclass(frozen=True)
class Pso(_Algorithm):
    """pymoo's particle swarm, with resizing and null seeding."""

    population: int = fn.option(25, "particles in the swarm")

    def _build(self, problem: "NewsvendorProblem") -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.pso import PSO

        return PSO(**self._shared(problem)), problem


@dataclass(frozen=True)
class Cmaes(_Algorithm):
    """pymoo's CMA-ES, with restarts. Each order is scored as it is after resizing."""

    population: int = fn.option(16, "orders in a generation")

    def _build(self, problem: "NewsvendorProblem") -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.cmaes import SimpleCMAES

        from fuzzy_newsvendor_pymoo.problem import RepairingProblem

        search, inner = problem.searches[0], RepairingProblem(problem)
        start = np.resize(problem.mend(search.random_orders(1))[0], inner.n_var)

        def draw(*shape: int) -> fn.Floats:  # by default cma draws from NumPy's global state
            return search.rng.standard_normal(shape)

        options = {"popsize": self.population, "randn": draw, "verbose": -9, "verb_log": 0}
        return SimpleCMAES(x0=start, sigma=0.15, opts=options), inner


@fn.hookimpl
def register_optimizers(register: fn.Register) -> None:
    register("pymoo-ga", Ga)
    register("pymoo-de", De)
    register("pymoo-pso", Pso)
    register("pymoo-cmaes", Cmaes)
