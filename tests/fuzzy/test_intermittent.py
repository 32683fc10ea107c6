import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import fuzzy_newsvendor as fn

LEVELS = np.array([1e-9, 0.01, 0.2, 0.5, 0.77, 0.99, 1 - 1e-9])


@pytest.mark.parametrize(
    ("mean", "variance"), [(0.05, 0.08), (2, 4), (7, 7.5), (3, 90), (4e4, 9e6)]
)
def test_the_negative_binomial_against_scipy(mean, variance):
    ours = fn.NegativeBinomial(mean, variance**0.5)
    theirs = stats.nbinom(mean**2 / (variance - mean), mean / variance)
    many = np.linspace(0.0013, 0.9987, 300)
    for levels in (LEVELS, many):
        assert ours.quantile(levels).tolist() == theirs.ppf(levels).tolist()
    x, values = theirs.ppf(LEVELS) + 0.5, np.arange(theirs.ppf(1 - 1e-9) + 1)
    assert ours.cdf(x) == approx(theirs.cdf(x))
    surplus = np.maximum(x[:, None] - values, 0) @ theirs.pmf(values)
    assert ours.surplus(x) == approx(surplus, abs=1e-7)


def test_a_negative_binomial_with_no_excess_is_a_poisson():
    x = np.arange(12.0)
    assert fn.NegativeBinomial(3, 1.73205).cdf(x) == approx(stats.poisson(3).cdf(x), abs=1e-6)
    assert fn.NegativeBinomial(0, 0).quantile(np.array([0, 0.5, 1])).tolist() == [0, 0, 0]


def test_lumpy_against_scipy():
    ours, lump = fn.Lumpy(0.3, 10, 2), stats.gamma(25, scale=0.4)
    assert ours.quantile(np.array([0, 0.69, 0.85, 1])) == approx([0, 0, lump.median(), np.inf])
    assert ours.cdf(np.array([0.0, 11])) == approx([0.7, 0.7 + 0.3 * lump.cdf(11)])
    assert ours.surplus(np.array(11.0)) == approx(7.7 + 0.3 * integrate.quad(lump.cdf, 0, 11)[0])
    assert fn.Lumpy(0, 10, 2).quantile(np.array([0, 0.5, 1])).tolist() == [0, 0, 0]


def _expected(demand, order, shortage):
    drawn = demand.quantile((np.arange(20_000) + 0.5) / 20_000)
    profits = 10 * np.minimum(drawn, order) - shortage * np.maximum(drawn - order, 0)
    return profits.mean() - 2 * order


@pytest.mark.parametrize("demand", [fn.NegativeBinomial(3, 2.5), fn.Lumpy(0.4, 10, 3)])
@pytest.mark.parametrize("shortage", [0, 4])
def test_orders_are_proven_and_simulated(demand, shortage):
    problem = fn.Problem([fn.Item("a", 10, 2, demand, shortage_cost=shortage)])
    plan = fn.solve(problem)
    assert plan.status == "optimal"
    classical = fn.solve(problem, policy="classical")
    best = float(demand.quantile(np.array((8 + shortage) / (10 + shortage))))
    assert classical.order["a"] == approx(best, abs=1e-4)
    assert fn.simulate(problem, classical).to_dict()["mean_profit"] == approx(
        _expected(demand, best, shortage), abs=0.4
    )


@pytest.mark.parametrize(
    ("kind", "fields", "words"),
    [(fn.NegativeBinomial, (9, 2), "square root"), (fn.Lumpy, (30, 9, 2), "from 0 to 1")],
)
def test_impossible_parameters_are_refused(kind, fields, words):
    with pytest.raises(fn.InputError, match=words):
        kind(*fields)
