"""Small random problems with tariffs, counts and rows, and their best orders by trying all."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, sparse

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.tariffs import Piece
from fuzzy_newsvendor.solving.run import prepare
from fuzzy_newsvendor.solving.settings import Settings


@dataclass(frozen=True)
class Linear(fn.Rule):
    use: tuple
    amount: object

    def linear(self, items):
        return self.use, self.amount


@dataclass(frozen=True)
class Stepped(fn.Tariff):
    steps: tuple

    def pieces(self, items):
        return [Piece(*step) for step in self.steps]


def equation(use, amount=0):
    return Linear((tuple(use), tuple(-one for one in use)), (amount, -amount))


def random_tariff(rng, cost):
    first, second = np.sort(rng.choice(np.arange(2, 15), 2, replace=False)).tolist()
    cheaper, cheapest = np.round(cost * np.sort(rng.uniform(0.35, 1, 2))[::-1], 2).tolist()
    fees = rng.integers(0, 12, 3).tolist()
    return [
        None,
        fn.AllUnits(first, cheaper, second, cheapest),
        fn.Incremental(first, cheaper, second + 0.5, cheapest),
        Stepped(((0, fees[0], cost), (first, fees[1], cheaper), (second, fees[2], cost))),
    ][rng.integers(4)]


def random_item(rng, name):
    def sometimes(value, chance=0.2):
        return value if rng.random() < chance else 0

    cost = round(rng.uniform(1, 6), 1)
    return fn.Item(
        name,
        round(cost * rng.uniform(0.8, 3), 1),
        cost,
        fn.Trapezoidal(*np.sort(rng.uniform(0, 12, 4)).round(rng.integers(2))),
        salvage=sometimes(0.3 * cost),
        leftover_cost=sometimes(0.5),
        shortage_cost=sometimes(2),
        on_hand=sometimes(2),
        pack_size=sometimes(int(rng.integers(2, 5))),
        min_order=sometimes(int(rng.integers(2, 7))),
        max_order=sometimes(int(rng.integers(7, 16))) or None,
        service_level=sometimes(0.4, 0.1),
        uses={"shelf": int(rng.integers(0, 4))},
        cost_breaks=random_tariff(rng, cost),
    )


def random_case(seed, *, integer=True):
    """A problem of two or three items, and a policy with its settings."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 4))
    rows = [
        Linear(tuple(-rng.integers(0, 3, size)), -int(rng.integers(1, 25))),
        Linear(tuple(rng.integers(-2, 3, size)), int(rng.integers(-4, 5))),
        equation([1, -int(rng.integers(1, 3)), -int(rng.integers(2))][:size]),
    ]
    problem = fn.Problem(
        [random_item(rng, name) for name in "abc"[:size]],
        int(rng.integers(10, 90)) if rng.random() < 0.7 else None,
        integer=integer,
        limits={"shelf": int(rng.integers(5, 40))} if rng.random() < 0.3 else None,
        fill_rate=round(rng.uniform(0.2, 0.8), 2) if rng.random() < 0.2 else None,
        max_items=int(rng.integers(1, size)) if rng.random() < 0.3 else None,
        rules=[row for row in rows if rng.random() < 0.25],
    )
    policies = [
        {"policy": "expected-profit"},
        {"policy": "classical"},
        {"policy": "fill-rate"},
        {"policy": "assured-profit", "credibility": float(rng.choice([0.3, 0.5, 0.8, 1]))},
        {"policy": "credibility", "target": float(rng.uniform(-5, 50))},
    ]
    return problem, policies[seed % 5]


def every_order(problem, settings, quantities):
    """The allowed orders among all with these quantities, and their scores and expected profits."""
    orders = np.array(list(itertools.product(quantities, repeat=len(problem.items))), float)
    try:
        model = prepare(problem, Settings(), search=False).model
        orders = orders[model.rules.allows(orders)]
    except fn.InputError:
        return orders[:0], np.empty(0), np.empty(0)
    if model.fill_floor is not None:
        orders = orders[model.fill_floor.holds(orders)]
    if not len(orders):
        return orders, np.empty(0), np.empty(0)
    unruled = replace(problem, rules=(), fill_rate=None, max_items=None, budget=1e9)
    objective = prepare(unruled, Settings(**settings)).objective
    profit = objective.profit(orders)
    return orders, objective.score(profit), profit.expected()


