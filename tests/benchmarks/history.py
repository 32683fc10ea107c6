"""Reading till lines, and the forecaster's regret on real sales.

For the regret, set SALES_TABLES to the paths of one or more sales tables, joined as in PATH.
"""

import csv
import os
import tempfile
import warnings
from pathlib import Path

import numpy as np

import fuzzy_newsvendor as fn
from tests.benchmarks.measure import Row, duration, race


def till_lines():
    rng = np.random.default_rng(0)
    minutes = np.sort(rng.integers(0, 365 * 1440, 250_000)).astype("timedelta64[m]")
    moments = np.datetime64("2025-01-01T08:00") + minutes
    items, counts = rng.integers(200, size=250_000), rng.integers(1, 6, 250_000)
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", fn.NewsvendorWarning)
        path = Path(folder) / "till.csv"
        lines = [
            f"{moment:%d/%m/%Y %H:%M},{number},item {item},{count},2.50\n"
            for number, (moment, item, count) in enumerate(
                zip(moments.tolist(), items, counts, strict=True)
            )
        ]
        path.write_text("Date,Receipt,Product,Qty,Price\n" + "".join(lines))

        def bare():
            with path.open(newline="") as file:
                return len(list(csv.reader(file)))

        (theirs, ours), (_, sales) = race(bare, lambda: fn.read_sales(path))
    assert sales.quantities.sum() == counts.sum()
    beside = f"`list(csv.reader(file))` ({duration(theirs)})"
    yield Row(
        "reading 250,000 till lines",
        beside,
        f"{ours / theirs:.1f}× the time",
        "at most 3×",
        ours <= 3 * theirs,
    )


def regret():
    for path in filter(None, os.environ.get("SALES_TABLES", "").split(os.pathsep)):
        sales = fn.read_sales(path)
        for window in (7, 14, 28):
            regrets = np.zeros(5)
            for ratio in (0.3, 0.5, 0.7, 0.85):
                items = [fn.Item(name, price=1, cost=1 - ratio) for name in sales.names]
                result = fn.backtest(fn.Problem(items), sales, window=window)
                regrets += [one.regret for one in (result.record, *result.baselines)]
            best = int(np.argmin(regrets[1:]))
            change = regrets[0] / regrets[1 + best] - 1
            work = f"regret on {Path(path).stem}, {window} days"
            yield Row(
                work, result.baselines[best].method, f"{change:+.1%}", "no higher", change <= 0
            )


BENCHMARKS = [till_lines, regret]
