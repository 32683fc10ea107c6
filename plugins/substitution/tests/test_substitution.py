import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from fuzzy_newsvendor_substitution import Substitution
from pytest import approx

import fuzzy_newsvendor as fn

LOAVES = Path(__file__).parents[3] / "examples" / "substitutes.csv"
SPAWNED = fn.Workers(2, "spawn", True)


def loaves(budget=None, integer=True):
    return fn.Problem(fn.read_items(LOAVES), budget, integer=integer, market="substitution")


class Shop:
    """Made-up items, and their profit worked out without the package."""

    def __init__(self, seed, size=3, *, short=False, share=None):
        rng = np.random.default_rng(seed)
        self.cost = rng.uniform(1, 5, size).round(1)
        self.price = (self.cost * rng.uniform(1.1, 3.5, size)).round(1)
        self.likely = rng.integers(5, 16 if size == 3 else 100, size).astype(float)
        self.low = np.floor(self.likely * rng.uniform(0.2, 0.9, size))
        self.high = np.ceil(self.likely * rng.uniform(1.1, 2, size))
        self.substitute = (np.arange(size) + rng.integers(1, size, size)) % size
        self.rate = rng.uniform(0.1, 1, size).round(2)
        self.shortage = rng.uniform(0, 3, size).round(1) * short
        self.budget = share and round(share * self.cost @ self.likely)
        items = fn.Items.from_arrays(
            price=self.price,
            cost=self.cost,
            shortage_cost=self.shortage,
            demand=fn.Triangular(self.low, self.likely, self.high),
            extra={"substitute": [str(j + 1) for j in self.substitute], "switch_rate": self.rate},
        )
        self.problem = fn.Problem(items, self.budget, integer=True, market="substitution")

    def profit(self, orders, demand):
        switches = self.rate[:, None] * np.eye(len(self.rate))[self.substitute]
        own = np.minimum(orders, demand)
        arriving = (demand - own) @ switches
        taken = np.minimum(orders - own, arriving)
        lost = (demand - own) * (1 - (taken / (arriving + 1e-12)) @ switches.T)
        return (own + taken) @ self.price - lost @ self.shortage - orders @ self.cost

    def expected(self, orders, levels=40, points=2):
        """Each cut's extremes over a grid of demands, which has the stock among its points."""
        value = 0
        for alpha in (np.arange(levels) + 0.5) / levels:
            low, high = (end + alpha * (self.likely - end) for end in (self.low, self.high))
            if self.shortage.any():
                axes = [one + 0 * orders for one in np.linspace(low, high, points)]
                axes = np.stack([*axes, np.clip(orders, low, high)])
                picks = np.array(list(product(range(points + 1), repeat=3)))
                demands = np.stack([axes[picks[:, i], :, i] for i in range(3)], axis=-1)
            else:
                demands = np.array([[low], [high]])
            profits = self.profit(orders, demands)
            value += (profits.min(axis=0) + profits.max(axis=0)) / 2 / levels
        return value

    def best(self):
        most = self.high + np.bincount(self.substitute, self.rate * self.high, 3)
        orders = np.array(list(product(*(range(int(one) + 2) for one in most))), float)
        orders = orders[orders @ self.cost <= (self.budget or np.inf) + 1e-9]
        finalists = orders[np.argsort(-self.expected(orders, levels=3))[:40]]
        return self.expected(finalists, points=7).max()


def test_an_order_is_valued(cli, tmp_path):
    (order := tmp_path / "order.csv").write_text("item,quantity\nwhite,60\nrye,40\nseeded,10\n")
    out = cli("evaluate", LOAVES, order, "--market", "substitution", "--json")[1]
    values = json.loads(out)["expected_profit"], fn.evaluate(loaves(), [60, 40, 10]).expected_profit
    assert values == approx((269.667, 269.667), abs=1e-3)


@pytest.mark.parametrize(
    ("budget", "profit", "order"), [(180, 289.469, [0, 90, 0]), (None, 308.415, [55, 84, 0])]
)
def test_the_known_optima_are_found(cli, budget, profit, order):
    limit = ["--budget", budget] if budget else []
    out = cli("solve", LOAVES, "--market", "substitution", "--integer", "--json", *limit)[1]
    for plan in json.loads(out), fn.solve(loaves(budget), seed=1).to_dict():
        assert list(plan["order"].values()) == order
        assert (plan["expected_profit"], plan["status"]) == (approx(profit, abs=1e-3), "feasible")


