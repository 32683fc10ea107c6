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
_SELDOM, _RARELY = 0.12, 0.02  # shares of an item's selling days that a zero follows
_STAYS, _SPELLS = 30.0, 5.0  # the priors' worth: days without leaving, and absences
_NEVER = 5  # a weekday seen this often without a sale is one that the item is not sold on


@dataclass(frozen=True)
class Zeros:
    """``listed`` is ``Panel.known`` without the absences. The rest are (items,).

    ``away`` counts the rows of an absence that still lasts, and ``present`` is the chance of being
    on the shelf in the order. ``empty`` is the share of listed rows without a sale, and ``usual``
    their mean.
    """

    listed: Floats
    away: Floats
    present: Floats
    whole: Flags
    grain: Floats
    empty: Floats
    usual: Floats


def read_zeros(panel: Panel) -> Zeros:
    sales, time = panel.sales, panel.time
    whole = np.asarray((sales == np.rint(sales)).all(axis=0))
    zero = (sales == 0) & (panel.known > 0) & ~panel.sold_out
    listed, away, present = panel.known.copy(), np.zeros(len(whole)), np.ones(len(whole))
    if (some := np.flatnonzero((zero.sum(axis=0) > 1) & sales.any(axis=0))).size:
        absent, away[some], present[some] = _absences(panel, some, zero[:, some], whole[some])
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
    return Zeros(listed, away, present, whole, grain, empty, usual)


def _absences(
    panel: Panel, some: Indices, zero: Flags, whole: Flags
) -> tuple[Flags, Floats, Floats]:
    """The absent cells, and ``away`` and ``present``, of the items ``some``."""
    from scipy.special import betaln

    sales = panel.sales[:, some]
    sold = sales > 0
    # A run is named by its item and by the number of sales before it, so blanks do not break it.
    runs = np.cumsum(sold, axis=0) + np.arange(len(some)) * (len(sales) + 1)
    lengths = np.bincount(runs[zero], minlength=len(some) * (len(sales) + 1))
    length = lengths[runs]
    stops = np.count_nonzero(lengths.reshape(len(some), -1), axis=1)
    # The chance of a zero after a sale has a beta law, from all runs but the one in question.
    long = np.flatnonzero(lengths > 1)
    item = long // (len(sales) + 1)
    zeros, others = (stops - 0.5)[item], (np.maximum(sold.sum(axis=0) - stops, 0) + 0.5)[item]
    unlikely = np.zeros(len(lengths), bool)
    unlikely[long] = betaln(zeros, others) - betaln(zeros + lengths[long], others) > _SURPRISE
    absent = zero & unlikely[runs]
    # An item that seldom stops, and has been away for long, is also away for a day or two.
    absent |= zero & absent.any(axis=0) & (stops < _SELDOM * sold.sum(axis=0))
    if (asked := np.flatnonzero(absent.any(axis=0) & whole)).size:
        rest = panel.known[:, some[asked]] - absent[:, asked]
        nearby = ratio(panel.time.around(sales[:, asked], 10), panel.time.around(rest, 10))
        absent[:, asked] &= length[:, asked] * nearby > _SURPRISE
    away = (absent & (runs == runs[-1])).sum(axis=0)
    spells = np.bincount(runs[absent], minlength=len(lengths))
    spells[runs[-1]] = 0
    leaves = np.count_nonzero(spells.reshape(len(some), -1), axis=1) / (sold.sum(axis=0) + _STAYS)
    steps = np.arange(1, len(sales) - panel.time.past + 1)[:, None]
    gone = np.where(leaves > _RARELY, leaves, 0)
    present = np.where(away > 0, _back(np.sort(spells[spells > 0]), away, steps), 1 - gone)
    return absent, floats(away), floats(present.mean(axis=0))


def _back(spells: Indices, away: Indices, steps: Indices) -> Floats:
    """The chance of being back after so many ``steps``, from the shop's past absences as long.

    The prior is n / (n + k), for n steps after k periods away: the longer gone, the longer to go.
    """
    shorter = np.searchsorted(spells, away)
    ended = np.searchsorted(spells, away + steps) - shorter
    return floats((ended + _SPELLS * steps / (steps + away)) / (len(spells) - shorter + _SPELLS))