def shop(size, seed):
    """Items of which two in three have price breaks."""
    rng, items = np.random.default_rng(seed), []
    for at in range(size):
        cost, usual = round(rng.uniform(1, 10), 2), rng.uniform(8, 30)
        first, second = np.round(usual * rng.uniform([0.5, 1.2], [1, 1.8])).tolist()
        breaks = first, round(0.9 * cost, 2), second, round(0.75 * cost, 2)
        tariff = [None, fn.AllUnits(*breaks), fn.Incremental(*breaks)][at % 3]
        demand = fn.Triangular(0.5 * usual, usual, 1.7 * usual)
        price = round(cost * rng.uniform(1.3, 3), 2)
        items.append(fn.Item(f"item {at}", price, cost, demand, cost_breaks=tariff))
    return items


def random_terms(seed, *, integer=True):
    """The same, with fixed costs and one or two suppliers. An item may have none."""
    problem, settings = random_case(seed, integer=integer)
    rng = np.random.default_rng([seed, 1])

    def sometimes(low, high, chance):
        return int(rng.integers(low, high)) if rng.random() < chance else None

    size = len(problem.items)
    names = ["mill", *rng.choice(["mill", "dairy", ""], size - 1, p=[0.5, 0.4, 0.1]).tolist()]
    suppliers = []
    for name in sorted(set(names) - {""}):
        least = sometimes(5, 50, 0.5) or 0
        terms = {
            "delivery_cost": sometimes(1, 20, 0.6) or 0,
            "free_from": sometimes(10, 60, 0.7),
            "min_units": sometimes(3, 18, 0.3) or 0,
            "max_spend": sometimes(least + 1, least + 40, 0.3),
        }
        suppliers.append(fn.Supplier(name, min_spend=least, **terms))
    fixed = [sometimes(1, 8, 0.25) or 0 for _ in names]
    items = problem.items.with_columns(supplier=names, fixed_cost=fixed)
    return replace(problem, items=items, suppliers=suppliers), settings


def wholesale(size, seed, *, integer=True):
    """A shop with a supplier for every 33 items, whose terms are near what it would buy anyway."""
    rng, count = np.random.default_rng([seed, 2]), max(3 * size // 100, 2)
    items = [
        replace(one, supplier=f"s{at // 3 % count}") for at, one in enumerate(shop(size, seed))
    ]
    usual = 100 * size / count
    suppliers = [
        fn.Supplier(
            f"s{at}",
            delivery_cost=round(usual * rng.uniform(0.01, 0.04)),
            free_from=round(usual * rng.uniform(0.6, 1.2)),
            min_spend=round(usual * rng.uniform(0.3, 0.8)),
        )
        for at in range(count)
    ]
    return fn.Problem(items, 70 * size, integer=integer, suppliers=suppliers)


def by_binaries(problem, gap, seconds=np.inf):
    """The best profit of a ``wholesale`` shop, and a bound: HiGHS, a binary for each quantity."""
    plain = prepare(replace(problem, suppliers=()), Settings(), search=False).model
    size, terms = len(problem.items), problem.suppliers
    table = np.arange(1.0, 61)[:, None] + np.zeros(size)
    gains = plain.expected.value(table) - plain.expected.value(np.zeros(size))
    goods, item = plain.spending.each(table).ravel(), np.tile(np.arange(size), len(table))
    owner = np.array([int(name[1:]) for name in problem.items.supplier])
    fee, free, least = np.array([[t.delivery_cost, t.free_from, t.min_spend] for t in terms]).T
    picks = sparse.coo_array((np.ones(len(item)), (item, np.arange(len(item)))))
    owns = sparse.coo_array((np.ones(size), (np.arange(size), owner)))
    spent = sparse.coo_array((goods, (owner[item], np.arange(len(item)))))
    each, diagonal = sparse.eye(len(terms)), sparse.diags
    # After the quantities come two binaries a supplier: paid delivery, and free delivery.
    rows = sparse.bmat(
        [
            [picks, -owns, -owns],
            [-spent, diagonal(least), diagonal(np.maximum(least, free))],
            [None, each, each],
            [goods[None], fee[None], None],
        ]
    )
    most = np.concatenate([np.zeros(size + len(terms)), np.ones(len(terms)), [problem.budget]])
    answer = optimize.milp(
        np.concatenate([-gains.ravel(), fee, 0 * fee]),
        constraints=(rows, -np.inf, most),
        integrality=1,
        bounds=(0, 1),
        options={"mip_rel_gap": gap, "time_limit": seconds},
    )
    return -(answer.fun or 0.0), -(answer.mip_dual_bound or -np.inf)
