"""SciPy distributions that have no formula for their quantiles."""

import threading
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import fuzzy_newsvendor as fn
from tests.cases import one


@pytest.mark.parametrize(
    "demand",
    [
        stats.norminvgauss(1.25, 0.5, loc=50, scale=10),
        stats.exponnorm(1.5, loc=50, scale=10),
        stats.foldnorm(2, scale=20),
    ],
)
def test_the_order_is_the_critical_quantile(demand):
    plan = fn.solve(one(demand, price=10, cost=4))
    best = demand.ppf(0.6)
    unsold = integrate.quad(demand.cdf, 0, best)[0]
    assert plan.order["only"] == approx(best, rel=1e-4)
    assert plan.objective == approx(6 * best - 10 * unsold, rel=1e-6)


def test_quantiles_are_not_searched_for_one_by_one():
    searches = []

    class Ramp(stats.rv_continuous):
        def _pdf(self, x):
            return 2 * x

        def _cdf(self, x):
            searches.append(np.ndim(x) == 0 or np.size(x) == 1)
            return x * x

    plan = fn.solve(one(Ramp(a=0, b=1)(scale=100), price=10, cost=4))
    assert plan.order["only"] == approx(100 * 0.6**0.5, rel=1e-5)
    assert sum(searches) < 500


def test_interpolation_hides_no_heavy_tail():
    with pytest.raises(fn.InputError, match="too heavy a tail"):
        fn.solve(one(stats.foldcauchy(4, scale=10)))


def test_a_failure_in_scipy_names_the_distribution():
    class Fragile(stats.rv_continuous):
        def _ppf(self, q):
            if np.any(q < 0.01):
                raise ValueError("no root")
            return q

    with pytest.raises(fn.InputError, match=r"quantiles of fragile\(\): no root"):
        fn.solve(one(Fragile(a=0, b=1, name="fragile")()))


def test_they_reach_workers():
    problem = one(stats.exponnorm(1.5, loc=50, scale=10))
    settings = {"optimizer": "ga", "estimator": "simulation", "evaluations": 200}
    assert fn.solve(problem, workers=2, **settings).order == fn.solve(problem, **settings).order


def test_a_density_that_cannot_be_interpolated_falls_back_on_scipys_search():
    class ArraysOnly(stats.rv_continuous):
        def _pdf(self, x):
            return np.ones(len(x))

        def _cdf(self, x):
            return x

    plan = fn.solve(one(ArraysOnly(a=0, b=1)(scale=100), price=10, cost=4))
    assert plan.order["only"] == approx(60)


def test_interpolating_silences_no_other_thread():
    heard = []

    def elsewhere():
        try:
            warnings.warn("mine", RuntimeWarning, stacklevel=1)
            heard.append(False)
        except RuntimeWarning:  # the tests make it an error
            heard.append(True)

    class Noisy(stats.rv_continuous):
        def _pdf(self, x):
            if not heard:
                warnings.warn("SciPy's", RuntimeWarning, stacklevel=1)
                (thread := threading.Thread(target=elsewhere)).start()
                thread.join()
            return 2 * x

        def _cdf(self, x):
            return x * x

    fn.solve(one(Noisy(a=0, b=1)(scale=100)))
    assert heard == [True]
