import copy
import pickle
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.files.cells import format_demand
from tests.cases import one

TWO = [fn.Triangular(40, 70, 120), fn.Triangular(80, 100, 140)]
DEMANDS = np.linspace(0.013, 200, 777)


def credibility(demand):
    return fn.Model(one(demand)).demand.law.cdf(DEMANDS[:, None])[:, 0]


@pytest.mark.parametrize(
    ("pooling", "order", "profit"), [("mixture", 97.143, 220.357), ("average", 94, 226)]
)
def test_reference_values(pooling, order, profit):
    plan = fn.solve(one(fn.pool(TWO, pooling), 5, 2))
    assert plan.status == "optimal"
    assert (plan.order["only"], plan.objective) == approx((order, profit), abs=5e-4)


def test_a_mixture_of_straight_shapes_is_exact():
    stated = [fn.Trapezoidal(10, 30, 50, 60), fn.Triangular(100, 100, 180), 55]
    true = (
        np.interp(DEMANDS, [10, 30, 50, 60], [0, 0.5, 0.5, 1])
        + 2 * np.interp(DEMANDS, [100, 180], [0.5, 1], left=0)
        + 4 * (DEMANDS >= 55)
    )
    assert credibility(fn.pool(stated, weights=[1, 2, 4])) == approx(true / 7, abs=1e-12)


def test_distributions_are_mixed_closely():
    pooled = fn.pool([fn.Normal(70, 10), stats.gamma(9, scale=10), fn.Poisson(40)])
    true = stats.norm(70, 10), stats.gamma(9, scale=10), stats.poisson(40)
    assert credibility(pooled) == approx(np.mean([d.cdf(DEMANDS) for d in true], 0), abs=2e-4)


def test_an_average_of_normals_is_normal():
    pooled = fn.pool([fn.Normal(70, 10), fn.Normal(110, 20)], "average", weights=[3, 1])
    assert credibility(pooled) == approx(stats.norm(80, 12.5).cdf(DEMANDS), abs=2e-4)


def test_the_mapping_reads_each_expert():
    pooled = fn.pool([fn.Uniform(0, 100), 50], "average", mapping="trapezoidal")
    assert pooled.demands == approx((27.5, 45, 55, 72.5))


def test_a_shortage_cost_against_the_definition():
    """The mixture of 40 and 100 is fully possible anywhere between them."""
    plan = fn.solve(one(fn.pool([40, 100]), 5, 2, shortage_cost=4))
    orders, demands = np.linspace(40, 100, 601)[:, None], np.linspace(40, 100, 601)
    profits = 5 * np.minimum(orders, demands) - 2 * orders - 4 * np.maximum(demands - orders, 0)
    best = (profits.min(axis=1) + profits.max(axis=1)).max() / 2
    assert (plan.status, plan.objective) == ("optimal", approx(best))


def test_a_committee():
    guesses = [90, 100, 140]
    assert vars(fn.pool(guesses, "committee"))["sd"] == approx(2 * np.std(guesses, ddof=1))
    pooled = fn.pool(guesses, "committee", {"committee.multiple": "1.5"}, weights=[3, 2, 1])
    sd = np.cov(guesses, aweights=[3, 2, 1]) ** 0.5
    assert (pooled.mean, pooled.sd) == approx((610 / 6, 1.5 * sd))
    with pytest.warns(fn.NewsvendorWarning, match="counts as certain"):
        assert fn.pool([50, 50], "committee") == fn.Crisp(50)


def test_one_voice_stays_as_stated_and_is_not_marked():
    stated = fn.Poisson(6)
    pooled = fn.pool({"sales": stated, "shop": 90}, weights={"shop": 0, "sales": 1})
    assert (pooled, stated.experts) == (stated, ())
    assert [expert.name for expert in pooled.experts] == ["sales", "shop"]


