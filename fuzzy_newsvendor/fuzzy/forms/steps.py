"""The central intervals of many whole-unit demands, as flat steps, all at once.

A value is in the cuts up to its grade, 2·min(P(D <= x), P(D >= x)). With an item's values sorted
by grade, each step runs from one grade to the next, and its cut spans the values still to come.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices


def central_steps(owner: Indices, values: Floats, cdf: Floats) -> tuple[Indices, Floats]:
    """Owners and rungs, as in ``Ladder``, from each item's rising values, one item after another.

    An item's last value takes the rest of its probability.
    """
    first = np.append(True, np.diff(owner) > 0)
    cdf = np.where(np.roll(first, -1), 1.0, cdf)
    under = np.where(first, 0.0, np.roll(cdf, 1))
    grades = np.minimum(2 * np.minimum(cdf, 1 - under), 1)
    order = np.lexsort((grades, owner))
    tops = grades[order]
    starts = np.where(first, 0.0, np.roll(tops, 1))
    apart = owner * len(owner)  # keeps a running maximum from reaching into the item before
    low = values[np.minimum.accumulate(order[::-1])[::-1]]
    high = values[np.maximum.accumulate((order - apart)[::-1])[::-1] + apart]
    real = tops > starts
    return owner[real], np.array([starts, tops - starts, low, low, high, high])[:, real]
