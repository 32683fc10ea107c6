"""Hypothesis strategies for demands, problems and orders."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.fuzzy import distributions as laws
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear
from fuzzy_newsvendor.fuzzy.shapes import Crisp, ExponentialDecay, Trapezoidal, Triangular
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.suppliers import Supplier
from fuzzy_newsvendor.model.tariffs import AllUnits, Incremental, Tariff
from fuzzy_newsvendor.optimizers.exact.witness import all_rules
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.resolve import parts_of
from fuzzy_newsvendor.testing.made_up import quarters, with_columns


def _rising(count: int) -> st.SearchStrategy[list[float]]:
    return st.lists(quarters(0, 120), min_size=count, max_size=count).map(sorted)


def memberships(*, bounded: bool = False) -> st.SearchStrategy[Membership]:
    """Every built-in shape, with jumps, flat tops and second peaks among them.

    With ``bounded``, only those whose demand has an upper end.
    """
    grade = quarters(0, 1)
    shapes: list[st.SearchStrategy[Membership]] = [
        _rising(3).map(lambda corners: Triangular(*corners)),
        _rising(4).map(lambda corners: Trapezoidal(*corners)),
        st.builds(PiecewiseLinear, _rising(5), st.tuples(grade, grade, st.just(1), grade, grade)),
        st.builds(Crisp, quarters(0, 120)),
    ]
    if not bounded:
        shapes.append(st.builds(ExponentialDecay, quarters(0, 120), quarters(1, 8)))
    return st.one_of(shapes)


def distributions() -> st.SearchStrategy[Distribution]:
    """Every built-in distribution."""
    mean, sd = quarters(10, 100), quarters(0, 30)
    return st.one_of(
        st.builds(laws.Normal, mean, sd),
        st.builds(laws.Lognormal, mean, sd),
        st.builds(laws.Gamma, mean, sd),
        st.builds(laws.Exponential, mean),
        st.builds(laws.Poisson, quarters(0, 30)),
        _rising(2).map(lambda ends: laws.Uniform(*ends)),
    )


@st.composite
def price_breaks(draw: st.DrawFn) -> Tariff:
    """Either built-in kind, with one to three breaks at which the unit cost falls or rises."""
    starts = sorted(draw(st.sets(quarters(1, 120), min_size=1, max_size=3)))
    pairs = [number for start in starts for number in (start, draw(quarters(0.25, 10)))]
    return AllUnits(*pairs) if draw(st.booleans()) else Incremental(*pairs)


@st.composite
def problems(
    draw: st.DrawFn,
    *,
    demands: st.SearchStrategy[Demand] | None = None,
    max_items: int = 4,
    rules: bool = False,
    markets: st.SearchStrategy[object] | None = None,
    tariffs: st.SearchStrategy[object] | None = None,
    own_rules: st.SearchStrategy[object] | None = None,
    suppliers: bool = False,
) -> Problem:
    """Small problems with every kind of cost, and a budget that is absent, zero, tight or slack.

    With ``rules``, they also have packs, minimum orders, stock, a second limit and service floors,
    which can always hold together.

    With ``suppliers``, items have fixed costs, and most come from one of two suppliers with terms.

    ``markets``, ``tariffs`` and ``own_rules`` draw names, objects or None: one market and one rule
    for the problem, and a tariff for each item. The columns that they declare are made up, and
    problems that they refuse are left out.

    ``demands`` draws each item's demand, by default any built-in one, for up to ``max_items``.
    """
    items = []
    for number in range(draw(st.integers(1, max_items))):
        price, cost = draw(quarters(0, 20)), draw(quarters(0.25, 10))
        leftover, shortage = (draw(st.just(0.0) | quarters(0, 5)) for _ in range(2))
        salvage = min(draw(quarters(0, 0.75)) * cost, price + leftover + shortage)
        demand = draw(memberships() | distributions() if demands is None else demands)
        costs = {"leftover_cost": leftover, "shortage_cost": shortage, "salvage": salvage}
        items.append(Item(f"item {number + 1}", price, cost, demand, **costs))  # type: ignore[arg-type]
    problem = Problem(items, draw(st.none() | quarters(0, 1500)))
    problem = draw(_with_rules(problem)) if rules else problem
    problem = draw(_with_suppliers(problem)) if suppliers else problem
    if markets is None and tariffs is None and own_rules is None:
        return problem
    return draw(_with_parts(problem, markets, tariffs, own_rules))


@st.composite
def _with_parts(
    draw: st.DrawFn,
    problem: Problem,
    markets: st.SearchStrategy[object] | None,
    tariffs: st.SearchStrategy[object] | None,
    rules: st.SearchStrategy[object] | None,
) -> Problem:
    def part(kind: str, choices: st.SearchStrategy[object] | None) -> Any:
        choice = None if choices is None else draw(choices)
        return None if choice is None else Parts(None).build(kind, choice).value

    items = problem.items.with_columns(cost_breaks=[part("tariff", tariffs) for _ in problem.items])
    problem = replace(
        problem, items=items, market=part("market", markets), rules=part("rule", rules)
    )
    columns = [column for one in parts_of(problem) for column in one.columns]
    problem = draw(with_columns(problem, columns))
    try:
        all_rules(Model(problem))
    except InputError:
        reject()
    return problem


@st.composite
def _with_suppliers(draw: st.DrawFn, problem: Problem) -> Problem:
    def term(most: float) -> float:
        return draw(st.just(0.0) | quarters(0, most))

    named = ["mill", *(draw(st.sampled_from(["mill", "dairy", ""])) for _ in problem.items)][:-1]
    suppliers = []
    for name in dict.fromkeys(filter(None, named)):
        least = term(400)
        suppliers.append(
            Supplier(
                name,
                delivery_cost=term(40),
                free_from=draw(st.none() | quarters(0, 600)),
                min_spend=least,
                min_units=term(80),
                max_spend=draw(st.none() | quarters(least + 1, least + 600)),
            )
        )
    items = problem.items.with_columns(supplier=named, fixed_cost=[term(30) for _ in named])
    problem = replace(problem, items=items, suppliers=tuple(suppliers))
    try:
        all_rules(Model(problem))
    except InputError:
        reject()
    return problem


@st.composite
def _with_rules(draw: st.DrawFn, problem: Problem) -> Problem:
    items = [
        replace(
            item,
            pack_size=draw(st.sampled_from([0, 0, 0.5, 1, 6])),
            min_order=draw(st.sampled_from([0, 0, 10, 25.5])),
            max_order=draw(st.none() | quarters(26, 80)),
            on_hand=draw(st.sampled_from([0, 0, 7.5])),
            uses={"space": draw(quarters(0, 3))},
        )
        for item in problem.items
    ]
    limits = draw(st.just({}) | st.fixed_dictionaries({"space": quarters(0, 200)}))
    problem = Problem(items, problem.budget, integer=draw(st.booleans()), limits=limits)
    for floor in ("service_level", "fill_rate"):
        stricter = replace(problem, **{floor: draw(st.sampled_from([None, 0.2, 0.6]))})  # type: ignore[arg-type]
        with suppress(InputError):
            all_rules(Model(stricter))
            problem = stricter
    return problem


@st.composite
def orders(draw: st.DrawFn, problem: Problem) -> Floats:
    """One order that the problem allows, (n,). Rules that declare no form are not asked."""
    size = len(problem.items)
    wanted = draw(st.lists(quarters(0, 150), min_size=size, max_size=size))
    return all_rules(Model(problem)).repair(np.array(wanted))
