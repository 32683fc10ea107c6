"""Large shops: forecast demands under a shortage cost, and a long plan saved as a workbook."""

import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from python_calamine import CalamineWorkbook

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, Shop, duration, peak_bytes, race


def write_shop(folder, size=3000, days=120):
    """Made-up sales of busy, slow and lumpy items, and item tables with and without shortage."""
    rng = np.random.default_rng(0)
    kind = np.arange(size) % 3
    level = np.where(kind == 1, rng.uniform(0.3, 4, size), rng.uniform(15, 200, size))
    sold = rng.poisson(level * rng.gamma(12, 1 / 12, (days, size)))
    sold *= (kind < 2) | (rng.random((days, size)) < rng.uniform(0.1, 0.8, size))
    dates = np.datetime64("2025-01-06") + np.arange(days)
    lines = (
        f"{day},item {at},{units}\n"
        for day, row in zip(dates.tolist(), sold.tolist(), strict=True)
        for at, units in enumerate(row)
    )
    (folder / "sales.csv").write_text("date,item,quantity\n" + "".join(lines))
    cost = rng.uniform(1, 20, size)
    price = cost * rng.uniform(1.2, 3, size)
    for name, shortage in (("plain", 0 * cost), ("short", cost * rng.uniform(0.1, 2, size))):
        rows = (
            f"item {at},{price[at]:.2f},{cost[at]:.2f},{shortage[at]:.2f}\n" for at in range(size)
        )
        (folder / f"{name}.csv").write_text("item,price,cost,shortage_cost\n" + "".join(rows))
    return round(0.5 * float(cost @ sold.mean(axis=0)))


def shortage_costs():
    with tempfile.TemporaryDirectory() as name, warnings.catch_warnings():
        warnings.simplefilter("ignore", fn.NewsvendorWarning)
        folder = Path(name)
        budget, sales = write_shop(folder), folder / "sales.csv"
        tables = folder / "plain.csv", folder / "short.csv"
        flags = "--history", sales, "--budget", budget
        seconds, peaks = race(*(partial(_command, table, *flags) for table in tables), rounds=3)
        yield _row("the whole command", seconds, peaks)
        history = fn.read_sales(sales)
        forecasts = [
            fn.forecast(fn.read_items(one, require_demand=False), history) for one in tables
        ]
    for work, integer in (("the solve alone", False), ("the solve alone, in whole units", True)):
        solves = [partial(_solve, one.items, budget, integer) for one in forecasts]
        yield _row(work, race(*solves, rounds=3)[0], list(map(peak_bytes, solves)))


def workbook():
    shop = Shop.make(100_000)
    lines = (
        f"item {at},{price},{cost},{low:.0f},{likely:.0f},{high:.0f}\n"
        for at, (price, cost, low, likely, high) in enumerate(zip(*shop[:5], strict=True))
    )
    with tempfile.TemporaryDirectory() as name:
        table, book = Path(name) / "items.csv", Path(name) / "plan.xlsx"
        table.write_text("item,price,cost,low,likely,high\n" + "".join(lines))
        plans = []
        (solving, writing), _ = race(
            lambda: plans.append(_solve(fn.read_items(table), shop.budget, False)),
            lambda: fn.save(plans.pop(), book),
        )
        assert CalamineWorkbook.from_path(book).get_sheet_by_index(0).height == 100_001
    yield Row(
        f"writing a plan of 100,000 items to XLSX ({duration(writing)})",
        f"reading them from CSV and solving ({duration(solving)})",
        f"{writing / solving:.1f}× the time",
    )


def _solve(items, budget, integer):
    plan = fn.solve(fn.Problem(items, budget, integer=integer))
    assert plan.status == "optimal"
    return plan


def _command(*arguments):
    """The peak bytes of one run of ``solve``. Linux counts them in KiB."""
    command = [sys.executable, "-m", "fuzzy_newsvendor", "solve", *map(str, arguments)]
    # A child's peak starts at its parent's size, so the parent is a bare interpreter.
    parent = (
        "import resource, subprocess, sys;"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-c", parent, *command]))


def _row(work, seconds, peaks):
    without, ours = (
        f"{duration(one)}, {peak / 1e6:.3g} MB" for one, peak in zip(seconds, peaks, strict=True)
    )
    return Row(
        f"3,000 items from sales, with shortage costs: {work} ({ours})",
        f"the same without ({without})",
        f"{seconds[1] / seconds[0]:.1f}× the time, {peaks[1] / peaks[0]:.1f}× the memory",
    )


BENCHMARKS = [shortage_costs, workbook]
