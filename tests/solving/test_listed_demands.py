"""Listed demands against their definitions: every vector of demands, for every order."""

from itertools import product

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.credibility.exact import ExactEstimator
from fuzzy_newsvendor.credibility.simulation import Simulation
from fuzzy_newsvendor.fuzzy.conjunctions import Mean, Product
from fuzzy_newsvendor.policies.profit import AssuredProfit, Credibility

SET = fn.FuzzySet([10, 20, 30, 40], [0.25, 1, 0.75, 0.25])


class Definitions:
    """Profit at every vector of demands, for orders (m, n). ``spend`` replaces the flat costs."""

    def __init__(self, items, orders, combine=np.min, spend=None):
        def column(name):
            return np.array([getattr(item, name) for item in items], dtype=float)

        demands = np.array(list(product(*(item.demand.values for item in items))))
        self.grades = combine(np.array(list(product(*(i.demand.grades for i in items)))), axis=1)
        stock = np.asarray(orders, dtype=float)[:, None] + column("on_hand")
        takings = (
            column("price") * np.minimum(stock, demands)
            + column("salvage") * np.maximum(stock - demands, 0)
            - column("shortage_cost") * np.maximum(demands - stock, 0)
        )
        self.spend = orders @ column("cost") if spend is None else spend
        self.profits = takings.sum(axis=-1) - self.spend[:, None]

    def possibility(self, target):
        return (self.grades * (self.profits >= target - 1e-9)).max(axis=1)

    def necessity(self, target):
        return 1 - (self.grades * (self.profits < target - 1e-9)).max(axis=1)

    def credibility(self, target):
        return (self.possibility(target) + self.necessity(target)) / 2

    def ladder(self):
        """Each order's profits, rising, and the credibility of earning at least each."""
        rising = np.argsort(self.profits, axis=1)
        grades = self.grades[rising]
        above = np.maximum.accumulate(grades[:, ::-1], axis=1)[:, ::-1]
        below = np.pad(np.maximum.accumulate(grades, axis=1)[:, :-1], ((0, 0), (1, 0)))
        return np.take_along_axis(self.profits, rising, 1), (above + 1 - below) / 2

    def expected(self):
        profits, credibility = self.ladder()
        return profits[:, 0] + (np.diff(profits, axis=1) * credibility[:, 1:]).sum(axis=1)

    def assured(self, level):
        profits, credibility = self.ladder()
        return np.where(credibility >= level - 1e-12, profits, -np.inf).max(axis=1)


def made_up(seed, size=3, top=14, **more):
    rng, items = np.random.default_rng(seed), []
    for at in range(size):
        count = rng.integers(1, 6)
        values = rng.choice(2 * top, count, replace=False) / 2
        grades = rng.choice([0.1, 0.25, 0.5, 0.6, 0.75, 1], count)
        grades[rng.integers(count)] = 1
        cost = int(rng.integers(2, 6))
        extras = {
            "shortage_cost": int(rng.choice([0, 3, 8, 20])) * (seed % 5 > 0),
            "salvage": int(rng.integers(0, 2)),
            "on_hand": int(rng.choice([0, 0, 3])),
        }
        own = {name: value[at] for name, value in more.items()}
        price, demand = cost + int(rng.integers(-1, 8)), fn.FuzzySet(values, grades)
        items.append(fn.Item(f"item {at}", price, cost, demand=demand, **extras, **own))
    return items


def grid(*steps, top=14):
    return np.array(list(product(*(np.arange(0, top + step, step) for step in steps))), dtype=float)


def policies(truth, allowed):
    """Each policy's settings, and how it scores by the definitions."""
    yield {}, lambda one: one.expected()
    for level in (0.1, 0.3, 0.5, 0.8):
        yield {"policy": AssuredProfit(level)}, lambda one, level=level: one.assured(level)
    for level in (0.2, 0.45, 0.7):
        target = float(truth.assured(level)[allowed].max())
        yield {"policy": Credibility(target)}, lambda one, at=target: one.credibility(at)


def test_the_textbook_table():
    demand = fn.Discrete([60, 20, 40], [0.4, 0.3, 0.3])
    for policy in ("classical", "expected-profit"):
        plan = fn.solve(fn.Problem([fn.Item("a", 6, 2, demand=demand)]), policy=policy)
        assert (plan.status, *plan.quantities) == ("optimal", 60)
        assert plan.objective == pytest.approx(132)


