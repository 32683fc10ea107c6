import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.credibility.simulation import Simulation
from fuzzy_newsvendor.credibility.targets import expected_value, stepped_search
from tests import oracles
from tests.cases import OPTIMA, THREE_ORDER, paper, random_items, three

PLAIN = {"corners": 0, "level_update": False, "minimum_update": False, "reject_inexplicable": False}


def estimate(problem=None, order=THREE_ORDER, conjunction="min", seed=0, **settings):
    method = Simulation(**settings)
    return fn.evaluate(
        problem or three(), order, estimator=method, conjunction=conjunction, seed=seed
    )


@pytest.mark.parametrize("case", OPTIMA)
def test_the_defaults_are_close_on_the_papers_cases(case):
    plan = fn.solve(paper(case))
    for seed in range(5):
        value = estimate(paper(case), plan, seed=seed).expected_profit
        assert value == approx(plan.objective, abs=0.02 * np.ptp(plan.profit_range))


@pytest.mark.parametrize("method", [PLAIN, {"corners": 0}, {"corners": 0, "minimum_update": False}])
def test_it_converges_as_draws_and_samples_grow(method):
    def error(draws, samples):
        values = [estimate(draws=draws, samples=samples, seed=s, **method) for s in range(3)]
        return np.mean([abs(value.credibility(200) - 0.775926) for value in values]), np.mean(
            [abs(value.expected_profit - 343.247) for value in values]
        )

    few, many = error(5, 5), error(5000, 40)
    assert many[0] < min(few[0] / 3, 0.03)
    assert many[1] < min(few[1] / 3, 10)


@pytest.mark.parametrize("conjunction", ["min", "mean", "product"])
@pytest.mark.parametrize("method", [{}, PLAIN, {"corners": 0}])
def test_sampled_grades_never_pass_the_true_ones(conjunction, method):
    true = fn.evaluate(three(), THREE_ORDER, conjunction=conjunction)
    sampled = estimate(conjunction=conjunction, **method)
    for target in range(0, 500, 50):
        assert sampled.possibility(target) <= true.possibility(target) + 3e-3
        assert sampled.necessity(target) >= true.necessity(target) - 3e-3


def test_each_update_rule_brings_the_estimate_closer():
    true = fn.evaluate(three(), THREE_ORDER).credibility(415)

    def error(**method):
        runs = [estimate(seed=seed, **PLAIN | method) for seed in range(20)]
        return np.mean([abs(run.credibility(415) - true) for run in runs])

    assert max(error(level_update=True), error(minimum_update=True)) < 0.7 * error()


def test_necessity_above_possibility_gives_credibility_zero():
    plain = estimate(draws=1, **PLAIN)
    assert plain.necessity(-100) > plain.possibility(-100)
    assert plain.credibility(-100) > 0.5
    assert estimate(draws=1, **PLAIN | {"reject_inexplicable": True}).credibility(-100) == 0


def test_an_orders_estimate_does_not_depend_on_its_batch():
    model = fn.Model(paper("normal"))
    orders = np.random.default_rng(0).uniform(0, 60, (9, 17))
    together = Simulation()(model, orders, 3)
    for row, order in enumerate(orders):
        alone = Simulation()(fn.Model(paper("normal")), order[None], 3)
        assert alone.expected()[0] == together.expected()[row]
        assert alone.assured(0.8)[0] == together.assured(0.8)[row]


def counted(asked):
    def credibility(rows, targets):
        asked.append(len(rows))
        return np.clip((60 - targets) / 20, 0, 1)

    return credibility


def test_settled_targets_are_skipped_at_no_cost():
    ends, few, many = (np.array([-100.0]), np.array([300.0])), [], []
    assert expected_value(counted(few), *ends, 200, True) == approx(50)
    assert expected_value(counted(many), *ends, 200, False) == approx(50)
    assert sum(few) < 30 < sum(many) == 200


def test_coarse_to_fine_finds_the_same_step_with_fewer_questions():
    ends, few, many = (np.array([-100.0]), np.array([300.0]), np.array([0.75])), [], []
    for asked, coarse in ((few, True), (many, False)):
        credibility = counted(asked)
        assert stepped_search(lambda *pair, c=credibility: c(*pair) - 0.8, *ends, coarse) == 43.5
    assert sum(few) < 16 < 300 < sum(many)


def test_any_other_conjunction_works_through_simulation():
    class Geometric(fn.Conjunction):
        def combine(self, grades):
            return grades.prod(axis=-1) ** (1 / 3)

    rng = np.random.default_rng(2)
    items, order = random_items(rng, 3), rng.uniform(10, 80, 3)
    profits, grades = oracles.grid_profit(items, order, np.prod)
    result = fn.evaluate(fn.Problem(items), order, conjunction=Geometric())
    true = oracles.grid_expected(profits, grades ** (1 / 3))
    assert result.estimator == "simulation"
    assert result.expected_profit == approx(true, abs=0.02 * np.ptp(profits))


def test_a_plan_found_by_simulation_reports_its_exact_value():
    plan = fn.solve(three(), estimator="simulation", evaluations=200)
    exact = fn.evaluate(three(), plan).expected_profit
    assert plan.exact_objective == plan.to_dict()["exact_objective"] == exact != plan.objective
    assert f"(estimate); exactly {exact:.2f}" in str(plan)


@pytest.mark.parametrize("early", [True, False])
def test_early_rejection_spares_estimates(early):
    class Counting:
        seen = 0

        def score(self, profit):
            self.seen += len(profit.orders)
            return profit.expected()

    policy, options = Counting(), {"simulation.early_rejection": early, "ga.generations": 3}
    plan = fn.solve(three(100), preset="shao-ji", policy=policy, options=options)
    assert plan.rejected > 0
    assert policy.seen == 1 + plan.evaluations - early * plan.rejected


def test_a_preset_sets_the_papers_table_and_can_be_overridden():
    plan = fn.solve(paper("normal"), preset="paper-normal")
    assert (plan.estimator, plan.evaluations) == ("simulation", 50 + 15 * 49)
    shorter = fn.solve(paper("normal"), preset="paper-normal", options={"ga.generations": 1})
    assert shorter.evaluations == 99
