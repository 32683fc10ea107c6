"""Reading till lines."""

import csv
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
    yield Row("reading 250,000 till lines", beside, f"{ours / theirs:.1f}× the time")


BENCHMARKS = [till_lines]
