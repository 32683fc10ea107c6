"""Where ``auto`` must search: its start, its allowance, and whether it was still improving."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.solving.allowance import allowance
from fuzzy_newsvendor.solving.run import prepare
from tests.cases import three

FIRST = {"evaluations": 24}
"""No more than the first generation, so that the result is the best start."""


def shop(size=20, family="plain", **changes):
    return replace(fn.generate_instance(family, size, seed=7).problem, **changes)


class Secretly:
    """A policy that declares nothing."""

    def __init__(self, score):
        self.score = score


class Harmonic(fn.Conjunction):
    def combine(self, grades):
        return np.sqrt(grades.min(axis=-1) * grades.mean(axis=-1))


class Unlisted(fn.Tariff):
    """A fifth off every unit past the 60th, with no pieces declared."""

    def spend(self, quantity, items):
        return items.cost * (quantity - 0.2 * np.maximum(quantity - 60, 0))


class Listed(fn.Tariff):
    def pieces(self, items):
        return [fn.Piece(0, 0, items.cost), fn.Piece(60, 12 * items.cost, 0.8 * items.cost)]


class Shelf(fn.Rule):
    def linear(self, items):
        return np.ones(len(items)), 700


def shelf(orders):
    return orders.sum(axis=-1) - 700


@pytest.mark.parametrize("integer", [False, True])
def test_a_rule_that_hides_its_linear_form_starts_at_the_optimum(integer):
    best = fn.solve(shop(rules=[Shelf()], integer=integer))
    plan = fn.solve(shop(rules=[shelf], integer=integer), **FIRST)
    assert (best.status, plan.status) == ("optimal", "feasible")
    assert plan.objective == approx(best.objective, rel=2e-3)


def test_a_curved_rule_starts_near_the_optimum_that_slsqp_finds():
    problem = shop(8, budget=None, rules=[lambda orders: (orders**2).sum(axis=-1) / 4e4 - 1])
    expected = fn.Model(replace(problem, rules=())).expected
    best = minimize(
        lambda order: -expected.value(100 * order).sum() / 1000,
        np.full(8, 0.5),
        bounds=[(0, None)] * 8,
        constraints={"type": "ineq", "fun": lambda order: 4 - order @ order},
    )
    assert fn.solve(problem, **FIRST).objective == approx(-1000 * best.fun, rel=0.02)


@pytest.mark.parametrize(
    "rule",
    [lambda orders: (orders > 0).sum(axis=-1) - 3.0, lambda orders: 900 - orders.sum(axis=-1)],
    ids=["flat", "broken by ordering nothing"],
)
def test_an_awkward_rule_is_still_obeyed(rule):
    plan = fn.solve(shop(8, budget=None, rules=[rule]), evaluations=500)
    assert rule(plan.quantities) <= 1e-9 < plan.objective


@pytest.mark.parametrize("family", ["plain", "suppliers"])
def test_a_tariff_that_hides_its_pieces_starts_near_the_optimum(family):
    best = fn.solve(shop(12, family, tariff=Listed()))
    plan = fn.solve(shop(12, family, tariff=Unlisted()), **FIRST)
    assert plan.objective == approx(best.objective, rel=0.01)


@pytest.mark.parametrize("family", ["plain", "packs", "suppliers"])
def test_a_policy_that_declares_nothing_starts_near_its_optimum(family):
    problem = shop(10, family)
    best = fn.solve(problem, policy="assured-profit", credibility=0.9)
    plan = fn.solve(problem, policy=Secretly(lambda profit: profit.assured(0.9)), **FIRST)
    assert plan.objective == approx(best.objective, rel=0.01)


@pytest.mark.parametrize("policy", ["expected-profit", "assured-profit", "credibility"])
def test_a_simulation_starts_at_the_exact_optimum(policy):
    target = 1.02 * fn.solve(problem := shop()).objective
    goal = {"policy": policy, "credibility": 0.8, "target": target}
    plan = fn.solve(problem, estimator="simulation", **goal, evaluations=1)
    assert plan.exact_objective == approx(fn.solve(problem, **goal).objective, rel=0.002)


def test_under_a_sampled_conjunction_the_start_beats_a_longer_search_by_name():
    run = {"problem": shop(), "conjunction": Harmonic()}
    named = fn.solve(**run, optimizer="ga", evaluations=150)
    assert fn.solve(**run, **FIRST).objective > 1.05 * named.objective


@pytest.mark.parametrize("choice", [{"optimizer": "ga"}, {"preset": "paper-normal"}])
def test_the_ga_by_name_and_a_preset_get_no_start(choice, monkeypatch):
    monkeypatch.setattr("fuzzy_newsvendor.solving.starts.starts", None)
    assert fn.solve(three(), **choice, **FIRST).evaluations == 24


def allowed(problem, **settings):
    run = prepare(problem, fn.Settings(**settings))
    return allowance(run.chosen["optimizer"], run.search())


@pytest.mark.parametrize(
    ("changes", "settings"),
    [
        ({"rules": [shelf]}, {}),
        ({"rules": [shelf]}, {"policy": "credibility", "target": 100}),
        ({"tariff": Unlisted()}, {}),
        ({}, {"policy": Secretly(lambda profit: profit.expected())}),
    ],
)
def test_evaluations_are_in_proportion_to_the_items_until_they_cost_too_much(changes, settings):
    counts = [allowed(shop(size, **changes), **settings) for size in (5, 40, 80, 2000)]
    assert counts[:3] == [10_000, 16_000, 32_000]
    assert 1_000 < counts[3] < 10_000
    assert allowed(shop(80, **changes), optimizer="ga", **settings) == 10_000


@pytest.mark.parametrize("settings", [{"estimator": "simulation"}, {"conjunction": Harmonic()}])
def test_sampling_gets_fewer_evaluations(settings):
    few, many, most = (allowed(shop(size), **settings) for size in (3, 100, 2000))
    assert (1_000 < few < 10_000, many, most) == (True, 1_000, 200)


def test_a_search_that_was_cut_short_says_so(tmp_path):
    plan = fn.solve(shop(), optimizer="ga", evaluations=300)
    early = max(one.best for one in plan.history if one.evaluations <= 225)
    said = f"added {plan.objective - early:,.2f}. Allow it more evaluations, such as 1,200."
    fn.write_report(plan, page := tmp_path / "plan.html")
    assert plan.still_improving is plan.to_dict()["still_improving"] is True
    assert said in " ".join(str(plan).split())
    assert said in page.read_text()
    assert "--evaluations" not in str(plan) + page.read_text()


@pytest.mark.parametrize("settings", [{}, {"optimizer": "ga", "evaluations": 3000}])
def test_a_proof_or_a_settled_search_is_not_still_improving(settings):
    plan = fn.solve(three(), **settings)
    assert plan.still_improving is plan.to_dict()["still_improving"] is False
    assert "improving" not in str(plan)


def test_the_remedy_is_the_limit_that_ended_the_search():
    run = {"problem": shop(), "optimizer": "ga"}
    assert "more seconds, such as 1." in fn.solve(**run, time_limit=1e-9).notes[0]
    assert "A longer search" in fn.solve(**run, options={"ga.generations": 8}).notes[0]


def test_the_command_names_the_flag_and_keeps_its_json_clean(cli, tmp_path):
    rows = [f"item {at},{5 + at},3,10,{20 + at},60" for at in range(15)]
    (table := tmp_path / "items.csv").write_text(
        "\n".join(["item,price,cost,low,likely,high", *rows])
    )
    command = "solve", table, "--budget", 600, "--optimizer", "ga", "--evaluations", 200
    assert cli(*command)[1].endswith("To search for longer, give --evaluations 800.\n")
    assert json.loads(cli(*command, "--json")[1])["still_improving"] is True