def test_an_order_in_a_gap_earns_less_than_the_hull_says():
    problem = fn.Problem([fn.Item("a", 10, 4, demand=SET, shortage_cost=8)], integer=True)
    plan = fn.solve(problem)
    assert (plan.status, *plan.quantities) == ("optimal", 30)
    assert plan.expected_profit == pytest.approx(105)
    assert fn.evaluate(problem, [25]).expected_profit == pytest.approx(91.25)
    assert plan.to_dict()["expected_profit_error"] == 0


@pytest.mark.parametrize("seed", range(12))
def test_every_measure_is_its_definition(seed):
    items = made_up(seed)
    orders = np.random.default_rng(seed).integers(0, 60, (40, 3)) / 4
    truth = Definitions(items, orders)
    profit = ExactEstimator()(fn.Model(fn.Problem(items)), orders, 0)
    assert profit.expected() == pytest.approx(truth.expected())
    assert profit.range()[0] == pytest.approx(truth.profits.min(axis=1))
    assert profit.range()[1] == pytest.approx(truth.profits.max(axis=1))
    for level in (0.05, 0.125, 0.2, 0.375, 0.5, 0.51, 0.625, 0.75, 0.95, 1):
        assert profit.assured(level) == pytest.approx(truth.assured(level))
    for target in np.quantile(truth.profits, [0.2, 0.6, 0.9], method="nearest"):
        assert profit.possibility(target) == pytest.approx(truth.possibility(target), abs=1e-9)
        assert profit.necessity(target) == pytest.approx(truth.necessity(target), abs=1e-9)


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
@pytest.mark.parametrize("packs", [(1, 1, 1), (2, 3, 1), None])
def test_the_proven_order_is_the_best(seed, packs):
    items = made_up(seed, pack_size=packs) if packs else made_up(seed, 2)
    orders, budget = grid(*(packs or (0.25, 0.25))), 25.0 + 7 * (seed % 6)
    truth = Definitions(items, orders)
    allowed = truth.spend <= budget
    for settings, score in policies(truth, allowed):
        plan = fn.solve(fn.Problem(items, budget, integer=bool(packs)), **settings)
        own, best = Definitions(items, plan.quantities[None]), score(truth)[allowed].max()
        assert plan.status == "optimal"
        assert own.spend[0] <= budget + 1e-9
        assert plan.objective == pytest.approx(score(own)[0], abs=1e-6)
        assert plan.objective >= best - 1e-6 * (1 + abs(best))
        if packs:
            tied = allowed & (score(truth) >= best - 1e-9)
            assert plan.expected_profit == pytest.approx(truth.expected()[tied].max())


@pytest.mark.parametrize("seed", [1, 4])
@pytest.mark.parametrize("whole", [True, False])
def test_with_price_breaks_and_a_supplier(seed, whole):
    breaks = [fn.AllUnits(6, 1.5), None, None]
    items = made_up(seed, cost_breaks=breaks, supplier=[None, "mill", "mill"])
    orders = grid(1, 1, 1, top=20)
    goods = orders * [item.cost for item in items]
    goods[:, 0] = np.where(orders[:, 0] >= 6, 1.5 * orders[:, 0], goods[:, 0])
    mill = goods[:, 1:].sum(axis=1)
    truth = Definitions(items, orders, spend=goods.sum(axis=1) + 6 * ((mill > 0) & (mill < 40)))
    allowed = (truth.spend <= 60) & ((mill == 0) | (mill >= 20))
    suppliers = [fn.Supplier("mill", min_spend=20, delivery_cost=6, free_from=40)]
    for settings, score in list(policies(truth, allowed))[::2]:
        plan = fn.solve(fn.Problem(items, 60, integer=whole, suppliers=suppliers), **settings)
        best = score(truth)[allowed].max()
        assert plan.status == "optimal"
        assert plan.objective >= best - 1e-6 * (1 + abs(best))
        assert not whole or plan.objective == pytest.approx(best)
        assert str(plan)


@pytest.mark.parametrize("whole", [True, False])
def test_the_steps_for_many_items_agree(monkeypatch, whole):
    monkeypatch.setattr("fuzzy_newsvendor.optimizers.exact.pieces.standing._FEW_ITEMS", 0)
    items = made_up(7)
    orders = grid(1, 1, 1)
    truth = Definitions(items, orders)
    allowed = (truth.spend <= 50) & ((orders > 0).sum(axis=1) <= 2)
    plan = fn.solve(fn.Problem(items, 50, integer=whole, max_items=2))
    assert plan.status == "optimal"
    assert plan.objective >= truth.expected()[allowed].max() - 1e-6
    assert plan.objective == pytest.approx(Definitions(items, plan.quantities[None]).expected()[0])


