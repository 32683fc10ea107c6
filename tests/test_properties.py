"""What must hold for every problem."""

from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.genetic.operators import normalise, restore
from fuzzy_newsvendor.testing import memberships, orders, problems
from tests import oracles
from tests.cases import random_items

targets = st.integers(-1500, 2500)
goals = st.one_of(
    st.just({}),
    st.just({"policy": "classical"}),
    st.builds(dict, policy=st.just("credibility"), target=st.integers(-200, 900)),
    st.builds(
        dict, policy=st.just("assured-profit"), credibility=st.sampled_from([0.1, 0.5, 0.75, 0.9])
    ),
)


def cases(**kind):
    return problems(**kind).flatmap(
        lambda problem: orders(problem).map(lambda order: fn.evaluate(problem, order))
    )


@given(cases(), targets)
def test_necessity_credibility_and_possibility_are_in_order(result, target):
    necessity, possibility = result.necessity(target), result.possibility(target)
    assert 0 <= necessity <= result.credibility(target) <= possibility <= 1
    assert necessity == 0 or possibility == 1


@given(st.integers(0, 10**6), st.floats(0.01, 0.99))
def test_an_event_and_its_complement_add_up_to_one(seed, place):
    rng = np.random.default_rng(seed)
    items, order = random_items(rng, 2), rng.uniform(0, 100, 2)
    profits, grades = oracles.grid_profit(items, order, np.min, points=201)
    target = profits.min() + place * np.ptp(profits) + 1e-6
    complement = oracles.grid_credibility(grades, profits < target)
    credibility = fn.evaluate(fn.Problem(items), order).credibility(target)
    assert credibility + complement == approx(1, abs=0.006)


@given(cases(), targets, st.integers(0, 500))
def test_credibility_falls_as_the_target_rises(result, target, rise):
    assert result.credibility(target + rise) <= result.credibility(target)


@given(cases(), st.floats(0.01, 0.99))
def test_assured_profit_has_its_credibility_and_no_more_profit_does(result, level):
    assured = result.assured_profit(level)
    assert result.credibility(assured - 1e-7) >= level - 1e-9
    assert result.credibility(assured + 1e-3) < level + 1e-9


@given(memberships(), st.lists(st.floats(0, 1), min_size=2, max_size=8))
def test_cuts_nest(membership, levels):
    low, high = membership.demand_cut(np.sort(levels))
    assert np.all(low[:-1] <= low[1:] + 1e-9)
    assert np.all(high[:-1] >= high[1:] - 1e-9)


@given(cases(demands=memberships(bounded=True), max_items=2))
def test_expected_profit_is_the_integral_of_credibility(result):
    """Eq. 11. Credibility is monotone, so the trapezoid rule errs by half a step at most."""
    worst, best = result.profit_range
    model = fn.Model(result.problem)
    grid = np.linspace(worst, best, 2001)
    batch = type(result._figures.profit)(model, np.tile(result.quantities, (len(grid), 1)))
    integral = worst + np.trapezoid(batch.credibility(grid), grid)
    assert result.expected_profit == approx(integral, abs=(best - worst) / 3900 + 1e-9)


@given(problems(), goals, st.randoms())
def test_the_order_of_items_changes_nothing(problem, goal, random):
    shuffled = fn.Problem(random.sample(list(problem.items), len(problem.items)), problem.budget)
    plan, other = fn.solve(problem, **goal), fn.solve(shuffled, **goal)
    assert plan.status == other.status
    assert plan.status == "optimal" or fn.Model(problem).hulled.any()
    assert plan.bound == approx(plan.objective, abs=1e-6)
    assert other.objective == approx(plan.objective, abs=1e-6)
    assert other.expected_profit == approx(plan.expected_profit, rel=1e-5, abs=1e-3)


@given(problems(), goals, st.sampled_from([1 / 1024, 128, 2**20]))
def test_the_currency_changes_nothing(problem, goal, rate):
    money = ("price", "cost", "leftover_cost", "salvage", "shortage_cost")
    items = [replace(i, **{name: rate * getattr(i, name) for name in money}) for i in problem.items]
    converted = fn.Problem(items, problem.budget and problem.budget * rate)
    plan = fn.solve(problem, **goal)
    other = fn.solve(
        converted, **goal | ({"target": goal["target"] * rate} if "target" in goal else {})
    )
    assert other.objective / (1 if "target" in goal else rate) == approx(plan.objective, abs=1e-6)
    assert other.quantities == approx(plan.quantities, abs=1e-3)


@given(problems(), goals, st.integers(0, 500), st.integers(0, 500))
def test_more_budget_never_hurts(problem, goal, budget, more):
    tight, loose, free = (
        fn.solve(fn.Problem(problem.items, amount), **goal).objective
        for amount in (budget, budget + more, None)
    )
    assert tight <= loose + 1e-7
    assert loose <= free + 1e-7


@given(problems(), st.data())
def test_resizing_keeps_proportions_and_only_shrinks(problem, data):
    order = data.draw(orders(fn.Problem(problem.items)))
    spend = order @ problem.items.cost
    factor = 1 if problem.budget is None or spend <= problem.budget else problem.budget / spend
    assert fn.Model(problem).rules.repair(order) == approx(factor * order)


def test_a_demand_that_has_been_used_can_be_used_again():
    demand = fn.Lognormal(10, 2)
    demand.cdf(np.ones(3))  # fills its caches, which are arrays but not fields
    assert len(fn.Items([fn.Item("a", 2, 1, demand), fn.Item("b", 2, 1, demand)])) == 2


@given(st.lists(st.tuples(st.floats(0, 1e6), st.floats(1e-3, 1e6)), min_size=1))
def test_normalisation_round_trips(pairs):
    order, scale = np.array(pairs).T
    assert restore(normalise(order, scale=scale), scale=scale) == approx(order)


@given(problems(), goals)
def test_the_ga_never_beats_the_bound(problem, goal):
    found = fn.solve(problem, optimizer="ga", evaluations=300, **goal)
    assert found.objective <= fn.solve(problem, **goal).bound + 1e-7
    assert problem.budget is None or found.spend <= problem.budget
