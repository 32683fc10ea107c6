"""Leaning laws that need no table, against quadrature and against the tables."""

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.fuzzy import leaning
from fuzzy_newsvendor.fuzzy.forms.densities import GammaDensity
from fuzzy_newsvendor.fuzzy.forms.skewed import SkewedLeaning
from fuzzy_newsvendor.fuzzy.forms.turns import turns
from fuzzy_newsvendor.fuzzy.mappings import QuantileCuts

FAMILIES = {
    "gamma": lambda chance, size, sd: fn.Gamma(size, sd),
    "lognormal": lambda chance, size, sd: fn.Lognormal(size, sd),
    "exponential": lambda chance, size, sd: fn.Exponential(size),
    "lumpy": fn.Lumpy,
}


@pytest.fixture(autouse=True)
def no_tables(monkeypatch):
    monkeypatch.setattr(leaning, "MOST_TABULATED", 0)


def column(family, count):
    rng = np.random.default_rng(0)
    size, lean, chance = 10 ** rng.uniform(-1, 4, count), *rng.random((2, count))
    lean[:4], chance[::5], chance[1::5] = [1e-12, 0.5, 0.999, 1 - 1e-12], 0.5, 0.97
    demand = FAMILIES[family](chance, size, size * 10 ** rng.uniform(-2.9, 0.69, count))
    law = QuantileCuts(demand)._leaning_law(lean)
    assert isinstance(law, SkewedLeaning)
    return demand, lean, law


def by_quadrature(demand, lean, x):
    """The cdf and the surplus, from the definition, by the midpoint rule."""
    tails = (np.arange(20_000) + 0.5) / 40_000
    low, high = demand.quantile(tails), demand.quantile(1 - tails)
    gaps = x[:, None, None] - np.array([low, high, lean * low + (1 - lean) * high])
    weights = np.array([1 - lean, lean, 1]) / 2
    return (gaps >= 0).mean(axis=2) @ weights, np.maximum(gaps, 0).mean(axis=2) @ weights


@pytest.mark.parametrize("family", FAMILIES)
def test_the_law_is_its_definition(family):
    demand, lean, law = column(family, 16)
    x = law.quantile(np.linspace(0.01, 0.99, 25)[:, None]) * (1 + 1e-9)
    cdf, surplus = law.cdf(x), law.surplus(x)
    for at in range(16):
        expected = by_quadrature(demand._take(at), lean[at], x[:, at])
        assert cdf[:, at] == approx(expected[0], abs=5e-5)
        assert surplus[:, at] == approx(expected[1], abs=2e-5 * x[-1, at])


def test_a_lumpy_point_that_turns_three_times():
    demand, lean = fn.Lumpy(np.array([0.97]), 100, 60), np.array([0.6])
    law, x = QuantileCuts(demand)._leaning_law(lean), np.linspace(70, 110, 400)
    assert np.bincount(law._cross(np.zeros(400, int), x).owner).max() >= 3
    cdf, _ = by_quadrature(demand._take(0), 0.6, x)
    assert law.cdf(x[:, None])[:, 0] == approx(cdf, abs=6e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_no_quantity_beats_the_quantile_which_is_what_a_bound_rests_on(family):
    demand, _, law = column(family, 120)
    q = np.append([0, 1e-9, 1e-4, 0.5, 1 - 1e-9, 1], np.linspace(0.01, 0.99, 30))[:, None]
    x = law.quantile(q)
    assert np.all(law.cdf(x * (1 + 1e-9)) >= q - 1e-6)
    assert np.all((law.cdf(x * (1 - 1e-9)) <= q + 1e-6) | (x == 0))
    best = q * x - law.surplus(x)
    for factor in (0.5, 0.999, 1 - 1e-6, 1 + 1e-6, 1.001, 2):
        other = q * x * factor - law.surplus(x * factor)
        assert np.all(other <= best + 1e-11 * (x + demand.mean))


def test_a_value_does_not_depend_on_its_batch():
    _, _, law = column("lumpy", 40)
    q, some = np.random.default_rng(1).random((3, 40)), np.array([3, 7, 8])
    x = law.quantile(q)
    assert np.array_equal(law._take(some).quantile(q[1, some]), x[1, some])
    assert np.array_equal(law._take(some).surplus(x[1, some]), law.surplus(x)[1, some])


@pytest.mark.parametrize(("integer", "pack"), [(False, None), (True, None), (True, 6)])
def test_plans_are_proven_and_agree_with_the_tables(monkeypatch, integer, pack):
    rng = np.random.default_rng(2)
    demands = [
        make(rng.random(), size, size * rng.uniform(0.1, 1))
        for make in FAMILIES.values()
        for size in rng.uniform(10, 90, 5)
    ]
    demands += [fn.Gamma(20, 0), fn.Gamma(0, 0), fn.Gamma(3, 40), fn.Lumpy(0, 5, 1)]
    packs = {"pack_size": pack} if pack else {}
    items = [
        fn.Item(f"item {at}", rng.uniform(5, 9), 3, one, shortage_cost=rng.uniform(0, 12), **packs)
        for at, one in enumerate(demands)
    ]
    plan = fn.solve(fn.Problem(items, 2000, integer=integer))
    monkeypatch.setattr(leaning, "MOST_TABULATED", 100)
    tabulated = fn.solve(fn.Problem(items, 2000, integer=integer))
    assert plan.status == tabulated.status == "optimal"
    assert plan.expected_profit == approx(tabulated.expected_profit, abs=0.02)


@pytest.mark.parametrize(
    "demand",
    [fn.Poisson([0, 0.01, 3, 900]), fn.NegativeBinomial([0, 0.2, 4, 50], [0, 1, 2, 30])],
    ids=["poisson", "negative-binomial"],
)
def test_steps_made_at_once_are_those_made_one_by_one(demand):
    owner, rungs = QuantileCuts(demand)._pieces(4)
    for at in range(4):
        assert np.array_equal(
            rungs[:, owner == at], QuantileCuts(demand._take(at))._discrete_rungs()
        )


def test_a_rare_large_lump_can_be_tabulated(monkeypatch):
    monkeypatch.setattr(leaning, "MOST_TABULATED", 100)
    item = fn.Item("rare", 5, 2, fn.Lumpy(0.02, 5000, 9000), shortage_cost=2)
    assert fn.solve(fn.Problem([item])).expected_profit == approx(-2 * 0.02 * 5000, rel=1e-5)


def test_between_two_posts_the_point_only_rises_or_only_falls():
    chances = [0.3, 0.501, 0.6, 0.8, 0.95, 0.999, 1]
    spreads, leans = [0.002, 0.05, 0.3, 0.7, 0.99, 1.5, 5], [0.05, 0.45, 0.51, 0.6, 0.9, 0.999]
    chance, sd, lean = (one.ravel() for one in np.meshgrid(chances, spreads, leans))
    base = GammaDensity.of(chance, np.ones(len(sd)), sd)
    posts = np.sort(np.vstack([turns(base, lean), 0 * sd + 1e-9, 0 * sd + 0.5]), axis=0)
    tails = np.linspace(posts[:-1], posts[1:], 60)
    moves = np.diff(lean * base.quantile(tails) + (1 - lean) * base.quantile(1 - tails), axis=0)
    assert np.minimum(moves.max(axis=0), -moves.min(axis=0)).max() < 1e-9
