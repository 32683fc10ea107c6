import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.fuzzy.mappings import DuboisPradeMapping, TrapezoidalMapping
from tests.cases import one


def test_a_forecasts_quantiles_become_its_credibility_distribution():
    quantiles = {0.1: 40, 0.25: 45, 0.6: 70, 0.9: 100}
    law = fn.Model(one(fn.PiecewiseLinear.from_quantiles(quantiles))).demand.law
    assert law.cdf(np.array([[x] for x in quantiles.values()])).ravel() == approx(list(quantiles))
    assert law.quantile(np.array([1.0])) == approx(110)


def test_dubois_prade_follows_equations_27_to_29():
    chances = stats.rv_discrete(values=([1, 2, 3], [0.2, 0.5, 0.3]))
    membership = DuboisPradeMapping()(one(chances).items[0].demand)
    assert membership.grade(np.array([0, 1, 2, 3, 4.0])) == approx([0, 0.6, 1, 0.8, 0])


def test_a_large_batch_reads_tables_as_a_small_one_does():
    items = [fn.Item(str(mean), 2, 1, fn.Exponential(mean)) for mean in (20, 21, 22)]
    demand = fn.Model(fn.Problem(items), DuboisPradeMapping()).demand
    values = np.random.default_rng(0).uniform(0, 90, (300, 3))
    assert np.array_equal(demand.grade(values), [demand.grade(row) for row in values])


def test_dubois_prade_refuses_a_range_that_would_fill_memory():
    with pytest.raises(fn.InputError, match=r"'only'.*at most 200,000"):
        fn.solve(one(fn.Normal(1e12, 1e11)), mapping="dubois-prade")


def test_the_trapezoidal_mapping_has_its_corners_at_the_quantiles():
    mapped = TrapezoidalMapping((0.1, 0.4, 0.5, 0.8))(fn.Uniform(0, 100))
    assert mapped == fn.Trapezoidal(10, 40, 50, 80)


@given(st.floats(1e-3, 1e6), st.floats(1e-9, 1 - 1e-9))
def test_poisson_quantiles(mean, q):
    assert fn.Poisson(mean).quantile(np.array(q)) == stats.poisson(mean).ppf(q)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fn.Triangular(5, 4, 9), r"low \(5\) is above likely \(4\)"),
        (lambda: fn.Triangular([1, 2], [3, 4, 5], 9), "one length"),
        (lambda: fn.Normal(5, -1), "sd is negative"),
        (lambda: fn.Normal(float("nan"), 1), "finite"),
        (lambda: fn.ExponentialDecay(5, 0), "above 0"),
        (lambda: fn.PiecewiseLinear([1, 2], [0, 0.5]), "highest grade"),
        (lambda: fn.PiecewiseLinear.from_quantiles({0.1: 9, 0.9: 2}), "must not fall"),
        (lambda: one(stats.poisson), "no parameters"),
        (lambda: one("lots"), "not a demand"),
        (lambda: one(5, price=-1), "'only': price is negative"),
        (lambda: one(5, price=1, salvage=2), "'only': salvage .* worth more than a sale"),
        (lambda: one(5, budget=float("inf")), "budget is inf"),
        (lambda: fn.Problem([]), "0 items"),
        (lambda: fn.Items.from_arrays(price=1, cost=1, demand=1, salvge=0), "mean 'salvage'"),
    ],
)
def test_bad_values_are_refused(build, message):
    with pytest.raises(fn.InputError, match=message):
        build()
