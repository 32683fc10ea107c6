from pathlib import Path

import numpy as np
import pytest
from fuzzy_newsvendor_bee_colony import Hive

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing

PAPER = Path(__file__).parents[3] / "examples" / "paper"


def test_it_keeps_the_contract():
    testing.check_optimizer("bee-colony")


@pytest.mark.parametrize(("case", "budget"), [("exponential", 3500), ("normal", 2500)])
def test_it_ends_near_the_optimum(case, budget):
    problem = fn.Problem(fn.read_items(PAPER / f"{case}.csv"), budget)
    assert fn.compare(problem, ["bee-colony"], seeds=5, evaluations=10_000)[0].gap < 0.01


@pytest.fixture
def hive():
    return Hive(fn.open_search(fn.Problem(fn.read_items(PAPER / "normal.csv"), 2500)), 10)


def test_visits_keep_only_gains(hive):
    before = hive.nectar.copy()
    hive.visit(np.arange(10))
    assert np.all(hive.nectar >= before)
    assert np.array_equal(hive.failures == 1, hive.nectar == before)


def test_onlookers_favour_rich_sources(hive):
    visits = np.bincount(np.concatenate([hive.recruit_onlookers() for _ in range(200)]))
    assert visits[hive.nectar.argmax()] > 5 * visits[hive.nectar.argmin()]


def test_a_scout_replaces_only_an_exhausted_source(hive):
    before = hive.sources.copy()
    hive.failures[3] = 6
    hive.scout(limit=6)
    assert np.array_equal(hive.sources, before)
    hive.scout(limit=5)
    assert np.flatnonzero((hive.sources != before).any(axis=1)).tolist() == [3]


def test_it_finds_its_way_to_a_small_allowed_region():
    centre = np.array([30, 20, 5])
    items = fn.Items.from_arrays(price=[5, 6, 7], cost=2, demand=fn.Triangular(40, 70, 120))
    rules = [lambda orders: np.abs(orders - centre).max(axis=1) - 1]
    problem = fn.Problem(items, integer=True, rules=rules)
    plan = fn.solve(problem, optimizer="bee-colony", evaluations=2000)
    assert plan.quantities.tolist() == (centre + 1).tolist()


@pytest.mark.parametrize("stops", [[7], [15, 333], [600]])
def test_a_resumed_run_ends_as_an_unbroken_one(tmp_path, stops):
    problem, seen = fn.Problem(fn.read_items(PAPER / "normal.csv"), 2500), []
    run = {"optimizer": "bee-colony", "options": {"bee-colony.limit": 3}, "seed": 2}
    whole = fn.solve(problem, evaluations=600, **run)
    run["checkpoint"] = tmp_path / "run.json"
    for stop in stops:
        fn.solve(problem, evaluations=stop, **run)
    resumed = fn.solve(problem, evaluations=600, callback=seen.append, **run)
    assert (resumed.order, resumed.evaluations) == (whole.order, 600)
    assert [point[:2] for point in resumed.history] == [point[:2] for point in whole.history]
    assert all(point.evaluations > stops[-1] - 32 for point in seen)
