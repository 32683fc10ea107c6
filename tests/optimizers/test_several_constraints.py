"""Packs under several constraints, and the small LP that prices them, against SciPy's HiGHS."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.exact.continuous import columns
from fuzzy_newsvendor.optimizers.exact.duality.mixing import best_mix
from fuzzy_newsvendor.optimizers.exact.milp import highs
from fuzzy_newsvendor.optimizers.exact.packs import meeting, several
from tests.benchmarks.packs import by_binaries, hard_packs


@pytest.mark.parametrize("seed", range(12))
def test_the_best_mix_is_that_of_an_lp(seed):
    rng = np.random.default_rng(seed)
    values, excesses = rng.normal(size=30), rng.normal(size=(30, 1 + seed % 6))
    if seed % 2:  # ties, and so degenerate pivots
        values, excesses = values.round(), excesses.round()
    excesses[0] = -abs(excesses[0])
    best = -optimize.linprog(-values, excesses.T, 0 * excesses[0], np.ones((1, 30)), 1).fun
    for basis in (None, best_mix(values[:10], excesses[:10]).basis):
        mix = best_mix(values, excesses, basis)
        assert (mix.shares.sum(), mix.shares @ values) == approx((1, best))
        assert (mix.shares @ excesses).max() < 1e-12
        assert (values - excesses @ mix.prices).max() == approx(best)


def test_highs_stands_in_if_the_pivots_fail(monkeypatch):
    problem = hard_packs(12, 0)[1]
    best = fn.solve(problem)
    monkeypatch.setattr(columns, "best_mix", lambda *_: None)
    plan = fn.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(best.objective))


@pytest.mark.parametrize("seed", range(8))
def test_counting_proves_what_one_binary_a_quantity_does(seed, monkeypatch):
    shop, problem = hard_packs(10 + seed, seed)
    if seed % 3 == 0:  # a constraint without a price
        problem = replace(problem, fill_rate=0.1)
    monkeypatch.setattr(highs, "maximise", None)
    monkeypatch.setattr(meeting, "_PAIRS_AT_ONCE", 50)
    monkeypatch.setattr(several, "_BEAMS", several._BEAMS[: seed % 2])
    plan = fn.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(by_binaries(shop, problem, 1e-8)))


@pytest.mark.parametrize("cap", ["_MOST_NUMBERS", "_MOST_PAIRS"])
def test_highs_finishes_a_count_that_is_given_up(cap, monkeypatch):
    shop, problem = hard_packs(15, 1)
    monkeypatch.setattr(meeting, cap, 200 if cap == "_MOST_NUMBERS" else 2)
    monkeypatch.setattr(several, "_BEAMS", ())
    plan = fn.solve(problem)
    assert (plan.status, plan.objective) == ("optimal", approx(by_binaries(shop, problem, 1e-8)))


@pytest.mark.parametrize("seed", range(3))
def test_a_thousand_items_come_within_the_gap_without_highs(seed, monkeypatch):
    problem = hard_packs(1000, seed)[1]
    monkeypatch.setattr(highs, "maximise", None)
    assert fn.solve(problem, gap=1e-4).gap <= 1e-4
