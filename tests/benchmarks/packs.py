"""Whole units, packs and minimum orders."""

import numpy as np
from scipy import optimize, sparse

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration, race, speed_row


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


BENCHMARKS = [one_binary_per_quantity, whole_units]
