"""From a run to its plan: the optimizer at work, with its checkpoint and its workers."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.exact import is_faithful
from fuzzy_newsvendor.fuzzy.forms.family import is_built_in
from fuzzy_newsvendor.optimizers.base import Resumable, Solution
from fuzzy_newsvendor.optimizers.exact.peak import is_peak
from fuzzy_newsvendor.optimizers.search import Search
from fuzzy_newsvendor.policies.base import Separable
from fuzzy_newsvendor.policies.declared import disagreement, trial_orders
from fuzzy_newsvendor.registry.parts import Choice, Parts
from fuzzy_newsvendor.solving.allowance import allowance
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.run import Run
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.workers.backend import Splitter, open_backend


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. ``plan`` holds the best order so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


class NoOrder(InputError):
    """A search ended without an allowed order."""


def execute(
    run: Run,
    here: Settings | None = None,
    started: float | None = None,
    *,
    known: Sequence[Floats] = (),
) -> Plan:
    """``here`` has what a run does not carry: the callback, the workers and the checkpoint.

    A search also starts from the ``known`` orders, repaired.
    """
    started, here = started or time.perf_counter(), here or run.settings
    search, optimizer = run.search(), run.chosen["optimizer"]
    search.callback = here.callback
    if search.max_evaluations is None and search.time_limit is None:
        search.max_evaluations = allowance(optimizer, search)
    if optimizer.passed_over:
        from fuzzy_newsvendor.optimizers.bounded.optimizer import BoundedOptimizer
        from fuzzy_newsvendor.solving.starts import starts

        if not isinstance(optimizer.value, BoundedOptimizer):
            search.starts = starts(search)
    if known:
        search.starts = np.vstack([search.repair(np.array(known)), search.starts])
    save = _attach(here.checkpoint, run, search)
    try:
        with open_backend(search.objective, here.workers, here.scheduler) as backend:
            if backend is not None:
                search.evaluator = Splitter(search.objective, backend)
            solution = _optimize(optimizer, search)
    except KeyboardInterrupt:
        if search.best_order is None:
            raise
        search.stop("interrupt")
        raise Interrupted(Plan(run, Solution(search.best_order), search, started)) from None
    finally:
        save()
    if is_peak(solution):
        return Plan(run, solution, search, started)
    if solution.bound is not None:
        _hold_to_curve(run.chosen["policy"], search, solution.order)
    elif search.gap is not None:
        warn(
            f"the gap does nothing here: the optimizer {optimizer.name!r} has no bound to measure "
            "it from, and stops by its evaluations or its time limit."
        )
    plan = Plan(run, solution, search, started)
    if plan.objective == -np.inf:
        raise NoOrder(
            f"no allowed order was found: the policy {plan.policy!r} scored all "
            f"{search.evaluations:,} orders tried as -inf.",
            remedy="Loosen what it demands, or let it score such orders by how far they miss.",
        )
    return plan


def proven_plan(run: Run) -> Plan | None:
    """The optimum of the same problem, if the automatic choice of parts can prove one."""
    if not is_faithful(run.chosen["estimator"].value, run.model):
        return None
    parts = Parts(None)
    run = run.with_parts(estimator=parts.choose("estimator", "auto", run.model))
    optimizer = parts.choose("optimizer", "auto", run.search())
    plan = None if optimizer.passed_over else execute(run.with_parts(optimizer=optimizer))
    return plan if plan is not None and plan.status == "optimal" else None


def _attach(path: FilePath | None, run: Run, search: Search) -> Callable[[], None]:
    if path is None:
        return lambda: None
    optimizer = run.chosen["optimizer"]
    if not (declares(optimizer.value, Resumable) and optimizer.value.resumable):
        warn(f"no checkpoint is kept: the optimizer {optimizer.name!r} cannot resume.")
        return lambda: None
    from fuzzy_newsvendor.solving.checkpoint import Checkpoint

    return Checkpoint(path, run, search).flush


def _optimize(optimizer: Choice, search: Search) -> Solution:
    name = optimizer.name
    try:
        result = optimizer.value.optimize(search)
    except PluginError as error:
        raise PluginError(f"while the optimizer {name!r} ran: {error}") from error
    if result is None:
        if not search.evaluations:
            raise PluginError(f"the optimizer {name!r} evaluated and returned no order.")
        if (result := search.best_order) is None:
            result = _last_resort(name, search)
    solution = result if isinstance(result, Solution) else Solution(result)
    if np.shape(solution.order) != (search.size,):
        faults = [f"its shape is {np.shape(solution.order)}, not ({search.size},)"]
    elif not (faults := search.broken(solution.order)):
        return solution
    elif search.best_order is None and search.nearest_order is not None:
        return Solution(_last_resort(name, search))
    raise PluginError(f"the optimizer {name!r} returned an infeasible order: {'; '.join(faults)}.")


def _hold_to_curve(policy: Choice, search: Search, order: Floats) -> None:
    """A bound on a policy's curve says nothing of its score, unless the two agree."""
    part, objective = policy.value, search.objective
    if is_built_in(type(part)) or not declares(part, Separable) or search.sampled:
        return
    if (curve := part.curve(search.model)) is None:
        return
    orders = trial_orders(order, search.upper)
    if fault := disagreement(curve, orders, objective.score(objective.profit(orders).refined())):
        raise PluginError(
            f"the policy {policy.name!r} declares itself separable, but {fault}. Mend its curve, "
            "or return None from it where the score is not a sum over items."
        )


def _last_resort(name: str, search: Search) -> Floats:
    """The least order, if even that is allowed."""
    if not search.broken(anchor := search.rules.anchor):
        warn(f"every order that {name!r} tried broke a rule; this one is only allowed.")
        return anchor
    faults = search.broken(anchor if search.nearest_order is None else search.nearest_order)
    raise NoOrder(
        f"no allowed order was found among the {search.evaluations:,} that {name!r} tried. The "
        f"nearest fails because {', and '.join(faults)}.",
        remedy="Loosen that rule, or allow more evaluations.",
    )