@pytest.mark.parametrize(("conjunction", "combine"), [(Mean(), np.mean), (Product(), np.prod)])
@pytest.mark.parametrize("seed", range(1, 5))
def test_under_mean_and_product(conjunction, combine, seed):
    items, orders = made_up(seed), np.random.default_rng(seed).integers(0, 60, (5, 3)) / 4
    truth = Definitions(items, orders, combine)
    model = fn.Model(fn.Problem(items), conjunction=conjunction)
    profit, target = ExactEstimator()(model, orders, 0), float(np.median(truth.profits))
    assert profit.exact
    assert profit.expected() == pytest.approx(truth.expected())
    assert profit.credibility(target) == pytest.approx(truth.credibility(target))
    for level in (0.125, 0.5, 0.75, 1):
        assert profit.assured(level) == pytest.approx(truth.assured(level))
    lower, upper = (end.expected() for end in ExactEstimator(100)(model, orders, 0).bounds())
    assert (lower - 1e-9 <= truth.expected()).all()
    assert (truth.expected() <= upper + 1e-9).all()


def test_draws_land_on_the_values():
    items, orders = made_up(2), np.array([[3.25, 7.75, 5.25]])
    model, truth = fn.Model(fn.Problem(items)), Definitions(items, orders)
    shares = np.random.default_rng(0).random((300, 3))
    drawn, days = model.demand.drawn(np.zeros(3), shares), model.demand.law.quantile(shares)
    for at, item in enumerate(items):
        assert set(days[:, at]) <= set(drawn[:, at]) == set(item.demand.values)
    sampled = Simulation()(model, orders, 0)
    for target in np.quantile(truth.profits, [0.3, 0.8, 0.97]):
        assert sampled.credibility(target) == pytest.approx(truth.credibility(target))


def test_tables_beside_other_demands():
    tables = [fn.Discrete([3, 9.5, 20], [0.2, 0.5, 0.3]), fn.Discrete([4, 11], [0.5, 0.5])]
    demands = [tables[0], fn.Triangular(2, 8, 15), tables[1], fn.Poisson(6), SET]
    items = [fn.Item(str(at), 9, 4, one, shortage_cost=6) for at, one in enumerate(demands)]
    order = np.array([12, 7, 8, 6, 25.0])
    alone = [fn.Model(fn.Problem([item])) for item in items]
    model = fn.Model(problem := fn.Problem(items, 150, integer=True))
    for score in ("expected", "classical"):
        each = [getattr(one, score).value(order[[at]])[0] for at, one in enumerate(alone)]
        assert getattr(model, score).value(order) == pytest.approx(each)
    by_hand = 0.2 * 27 + 0.5 * 85.5 + 0.3 * (108 - 48) - 48
    assert model.classical.value(order)[0] == pytest.approx(by_hand)
    for policy in ("expected-profit", "classical", "fill-rate"):
        assert fn.solve(problem, policy=policy).status == "optimal"


class Restated(fn.Market):
    def takings(self, stock, demand, items):
        short = np.maximum(demand - stock, 0)
        return items.price * np.minimum(stock, demand) - items.shortage_cost * short

    def is_monotone(self, items):
        return not items.shortage_cost.any()

    def is_concave(self, items):
        return True


def test_a_plugins_market_is_exact_or_unproven():
    demand = fn.FuzzySet([10, 20, 30, 40], [0.123, 1, 0.777, 0.31])
    items = [fn.Item("a", 10, 4, demand)]
    plan = fn.solve(fn.Problem(items, integer=True, market=Restated()))
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(Definitions(items, grid(1, top=40)).expected().max())
    short = [fn.Item("a", 10, 4, demand, shortage_cost=8)]
    assert fn.solve(fn.Problem(short, integer=True, market=Restated())).status == "feasible"


def test_a_policys_own_curve_proves_nothing_across_gaps():
    class Wrapped:
        generous = False

        def __init__(self, inner):
            self.value = inner.value

    class Own:
        def score(self, profit):
            return profit.assured(0.1)

        def curve(self, model):
            return Wrapped(model.assured(0.1))

    problem = fn.Problem([fn.Item("a", 10, 4, SET, shortage_cost=8)], integer=True)
    assert fn.solve(problem, policy=Own(), evaluations=300).status == "feasible"
