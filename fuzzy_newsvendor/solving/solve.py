"""Puts the parts together: ``solve`` and ``evaluate``."""

import inspect
import time
from collections.abc import Callable, Mapping
from typing import Any

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.orders import Order, quantities_of
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.optimizers.objective import Objective
from fuzzy_newsvendor.optimizers.search import Progress, Search
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.registry.presets import find_preset
from fuzzy_newsvendor.solving.evaluation import Evaluation, Reading
from fuzzy_newsvendor.solving.execute import Job
from fuzzy_newsvendor.solving.plan import Plan
from fuzzy_newsvendor.solving.workers.backend import Workers


def solve(
    problem: Problem,
    *,
    policy: object = "expected-profit",
    target: float | None = None,
    credibility: float | None = None,
    optimizer: object = None,
    estimator: object = None,
    conjunction: object = "min",
    mapping: object = None,
    preset: str | None = None,
    options: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    callback: Callable[[Progress], object] | None = None,
    workers: int | Workers | None = None,
    scheduler: object = None,
    checkpoint: FilePath | None = None,
) -> Plan:
    """Find the best order.

    Each part is a registered name or an object; ``options`` such as ``{"ga.population": 75}`` go
    to the named ones. Unless a ``preset`` chooses them, the optimizer and the estimator are "auto"
    and the mapping is "quantile". ``target`` and ``credibility`` go to a policy that takes them,
    and the plan reports on both.

    A search stops after ``evaluations`` or ``time_limit`` seconds, or when ``callback``, which
    gets a ``Progress`` after each batch, returns True. It evaluates on ``workers`` processes or on
    a Dask ``scheduler`` (an address or a client), and resumes from and saves to ``checkpoint``.

    >>> from fuzzy_newsvendor import Item, Triangular
    >>> plan = solve(Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))]))
    >>> round(plan.order["bread"], 6), round(plan.objective, 6), plan.status
    (24.0, 97.0, 'optimal')
    """
    started = time.perf_counter()
    job = prepare(
        problem,
        policy=policy,
        target=target,
        credibility=credibility,
        optimizer=optimizer,
        estimator=estimator,
        conjunction=conjunction,
        mapping=mapping,
        preset=preset,
        options=options,
        seed=seed,
        evaluations=evaluations,
        time_limit=time_limit,
    )
    return job.run(
        callback=callback,
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        started=started,
    )


def prepare(
    problem: Problem,
    *,
    policy: object = "expected-profit",
    target: float | None = None,
    credibility: float | None = None,
    optimizer: object = None,
    estimator: object = None,
    conjunction: object = "min",
    mapping: object = None,
    preset: str | None = None,
    options: Mapping[str, object] | None = None,
    seed: int = 0,
    evaluations: int | None = None,
    time_limit: float | None = None,
    **others: object,
) -> Job:
    """Check the arguments of ``solve`` and choose its parts."""
    for name in others:
        raise unknown("argument here:", name, list(inspect.signature(prepare).parameters)[1:-1])
    base = find_preset(preset)
    parts = Parts(options, defaults=dict(base.options))
    goal = parts.build("policy", policy, target=target, credibility=credibility)
    mapping, estimator = mapping or base.mapping, estimator or base.estimator
    reading = _reading(parts, problem, mapping, conjunction, estimator, seed, target, credibility)
    trial = Search(Objective(reading.model, goal.value, reading.estimate, reading.seed))
    try:
        getattr(goal.value, "check", lambda _: None)(reading.model)
    except InputError as error:
        raise problem.items.locate(error) from None
    method = parts.choose("optimizer", optimizer or base.optimizer, trial)
    parts.warn_of_unused()
    return Job(
        reading,
        goal,
        method,
        None if evaluations is None else checks.count(evaluations, "evaluations"),
        None if time_limit is None else checks.amount(time_limit, "time limit"),
    )


def open_search(problem: Problem, **settings: Any) -> Search:
    """What an optimizer sees, for a loop of your own. ``settings`` choose as in ``solve``."""
    job = prepare(problem, **settings)
    return Search(job.objective, evaluations=job.evaluations, time_limit=job.time_limit)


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
