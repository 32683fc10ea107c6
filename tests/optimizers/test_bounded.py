"""The bounded optimizer: its bound is true, and its orders are good."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from tests import oracles
from tests.cases import one, paper, random_items, three, with_terms

COMBINE = {
    "product": lambda a, b, c: a * b * c,
    "mean": lambda a, b, c: (a + b + c) / 3,
    "lukasiewicz": lambda a, b, c: np.maximum(a + b + c - 2, 0),
    "hamacher": lambda a, b, c: 1 / sum((1 / np.maximum(g, 1e-300) for g in (a, b, c)), -2),
    "yager": lambda a, b, c: np.maximum(1 - np.sqrt((1 - a) ** 2 + (1 - b) ** 2 + (1 - c) ** 2), 0),
}
SURE = {"policy": "assured-profit", "credibility": 0.9}
seeds, conjunctions = st.integers(0, 10**6), st.sampled_from(sorted(COMBINE))
goals = st.sampled_from([None, 0.1, 0.5, 0.6, 0.9, 1.0])


def goal(level):
    return {} if level is None else {"policy": "assured-profit", "credibility": level}


def shop(seed, size):
    rng = np.random.default_rng(seed)
    items = [replace(item, on_hand=rng.choice([0, 15.0])) for item in random_items(rng, size)]
    if rng.random() < 0.3:
        items = [replace(item, pack_size=6, min_order=12) for item in items]
    limits = {"units": 30 * size} if rng.random() < 0.3 else {}
    return fn.Problem(items, size * rng.uniform(50, 400), limits=limits)


def least_score(items, order, combine, level, points=30):
    """From the definitions, a figure that the order's true score cannot be under.

    A box of demands between two grades counts at its least profit and its highest grade for the
    worst case, and at a real demand's profit and its lowest grade for the best.
    """
    grades = np.linspace(0, 1, points + 1)
    worst, best = [], []
    for item, x in zip(items, order, strict=True):
        low, high = oracles.trapezoid_cut(item, grades)
        ends = np.minimum(oracles.profit(item, x, low), oracles.profit(item, x, high))
        worst.append(np.append(ends[0], ends[:-1]))
        best.append(oracles.profit(item, x, np.clip(x + item.on_hand, low, high)))
    joint = combine(*np.meshgrid(grades, grades, grades, indexing="ij")).ravel()
    worst, best = (sum(np.meshgrid(*side, indexing="ij")).ravel() for side in (worst, best))
    if level is None:
        falling = np.argsort(-joint)
        spans = -np.diff(joint[falling], append=0)
        ends = np.minimum.accumulate(worst[falling]) + np.maximum.accumulate(best[falling])
        return ends @ spans / 2
    if level <= 0.5:
        return best[joint >= 2 * level].max()
    return worst[joint >= 2 * (1 - level) - 1e-12].min()


def near(search, order, count):
    rng = np.random.default_rng(0)
    steps = np.geomspace(1e-3, 0.3, count)[:, None] * rng.normal(size=(count, search.size))
    return search.repair(np.vstack([order + steps * search.scale, search.random_orders(count)]))


@settings(max_examples=15)
@given(seeds, conjunctions, goals)
def test_brute_force_on_three_items_never_beats_the_bound(seed, conjunction, level):
    problem = shop(seed, 3)
    plan = fn.solve(problem, conjunction=conjunction, evaluations=8, **goal(level))
    assert plan.optimizer == "bounded"
    search = fn.open_search(problem)
    lattice = search.repair(list(itertools.product([15.0, 60.0], repeat=3)))
    for order in [plan.quantities, *lattice, *near(search, plan.quantities, 4)]:
        true = least_score(problem.items, order, COMBINE[conjunction], level)
        assert true <= plan.bound + 1e-7


@settings(max_examples=15)
@given(seeds, st.sampled_from([1, 2, 5, 32]), conjunctions, goals)
def test_no_optimizer_beats_the_bound(seed, size, conjunction, level):
    problem, how = shop(seed, size), {"conjunction": conjunction, **goal(level)}
    plan = fn.solve(problem, **how)
    search = fn.open_search(problem, **how)
    search.evaluate(near(search, plan.quantities, 20))
    rival = fn.solve(problem, optimizer="ga", evaluations=100, **how)
    assert max(search.best_score, rival.objective) <= plan.bound + 1e-7
    assert plan.objective >= rival.objective - 2e-3 * abs(rival.objective) - 1e-7


@pytest.mark.parametrize("conjunction", ["product", "mean", "yager"])
@pytest.mark.parametrize("level", [None, 0.2, 0.9])
def test_one_item_is_bounded_by_what_min_proves(conjunction, level):
    """Every conjunction of one grade is that grade."""
    problem = one(fn.Normal(50, 12), budget=400, on_hand=5, salvage=1)
    best = fn.solve(problem, **goal(level)).objective
    plan = fn.solve(problem, conjunction=conjunction, **goal(level))
    assert best <= plan.bound <= 1.06 * best
    assert plan.objective == pytest.approx(best, rel=0.01)


@pytest.mark.parametrize("conjunction", ["product", "mean"])
@pytest.mark.parametrize("how", [{}, SURE])
def test_the_gap_is_under_a_hundredth_at_500_items(conjunction, how):
    plan = fn.solve(fn.generate_instance("plain", 500, 7).problem, conjunction=conjunction, **how)
    assert plan.status == "feasible"
    assert plan.objective < plan.bound < 1.01 * plan.objective


def test_identical_items_share_the_bad_luck():
    items = [fn.Item(f"item {at}", 10, 4, fn.Triangular(10, 20, 40)) for at in range(100)]
    plan = fn.solve(fn.Problem(items), conjunction="lukasiewicz", **SURE)
    # At 20 each, the worst is a fall of 8 units in all, which loses 80.
    assert plan.objective == pytest.approx(100 * 120 - 80, rel=1e-4)
    assert 100 * 120 - 80 <= plan.bound < 100 * 120


@pytest.mark.parametrize("conjunction", ["product", "mean"])
@pytest.mark.parametrize("share", [0.85, 1.15])
def test_the_credibility_of_a_target_is_bounded(conjunction, share):
    how = {"conjunction": conjunction, "policy": "credibility"}
    how["target"] = share * fn.solve(three(600)).expected_profit
    plan = fn.solve(three(600), **how)
    rival = fn.solve(three(600), optimizer="ga", evaluations=150, **how)
    assert rival.objective - 1e-4 <= plan.objective <= plan.bound < plan.objective + 0.05
    assert rival.objective <= plan.bound


@pytest.mark.parametrize(("target", "credibility"), [(1e6, 0), (-1e6, 1)])
def test_a_target_that_decides_nothing_leaves_expected_profit(target, credibility):
    plan = fn.solve(three(), conjunction="product", policy="credibility", target=target)
    assert (plan.objective, plan.bound, plan.status) == (credibility, credibility, "optimal")
    richest = fn.solve(three(), conjunction="product")
    assert plan.expected_profit == pytest.approx(richest.objective, rel=2e-3)


def test_a_target_that_needs_more_luck_than_the_items_share_is_out_of_reach():
    """Either item can sell 40, but together they sell at most 60, which earns 360."""
    items = [fn.Item(name, 10, 4, fn.Triangular(10, 20, 40)) for name in "ab"]
    plan = fn.solve(fn.Problem(items), conjunction="lukasiewicz", policy="credibility", target=400)
    assert (plan.objective, plan.status) == (0, "optimal")


def test_only_a_figure_without_error_is_called_optimal():
    crisp = fn.Problem([fn.Item("a", 10, 4, 30), fn.Item("b", 5, 1, 20)], 100)
    plan = fn.solve(crisp, conjunction="mean")
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(200))
    rough = fn.solve(one(fn.Triangular(10, 20, 40)), conjunction="product", **SURE)
    assert rough.status == "feasible"
    assert rough.bound > 72


def test_a_coarse_grid_does_not_beat_the_bound():
    how = {"conjunction": "product", "options": {"exact.grid": 3}}
    plan = fn.solve(three(600), **how)
    assert fn.solve(three(600), optimizer="ga", evaluations=300, **how).objective <= plan.bound
    assert fn.solve(three(600), conjunction="product").objective <= plan.bound


def test_an_endless_demand_under_mean_may_have_no_best_order():
    """Any demand at all has a grade of one half beside a likely one, and sells at a profit."""
    items = [fn.Item("rare", 100, 1, fn.Normal(50, 10)), fn.Item("plain", 2, 1, 10)]
    with pytest.raises(fn.InputError, match="always scores more"):
        fn.solve(fn.Problem(items), conjunction="mean")
    plan = fn.solve(fn.Problem(items, 1000), conjunction="mean")
    assert fn.evaluate(plan.problem, [990, 10], conjunction="mean").expected_profit <= plan.bound


def test_the_whole_budget_goes_to_one_item_where_that_is_best():
    staked = np.eye(17)[5] * 2500 / 15
    rival = fn.evaluate(paper("normal"), staked, conjunction="mean").expected_profit
    assert fn.solve(paper("normal"), conjunction="mean").objective >= rival - 1e-6


def test_a_pack_is_worth_cutting_the_other_items_for():
    items = [
        fn.Item("a", 15.77, 4.22, 72, salvage=3.376, on_hand=7, pack_size=1),
        fn.Item("b", 23.29, 8.66, fn.Triangular(34, 63, 97), pack_size=6),
        fn.Item("c", 1.8, 1.24, fn.Trapezoidal(8, 46, 47, 55), on_hand=7),
    ]
    plan = fn.solve(fn.Problem(items, 311.19), conjunction="yager")
    assert plan.quantities[:2].tolist() == [61, 6]


def test_one_endless_demand_under_mean_has_a_finite_loss():
    problem = one(fn.Poisson(12), shortage_cost=1)
    plan = fn.solve(problem, conjunction="mean")
    assert plan.objective == pytest.approx(fn.solve(problem).objective, rel=0.01)


def test_a_best_case_is_followed_past_a_lower_peak():
    items = [
        fn.Item("a", 5.0602, 5.06, fn.Poisson(18.4), salvage=1.518, on_hand=60, pack_size=6),
        fn.Item("b", 2.41, 1.97, fn.Trapezoidal(78, 88, 89, 171)),
    ]
    problem = fn.Problem(items, 300)
    rival = fn.evaluate(problem, [0, 145.6], conjunction="yager").assured_profit(0.1)
    assert fn.solve(problem, conjunction="yager", **goal(0.1)).objective >= 0.995 * rival


def test_limits_packs_and_floors_hold():
    problem = three(600, integer=True, fill_rate=0.6, limits={"units": 150})
    plan = fn.solve(problem, conjunction="product", **SURE)
    assert plan.optimizer == "bounded"
    assert fn.open_search(problem).allows(plan.quantities[None]).all()


def test_it_keeps_the_optimizers_contract():
    testing.check_optimizer("bounded", examples=2, conjunction="lukasiewicz")


def test_it_stops_when_told():
    problem, how = fn.generate_instance("plain", 12).problem, {"conjunction": "product"}
    whole = fn.solve(problem, **how)
    assert fn.solve(problem, seed=5, **how).order == whole.order
    stops = [{"evaluations": 1}, {"time_limit": 1e-9}, {"callback": lambda _: True}, {"gap": 0.1}]
    for stop in stops:
        plan = fn.solve(problem, **how, **stop)
        assert plan.evaluations < whole.evaluations
        assert plan.bound >= whole.objective


def test_auto_searches_where_the_user_asks_for_what_only_a_search_has(tmp_path):
    how = {"conjunction": "product", "evaluations": 30}
    assert fn.solve(three(), options={"ga.population": 6}, **how).optimizer == "ga"
    assert fn.solve(three(), checkpoint=tmp_path / "run.json", **how).optimizer == "ga"


@pytest.mark.parametrize(
    ("problem", "how", "reason"),
    [
        (three(), {"conjunction": "min"}, "only mean, product"),
        (three(), {"estimator": "simulation"}, "on a grid"),
        (three(), {"policy": "classical"}, "only expected profit"),
        (three(), {"conjunction": "yager", "options": {"exact.grid": 5}}, "exact.grid"),
        (with_terms(), {}, "flat costs"),
        (one(fn.FuzzySet([1, 5, 9], [0.5, 1, 0.5]), shortage_cost=2), {}, "gaps"),
    ],
)
def test_it_declines_what_it_cannot_bound(problem, how, reason):
    with pytest.raises(fn.InputError, match=reason):
        fn.solve(problem, optimizer="bounded", **{"conjunction": "product"} | how)


@pytest.mark.parametrize("conjunction", sorted(COMBINE))
@pytest.mark.parametrize("size", [5, 35])
def test_the_shares_that_the_grid_blames_add_up_to_its_cuts(conjunction, size):
    search = fn.open_search(shop(3, size), conjunction=conjunction)
    order = search.random_orders(1)
    grid = search.objective.profit(order).grid
    weights = np.random.default_rng(0).random(len(grid.levels))
    for side, cuts in enumerate(grid.cuts(order[0])):
        taken, value = grid.blame(order[0], side, weights)
        assert value == pytest.approx(cuts @ weights)
        assert taken.sum(axis=1) == pytest.approx(weights.sum())
