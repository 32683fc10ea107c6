import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import THREE, one, paper, three


def test_profit_against_budget_runs_from_nothing_to_all_that_is_useful():
    curve = fn.frontier(three())
    assert dict(zip(curve.levels, curve.profits, strict=True))[300] == approx(325.4033)
    assert (curve.levels[0], curve.profits[-1]) == (0, approx(fn.solve(three(None)).objective))
    slopes = np.diff(curve.profits) / np.diff(curve.levels)
    assert np.all((slopes >= 0) & (np.diff(slopes, append=0) <= 1e-9))


def test_assured_profit_against_credibility():
    assert fn.frontier(three(), "credibility", points=[0.3, 0.8]).profits == approx([420, 276.2])


def test_profit_against_fill_rate_in_closed_form():
    """For uniform demand on [0, 100], an order of 100·u serves 2u - u² and earns 600u - 500u²."""
    curve = fn.frontier(one(fn.Uniform(0, 100)), "fill-rate", points=5)
    u = 1 - np.sqrt(1 - np.array(curve.levels))
    assert curve.levels == approx(np.linspace(0.84, 1, 5), abs=2e-6)
    assert curve.profits == approx(600 * u - 500 * u**2, abs=0.01)


@pytest.mark.parametrize("kind", ["budget", "credibility", "fill-rate"])
@pytest.mark.parametrize(
    "problem",
    [
        three(integer=True, fill_rate=0.6, service_level=0.1),
        replace(paper("exponential"), budget=None),
    ],
    ids=["ruled", "endless"],
)
def test_every_point_can_be_met_and_is_proven(problem, kind):
    assert {plan.status for plan in fn.frontier(problem, kind, points=4).plans} == {"optimal"}


def test_the_command(cli, tmp_path):
    words = ["frontier", THREE, "--budget", 300, "--points", 3]
    result = json.loads(
        cli(*words, "--json", "--plot", tmp_path / "f.svg", "--output", tmp_path / "f.csv")[1]
    )
    assert [len(result[kind]) for kind in ("budget", "credibility", "fill-rate")] == [4, 3, 3]
    assert "Assured profit" in (tmp_path / "f.svg").read_text()
    assert len((tmp_path / "f.csv").read_text().splitlines()) == 11
    assert "Assured" not in cli(*words, "--kind", "budget")[1]
