"""Shops to forecast: made-up ones, and the real ones that SALES_TABLES names.

SALES_TABLES holds paths joined as in PATH. Each may end in =REGION, for its public holidays, as in
bakery.csv=DE-BW.
"""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import fuzzy_newsvendor as fn

WEEK = np.array([0.8, 0.8, 0.85, 0.95, 1.2, 1.5, 0.9])
FIRST_MONDAY = np.datetime64("2023-01-02")


class Shop(NamedTuple):
    name: str
    sales: fn.Sales
    holidays: str | None = None


def real():
    """With sell-out marks hidden: the demand behind them is unknown, so the sales are scored."""
    for entry in filter(None, os.environ.get("SALES_TABLES", "").split(os.pathsep)):
        path, _, region = entry.rpartition("=") if "=" in entry else (entry, "", "")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fn.NewsvendorWarning)
            sales = fn.read_sales(path)
        sales = replace(sales, sold_out=np.zeros_like(sales.sold_out), detail=None)
        yield Shop(Path(path).stem, sales, region or None)


def made_up(seed=0):
    for at, kind in enumerate([steps, seasons, lumps, no_rhythm]):
        demand = kind(np.random.default_rng([seed, at]), 730, 5)
        yield Shop(f"made-up {kind.__name__.replace('_', ' ')}", _sales(demand))


def steps(rng, days, items):
    """An item's level jumps about three times a year, and the shop's about twice."""
    own = rng.normal(0, 0.4, (days, items)) * (rng.random((days, items)) < 1 / 120)
    shop = rng.normal(0, 0.25, (days, 1)) * (rng.random((days, 1)) < 1 / 180)
    return _counts(rng, _weeks(rng, days, items) * np.exp((own + shop).cumsum(axis=0)))


def seasons(rng, days, items):
    """An item sells 3 to 11 times as much in its high season as in its low."""
    angle = 2 * np.pi * (np.arange(days)[:, None] / 365.25 + rng.normal(0, 0.15, items))
    year = np.exp(rng.uniform(0.55, 1.2, items) * np.sin(angle))
    return _counts(rng, _weeks(rng, days, items) * year)


def lumps(rng, days, items):
    """Most days sell nothing, and the others several units."""
    chance = rng.uniform(0.1, 0.55, items) * WEEK[np.arange(days) % 7, None]
    sizes = rng.geometric(1 / rng.uniform(1.5, 8, items), (days, items))
    return sizes * (rng.random((days, items)) < chance)


def no_rhythm(rng, days, items):
    """All weekdays are alike, and busy spells last some days."""
    spells = rng.normal(0, 0.1, (days, items)) + rng.normal(0, 0.08, (days, 1))
    for day in range(1, days):
        spells[day] += 0.75 * spells[day - 1]
    return _counts(rng, rng.uniform(8, 80, items) * np.exp(spells))


def untidy(items, days=365, seed=0):
    """A large shop in which 5% of cells are blank, and about a sixth sold out."""
    rng = np.random.default_rng(seed)
    mean = _weeks(rng, days, items)
    demand, stock = _counts(rng, mean), np.ceil(mean * rng.uniform(1, 1.5, mean.shape))
    blank = rng.random(mean.shape) < 0.05
    return _sales(np.where(blank, np.nan, np.minimum(demand, stock)), (demand >= stock) & ~blank)


def _weeks(rng, days, items):
    pattern = WEEK[:, None] * rng.lognormal(0, 0.08, (7, items))
    return pattern[np.arange(days) % 7] * rng.uniform(8, 80, items)


def _counts(rng, mean):
    shop = rng.lognormal(0, 0.1, (len(mean), 1))
    return rng.poisson(mean * shop * rng.lognormal(0, 0.12, mean.shape))


def _sales(quantities, sold_out=False):
    days, items = quantities.shape
    names = [f"item {at}" for at in range(items)]
    return fn.Sales.from_arrays(FIRST_MONDAY + np.arange(days), names, quantities, sold_out, "open")
