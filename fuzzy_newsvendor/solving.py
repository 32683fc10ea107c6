"""Puts the parts together: ``solve`` and ``evaluate``."""

import time
from collections.abc import Callable, Mapping

import numpy as np

from fuzzy_newsvendor import checks
from fuzzy_newsvendor.errors import InputError, PluginError
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.orders import Order, quantities_of
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.numerics import floats
from fuzzy_newsvendor.optimizers.base import Solution
from fuzzy_newsvendor.optimizers.objective import Objective
from fuzzy_newsvendor.optimizers.search import Progress, Search
from fuzzy_newsvendor.parts import Part, Parts
from fuzzy_newsvendor.results.evaluation import Evaluation, Reading
from fuzzy_newsvendor.results.plan import Plan, Run

DEFAULT_EVALUATIONS = 10_000


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a search. ``plan`` holds the best order so far."""

    def __init__(self, plan: Plan) -> None:
        super().__init__()
        self.plan = plan


def solve(
    problem: Problem,
    *,
    policy: object = "expected-profit",
    target: float | None = None,
    credibility: float | None = None,
    optimizer: object = "auto",
    estimator: object = "auto",
    conjunction: object = "min",
    mapping: object = "quantile",
    options: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Plan:
    """Find the best order.

    Each part is a registered name or an object; ``options`` such as ``{"ga.population": 75}`` go
    to the named ones. ``target`` and ``credibility`` go to a policy that takes them, and the plan
    reports on both. A search stops after ``evaluations`` or ``time_limit`` seconds, or when
    ``callback``, which gets a ``Progress`` after each batch, returns True.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> plan = solve(Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))]))
    >>> round(plan.order["bread"], 6), round(plan.objective, 6), plan.status
    (24.0, 97.0, 'optimal')
    """
    started = time.perf_counter()
    parts = Parts(options)
    goal = parts.build("policy", policy, target=target, credibility=credibility)
    reading = _reading(parts, problem, mapping, conjunction, estimator, seed, target, credibility)
    objective = Objective(reading.model, goal.value, reading.estimate, reading.seed)
    search = Search(
        objective,
        evaluations=None if evaluations is None else checks.count(evaluations, "evaluations"),
        time_limit=None if time_limit is None else checks.amount(time_limit, "time limit"),
        callback=callback,
    )
    method = parts.choose("optimizer", optimizer, search)
    parts.warn_of_unused()
    if evaluations is None and time_limit is None:
        search.max_evaluations = getattr(method.value, "default_evaluations", DEFAULT_EVALUATIONS)

    def plan_for(solution: Solution) -> Plan:
        run = Run(goal.name, method.name, method.passed_over, search, started)
        return Plan(reading, solution, run)

    _require_finite_score(search)
    try:
        return plan_for(_optimize(method, search))
    except KeyboardInterrupt:
        if search.best_order is None:
            raise
        search.stop("interrupt")
        raise Interrupted(plan_for(Solution(search.best_order))) from None


def evaluate(
    problem: Problem,
    order: Order | Evaluation,
    *,
    target: float | None = None,
    credibility: float | None = None,
    estimator: object = "auto",
    conjunction: object = "min",
    mapping: object = "quantile",
    options: Mapping[str, object] | None = None,
    seed: int = 0,
) -> Evaluation:
    """What an order should earn. It is a plan, quantities by name, or one for each item in turn.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> problem = Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))])
    >>> round(evaluate(problem, {"bread": 15}).credibility(90), 6)
    0.75
    """
    parts = Parts(options)
    reading = _reading(parts, problem, mapping, conjunction, estimator, seed, target, credibility)
    parts.warn_of_unused()
    given = order.order if isinstance(order, Evaluation) else order
    return Evaluation(reading, quantities_of(given, problem.items))


def _reading(
    parts: Parts,
    problem: Problem,
    mapping: object,
    conjunction: object,
    estimator: object,
    seed: int,
    target: float | None,
    credibility: float | None,
) -> Reading:
    mapper, joiner = parts.build("mapping", mapping), parts.build("conjunction", conjunction)
    model = Model(problem, mapper.value, joiner.value)
    method = parts.choose("estimator", estimator, model)
    return Reading(
        model=model,
        estimate=method.value,
        mapping=mapper.name,
        conjunction=joiner.name,
        estimator=method.name,
        seed=checks.count(seed, "seed", 0),
        target=None if target is None else checks.finite(target, "target"),
        level=None if credibility is None else checks.share(credibility, "credibility", zero=False),
    )


def _require_finite_score(search: Search) -> None:
    if getattr(search.objective.policy, "credibility", None) == 1:
        worst = search.model.worst(0.0).value(search.lower)
        try:
            message = (
                "it has a shortage_cost and its demand has no upper end, so no profit is certain. "
                "Ask for a credibility below 1."
            )
            checks.require(np.isfinite(worst), "demand", message)
        except InputError as error:
            raise search.model.items.locate(error) from None


def _optimize(method: Part, search: Search) -> Solution:
    try:
        result = method.value.optimize(search)
    except PluginError as error:
        raise PluginError(f"while the optimizer {method.name!r} ran: {error}") from error
    if result is None:
        if not search.evaluations:
            raise PluginError(f"the optimizer {method.name!r} evaluated and returned no order.")
        result = search.rules.anchor if search.best_order is None else search.best_order
    solution = result if isinstance(result, Solution) else Solution(floats(result))
    if np.shape(solution.order) != (search.size,):
        faults = [f"its shape is {np.shape(solution.order)}, not ({search.size},)"]
    elif search.rules.allows(solution.order):
        return solution
    else:
        faults = search.rules.broken(solution.order, search.model.items.names)
    raise PluginError(
        f"the optimizer {method.name!r} returned an infeasible order: {'; '.join(faults)}."
    )
