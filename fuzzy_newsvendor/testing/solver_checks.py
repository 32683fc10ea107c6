"""Contract checks for estimators, policies and optimizers."""

import random
from typing import Any

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.optimizers.objective import Objective
from fuzzy_newsvendor.policies.base import Separable
from fuzzy_newsvendor.policies.declared import disagreement, trial_orders
from fuzzy_newsvendor.registry.parts import Parts, Selective
from fuzzy_newsvendor.solving.solve import open_search, solve
from fuzzy_newsvendor.testing.faithful_check import check_faithful
from fuzzy_newsvendor.testing.runner import demand, for_all, travelled
from fuzzy_newsvendor.testing.strategies import memberships, orders, problems

_BREAD = Item("bread", 10, 4, Triangular(10, 20, 40))
_CAKE = Item("cake", 18, 9, Triangular(2, 6, 14), salvage=3)
_EDGES = [
    Problem([_BREAD]),
    Problem([_BREAD], 50),
    Problem([_BREAD, _CAKE], 0),
    Problem([_BREAD, _CAKE, Item("unwanted", 5, 2, 0)], 100),
]


def _batches() -> st.SearchStrategy[tuple[Problem, Floats]]:
    def with_orders(problem: Problem) -> st.SearchStrategy[tuple[Problem, Floats]]:
        batch = st.lists(orders(problem), min_size=3, max_size=3)
        return batch.map(lambda rows: (problem, np.array(rows)))

    return problems(demands=memberships(bounded=True), max_items=3).flatmap(with_orders)


def check_estimator(estimator: object, tolerance: float = 0.05, examples: int = 15) -> None:
    """Measures are in order, depend on the seed alone, and are near the exact values under min.

    ``tolerance`` is a share of the profit range. A ``faithful`` estimator is also tried under price
    breaks, another market and other conjunctions, unless it calls them unsupported.

    It is tried on up to ``examples`` problems, and a fault raises ``ContractError``.
    """
    part = travelled(Parts(None).build("estimator", estimator).value)

    def check(case: tuple[Problem, Floats]) -> None:
        model, batch = Model(case[0]), case[1]
        if part.unsupported(model):
            return
        profit, exact = part(model, batch, 0), LevelwiseProfit(model, batch)
        expected, (worst, best) = profit.expected(), exact.range()
        demand(np.shape(expected) == (3,), "expected() must give one value per order.")
        demand(np.isfinite(expected), "expected() is NaN or infinite.")
        alone = part(Model(case[0]), batch[1:2], 0).expected()
        demand(alone == expected[1], "an order's value depends on its batch, or on chance.")
        room = tolerance * (best - worst) + 1e-6
        demand(abs(expected - exact.expected()) <= room, "expected() is far from the exact value.")
        last = np.ones(3)
        for target in np.linspace(worst.min() - 1, best.max() + 1, 7).tolist():
            low, high = profit.necessity(target), profit.possibility(target)
            value = profit.credibility(target)
            in_order = (low >= 0) & (low <= value + 1e-9) & (value <= high + 1e-9) & (high <= 1)
            demand(in_order, f"0 <= Nec <= Cr <= Pos <= 1 fails at the target {target:g}.")
            demand(value <= last + tolerance, "credibility rises as the target rises.")
            last = value
        demand(profit.assured(0.8) <= profit.assured(0.3) + room, "a surer profit is the larger.")

    for_all(_batches(), check, examples)
    if part.faithful:
        check_faithful(part, tolerance, examples)


def check_policy(policy: object, examples: int = 15, **settings: Any) -> None:
    """One finite score per order, which depends on nothing else, and matches any declared curve.

    ``settings`` are those of ``solve``, such as ``target``.

    ``policy`` is a name or an object. It is tried on up to ``examples`` problems, and a fault
    raises ``ContractError``.
    """

    def check(case: tuple[Problem, Floats]) -> None:
        objective: Objective = travelled(open_search(case[0], policy=policy, **settings).objective)
        batch = case[1]
        scores = objective.score(objective.profit(batch))
        demand(np.isfinite(scores), "a score is infinite.")
        alone = [objective.score(objective.profit(order[None]))[0] for order in batch]
        demand(scores == alone, "an order's score depends on its batch, or on chance.")
        part = objective.policy
        if isinstance(part, Separable) and (curve := part.curve(objective.model)) is not None:
            tried = np.vstack([batch, trial_orders(batch[0], 1.2 * objective.model.useful(0.001))])
            fault = disagreement(curve, tried, objective.score(objective.profit(tried).refined()))
            demand(fault is None, f"{fault}, so a proof would be false.")

    for_all(_batches(), check, examples)
    if "conjunction" not in settings:  # under which most scores are no longer sums
        settings["conjunction"] = "product"
        joined = Problem([_BREAD, _CAKE], 200)
        if isinstance(open_search(joined, policy=policy, **settings).objective.policy, Separable):
            for_all(st.just((joined, np.array([[20.0, 6], [30, 2], [12, 9]]))), check, 1)


def check_optimizer(optimizer: object, examples: int = 4, **settings: Any) -> None:
    """Orders obey the rules, the allowance and the seed, and any bound is true.

    One item, a zero budget and an item with no demand are always among the cases.

    ``optimizer`` is a name or an object, and ``settings`` are those of ``solve``. It is tried on up
    to ``examples`` further problems, and a fault raises ``ContractError``.
    """
    part = Parts(settings.pop("options", None)).build("optimizer", optimizer).value

    def check(problem: Problem) -> None:
        if isinstance(part, Selective) and part.unsupported(open_search(problem, **settings)):
            return
        before = _global_chance()
        plan = solve(problem, optimizer=_Watched(part), evaluations=203, seed=1, **settings)
        demand(_global_chance() == before, "it draws from a global generator. Use search.rng.")
        again = solve(problem, optimizer=travelled(part), evaluations=203, seed=1, **settings)
        demand(again.order == plan.order, "the same seed gave two orders. Use search.rng alone.")
        best = solve(problem, **settings)
        slack = 1e-6 * (1 + abs(best.objective))
        true = plan.bound is None or plan.bound >= best.objective - slack
        demand(true, f"its bound is {plan.bound}, yet an order scores {best.objective:g}.")

    for problem in _EDGES:
        for_all(st.just(problem), check, 1)
    for_all(problems(rules=True), check, examples)


class _Watched:
    """Fails an optimizer that goes on asking after the stop, which would otherwise never end."""

    def __init__(self, optimizer: Any) -> None:
        self._optimizer = optimizer

    def optimize(self, search: Any) -> Any:
        evaluate, late = search.evaluate, 0

        def counted(batch: Floats) -> Any:
            nonlocal late
            late += search.stopped
            demand(late < 1000, "it keeps evaluating after the stop. Check search.stopped.")
            return evaluate(batch)

        search.evaluate = counted
        return self._optimizer.optimize(search)


def _global_chance() -> object:
    state: Any = np.random.get_state()  # noqa: NPY002
    return random.getstate(), state[1].tobytes(), state[2]
