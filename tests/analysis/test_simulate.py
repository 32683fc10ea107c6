import json

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.analysis.tally import Histogram
from tests.cases import THREE, one, paper
from tests.test_reference import PAPER_ORDERS, h_as_salvage


def test_every_figure_against_a_closed_form():
    """Demand uniform on [0, 100] and an order of 60 earn 10·min(D, 60) - 240."""
    (result,) = fn.simulate(one(fn.Uniform(0, 100)), [60], draws=400_000, target=360).outcomes
    assert result.mean_profit == approx(180, abs=4 * result.standard_error)
    assert result.standard_error == approx((39_600 / 400_000) ** 0.5, rel=0.01)
    assert [result.quantiles[p] for p in ("p5", "p50")] == approx([-190, 260], abs=3)
    assert result.quantiles["p95"] == approx(360)
    shares = [result.share_above_target, result.chance_of_loss, result.fill_rate]
    assert shares == approx([0.4, 0.24, 0.84], abs=0.003)
    assert result.waste == approx(18, abs=0.1)


@pytest.mark.parametrize(("case", "order", "as_cost", "as_salvage"), PAPER_ORDERS)
def test_the_papers_orders(case, order, as_cost, as_salvage):
    for problem, true in ((paper(case), as_cost), (h_as_salvage(paper(case)), as_salvage)):
        result = fn.simulate(problem, order)[0]
        assert result.mean_profit == approx(true, abs=4 * result.standard_error)


def test_a_fuzzy_demand_is_drawn_from_its_credibility_distribution():
    result = fn.simulate(one(fn.Triangular(10, 20, 40)), [24])[0]
    assert result.mean_profit == approx(97, abs=4 * result.standard_error)


def test_orders_share_their_draws():
    both = fn.simulate(one(fn.Normal(50, 20)), [50], [51], draws=30_000)
    assert (
        both[1].mean_profit
        == fn.simulate(one(fn.Normal(50, 20)), [51], draws=30_000)[0].mean_profit
    )
    assert both[1].difference_error < both[1].standard_error / 10


def test_streamed_quantiles_match_sorted_ones():
    values, histogram = np.random.default_rng(0).lognormal(size=300_000), Histogram()
    for part in np.array_split(values, 97):
        histogram.add(part)
    levels = np.array([0.01, 0.5, 0.99])
    assert histogram.quantiles(levels) == approx(np.quantile(values, levels), rel=2e-3)


def test_the_command(cli, tmp_path):
    (tmp_path / "order.csv").write_text("item,quantity\nbread,65\ncake,14\npie,30\n")
    words = ["simulate", THREE, tmp_path / "order.csv", "--draws", 1000, "--target", 300]
    result = json.loads(cli(*words, "--json")[1])
    assert 0 < result["share_above_target"] < 1 < result["standard_error"] < result["mean_profit"]
    assert "Chance of a loss" in cli(*words)[1]
    assert cli(*words, "--draws", 1)[0] == 2
