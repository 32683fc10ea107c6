"""Stopping at a gap: bounds stay true, and the words never flatter."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli.main import main
from fuzzy_newsvendor.cli.progress import ProgressLine
from fuzzy_newsvendor.optimizers.exact.duality import patience
from fuzzy_newsvendor.optimizers.exact.packs import meeting
from fuzzy_newsvendor.optimizers.gap import gap_between, percent, within
from tests.benchmarks.packs import hard_packs
from tests.cases import three
from tests.optimizers.open_cases import every_order, random_case, random_terms

GAPS = (0.3, 0.05, 0.01, 1e-4)


@pytest.fixture
def bounds(monkeypatch):
    """Every bound that an optimizer tells of."""
    told, tighten = [], fn.Search.tighten

    def heard(search, bound):
        told.append(bound)
        tighten(search, bound)

    monkeypatch.setattr(fn.Search, "tighten", heard)
    return told


def packs_only(seed):
    """Flat costs under several constraints; every other case has gaps in its demands."""
    rng, items = np.random.default_rng(seed), []
    for name in "abc":
        cost, points = int(rng.integers(1, 6)), np.sort(rng.choice(np.arange(1, 18), 3, False))
        listed = fn.FuzzySet(points.tolist(), rng.permutation([0.3, 0.7, 1]).tolist())
        item = fn.Item(name, cost * rng.uniform(1.2, 3), cost, fn.Triangular(*points.tolist()))
        item = replace(item, demand=listed, shortage_cost=1) if seed % 2 else item
        packs = {"pack_size": int(rng.integers(1, 4)), "min_order": int(rng.choice([0, 5]))}
        items.append(replace(item, uses={"shelf": rng.uniform(0.5, 2)}, **packs))
    limits, fill_rate = {"shelf": rng.uniform(12, 30)}, rng.uniform(0.2, 0.6)
    problem = fn.Problem(items, int(rng.integers(30, 80)), limits=limits, fill_rate=fill_rate)
    return problem, random_case(seed)[1]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize(
    ("case", "grid"),
    [(random_case, np.arange(20)), (random_terms, np.arange(32)), (packs_only, np.arange(24))],
)
def test_no_order_beats_a_bound_or_the_gap(case, grid, seed, bounds):
    problem, settings = case(seed)
    if not len(scores := every_order(problem, settings, grid)[1]):
        return
    best, rounding = scores.max(), 1e-7 * (1 + abs(scores.max()))
    for gap in GAPS[seed % 2 :: 2]:
        plan = fn.solve(problem, optimizer="exact", gap=gap, **settings)
        assert min([plan.bound, *bounds]) >= best - rounding
        assert plan.gap <= gap
        assert best - plan.objective <= plan.gap * abs(best) + rounding
        assert plan.stop_reason == ("" if plan.status == "optimal" else "gap")


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("policy", ["expected-profit", "assured-profit", "credibility"])
def test_many_items_stop_within_the_gap(policy, integer, bounds):
    problem = hard_packs(8, 0)[1]
    items = [replace(item, pack_size=None, min_order=0) for item in problem.items]
    problem = problem if integer else replace(problem, items=items)
    settings = {"policy": policy, "credibility": 0.8, "target": 6000}
    bounds.clear()
    best = fn.solve(problem, **settings)
    assert (best.status, best.gap) == ("optimal", 0)
    for gap in GAPS[1::2]:
        plan = fn.solve(problem, gap=gap, **settings)
        assert min([plan.bound, *bounds]) >= best.objective * (1 - 1e-9)
        assert plan.gap <= gap


def test_a_plan_says_how_close_it_is(tmp_path):
    plan = fn.solve(hard_packs(300, 0)[1], gap="0.1%")
    words = f"within {percent(plan.bound / plan.objective - 1)} of the best"
    assert (plan.status, plan.stop_reason, plan.closeness) == ("feasible", "gap", words)
    assert plan.to_dict()["gap"] == plan.gap == approx(plan.bound / plan.objective - 1)
    assert words in str(plan)
    fn.write_report(plan, tmp_path / "plan.html")
    assert f"Not proven best, but {words}" in (tmp_path / "plan.html").read_text("utf-8")


@given(st.floats(1e-12, 0.99))
def test_a_percentage_is_rounded_up(gap):
    assert gap * (1 - 1e-10) <= float(percent(gap)[:-1]) / 100 <= gap * 1.11


@pytest.mark.parametrize(
    ("score", "bound", "words"),
    [
        (-1001, -1000, "within 0.1% of the best"),
        (0, 0.0123, "within 0.013 of the best"),
        (-800, 434, "within 1,300 of the best"),
        (1e-9, 0.5, "within 0.5 of the best"),
        (5, np.inf, "at an unknown distance from the best"),
    ],
)
def test_words_suit_any_score(score, bound, words):
    assert within(score, bound) == words


@pytest.mark.parametrize("gap", [-0.1, 1, "100%", "tight", "nan", "%", np.inf, [0.1]])
def test_a_bad_gap_is_refused(gap):
    with pytest.raises(fn.InputError, match="gap is"):
        fn.solve(three(), gap=gap)


def test_a_search_without_a_bound_says_that_the_gap_does_nothing():
    with pytest.warns(Warning, match="the gap does nothing"):
        plan = fn.solve(three(), optimizer="ga", evaluations=50, gap=0.01)
    assert (plan.gap, plan.closeness, plan.to_dict()["gap"]) == (None, "", None)


def test_the_flag_takes_a_percentage(capsys):
    main(["solve", "examples/bakery.csv", "--gap", "0.01%", "--json"])
    assert json.loads(capsys.readouterr().out)["gap"] == 0


def test_progress_shows_the_gap_closing():
    seen = []
    fn.solve(hard_packs(100, 0)[1], callback=seen.append)
    gaps = [one.gap for one in seen]
    assert gaps == sorted(gaps, reverse=True)
    assert gaps[-1] < gaps[0]
    _, best, _ = last = seen[-1]
    assert last.gap == gap_between(best, last.bound)
    line, said = ProgressLine(), []
    line.say = said.append
    line.searched(last)
    assert within(best, last.bound) in said[0]


def test_a_plugin_stops_once_it_is_close_enough():
    class Creeping:
        def optimize(self, search):
            search.tighten(180)
            while not search.close_enough:
                search.evaluate([[search.evaluations + 1.0]])
            return fn.Solution(search.best_order, search.bound)

    plan = fn.solve(fn.Problem([fn.Item("bread", 10, 4, 30)]), optimizer=Creeping(), gap=0.25)
    assert (plan.order, plan.stop_reason, plan.gap) == ({"bread": 24}, "gap", 0.25)


@pytest.mark.parametrize(
    ("gaps", "lost"), [((5, 4.9), True), ((5, 3), False), ((500, 499), False), ((np.inf, 5), False)]
)
def test_patience_is_lost_only_with_a_tiny_gap_that_stands_still(gaps, lost):
    waiting = patience.Patience()
    waiting.begin(np.inf)
    for nodes, gap in zip((10_000, 20_000), gaps, strict=True):
        waiting.note(nodes, 1000, 1e6, 1e6 + gap)
    assert waiting.lost == lost


def test_a_stalled_search_stops_at_the_same_order_each_time(monkeypatch):
    problem = hard_packs(30, 1)[1]
    monkeypatch.setattr(meeting, "_MOST_NUMBERS", 100)
    for name, value in {"_LEAST_WORK": 0, "_LEAST_NODES": 5, "_TINY": 0.01}.items():
        monkeypatch.setattr(patience, name, value)
    one, other = fn.solve(problem), fn.solve(problem)
    assert (one.status, one.stop_reason) == ("feasible", "stall")
    assert (one.order, one.bound, one.evaluations) == (other.order, other.bound, other.evaluations)
