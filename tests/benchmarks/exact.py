"""The exact optimizer against what a user would otherwise write. Times include the set-up."""

import subprocess
import sys
from functools import partial

import numpy as np
from scipy import optimize, stats

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, peak_bytes, race, speed_row
from tests.cases import OPTIMA, paper


def ours(shop):
    plan = fn.solve(shop.problem())
    assert plan.status == "optimal"
    return plan.quantities


def no_worse(shop, mine, theirs, within):
    value, rival = shop.profits(mine).sum(), shop.profits(theirs).sum()
    assert mine @ shop.cost <= shop.budget * (1 + 1e-12)
    assert rival * (1 - 1e-9) <= value <= rival * (1 + within), (value, rival)


def slsqp():
    shop = Shop.make(200)

    def peer():
        # Scaled so that the Hessian is near the identity that SLSQP starts from.
        unit = np.sqrt((shop.high - shop.low) / shop.price)
        spent = {
            "type": "ineq",
            "fun": lambda u: shop.budget - shop.cost @ (u * unit),
            "jac": lambda _: -shop.cost * unit,
        }
        result = optimize.minimize(
            lambda u: (-shop.profits(u * unit).sum(), -shop.slopes(u * unit) * unit),
            0.6 * shop.likely / unit,
            jac=True,
            method="SLSQP",
            bounds=optimize.Bounds(0, shop.high / unit),
            constraints=spent,
            options={"maxiter": 1000, "ftol": 1e-4},
        )
        return result.x * unit

    (mine, theirs), (order, rival) = race(partial(ours, shop), peer)
    no_worse(shop, order, rival, 1e-4)
    yield speed_row("`exact`, 200 triangular items", "SLSQP, scaled, with gradients", mine, theirs)


def piecewise_lp():
    shop = Shop.make(1000)

    def peer():
        knots = np.vstack([np.zeros(1000), np.linspace(shop.low, shop.high, 80)])
        widths = np.diff(knots, axis=0)
        slopes = np.diff(shop.profits(knots), axis=0) / widths
        bounds = np.column_stack([np.zeros(widths.size), widths.ravel()])
        # Presolve has nothing to remove from a single row.
        result = optimize.linprog(
            -slopes.ravel(),
            np.tile(shop.cost, 80)[None],
            [shop.budget],
            bounds=bounds,
            options={"presolve": False},
        )
        return result.x.reshape(widths.shape).sum(axis=0)

    (mine, theirs), (order, rival) = race(partial(ours, shop), peer)
    no_worse(shop, order, rival, 1e-4)
    yield speed_row("`exact`, 1,000 items", "HiGHS, 80 pieces an item", mine, theirs)


MILLION = """
import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Shop
fn.solve(Shop.make(1_000_000).problem())
with open("/proc/self/status") as status:
    print(next(line.split()[1] for line in status if line.startswith("VmHWM")))
"""


def bare_bisection():
    shop = Shop.make(1_000_000)

    def peer():
        rise, fall, share = shop.likely - shop.low, shop.high - shop.likely, shop.cost / shop.price

        def order(multiplier):
            twice = 2 - 2 * (1 + multiplier) * share
            x = np.where(twice < 1, shop.low + twice * rise, shop.likely + (twice - 1) * fall)
            return np.where(twice > 0, x, 0)

        low, high = 0.0, float((1 / share).max())
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (middle, high) if order(middle) @ shop.cost > shop.budget else (low, middle)
        return order(high)

    (mine, theirs), (order, rival) = race(partial(ours, shop), peer)
    no_worse(shop, order, rival, 1e-4)
    megabytes = int(subprocess.check_output([sys.executable, "-c", MILLION])) / 1000
    yield speed_row(
        "`exact`, 1,000,000 items",
        "45 NumPy bisections",
        mine,
        theirs,
        f", {megabytes:.0f} MB in all",
    )


def no_budget():
    shop = Shop.make(10_000)
    sd = shop.likely / 4

    def one_call():
        return stats.norm.ppf(1 - shop.cost / shop.price, shop.likely, sd)

    def loop():
        from stockpyl.newsvendor import newsvendor_normal

        rows = zip(shop.cost, shop.price - shop.cost, shop.likely, sd, strict=True)
        return [newsvendor_normal(*row)[0] for row in rows]

    def solve():
        items = fn.Items.from_arrays(
            price=shop.price, cost=shop.cost, demand=fn.Normal(shop.likely, sd)
        )
        plan = fn.solve(fn.Problem(items))
        assert plan.status == "optimal"
        return plan

    def valued():
        plan = solve()
        assert plan.objective == plan.bound
        return plan

    call = "one `scipy.stats.norm.ppf` call"
    for work, contender, beside, peer, rounds in (
        ("", solve, call, one_call, 301),
        (", and their expected profit", valued, f"{call}, for the order alone", one_call, 301),
        (", and their expected profit", valued, "a scalar loop over stockpyl", loop, 3),
    ):
        (mine, theirs), (plan, order) = race(contender, peer, rounds=rounds)
        assert np.allclose(plan.quantities, order)
        yield speed_row(f"`exact`, 10,000 normal items{work}", beside, mine, theirs)


def scaling():
    def solve(shop, family, goal):
        demand = fn.Normal(shop.likely, shop.likely / 3) if family == "normal" else None
        problem = shop.problem(demand=demand, shortage_cost=shop.cost / 2, salvage=shop.cost / 4)
        plan = fn.solve(problem, **goal, target=0.7 * shop.budget, credibility=0.8)
        assert plan.status == "optimal"
        assert plan.objective not in (0, 1), "the target should be neither trivial nor out of reach"

    shops = Shop.make(10_000), Shop.make(100_000)
    for family in ("triangular", "normal"):
        for policy in (
            "expected-profit",
            "classical",
            "assured-profit",
            "credibility",
            "fill-rate",
        ):
            runs = [partial(solve, shop, family, {"policy": policy}) for shop in shops]
            (small, large), _ = race(*runs, rounds=5)
            memory = peak_bytes(runs[1]) / peak_bytes(runs[0])
            yield Row(
                f"`{policy}`, 100,000 {family} items ({1000 * large:,.0f} ms)",
                f"10,000 ({1000 * small:,.1f} ms)",
                f"{large / small:.1f}× the time, {memory:.1f}× the memory",
            )


def own_simulation():
    for case, optimum in OPTIMA.items():
        problem = paper(case)
        solve = partial(fn.solve, problem)
        (mine, theirs), (plan, _) = race(solve, partial(solve, preset=f"paper-{case}"), rounds=3)
        assert abs(plan.objective - optimum) < 1e-3
        yield speed_row(f"`exact`, the {case} case", f"the preset `paper-{case}`", mine, theirs)


BENCHMARKS = [slsqp, piecewise_lp, bare_bisection, no_budget, scaling, own_simulation]
