"""One problem with its parts chosen, ready to run here or on a worker."""

import copy
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.errors import InputError, PluginError, warn
from fuzzy_newsvendor.credibility.exact import is_faithful
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.objective import Objective
from fuzzy_newsvendor.optimizers.search import Progress, Search
from fuzzy_newsvendor.registry.parts import Part, Parts
from fuzzy_newsvendor.solving.evaluation import Reading
from fuzzy_newsvendor.solving.plan import Plan, Run
from fuzzy_newsvendor.solving.workers.backend import Splitter, Workers, open_backend

DEFAULT_EVALUATIONS = 10_000


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. ``plan`` holds the best order so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


@dataclass(frozen=True)
class Job:
    reading: Reading
    policy: Part
    optimizer: Part
    evaluations: int | None
    time_limit: float | None

    @property
    def objective(self) -> Objective:
        reading = self.reading
        return Objective(reading.model, self.policy.value, reading.estimate, reading.seed)

    def proven_plan(self) -> Plan | None:
        """The optimum of the same problem, if the automatic choice of parts can prove one."""
        if not is_faithful(self.reading.estimate, self.reading.model):
            return None
        parts = Parts(None)
        method = parts.choose("estimator", "auto", self.reading.model)
        job = replace(
            self, reading=replace(self.reading, estimate=method.value, estimator=method.name)
        )
        optimizer = parts.choose("optimizer", "auto", Search(job.objective))
        plan = None if optimizer.passed_over else replace(job, optimizer=optimizer).run()
        return plan if plan is not None and plan.status == "optimal" else None

    def with_seed(self, seed: int) -> "Job":
        return replace(self, reading=replace(self.reading, seed=seed))

    def afresh(self) -> "Job":
        """With its own copy of the optimizer, so that no state passes from one run to the next."""
        return replace(self, optimizer=copy.deepcopy(self.optimizer))

    def run(
        self,
        *,
        callback: Callable[[Progress], object] | None = None,
        workers: int | Workers | None = None,
        scheduler: object = None,
        checkpoint: FilePath | None = None,
        started: float | None = None,
    ) -> Plan:
        started, reading, allowance = started or time.perf_counter(), self.reading, self.evaluations
        if allowance is None and self.time_limit is None:
            allowance = getattr(self.optimizer.value, "default_evaluations", DEFAULT_EVALUATIONS)
        objective = self.objective
        search = Search(
            objective, evaluations=allowance, time_limit=self.time_limit, callback=callback
        )
        run = Run(
            self.policy.name, self.optimizer.name, self.optimizer.passed_over, search, started
        )
        save = self._attach(checkpoint, search)
        try:
            with open_backend(objective, workers, scheduler) as backend:
                if backend is not None:
                    search.evaluator = Splitter(objective, backend)
                solution = self._optimize(search)
        except KeyboardInterrupt:
            if search.best_order is None:
                raise
            search.stop("interrupt")
            raise Interrupted(Plan(reading, Solution(search.best_order), run)) from None
        finally:
            save()
        plan = Plan(reading, solution, run)
        if plan.objective == -np.inf:
            raise InputError(
                f"no allowed order was found: the policy {self.policy.name!r} scored all "
                f"{search.evaluations:,} orders tried as -inf.",
                remedy="Loosen what it demands, or let it score such orders by how far they miss.",
            )
        return plan

    def _attach(self, path: FilePath | None, search: Search) -> Callable[[], None]:
        if path is None:
            return lambda: None
        if not getattr(self.optimizer.value, "resumable", False):
            warn(f"no checkpoint is kept: the optimizer {self.optimizer.name!r} cannot resume.")
            return lambda: None
        from fuzzy_newsvendor.solving.checkpoint import Checkpoint

        parts = {
            "policy": (self.policy.name, self.policy.value),
            "optimizer": (self.optimizer.name, self.optimizer.value),
            "estimator": (self.reading.estimator, self.reading.estimate),
            "conjunction": (self.reading.conjunction, self.reading.model.conjunction),
        }
        return Checkpoint(path, search, parts).flush

    def _optimize(self, search: Search) -> Solution:
        name = self.optimizer.name
        try:
            result = self.optimizer.value.optimize(search)
        except PluginError as error:
            raise PluginError(f"while the optimizer {name!r} ran: {error}") from error
        if result is None:
            if not search.evaluations:
                raise PluginError(f"the optimizer {name!r} evaluated and returned no order.")
            if (result := search.best_order) is None:
                warn(f"every order that {name!r} tried broke a rule; this one is only allowed.")
                result = search.rules.anchor
        solution = result if isinstance(result, Solution) else Solution(result)
        if np.shape(solution.order) != (search.size,):
            faults = [f"its shape is {np.shape(solution.order)}, not ({search.size},)"]
        elif search.rules.allows(solution.order):
            return solution
        else:
            faults = search.rules.broken(solution.order, search.model.items.names)
        raise PluginError(
            f"the optimizer {name!r} returned an infeasible order: {'; '.join(faults)}."
        )
