"""Holds an estimator to its word that it computes the model's own profit."""

from dataclasses import dataclass

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.fuzzy.shapes import Crisp, Triangular
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.market import Market
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.testing.part_checks import quantities
from fuzzy_newsvendor.testing.runner import demand, for_all
from fuzzy_newsvendor.testing.strategies import memberships, price_breaks, problems

_FIGURES = "expected profit", "profit assured at 0.3", "profit assured at 0.8"
_ALIKE = Problem([Item(name, 5, 2, Triangular(0, 80, 100)) for name in "abc"])
"""Items of one size, on which the conjunctions differ most."""


@dataclass(frozen=True)
class _Halved(Market):
    def takings(self, stock: Floats, demand: Floats, items: Columns) -> Floats:
        return super().takings(stock, demand, items) / 2

    def is_monotone(self, items: Columns) -> bool:
        return not items.shortage_cost.any()

    is_concave = is_monotone  # concave alone would be true, but slow to value


def check_faithful(estimator: Estimator, tolerance: float, examples: int) -> None:
    """A result that calls itself exact gets no tolerance, and nor does any under known demand."""

    def compare(model: Model, orders: Floats) -> None:
        if estimator.unsupported(model) or ExactEstimator().unsupported(model):
            return
        theirs, ours = (one(model, orders, 0) for one in (estimator, ExactEstimator()))
        agree(theirs, ours)
        if ours.exact and (refined := theirs.refined()) is not theirs:
            agree(refined, ours)

    def agree(theirs: FuzzyProfit, ours: FuzzyProfit) -> None:
        worst, best = ours.range()
        # A search's Gauss sums are on fewer levels than a report's.
        exactly = 1e-5 if ours.model.rough is ours.model.expected else 3e-3
        share = exactly if theirs.exact and ours.exact else tolerance
        room = share * (best - worst) + 1e-6 * (1 + abs(best))
        # A level that is a little off can move an assured profit far, where the demand jumps.
        shift = 1e-6 if theirs.exact and ours.exact else min(tolerance, 0.15)
        bounds = _figures(ours, shift) - room, _figures(ours, -shift) + room
        for name, given, low, high in zip(_FIGURES, _figures(theirs, 0), *bounds, strict=True):
            at = int(np.maximum(low - given, given - high).argmax())
            demand(
                (low <= given) & (given <= high),
                f"it says it is faithful, but gives {given[at]:.6g} as the {name} of an order for "
                f"which the model's is about {(low[at] + high[at]) / 2:.6g}. Take profit from the "
                "model's market, tariffs and conjunction, or say which are unsupported.",
            )

    def check(case: tuple[Problem, int]) -> None:
        problem, model = case[0], Model(case[0])
        orders = quantities(model, np.random.default_rng(case[1]), 6)
        known = problem.items.with_demand([Crisp(one) for one in model.demand.cut(1.0)[1].tolist()])
        compare(Model(problem.with_items(known)), orders)
        compare(model, orders)

    def check_joined(name: str) -> None:
        model = Model(_ALIKE, None, Parts(None).build("conjunction", name).value)
        compare(model, np.linspace([20, 40, 60], [100, 100, 100], 3))

    for name in ("product", "mean"):
        for_all(st.just(name), check_joined, 1)
    varied = problems(
        demands=memberships(bounded=True),
        max_items=3,
        markets=st.sampled_from([None, _Halved()]),
        tariffs=st.none() | price_breaks(),
    )
    for_all(st.tuples(varied, st.integers(0, 10**6)), check, examples)


def _figures(profit: FuzzyProfit, shift: float) -> Floats:
    return floats([profit.expected(), profit.assured(0.3 + shift), profit.assured(0.8 + shift)])
