"""NSGA-II over several policies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_pymoo.problem import NewsvendorProblem


@dataclass(frozen=True)
class FrontPoint:
    """A ``plan``, stated under the first policy, and its ``scores`` under each policy in turn."""

    plan: fn.Plan
    scores: tuple[float, ...]


def pareto_front(
    problem: fn.Problem,
    policies: Sequence[Mapping[str, Any]],
    *,
    population: int = 40,
    evaluations: int = 4000,
    **settings: Any,
) -> list[FrontPoint]:
    """Plans of which none beats another under every policy; best under the first policy first.

    Each of ``policies`` holds arguments of ``fn.solve``, such as ``{"policy": "assured-profit",
    "credibility": 0.9}``. ``settings``, the seed among them, apply to all. Every plan obeys the
    problem's rules; if no such plan is found, ``InputError`` names the rule.

    NSGA-II searches, with ``population`` orders a generation and about ``evaluations`` in all.
    """
    if len(policies) < 2:
        raise fn.InputError("a front needs two or more policies. For one, use solve.")
    task = NewsvendorProblem.of(problem, policies, evaluations=evaluations, **settings)
    algorithm = NSGA2(pop_size=population, sampling=task.sampling, repair=task.repair)
    result = minimize(task, algorithm, ("n_eval", evaluations), seed=settings.get("seed", 0))
    if result.X is None:
        nearest = result.pop.get("X")[result.pop.get("CV").argmin()]
        faults = dict.fromkeys(fault for one in task.searches for fault in one.broken(nearest))
        raise fn.InputError(
            f"no allowed order was found. The nearest fails because {', and '.join(faults)}.",
            remedy="Loosen that rule, or allow more evaluations.",
        )
    points = []
    for order in np.unique(np.atleast_2d(result.X), axis=0):
        found = Nsga2(order, task.searches[0].evaluations)
        plans = [fn.solve(problem, optimizer=found, **{**settings, **one}) for one in policies]
        points.append(FrontPoint(plans[0], tuple(plan.objective for plan in plans)))
    return sorted(points, key=lambda point: point.scores, reverse=True)


@dataclass(frozen=True)
class Nsga2:
    """Hands one order of the front to ``solve``, which checks it and makes a plan of it."""

    order: fn.Floats
    evaluations: int

    def optimize(self, search: fn.Search) -> fn.Floats:
        search.evaluations = self.evaluations
        return self.order