@pytest.mark.parametrize("pooling", ["mixture", "average", "committee"])
def test_it_keeps_its_experts_and_can_be_a_cell(pooling):
    pooled = fn.pool([80, 100, 150] if pooling == "committee" else TWO, pooling)
    problem = fn.Problem([fn.Item("a", 5, 2, fn.Normal(9, 1)), fn.Item("b", 5, 2, pooled)])
    for items in (pickle.loads(pickle.dumps(problem)).items, copy.deepcopy(problem.items)):
        assert [items.demand[at].experts for at in (0, 1)] == [(), pooled.experts]
    assert fn.parse_demand(format_demand(pooled)) == pooled


def test_workers_and_checkpoints(tmp_path):
    demands = fn.pool(TWO), fn.pool([fn.Normal(50, 9), 70]), fn.pool([8, 12], "committee")
    problem = fn.Problem([fn.Item(str(at), 5, 2, d) for at, d in enumerate(demands)], 250)
    whole = fn.solve(problem, optimizer="ga", evaluations=600)
    saved = {"optimizer": "ga", "checkpoint": tmp_path / "run.json"}
    fn.solve(problem, evaluations=300, **saved)
    assert fn.solve(problem, evaluations=600, workers=2, **saved).order == whole.order


def test_it_is_a_prior_for_sales():
    sales = fn.Sales.from_arrays(["2026-03-02", "2026-03-03"], ["bread"], [[40], [44]])
    pooled, same = (
        fn.forecast([fn.Item("bread", 5, 2, demand)], sales).items.demand[0]
        for demand in (fn.pool(TWO, "average"), fn.Triangular(60, 85, 130))
    )
    assert credibility(pooled) == approx(credibility(same))


@pytest.mark.parametrize(
    ("experts", "settings", "reason"),
    [
        ([], {}, "no expert"),
        (5, {}, "list of demands"),
        ([1, "lots"], {}, "'Expert 2'.*not a demand"),
        ([1, 2], {"weights": [1]}, "do not match"),
        ([1, 2], {"weights": [1, -1]}, "'Expert 2'.*weight"),
        ([1, 2], {"weights": [0, 0]}, "weight of 0"),
        ([1, 2], {"pooling": "mixtur"}, "mixture"),
        (TWO, {"pooling": "committee"}, "single guesses"),
    ],
)
def test_bad_input(experts, settings, reason):
    with pytest.raises(fn.InputError, match=reason):
        fn.pool(experts, **settings)


@pytest.mark.parametrize("pooling", ["mixture", "average", "committee"])
def test_the_built_ins_keep_the_contract(pooling):
    testing.check_pooling(pooling, examples=10)


def test_a_pooling_that_warns_still_keeps_the_contract():
    class Wary:
        def pool(self, demands, weights):
            warnings.warn("They may be wrong.", fn.NewsvendorWarning, stacklevel=2)
            return fn.pool(demands, "average", weights=weights)

    testing.check_pooling(Wary(), examples=2)


def refuse(*_):
    raise fn.InputError("no.")


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (lambda _, demands, weights: demands[0], "experts' order"),
        (lambda _, demands, weights: "many", "not a demand"),
        (lambda _, demands, weights: sum(float(d.cut(1.0)[1]) for d in demands), "peaks outside"),
        (refuse, "refused every"),
    ],
)
def test_a_broken_pooling_fails_with_the_reason(method, reason):
    with pytest.raises(testing.ContractError, match=reason):
        testing.check_pooling(type("Broken", (), {"pool": method})())


def test_the_report_draws_each_expert_and_names_stay_text():
    plan = fn.solve(one(fn.pool({"<b>$x$": TWO[0], "_shop": fn.Normal(90, 9)}), 5, 2))
    axis = fn.plots.demand(plan, 0)
    assert [text.get_text() for text in axis.get_legend().texts] == ["pooled", "<b>$x$", "_shop"]
    assert np.ptp(axis.lines[1].get_xdata()) == 80
    page = fn.report_html(plan)
    assert "&lt;b&gt;$x$" in page
    assert "<b>$x$" not in page
