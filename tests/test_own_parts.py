"""Parts written the way people first write them must work, or fail with the reason."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from tests.cases import one, three
from tests.test_contracts import part, triangle


@pytest.mark.parametrize(("base", "method"), [(fn.Triangular, "cut"), (fn.Normal, "quantile")])
def test_a_built_ins_shape_cannot_be_overridden(base, method):
    with pytest.raises(fn.PluginError, match="cannot change"):
        type("Changed", (base,), {method: lambda _, level: level})


@pytest.mark.parametrize(
    ("demand", "words"),
    [
        (part(fn.Membership, cut=lambda _, a: (70 - 30 * a, 70 + 30 * a)), "do not nest"),
        (part(fn.Membership, cut=lambda _, a: (math.sqrt(a), 9)), "get NumPy arrays"),
        (part(fn.Membership, cut=triangle, columnar=True), "must be a dataclass"),
        (dataclass(type("Wide", (fn.Distribution,), {"columnar": True}))(), "must define cdf"),
    ],
)
def test_a_faulty_demand_is_named(demand, words):
    with pytest.raises(fn.PluginError, match=words):
        fn.solve(one(demand))


def test_a_support_may_be_a_plain_attribute():
    tent = part(
        fn.Membership, grade=lambda _, d: np.maximum(1 - abs(d - 20) / 10, 0), support=(10, 30)
    )
    assert fn.solve(one(tent)).order["only"] == approx(22)


def test_a_discrete_distribution_needs_only_its_quantile():
    die = part(fn.Distribution, discrete=True, quantile=lambda _, q: np.ceil(6 * q).clip(1))
    plan = fn.solve(one(die))
    assert (plan.order["only"], plan.objective) == approx((4, 14))


def test_a_heavy_discrete_tail_is_refused():
    with pytest.raises(fn.InputError, match="too heavy a tail"):
        one(stats.zipf(3))


def test_an_extreme_cost_ratio_is_followed_into_the_tail():
    plan = fn.solve(one(stats.expon(scale=10), shortage_cost=1e6), policy="classical")
    best = 10 * math.log((1e6 + 10) / 4)
    assert (plan.order["only"], plan.objective) == approx((best, 60 - 4 * best), rel=1e-3)
    search = fn.open_search(one(fn.Exponential(10), shortage_cost=1e6))
    assert search.upper[0] > best
    assert not search.upper.flags.writeable


def test_a_policy_may_rule_orders_out_with_minus_infinity():
    safe = part(object, score=lambda _, p: np.where(p.range()[0] > 100, p.expected(), -np.inf))
    plan = fn.solve(three(), policy=safe, evaluations=1500)
    assert (plan.profit_range[0] > 100, plan.objective > 300) == (True, True)


def test_solutions_are_converted_and_checked():
    assert fn.solve(one(5), optimizer=part(object, optimize=lambda *_: fn.Solution([1]))).spend == 4
    with pytest.raises(fn.PluginError, match="NaN"):
        fn.solve(one(5), optimizer=part(object, optimize=lambda *_: fn.Solution([1], np.nan)))
    with pytest.raises(fn.InputError, match="subclass of Conjunction"):
        fn.solve(one(5), conjunction=part(object, combine=lambda _, grades: grades.min(axis=-1)))


def test_no_state_passes_between_repeated_runs():
    class Counting:
        runs = 0

        def optimize(self, search):
            self.runs += 1
            return [self.runs]

    assert [plan.spend for plan in fn.repeat(one(5), 3, optimizer=Counting())] == [4, 4, 4]
    rivals = fn.compare(one(5), [Counting(), Counting()], seeds=1)
    assert [standing.optimizer for standing in rivals.standings] == ["Counting 1", "Counting 2"]
    with pytest.raises(fn.InputError, match="'checkpoint'"):
        fn.repeat(one(5), 2, checkpoint="run.json")


@pytest.mark.usefixtures("fresh_registry")
def test_a_checkpoint_notices_any_change_of_score(tmp_path):
    class Weighted:
        def __init__(self, weight: int | float = 1):
            self._weights = [weight]

        def score(self, profit):
            return self._weights[0] * profit.expected()

    fn.register("policy", "weighted", Weighted)
    run = {"policy": "weighted", "evaluations": 100, "checkpoint": tmp_path / "run.json"}
    fn.solve(three(), **run)
    with pytest.raises(fn.InputError, match="score its orders otherwise"):
        fn.solve(three(), options={"weighted.weight": "1.5"}, **run)


def test_a_callback_may_answer_with_a_numpy_truth():
    assert fn.solve(three(), optimizer="ga", callback=lambda _: np.True_).stop_reason == "callback"
