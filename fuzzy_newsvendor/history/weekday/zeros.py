"""What an item's zeros mean: that it was off the shelf, or that it sells in few, whole lots.

A run of zeros is an absence if chance cannot explain it. The chance of one zero is the larger of
a Poisson's, at the sales around the run, and the share of the item's selling days that a zero
followed, which absences hardly change. The zeros that remain give the item's grain: if lots of g
units arrive at random, a mean of m leaves exp(-m / g) of the days empty and adds g / m to the
squared relative error.
"""

from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, floats, ratio
from fuzzy_newsvendor.history.weekday.panel import Panel

_SURPRISE = 8.0  # a run is an absence if its chance is under exp(-this): 1 in 3,000
_NEVER = 5  # a weekday seen this often without a sale is one that the item is not sold on


@dataclass(frozen=True)
class Zeros:
    """``listed`` is ``Panel.known`` without the absences. The rest are (items,).

    ``away`` counts the rows of an absence that still lasts. ``empty`` is the share of listed rows
    without a sale, and ``usual`` their mean.
    """

    listed: Floats
    away: Floats
    whole: Flags
    grain: Floats
    empty: Floats
    usual: Floats


def read_zeros(panel: Panel) -> Zeros:
    sales, time = panel.sales, panel.time
    whole = np.asarray((sales == np.rint(sales)).all(axis=0))
    zero = (sales == 0) & (panel.known > 0) & ~panel.sold_out
    listed, away = panel.known.copy(), np.zeros(len(whole))
    if (some := np.flatnonzero((zero.sum(axis=0) > 1) & sales.any(axis=0))).size:
        absent, away[some] = _absences(panel, some, zero[:, some], whole[some])
        listed[:, some] -= absent
    weights = time.by_weekday * time.recency(120)
    sold, seen = weights @ sales, weights @ listed
    trading = (sold > 0) | (time.by_weekday @ listed < _NEVER)
    days = (seen * trading).sum(axis=0)
    usual = ratio(sold.sum(axis=0), days)
    empty = ratio((weights @ (zero * listed) * trading).sum(axis=0), days + 0.1)
    lots = -np.log(np.maximum(empty, 1e-9))
    # A stray zero says little about the size of lots.
    grain = np.maximum(usual / lots * np.minimum(4 * empty, 1) ** 2, whole)
    return Zeros(listed, away, whole, grain, empty, usual)


def _absences(panel: Panel, some: Indices, zero: Flags, whole: Flags) -> tuple[Flags, Floats]:
    sales = panel.sales[:, some]
    sold = sales > 0
    # A run is named by its item and by the number of sales before it, so blanks do not break it.
    runs = np.cumsum(sold, axis=0) + np.arange(len(some)) * (len(sales) + 1)
    lengths = np.bincount(runs[zero], minlength=len(some) * (len(sales) + 1))
    length = lengths[runs]
    first = np.count_nonzero(lengths.reshape(len(some), -1), axis=1)
    stops = (first - 0.75) / (sold.sum(axis=0) + 0.5)  # the run in question is no evidence
    surprise = length * -np.log(np.clip(stops, 1e-3, 1))
    absent = zero & (length > 1) & (surprise > _SURPRISE)
    if (asked := np.flatnonzero(absent.any(axis=0) & whole)).size:
        rest = panel.known[:, some[asked]] - absent[:, asked]
        nearby = ratio(panel.time.around(sales[:, asked], 10), panel.time.around(rest, 10))
        absent[:, asked] &= length[:, asked] * nearby > _SURPRISE
    return absent, floats((absent & (runs == runs[-1])).sum(axis=0))