@pytest.mark.parametrize(
    ("seed", "short", "share"),
    [(0, False, None), (1, False, 0.4), (2, False, 0.9), (3, True, None), (4, True, 0.6)],
)
def test_the_default_solve_matches_brute_force(seed, short, share):
    shop = Shop(seed, short=short, share=share)
    plan, best = fn.solve(shop.problem), shop.best()
    assert shop.expected(plan.quantities[None], points=7)[0] == approx(best, rel=0.002)
    assert plan.expected_profit == approx(best, rel=0.01 if short else 0.002)
    assert (plan.status, plan.bound) == ("feasible", None)


def test_many_items_earn_more_than_the_order_that_ignores_substitution():
    shop = Shop(0, 100, share=0.7)
    blind = fn.solve(replace(shop.problem, market=None))
    plan = fn.solve(shop.problem, evaluations=3000)
    before, after = shop.expected(np.array([blind.quantities, plan.quantities]))
    assert after == approx(plan.expected_profit, rel=1e-3)
    assert after > 1.05 * before


def test_a_customer_who_leaves_with_nothing_costs_their_first_choice():
    def item(name, demand, shortage, substitute=None, rate=None):
        extra = {"substitute": substitute, "switch_rate": rate}
        return fn.Item(name, 10, 1, demand, shortage_cost=shortage, extra=extra)

    # 10 of a's customers and 30 of b's try c, whose 8 spare units serve a fifth of each.
    items = [item("a", 20, 1, "c", 0.5), item("b", 30, 2, "c", 1), item("c", 2, 100)]
    result = fn.evaluate(fn.Problem(items, market="substitution"), [0, 0, 10])
    assert result.expected_profit == approx(100 - 10 - 18 * 1 - 24 * 2)
    assert result.fill_rate == approx(10 / 52)


def test_a_row_does_not_depend_on_its_batch():
    shop, rng = Shop(1, 40, short=True), np.random.default_rng(0)
    profit = fn.open_search(shop.problem).model.profit
    orders, demands = rng.uniform(0, 100, (2, 50, 40))
    together = profit.at(orders, demands)
    assert together.sum(axis=1) == approx(shop.profit(orders, demands))
    assert np.array_equal(together, list(map(profit.at, orders, demands)))


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ("rye,0.3", "its own substitute"),
        ("whit,0.3", "Did you mean 'white'"),
        ("white,", "a substitute, but no switch_rate"),
        (",0.3", "a switch_rate, but no substitute"),
        ("white,30", "up to 1"),
    ],
)
def test_a_bad_cell_is_named_with_its_file_and_row(cli, tmp_path, cells, words):
    (path := tmp_path / "bad.csv").write_text(LOAVES.read_text().replace("white,0.3", cells))
    code, _, err = cli("solve", path, "--market", "substitution")
    assert (code != 0, "bad.csv, row 3" in err, words in err) == (True, True, True)


def test_if_nobody_switches_it_is_the_standard_market(tmp_path):
    text = LOAVES.read_text().replace("rye,0.6", "rye,0").replace("white,0.3", ",")
    (path := tmp_path / "none.csv").write_text(text.replace("rye,0.8", ",0"))
    problem = fn.Problem(fn.read_items(path))
    ours = fn.evaluate(replace(problem, market=Substitution()), [60, 40, 10]).expected_profit
    with pytest.warns(fn.NewsvendorWarning, match="ignored columns"):
        standard = fn.evaluate(problem, [60, 40, 10]).expected_profit
    assert ours == approx(standard)


@pytest.mark.parametrize("first", [200, 555])
def test_a_run_resumes_across_restarts(tmp_path, first):
    run = {"problem": loaves(integer=False), "options": {"ga.population": 6}}
    fn.solve(**run, evaluations=first, checkpoint=tmp_path / "run.json")
    resumed = fn.solve(**run, evaluations=1200, checkpoint=tmp_path / "run.json")
    whole = fn.solve(**run, evaluations=1200, checkpoint=tmp_path / "whole.json")
    states = [json.loads((tmp_path / name).read_text()) for name in ("run.json", "whole.json")]
    assert resumed.order == whole.order
    assert states[0]["search"]["optimizer"] == states[1]["search"]["optimizer"]


def test_workers_find_the_same_order():
    problem = Shop(5, short=True).problem
    here, there = (fn.solve(problem, evaluations=150, workers=one) for one in (1, SPAWNED))
    assert here.order == there.order
