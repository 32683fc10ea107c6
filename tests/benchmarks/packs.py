"""Whole units, packs and minimum orders."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import optimize, sparse

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration, race, speed_row

_FILL_RATE_ENDS = ("expected-profit", "fill-rate")


def one_binary_per_quantity():
    shop, rng = Shop.make(1000), np.random.default_rng(1)
    pack, least = rng.choice([6, 12, 24], 1000), rng.choice([0, 24, 48], 1000)

    def peer():
        quantities = pack * np.arange(1, shop.high.max() // 6 + 2)[:, None]
        offered = (quantities >= least) & (quantities < shop.high + np.maximum(pack, least))
        item, count = np.nonzero(offered)[1], offered.sum()
        one_each = sparse.coo_array((np.ones(count), (item, np.arange(count))))
        rows = sparse.vstack([one_each, (quantities * shop.cost)[offered][None]])
        limits = optimize.LinearConstraint(rows, ub=np.append(np.ones(1000), shop.budget))
        gains = shop.profits(quantities)[offered]
        return -optimize.milp(-gains, integrality=1, bounds=(0, 1), constraints=limits).fun

    def solve():
        return fn.solve(shop.problem(pack_size=pack, min_order=least))

    (mine, theirs), (plan, rival) = race(solve, peer, rounds=3)
    gap = plan.bound / plan.objective - 1
    assert shop.profits(plan.quantities).sum() >= rival * (1 - 1e-7)
    work, beside = (
        "`exact`, 1,000 items in packs with minimums",
        "HiGHS, a binary a quantity, to 0.01%",
    )
    yield speed_row(work, beside, mine, theirs, f", proven gap {gap:.0e}")


def hard_packs(size, seed):
    """A shop, and its problem in packs with a budget, a shelf and a fill rate that all bind.

    The shelf holds 90% of the best order without it. The fill rate is halfway from that of the
    best order under both limits to the highest that they allow.
    """
    shop, rng = Shop.make(size, seed), np.random.default_rng([seed, 1])
    shelf = rng.uniform(0.1, 2, size).round(2)
    pack, least = rng.choice([6, 12, 24], size), rng.choice([0, 24, 48], size)
    problem = shop.problem(pack_size=pack, min_order=least, uses={"shelf": shelf})
    room = round(0.9 * float(shelf @ fn.solve(problem, gap=1e-3).quantities))
    problem = replace(problem, limits={"shelf": room})
    rates = [fn.solve(problem, policy=one, gap=1e-3).fill_rate for one in _FILL_RATE_ENDS]
    return shop, replace(problem, fill_rate=round(sum(rates) / 2, 3))


def by_binaries(shop, problem, gap, seconds=np.inf):
    """HiGHS's best profit with one binary a quantity. Its presolve only slows it down here."""
    items, size = problem.items, len(shop.cost)
    pack, least = items.pack_size, items.min_order
    quantities = pack * np.arange(1, shop.high.max() // pack.min() + 2)[:, None]
    offered = (quantities >= least) & (quantities < shop.high + np.maximum(pack, least))
    item, count, profits = np.nonzero(offered)[1], offered.sum(), shop.profits(quantities)
    served = (profits + shop.cost * quantities) / shop.price
    demand = (shop.low + 2 * shop.likely + shop.high).sum() / 4
    shared = np.array([quantities * shop.cost, quantities * items.uses["shelf"], -served])
    one_each = sparse.coo_array((np.ones(count), (item, np.arange(count))))
    most = [*np.ones(size), shop.budget, problem.limits["shelf"], -problem.fill_rate * demand]
    answer = optimize.milp(
        -profits[offered],
        integrality=1,
        bounds=(0, 1),
        constraints=(sparse.vstack([one_each, shared[:, offered]]), -np.inf, most),
        options={"mip_rel_gap": gap, "time_limit": seconds, "presolve": False},
    )
    return -np.inf if answer.fun is None else -answer.fun


def two_limits_and_a_fill_rate(seeds=range(100, 103), most=5):
    """Tuned on seeds under 16. HiGHS is cut off after ``most`` seconds, which only favours it."""
    times = []
    for seed in seeds:
        shop, problem = hard_packs(1000, seed)
        seconds, (plan, rival) = race(
            partial(fn.solve, problem, gap=1e-4),
            partial(by_binaries, shop, problem, 1e-4, most),
            rounds=3,
        )
        assert plan.gap <= 1e-4
        assert rival <= plan.bound * (1 + 1e-9)
        assert min(plan.worth.values()) > 0
        assert plan.fill_rate < problem.fill_rate + 1e-3
        times.append(seconds)
    ratios = [theirs / ours for ours, theirs in times]
    yield speed_row(
        "`exact`, 1,000 items in packs, two limits and a fill rate, to 0.01%",
        f"HiGHS, a binary a quantity, to 0.01% or for {most} s",
        *np.median(times, axis=0),
        f"; {min(ratios):.0f}× to {max(ratios):.0f}× over {len(ratios)} shops",
    )


def whole_units():
    shop = Shop.make(100_000)
    (whole, free), plans = race(
        lambda: fn.solve(shop.problem(integer=True)), lambda: fn.solve(shop.problem())
    )
    assert (plans[0].status, plans[0].objective <= plans[1].bound) == ("optimal", True)
    work, beside = (
        f"`exact`, 100,000 whole-unit items ({duration(whole)})",
        f"any amounts ({duration(free)})",
    )
    yield Row(work, beside, f"{whole / free:.1f}× the time")


BENCHMARKS = [one_binary_per_quantity, two_limits_and_a_fill_rate, whole_units]
